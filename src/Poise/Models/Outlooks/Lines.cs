using Poise.Expressions;

namespace Poise.Models.Outlooks;

/// <summary>The lines and boxes of sizes over which a model's flows are examined.</summary>
internal sealed class Lines
{
    private const int MostOthersAlone = 6;
    private const int MostCountsToFill = 32;

    // At this load a count fills anyway, so it does not matter that its inflow goes on rising, as that from a retrial orbit does.
    private const double PlainOverload = 2;

    private readonly IDriftModel model;
    private readonly Interval[] anywhere;
    private readonly Interval[] empty;
    private readonly Lazy<Interval[]> resting;
    private readonly Lazy<Interval[]> pastThresholds;

    public Lines(IDriftModel model)
    {
        this.model = model;
        anywhere = [.. model.Counts.Select(count => new Interval(0, count.Most))];
        empty = new Interval[anywhere.Length];
        resting = new(() => AllAt(RestOf));
        pastThresholds = new(() => AllAt(count => Math.Clamp(model.ThresholdOf(count), 1, Outlook.MostReach)));
    }

    /// <summary>The flows of a count by its size, wherever the others are.</summary>
    public Func<Interval, Flow> Bounds(int count, Setting setting) => Along(count, anywhere, setting);

    /// <summary>The likely flows of a count by its size: with the others empty, and with each where it comes to rest.</summary>
    public Func<Interval, Flow>[] Typical(int count) =>
        [.. Distinct(count, [empty, resting.Value]).Select(others => Along(count, others, Setting.Typical))];

    /// <summary>
    /// The same with other, finite counts full at the sizes at which they overflow, if this one's growth makes any do so. A database that
    /// is offered too much takes all its callers' threads, and the queue then forms in front of those.
    /// </summary>
    public IEnumerable<Func<Interval, Flow>> Overflowing(int count)
    {
        Interval[] rest = resting.Value;
        Interval[] Filled(Interval[] sizes, int other) => With(sizes, [other], anywhere[other].High);
        bool Overflows(int other, double size) => model.At(
            other, Filled(With(rest, [count], Math.Min(size, Outlook.MostReach)), other), Setting.Typical).IsOutward;

        int[] others =
        [
            .. Enumerable.Range(0, rest.Length <= MostCountsToFill ? rest.Length : 0).Where(other => other != count
                && anywhere[other].IsBounded && Overflows(other, anywhere[count].High) && !Overflows(other, rest[count].High)),
        ];
        if (others.Length > 0)
        {
            yield return size =>
                Along(count, others.Where(other => Overflows(other, size.High)).Aggregate(rest, Filled), Setting.Typical)(size);
        }
    }

    /// <summary>The same in the other cases that the formulas tell apart.</summary>
    public IEnumerable<Func<Interval, Flow>> Special(int count)
    {
        Interval[] past = pastThresholds.Value;
        IEnumerable<Interval[]> alone = Enumerable.Range(0, past.Length).Where(other => past[other].Low > 1).Take(MostOthersAlone)
            .Select(other => With(empty, [other], past[other]));
        Interval[][] places = [.. Distinct(count, [empty, resting.Value, AllAt(_ => 1), past, .. alone])];
        return places.Skip(Typical(count).Length).Select(others => Along(count, others, Setting.Typical))
            .Concat(model.SpecialSettings.SelectMany(setting => places.Select(others => Along(count, others, setting))));
    }

    /// <summary>
    /// The size of a count, up to a greatest one, from which the flows of the others at rest get no worse by more than a share. They may
    /// stay pulled back, and yet be long often enough to slow this one down.
    /// </summary>
    public double OthersSettledFrom(int count, double most, double share)
    {
        double SettledFrom(int other)
        {
            Flow At(double size) => model.At(other, With(resting.Value, [count], size), Setting.Typical);
            Flow far = At(most);
            bool IsBetter(double size) => At(size).IsBetterThan(far.Gain, Math.Min(far.Load, PlainOverload), share);
            double low = Profile.SizesUpTo(most).LastOrDefault(IsBetter), high = Math.Min(2 * low, most);
            while (high - low > Math.Max(1, low / 64) && Math.Floor((low + high) / 2) is var middle)
            {
                (low, high) = IsBetter(middle) ? (middle, high) : (low, middle);
            }

            return high;
        }

        return Enumerable.Range(0, most > 1 && anywhere.Length <= MostOthersAlone ? anywhere.Length : 0).Where(other => other != count)
            .Select(SettledFrom).DefaultIfEmpty().Max();
    }

    /// <summary>The likely flows of some counts, summed, where they are all of one size.</summary>
    public Flow Together(int[] group, Interval size)
    {
        Interval[] sizes = With(empty, group, size);
        return group.Aggregate(default(Flow), (sum, count) => sum + model.At(count, sizes, Setting.Typical));
    }

    /// <summary>
    /// Whether a count falls even while it is well behind the others of a group, so that they cannot stay large together.
    /// </summary>
    public bool DrainsAmong(int[] group, int count, double behind, double ahead) =>
        model.At(count, With(With(empty, group, ahead), [count], Math.Floor(behind)), Setting.Typical).IsInward;

    /// <summary>The size at which a count is first pulled back, while the others are empty.</summary>
    public double RestOf(int count) => anywhere[count].High <= 1
        ? 1
        : new Profile(Along(count, empty, Setting.Typical), Math.Min(anywhere[count].High - 1, Outlook.MostReach), searches: false)
            .Rest ?? 1;

    /// <summary>Null unless each of the counts is pushed outward wherever all are past some size, and they can get there.</summary>
    public Escape? EscapeOf(int[] group, double start)
    {
        bool IsOutwardFrom(double size) => With(anywhere, group, Interval.From(size)) is var box
            && group.All(count => model.At(count, box, Setting.LongRun).IsOutward);

        double from = Profile.SizesUpTo(Profile.Far / start).Select(factor => factor * start).FirstOrDefault(IsOutwardFrom);
        return from > 0 && group.All(count => CanClimb(count, from)) ? new([.. group.Select(count => model.Counts[count])], from) : null;
    }

    /// <summary>Whether something surely comes to a count at every size up to one.</summary>
    public bool CanClimb(int count, double size)
    {
        Func<Interval, Flow> flowAt = Bounds(count, Setting.LongRun);
        bool IsFed(double low, double high) => flowAt(new Interval(low, high)).In.Low > 0
            || (high - low >= Math.Max(1, low / 16) && Math.Floor(Math.Sqrt(low) * Math.Sqrt(high)) is var middle
                && IsFed(low, middle) && IsFed(middle + 1, high));

        return (size <= 1 || model.Counts[count].CanBunch) && IsFed(0, size);
    }

    private static Interval[] With(Interval[] sizes, int[] counts, Interval size)
    {
        Interval[] changed = [.. sizes];
        Array.ForEach(counts, count => changed[count] = size);
        return changed;
    }

    private static IEnumerable<Interval[]> Distinct(int count, Interval[][] places)
    {
        Interval[][] others = Array.ConvertAll(places, place => With(place, [count], 0));
        return others.Where((place, index) => !others.Take(index).Any(earlier => earlier.AsSpan().SequenceEqual(place)));
    }

    private Func<Interval, Flow> Along(int count, Interval[] others, Setting setting) =>
        size => model.At(count, With(others, [count], size), setting);

    private Interval[] AllAt(Func<int, double> size) =>
        [.. anywhere.Select((range, count) => Interval.Point(Math.Min(size(count), range.High)))];
}
