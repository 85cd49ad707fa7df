using Poise.Basics;

namespace Poise.Studies;

/// <summary>Narrows the first crossing until the error of the figures, or the lack of them, stops it.</summary>
/// <param name="probes">What has been tried. It has a crossing.</param>
/// <param name="origin">The bottom of the range.</param>
/// <param name="wall">The least value at which theory shows instability, if it does.</param>
/// <param name="precision">The relative half-width that simulations aim at.</param>
internal sealed class LimitBracket(Probes probes, double origin, double? wall, double precision)
{
    private const double Finest = 1e-10;

    // A stationary solution costs ever more as the edge of stability comes near.
    private const double FinestBySolution = 1e-7;
    private const double FinestByDearChain = 1e-8;
    private const double FinestIfRough = 1e-6;
    private const double NearEdge = 1e-3;
    private const int CheapStates = 2000;
    private const int MostRefusals = 6;
    private const int MostSteps = 200;
    private const int MostWidenings = 8;

    public Probe Low => probes.Crossing!.Value.Low;

    public Probe High => probes.Crossing!.Value.High;

    /// <summary>
    /// The edge of stability, if the bracket ends at one that is known without solving up to it. It has a name if it was foreseen from that
    /// station's or processor's utilization.
    /// </summary>
    public (double Value, string? Name)? Edge =>
        probes.IsInteger || High.Cause != LimitCause.Stability || Low.Trial.Effort == Effort.Theory ? null
        : (High.Value == wall ? !IsWallSharp : High.Trial.IsStabilityEstimated || Low.States > CheapStates)
            && EdgeApproach.Foresee(probes.Passed, origin) is var (edge, name)
            && edge < High.Value - (High.Value == wall ? NearEdge * Size : 0) ? (edge, name)
        : High.Value == wall ? (High.Value, null)
        : null;

    /// <summary>Whether theory also shows stability right up to the wall.</summary>
    public bool IsWallSharp { get; init; }

    /// <summary>Whether the values stopped short of the edge for their cost, with nothing to suggest a failure before it.</summary>
    public bool ReachesEdge => Edge is not null && !EdgeApproach.MayStillFail(probes.Passed);

    /// <summary>The best value for the limit.</summary>
    public double Value => ReachesEdge ? Edge!.Value.Value : Low.Value;

    private double Size => Math.Max(Math.Abs(Low.Value), Math.Abs(High.Value));

    private bool IsByTheory => Low.Trial.Effort == Effort.Theory && High.Trial.Effort == Effort.Theory;

    /// <summary>The width at which to stop.</summary>
    private double Tolerance => probes.IsInteger ? 1 : Size * Math.Max(Math.Max(ToleranceOf(Low), ToleranceOf(High)), Coarsest);

    /// <summary>A rough search needs few digits, and fewer still where each takes a large chain.</summary>
    private double Coarsest => !Low.IsRough ? Finest : Math.Max(Low.States, High.States) > CheapStates ? 50 * FinestIfRough : FinestIfRough;

    public void Narrow()
    {
        // The number of times in a row that the low end has moved, or minus that of the high end.
        int run = 0;
        for (int step = 0; step < MostSteps && NextValue(Tolerance, run) is { } value; step++)
        {
            bool holds = probes.At(value, IsByTheory && High.Value - Low.Value < NearEdge * Size ? Effort.Theory : Effort.Simulation).Holds;
            run = holds ? Math.Max(run, 0) + 1 : Math.Min(run, 0) - 1;
        }
    }

    /// <summary>Tries the shortest decimal in the bracket, since a limit that is a round number should be given as one.</summary>
    public void Round()
    {
        if (Low.Trial.Effort != Effort.Simulation && High.Cause != LimitCause.Stability && probes.Between(Low, High).Count == 0)
        {
            probes.At(ParameterSteps.Roundest(Low.Value, High.Value));
        }
    }

    /// <summary>The nearest values on each side whose verdict the error of the figures could not turn. Null where none was found.</summary>
    /// <param name="top">The top of the range, if there is one.</param>
    /// <param name="widenings">How many more values may be tried on each side.</param>
    public (Probe? Holds, Probe? Fails) SureEnds(double? top, int widenings = MostWidenings)
    {
        (Probe low, Probe high, double tolerance) = (Low, High, Tolerance);
        if (high.Condition is not { } binding)
        {
            return (low, high);
        }

        Probe? Seek(Probe end, int direction, Func<Probe, bool> isRight)
        {
            Probe? Nearest() => probes.All
                .Where(probe => (probe.Value - end.Value) * direction >= 0 && isRight(probe)
                    && (probe.Trial.Standings.Count == 0 || !probe.Trial.Standings[binding].IsClose))
                .MinBy(probe => Math.Abs(probe.Value - end.Value));

            double factor = probes.IsInteger || end.Trial.Effort == Effort.Simulation ? 2 : 8;
            double distance = probes.IsInteger ? 1 : Math.Max(tolerance * factor, Math.Min(2 * NoiseAt(end) ?? 0, Size / 8));
            for (int turn = 0; turn < widenings && !(Math.Abs(Nearest()?.Value - end.Value ?? double.NaN) <= distance); turn++)
            {
                probes.At(Math.Clamp(end.Value + (direction * distance), origin, top ?? double.MaxValue));
                distance *= factor;
            }

            return Nearest();
        }

        return (Seek(low, -1, probe => probe.Holds), Seek(NoiseAt(low) is null || probes.IsInteger ? high : low, 1, probe => probe.Fails));
    }

