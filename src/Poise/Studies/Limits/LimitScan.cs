using Poise.Basics;
using Poise.Results;

namespace Poise.Studies;

/// <summary>
/// Walks up a parameter's range until a value fails after one has held. Bisection alone could land on a later crossing, since neither
/// stability nor a condition need be monotone. The dearer the points, the longer the steps.
/// </summary>
/// <param name="probes">What has been tried.</param>
/// <param name="line">The parameter.</param>
/// <param name="effort">What a point is expected to take.</param>
internal sealed class LimitScan(Probes probes, LimitLine line, Effort effort)
{
    private readonly double origin = line.Origin;
    private readonly ScanBudget expected = Probe.ScanOf(effort, line.IsRough);
    private bool foresees = !line.IsInteger;

    /// <summary>The value from which the model's steps were too many to try, if they were.</summary>
    public double? StepsLeftFrom { get; private set; }

    /// <param name="scale">The distance from the origin at which something is expected to happen.</param>
    /// <param name="top">The last value to try, or null to choose one.</param>
    /// <param name="wall">A value above it that is known to fail.</param>
    public void Run(double scale, double? top, double? wall = null)
    {
        foresees &= wall is null;
        Descend(scale, top);
        if (probes.Crossing is null)
        {
            Climb(scale, top);
        }

        if (probes.Crossing is null && wall is { } end)
        {
            probes.At(end);
        }

        // Below the lowest value tried the steps may be endless, as those of floor(1 / x) are, so they come second.
        double lowest = probes.All[0].Value;
        StepsLeftFrom = FollowSteps(lowest, double.PositiveInfinity);
        FollowSteps(origin + (1e-9 * (lowest - origin)), lowest);
        if (probes.All[0] is { Fails: true } bottom && bottom.Value < lowest)
        {
            Descend(bottom.Value - origin, top);
        }

        if (!probes.All.Any(probe => probe.Holds))
        {
            SeekWindow();
        }

        // A crossing far below the scale was reached in a few long steps, which may have passed over an earlier one.
        for (int rescans = 0; rescans < Budgets.Rescans && probes.Crossing is var (low, high) && low.Trial.Effort != Effort.Simulation
            && high.Value - low.Value > (high.Value - origin) / 4; rescans++)
        {
            // The way on to an edge of stability is the bracket's, which knows where to stop.
            bool endsAtEdge = high.Cause == LimitCause.Stability && low.Trial.Effort != Effort.Theory;
            Climb(high.Value - origin, endsAtEdge ? low.Value : high.Value);
        }
    }

    private static bool HaveSameFigures(Probe first, Probe second)
    {
        static bool Same(double? x, double? y) => x == y || Math.Abs((x - y) ?? 1) <= Accuracy.Target * Math.Abs(x ?? 0);

        // A pool that is never full still has a utilization that falls with its size.
        return first.Trial.Solution is { } before && second.Trial.Solution is { } after && before.ByPath() is var earlier
            && after.List()
                .All(figure => figure.Keys[^1] is "utilization" or "loss" || Same(figure.Value, earlier.GetValueOrDefault(figure.Path)))
            && first.Trial.Standings.Zip(second.Trial.Standings).All(pair => Same(pair.First.Slack, pair.Second.Slack));
    }

    /// <summary>Goes down from the first step until a value holds, and on to a small share of that value and of the model's own.</summary>
    private void Descend(double scale, double? top)
    {
        double distance = Math.Min(scale / expected.Steps, (top - origin) ?? scale);
        double? floor = null;
        for (int turns = expected.Descents, refusals = 0; refusals < Budgets.RefusalsInScan - 1 && !(distance < floor);)
        {
            Probe probe = probes.At(origin + distance);
            refusals += probe.IsUnknown ? 1 : 0;
            floor ??= probe.Holds ? Math.Min(distance, line.OwnScale / probe.Scan.Steps) / probe.Scan.Depth : null;

            // Values that fail below one that holds are the low end of the range, unless they are cheap to look beneath.
            bool isLowEnd = floor is null ? --turns == 0 : !probe.Holds && probe.Scan.Ratio > 2;
            if (probe.Value <= origin || isLowEnd)
            {
                return;
            }

            distance /= floor is null ? 8 : probe.Scan.Ratio;
        }
    }

    /// <summary>Tries both sides of each place where the model jumps, since a failure just before one leaves no trace after it.</summary>
    /// <returns>The value from which they were too many, if they were.</returns>
    private double? FollowSteps(double from, double to)
    {
        double End() => Math.Min(to, probes.Crossing?.High.Value ?? probes.All[^1].Value);
        double spent = 0;
        foreach (double[] sides in line.Steps.Between(from, End()).TakeWhile(sides => sides[0] < End()))
        {
            if (sides.Length == 1 || spent >= 1)
            {
                return sides[0];
            }

            double[] values = probes.IsInteger ? [Math.Floor(sides[0]), Math.Ceiling(sides[^1])] : sides;
            foreach (double value in values.TakeWhile(value => value < End()))
            {
                spent += 0.5 / probes.At(value).Scan.Jumps;
            }
        }

        return null;
    }

