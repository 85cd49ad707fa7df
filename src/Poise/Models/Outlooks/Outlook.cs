using Poise.Basics;
using Poise.Expressions;
using Poise.Models.Features;
using Poise.Models.Networks;

namespace Poise.Models.Outlooks;

/// <summary>
/// Sizes at which some counts are pushed outward, beyond sizes at which they are pulled back: a second mode, or an escape.
/// </summary>
/// <param name="Counts">The counts.</param>
/// <param name="Stretch">The sizes of the first count.</param>
/// <param name="IsSure">Whether it is so whether the other queues are empty or not, or once it has made them overflow.</param>
internal sealed record Trap(IReadOnlyList<Count> Counts, Stretch Stretch, bool IsSure)
{
    /// <summary>The size of each count at the start, as a multiple of the first's.</summary>
    public IReadOnlyList<double> Ratios { get; init; } = [.. Counts.Select(_ => 1.0)];

    /// <summary>The size at which it holds the counts. Infinite for an escape.</summary>
    public double Bottom => Stretch.End ?? Counts.Zip(Ratios).Min(each => each.First.Most / each.Second);

    /// <summary>Whether it can hold the counts for long, or for a share of all time that shows.</summary>
    public bool Matters => Stretch.Rise > 3 || Stretch.Fall - Stretch.Rise < 20;

    /// <summary>Whether both the way in and the way out are rare, so that it makes a regime of its own.</summary>
    public bool HasBarrier => Stretch is { Fall: > 5, Rise: > 5 };
}

/// <summary>Counts that surely grow for ever once they are all large, which sooner or later they are.</summary>
/// <param name="Counts">The counts.</param>
/// <param name="From">The size from which each gains more than it loses.</param>
internal sealed record Escape(IReadOnlyList<Count> Counts, double From);

/// <summary>
/// What a model's rates do beyond the states that any method examines, out to infinity or to the end of a buffer. It is read from the
/// formulas, and solves no chain. docs/methods/outlook.md says how. Safe to share between threads.
/// </summary>
internal sealed class Outlook
{
    /// <summary>No method can follow a count further than this.</summary>
    public const int MostReach = 1 << 22;

    // Every truncation, and every run, goes past a joint turn at so small a size.
    private const int AlwaysSeen = 8;
    private const int MostCountsToPair = 6;
    private const int MostCountsInABox = 4;
    private const int MostCountsTogether = 32;

    private readonly IDriftModel model;
    private readonly Lazy<CountOutlook>[] each;
    private readonly double[] jointReach;
    private readonly List<Trap> traps = [];

    /// <param name="model">The flows.</param>
    /// <param name="feeders">How many stations lie upstream of a count.</param>
    private Outlook(IDriftModel model, Func<Count, int> feeders)
    {
        this.model = model;
        var lines = new Lines(model);
        each = [.. model.Counts.Select((_, count) => new Lazy<CountOutlook>(() => new CountOutlook(model, lines, count)))];
        jointReach = new double[each.Length];
        if (!(Drifts = model.Drifts))
        {
            return;
        }

        foreach (CountOutlook count in each.Select(lazy => lazy.Value))
        {
            traps.AddRange(count.Traps);
            Doubt ??= count.Reach > MostReach ? Unfollowed([count.Count], count.Reach)
                : count.Fades ? $"As {Names([count.Count])} grows, what comes to it and what it can do draw level, however far out."
                : count.IsErratic ? $"As {Names([count.Count])} grows, the rates turn for the better and for the worse, however far out."
                : null;
        }

        // The traffic equations offer a queue all that arrives, but behind another that escapes it gets less.
        Escape = each.Select(lazy => lazy.Value.Escape).OfType<Escape>().MinBy(escape => feeders(escape.Counts[0]));

        int[] joining = [.. Enumerable.Range(0, each.Length).Where(count => each[count].Value.MayJoinOthers)];
        foreach (int[] group in Groups(joining, MostCountsTogether))
        {
            Follow(lines, group);
        }

        foreach (int[] group in Groups(joining, MostCountsInABox).TakeWhile(_ => Escape is null && Doubt is null))
        {
            Search(lines, group);
        }
    }

