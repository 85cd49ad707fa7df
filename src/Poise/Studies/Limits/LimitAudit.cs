using Poise.Results;

namespace Poise.Studies;

/// <summary>
/// Looks between the steps of a scan for a failure that it passed over: at the model's own value, at every whole number if they are few,
/// and wherever a margin shrinks and grows again.
/// </summary>
internal sealed class LimitAudit(Probes probes)
{
    private const int MostDips = 8;
    private const int MostHalvings = 30;
    private const double Noise = 1e-7;

    private List<Probe> Passed => probes.Passed;

    /// <param name="origin">The bottom of the range.</param>
    /// <param name="own">The model's own value.</param>
    public void Run(double origin, double own)
    {
        if (Passed is not [.., var last])
        {
            return;
        }

        double end = probes.Crossing?.High.Value ?? last.Value;
        if (own > origin && own < end)
        {
            probes.At(own);
        }

        Effort effort = Passed.Max(probe => probe.Trial.Effort);
        if (effort == Effort.Simulation)
        {
            return;
        }

        if (probes.IsInteger && end - origin <= Probe.ScanOf(effort).WholeNumbers)
        {
            for (double value = origin; value < (probes.Crossing?.High.Value ?? end); value++)
            {
                probes.At(value);
            }
        }

        foreach (var (margin, around) in Dips().Take(MostDips).ToList())
        {
            Sound(margin, around[0], around[1], around[2]);
        }
    }

    /// <summary>
    /// A condition's slack or, for the position after the conditions, what the busiest station or processor has to spare.
    /// </summary>
    private static double MarginOf(Probe probe, int margin) => margin < probe.Trial.Standings.Count ? probe.Trial.Standings[margin].Slack
        : probe.Trial.Solution is not { } solution ? double.NaN
        : 1 - solution.List().Where(figure => figure.Keys[^1] == "utilization").Max(figure => figure.Value) ?? double.NaN;

    private IEnumerable<(int Margin, Probe[] Around)> Dips() =>
        from around in Passed.Zip(Passed.Skip(1), Passed.Skip(2))
        from margin in Enumerable.Range(0, around.Second.Trial.Standings.Count + 1)
        let depths = (Left: MarginOf(around.First, margin), Least: MarginOf(around.Second, margin), Right: MarginOf(around.Third, margin))
        where depths.Least < depths.Left - Noise && depths.Least <= depths.Right
        select (margin, new[] { around.First, around.Second, around.Third });

    /// <summary>Closes in on the least margin, until a value fails or the margin is level.</summary>
    private void Sound(int margin, Probe left, Probe least, Probe right)
    {
        for (int turn = 0; turn < MostHalvings && left.Value < (probes.Crossing?.High.Value ?? double.PositiveInfinity); turn++)
        {
            bool goesLeft = least.Value - left.Value > right.Value - least.Value;
            Probe next = probes.At((least.Value + (goesLeft ? left : right).Value) / 2);
            if (!next.Holds || next == least || next == left || Math.Abs(MarginOf(next, margin) - MarginOf(least, margin)) < Noise * Noise)
            {
                return;
            }

            (left, least, right) = MarginOf(next, margin) < MarginOf(least, margin)
                ? goesLeft ? (left, next, least) : (least, next, right)
                : goesLeft ? (next, least, right) : (left, least, next);
        }
    }
}