    /// <summary>Whether the next value is near a foreseen edge of stability, and a value past that edge is seen to fail.</summary>
    private bool MeetsEdge(double next)
    {
        // The other methods tell overload at little cost.
        bool getsDear = probes.Passed is [.., { Trial.Solution.Method: SolutionMethod.MarkovChain or SolutionMethod.Simulation }];
        if (!foresees || !getsDear || EdgeApproach.Foresee(probes.Passed, origin) is not var (edge, _)
            || next - origin < (edge - origin) * (1 - (EdgeApproach.Near * 0.99)) || edge > line.Top)
        {
            return false;
        }

        // A line through values far below the edge may miss it, so one nearer is solved first.
        double last = probes.Passed[^1].Value;
        if (edge - last > 4 * EdgeApproach.Near * (edge - origin) && probes.At((last + edge) / 2) is var nearer)
        {
            return nearer.Fails || (nearer.Holds && MeetsEdge(next));
        }

        foresees = false;
        return new[] { 1.5, 8 }.Any(beyond => probes.ShowsOverload(edge + (beyond * EdgeApproach.Near * (edge - origin))));
    }

    private void Climb(double scale, double? end)
    {
        Probe probe = probes.At(Math.Min(origin + (scale / expected.Steps), end ?? double.MaxValue));
        bool hasHeld = probes.All.Any(other => other.Holds && other.Value <= probe.Value);
        int refusals = 0, unchanged = 0;
        while (!(hasHeld && probe.Fails) && refusals < Budgets.RefusalsInScan && unchanged < 3
            && probe.Value < (end ?? Ceiling(probe, scale, hasHeld)))
        {
            double value = Math.Min(Next(probe, scale), end ?? double.MaxValue);
            if (probe.Holds && MeetsEdge(value))
            {
                return;
            }

            Probe next = probes.At(value);
            if (next.Value <= probe.Value)
            {
                return;
            }

            // Below the scale the model may be too near instability to solve, and yet be easy further up.
            bool isBeyond = next.Value - origin > scale;
            refusals = next.IsUnknown && (hasHeld || isBeyond) ? refusals + 1 : 0;
            unchanged = end is null && next.Value - origin > 16 * scale && next.Trial.Effort > Effort.Theory && HaveSameFigures(probe, next)
                ? unchanged + 1
                : 0;
            (probe, hasHeld) = (next, hasHeld || next.Holds);
        }
    }

    private double Ceiling(Probe probe, double scale, bool hasHeld) => origin + probe.Trial.Effort switch
    {
        Effort.Theory => probes.IsInteger ? Math.Max(1e6, 16 * scale) : Math.Max(1e12, 1e6 * scale),
        Effort.Solution when hasHeld => scale * (probes.IsInteger ? 1e3 : 1e9),
        Effort.Solution when !probes.IsInteger => scale * 1e3,
        _ => scale * 32,
    };

    private double Next(Probe probe, double scale)
    {
        double distance = probe.Value - origin, steps = probe.Scan.Steps;
        double next = distance < scale * (1 - (0.5 / steps)) ? Math.Min(scale, distance + (scale / steps))
            : distance * (distance < 16 * scale ? 1 + (4 / steps) : distance < 1000 * scale ? 2 : 8);
        next = distance > 0 && distance < scale ? Math.Min(next, distance * probe.Scan.Ratio) : next;
        return probes.IsInteger ? Math.Max(origin + next, probe.Value + 1) : origin + next;
    }

    /// <summary>Where one obstacle gives way to another, there may be a narrow window between them.</summary>
    private void SeekWindow()
    {
        static bool Alike(Probe x, Probe y) => (x.Cause, x.Condition) == (y.Cause, y.Condition);

        // A condition that fails right up to instability leaves no window, and the points there are the dearest.
        static bool MayPart(Probe x, Probe y) => x.Fails && y.Fails && !Alike(x, y) && Passes(x, y) && Passes(y, x);
        static bool Passes(Probe x, Probe y) =>
            y.Condition is not { } index || x.Trial.Standings.Count == 0 || x.Trial.Standings[index].Holds != false;

        foreach (var (first, second) in probes.All.Zip(probes.All.Skip(1)).ToList())
        {
            (Probe low, Probe high) = (first, second);
            int most = Math.Min(low.Scan.Halvings, high.Scan.Halvings);
            for (int halvings = 0; halvings < most && MayPart(low, high); halvings++)
            {
                Probe middle = probes.At((low.Value + high.Value) / 2);
                if (middle.Holds || middle.States > Budgets.StatesNearEdge)
                {
                    return;
                }

                (low, high) = Alike(middle, low) ? (middle, high) : (low, middle);
            }
        }
    }
}