    private double ToleranceOf(Probe probe) => probe.Trial switch
    {
        { Effort: Effort.Simulation } => precision / 4,
        { IsPreview: true } => Finest,
        { Effort: Effort.Theory, Solution.States: > Budgets.DearSaturatedStates } => FinestByDearChain,
        { Effort: Effort.Solution } when High.Cause == LimitCause.Stability => FinestBySolution,
        { Effort: Effort.Solution, Solution.Accuracy: var accuracy } => Math.Max(Finest, (accuracy.RelativeError ?? NearEdge) / 4),
        _ => Finest,
    };

    /// <summary>By how much the error of its figures could move the limit, at a simulated value that is too close to call.</summary>
    private double? NoiseAt(Probe probe) =>
        probe.Trial is { Noise: > 0 and < 1, Standings: [{ IsClose: true }] } ? probe.Trial.Noise / probes.SlopeAt(probe.Value) : null;

    /// <summary>Whether no value in the bracket would be a better estimate than its low end, or none need be.</summary>
    private bool IsWithinNoise() =>
        Low.Trial.Standings[0].IsClose && (High.Trial.Standings[0].IsClose || NoiseAt(Low) <= precision * Size / 2);

    /// <summary>Where the overload would be 0, by a line through the nearest two that dear chains show. For a load it is exact.</summary>
    private double? WhereGrowthEnds()
    {
        static double Growth(Probe probe) => probe.Trial.Solution!.Stations.Values.Sum(station => station.Growth ?? 0);
        return probes.All.Where(probe => probe.Value >= High.Value
                && probe.Trial is { Effort: Effort.Theory, IsUnstable: true, Solution.States: > Budgets.DearSaturatedStates })
            .Take(2).ToArray() is [var near, var far] && Growth(far) > Growth(near)
            && near.Value - (Growth(near) * (far.Value - near.Value) / (Growth(far) - Growth(near))) is var root
            && root > Low.Value - Tolerance ? root : null;
    }

    private double? NextValue(double tolerance, int run)
    {
        (Probe low, Probe high) = (Low, High);

        // A simulation that was undecided may have been at the edge or past it, so the values below are still worth trying.
        if (Edge is var (edge, _) && !(low.Trial.Effort == Effort.Simulation && probes.Between(low, high).Count > 0))
        {
            // Cheap solutions close in fast. No answer is the end of it, since nearer values are harder still.
            bool isCheap = low.Trial.Effort == Effort.Solution && low.States < CheapStates;
            bool isDone = edge - low.Value <= Coarsest * Size || probes.Between(low, high).Count > 0
                || (low.IsRough && !isCheap && edge - low.Value <= 1.01 * EdgeApproach.Near * (edge - origin) && ReachesEdge)
                || EdgeApproach.IsNearEnough(probes.Passed, (edge - low.Value) / (edge - origin));
            return isDone ? null : edge - ((edge - low.Value) / (isCheap ? 8 : 2));
        }

        if (!probes.IsInteger && high.Cause == LimitCause.Stability && low.States > Budgets.StatesNearEdge
            && high.Value - low.Value < EdgeApproach.Near * Size)
        {
            return null;
        }

        if (probes.Between(low, high) is [var first, ..] refused)
        {
            // Close in on the values without an answer from both sides.
            var (from, to) =
                first.Value - low.Value >= high.Value - refused[^1].Value ? (low.Value, first.Value) : (refused[^1].Value, high.Value);
            bool isNarrow = to - from <= Math.Max(tolerance, (refused[^1].Value - first.Value) / 4);
            return refused.Count >= MostRefusals || isNarrow ? null : (from + to) / 2;
        }

        double width = high.Value - low.Value, margin = probes.IsInteger ? 1 : tolerance / 2;
        bool isSimulated = high.Condition is not null && (low.Trial.Effort == Effort.Simulation || high.Trial.Effort == Effort.Simulation);
        if (width <= tolerance || (isSimulated && !probes.IsInteger && IsWithinNoise()))
        {
            return null;
        }

        // False position, with the end that stays put given ever less weight (the Illinois rule), and bisection if that is not enough.
        double share = 0.5;
        if (Math.Abs(run) < 4 && WhereGrowthEnds() is { } root)
        {
            share = (root - low.Value) / width;
        }
        else if (high.Condition is { } binding && Math.Abs(run) < 4
            && (isSimulated ? (low.Margin, high.Margin) : (low.Trial.Standings[binding].Slack, -high.Trial.Standings[binding].Slack))
                is ( > 0 and var above, > 0 and var below))
        {
            above = Math.ScaleB(above, Math.Min(run + 1, 0));
            below = Math.ScaleB(below, Math.Min(1 - run, 0));

            // A simulated end that is far off says little, and a short step from the other would cost as much as a long one.
            share = isSimulated ? Math.Clamp(above / (above + below), 0.1, 0.9) : above / (above + below);
        }

        return low.Value + Math.Clamp(share * width, margin, Math.Max(margin, width - margin));
    }
}
