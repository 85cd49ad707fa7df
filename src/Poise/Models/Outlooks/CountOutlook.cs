using Poise.Expressions;

namespace Poise.Models.Outlooks;

/// <summary>
/// What happens as one count grows. Bounds over all states of the others come first: where they show that it is pulled back, nothing
/// more is asked. Where they do not, its flows are followed with the others held at each size that the formulas tell apart.
/// </summary>
internal sealed class CountOutlook
{
    private const int FewestSizes = 4;
    private const double SlightChange = 0.02;
    private const double MarkedChange = 0.2;
    private const double FarthestForOthers = 1 << 20;

    public CountOutlook(IDriftModel model, Lines lines, int index)
    {
        Count = model.Counts[index];
        PulledBackFrom = Count.Most;
        if (Count.Most < FewestSizes)
        {
            return;
        }

        var worst = new Profile(lines.Bounds(index, Setting.Worst), Count.Most, searches: true);
        Profile longRun = worst.InwardFrom == 1 || !model.SpecialSettings.Any()
            ? worst
            : new(lines.Bounds(index, Setting.LongRun), Count.Most, searches: true);
        (Fades, IsErratic) = (longRun.Fades, longRun.Ripple is { Period: null });
        PulledBackFrom = longRun.Ripple is null ? Math.Min(Count.Most, longRun.InwardFrom) : Count.Most;
        if (double.IsInfinity(Count.Most) && longRun is { Ripple: null, OutwardFrom: < double.PositiveInfinity and var from }
            && lines.CanClimb(index, from))
        {
            Escape = new Escape([Count], from);
        }

        if (model.Drifts && worst.InwardFrom > 1)
        {
            MayJoinOthers = worst.InwardFrom > FewestSizes && Escape is null && !Count.IncludesOthers;
            (Reach, RoughReach) = Follow(lines, index, worst);
        }
    }

    public Count Count { get; }

    /// <summary>The size beyond which it is surely pulled back in the long run, or cannot go. Infinite if there is none.</summary>
    public double PulledBackFrom { get; }

    public Escape? Escape { get; }

    /// <summary>Whether its flows draw level far out, so that its tail may be too heavy for a mean.</summary>
    public bool Fades { get; }

    /// <summary>Whether its flows turn in and out for ever, with no period that is known.</summary>
    public bool IsErratic { get; }

    /// <summary>Whether there may be sizes at which it grows along with others.</summary>
    public bool MayJoinOthers { get; }

    /// <summary>A size past every second mode, from which on the flows get no worse to speak of.</summary>
    public double Reach { get; }

    /// <summary>The same for marked changes only.</summary>
    public double RoughReach { get; }

    public List<Trap> Traps { get; } = [];

    private (double Reach, double RoughReach) Follow(Lines lines, int index, Profile worst)
    {
        double last = Math.Min(Math.Min(worst.Ripple is null ? worst.InwardFrom : Profile.Far, Count.Most), Profile.Far);
        Func<Interval, Flow>[] flows = lines.Typical(index), overflowing = [.. lines.Overflowing(index)];
        Profile[] typical = [.. flows.Concat(overflowing).Select((flowAt, line) => new Profile(flowAt, last, searches: line == 0))];
        foreach (Stretch stretch in typical.SelectMany(profile => profile.Stretches()))
        {
            double inside = Math.Floor((stretch.Start + Math.Min(stretch.End - 1 ?? last, 4 * stretch.Start)) / 2);
            if (!Traps.Exists(known => known.Stretch.Start <= inside && inside <= known.Bottom))
            {
                bool Holds(Func<Interval, Flow> flowAt) => !flowAt(inside).IsInward;
                Traps.Add(new Trap([Count], stretch, IsSure: flows.All(Holds) || overflowing.Any(Holds)));
            }
        }

        // Changes for the worse matter only up to the last size at which the count can be pushed outward in some case.
        Profile[] all = [.. typical, .. lines.Special(index).Select(flowAt => new Profile(flowAt, last, searches: false))];
        double exposed = all.Max(profile => profile.InwardFrom is var from && from > 1 ? from : 0);
        double turned = all.Append(worst).SelectMany(profile => profile.Stretches()).Select(stretch => stretch.End ?? stretch.Start)
            .Concat(Traps.Where(trap => trap.IsSure).Select(trap => trap.Bottom).Where(double.IsFinite)).DefaultIfEmpty().Max();
        double ReachFor(double change) => Math.Max(
            Math.Max(turned, Math.Min(exposed, all.Append(worst).Max(profile => profile.SettledFrom(change)))),
            lines.OthersSettledFrom(index, Math.Min(Math.Min(exposed, last), FarthestForOthers), change));
        return (ReachFor(SlightChange), ReachFor(MarkedChange));
    }
}