    public static FeatureSet Understands { get; } =
        FeatureSet.Services.With(FeatureSet.PlainComponents).With(Feature.Triggers, Feature.Modules);

    /// <summary>Null unless the model is surely overloaded.</summary>
    public Escape? Escape { get; private set; }

    /// <summary>
    /// Why no window or truncation can vouch for the states beyond it, as a sentence. Null if one that has the reach can.
    /// </summary>
    public string? Doubt { get; private set; }

    public IReadOnlyList<Trap> Traps => traps;

    /// <summary>Whether the rates depend on the counts at all. If not, the flow equations say all that there is to say.</summary>
    public bool Drifts { get; }

    /// <summary>Whether the model is surely stable: it is finite, or every count is pulled back once it is large.</summary>
    public bool IsStable => !IsBlind && (model.Counts.All(count => double.IsFinite(count.Most))
        || (model.IsStableIfEachIs && each.All(count => double.IsFinite(count.Value.PulledBackFrom))));

    /// <summary>Whether the model has no second mode that could hold it for long, and so comes back by itself from any backlog.</summary>
    public bool Recovers => Escape is null && !traps.Exists(trap => trap.Stretch.Rise > 3);

    private bool IsBlind { get; init; }

    /// <summary>A size of a station or variable that lies past every turn for the worse that can be followed, and needs to be.</summary>
    public int ReachOf(int owner) => !Drifts || Escape is not null ? 0 : (int)Math.Min(
        MostReach, CountsOf(owner).Sum(count => Math.Max(Followable(each[count].Value.Reach), Followable(jointReach[count]))));

    /// <summary>A size from which the flows of a station or variable get no more than a little worse.</summary>
    public double RoughReachOf(int owner) =>
        !Drifts ? 0 : CountsOf(owner).Sum(count => Math.Max(each[count].Value.RoughReach, jointReach[count]));

    /// <summary>A size beyond which a station or variable is surely pulled back, or cannot go. Infinite if none is known.</summary>
    public double PulledBackFrom(int owner) =>
        IsBlind ? double.PositiveInfinity : CountsOf(owner).Sum(count => each[count].Value.PulledBackFrom);

    /// <summary>
    /// The gate for all who ask: of a model with a feature outside the list, it shows nothing and vouches for nothing. A PRISM model is
    /// finite and solved whole, so nothing lies beyond.
    /// </summary>
    public static Outlook Of(Model model, FeatureSet? understands = null) =>
        (understands ?? Understands).Refuse(model, "The outlook on longer queues") is { } refusal
            ? new(new Finite(), _ => 0) { IsBlind = true, Doubt = refusal.Reason }
            : new(
                model.Match<IDriftModel>(stations => new NetworkDrift(stations), parts => new ComponentDrift(parts), _ => new Finite()),
                count => model is Network network ? RouteTraffic.Feeders(network, count.Owner) : 0);

    public static string Names(IEnumerable<Count> counts) => Words.List(counts.Select(count => $"'{count.Name}'"));

    private static double Followable(double reach) => reach > MostReach ? 0 : reach;

    private static string Unfollowed(IEnumerable<Count> counts, double reach) => reach < Profile.Far
        ? $"The rates turn for the worse as {Names(counts)} grows to {Words.Number(reach, 3)}, which is too far to follow."
        : $"The rates go on turning for the worse as {Names(counts)} grows, however far.";

    private static IEnumerable<int[]> Groups(int[] counts, int mostTogether) =>
    [
        .. counts.Length is > 2 and <= MostCountsToPair
            ? counts.SelectMany((first, index) => counts.Skip(index + 1).Select(second => new[] { first, second }))
            : [],
        .. counts.Length > 1 && counts.Length <= mostTogether ? new[] { counts } : [],
    ];

    private IEnumerable<int> CountsOf(int owner) => Enumerable.Range(0, each.Length).Where(count => model.Counts[count].Owner == owner);

    /// <summary>Follows counts that grow together. A trap that needs all of them shows in none of their own distributions.</summary>
    private void Follow(Lines lines, int[] group)
    {
        Count[] counts = [.. group.Select(count => model.Counts[count])];
        double most = counts.Min(count => count.Most);
        var together = new Profile(size => lines.Together(group, size), Math.Min(most - 1, Profile.Far), searches: false);

        // A trap of one of them is also one of all, and is known already.
        bool IsNew(Stretch stretch) => !traps.Exists(
            trap => trap.IsSure && trap.Counts.All(counts.Contains) && trap.Stretch.Start <= stretch.Start && stretch.Start <= trap.Bottom);

        foreach (Stretch stretch in together.Stretches().Where(IsNew))
        {
            double bottom = stretch.End ?? most;
            double inside = Math.Floor(Math.Min(Math.Min((stretch.Start + bottom) / 2, 64 * stretch.Start), most - 1));
            if (group.Any(count => lines.DrainsAmong(group, count, Math.Max(stretch.Start, inside / 8), inside)))
            {
                continue;
            }

            traps.Add(new Trap(counts, stretch, IsSure: true));
            double reach = double.IsFinite(bottom) ? bottom : stretch.Start;
            Array.ForEach(group, count => jointReach[count] = Math.Max(jointReach[count], reach));
            Doubt ??= reach > MostReach ? Unfollowed(counts, reach) : null;
            if (double.IsInfinity(bottom))
            {
                Escape ??= lines.EscapeOf(group, stretch.Start);
                Doubt ??= stretch.Start <= AlwaysSeen ? null
                    : $"Once {Names(counts)} all reach about {Words.Number(stretch.Start, 3)}, more comes to them than they can do.";
            }
        }
    }

    /// <summary>Looks for traps at unequal sizes, off the lines that were followed.</summary>
    private void Search(Lines lines, int[] group)
    {
        double[] calm = [.. group.Select(count => 2 * (lines.RestOf(count) + 2))];
        double[] tops = [.. group.Select(count => Math.Min(each[count].Value.PulledBackFrom, MostReach))];
        foreach (Interval[] ranges in new RestPoints(model, group, calm, tops).Find())
        {
            (int Count, Interval Range)[] far =
                [.. group.Zip(ranges).Where((at, index) => at.Second.High > calm[index]).OrderByDescending(at => at.Second.High)];
            Count[] counts = [.. far.Select(at => model.Counts[at.Count])];

            // A count that grows without end while the others stay put is like any other, once it is past the start.
            bool isEndless = far[0].Range.High >= MostReach;
            double[] reaches = [.. far.Select((at, index) => isEndless && index == 0 ? at.Range.Low : at.Range.High)];
            if (isEndless && reaches.Max() > MostReach >> 8)
            {
                bool isKnown = traps.Exists(trap => double.IsInfinity(trap.Bottom) && counts.All(trap.Counts.Contains));
                Doubt = isKnown ? null : $"At some sizes of {Names(counts)}, however large, more comes to each than it can do.";
                return;
            }

            if (far.Zip(reaches).Any(at => at.Second > 1.125 * jointReach[at.First.Count]))
            {
                Interval first = far[0].Range;
                traps.Add(new Trap(counts, new(0, first.Low, isEndless ? null : first.High, 0, first.High - first.Low), IsSure: false)
                {
                    Ratios = [.. far.Select(at => Math.Max(1, at.Range.Low) / Math.Max(1, first.Low))],
                });
            }

            foreach (var ((count, _), reach) in far.Zip(reaches))
            {
                jointReach[count] = Math.Max(jointReach[count], reach);
            }
        }
    }

    private sealed class Finite : IDriftModel
    {
        public IReadOnlyList<Count> Counts => [];

        public bool Drifts => false;

        public bool IsStableIfEachIs => true;

        public IEnumerable<Setting> SpecialSettings => [];

        public int ThresholdOf(int count) => 0;

        public Flow At(int count, Interval[] sizes, Setting setting) => default;
    }
}
