using Poise.Simulation.Engine;

namespace Poise.Simulation.Statistics;

/// <summary>A figure that is the ratio of two totals.</summary>
/// <param name="Key">Which figure.</param>
/// <param name="Top">The dividend.</param>
/// <param name="Bottom">The divisor.</param>
/// <param name="Observations">The events that it rests on, or null if it is certain without any.</param>
/// <param name="Share">How common those events are, from 0 to 1.</param>
internal sealed record Statistic(
    FigureKey Key, Func<Tally, double> Top, Func<Tally, double> Bottom, Func<Tally, double>? Observations, double Share)
{
    /// <summary>How often what it counts or times came about, if that may be too seldom for the spread to show the error.</summary>
    public Func<Tally, double>? Occurrences { get; init; }

    /// <summary>Then what the dividend would be if that came about every time.</summary>
    public Func<Tally, double>? Whole { get; init; }

    public Estimate? In(Window window) => window.Ratio(Top, Bottom);

    /// <summary>Its finding, with a half-width from sampling alone. Null if its divisor is 0.</summary>
    public Finding? FindIn(Window window)
    {
        if (In(window) is not { } estimate)
        {
            return null;
        }

        // The rule of three: what was never seen in n trials has a chance below 3 / n.
        double trials = window.Total(Bottom);
        double occurrences = Occurrences is null ? double.PositiveInfinity : window.Total(Occurrences);
        double unseen = occurrences < Finding.FewObservations ? Math.Min(1, 3 / trials) * window.Total(Whole!) / trials : 0;
        double observations = Observations is null ? double.PositiveInfinity : window.Total(Observations);
        (estimate, double halfWidth) = Math.Min(observations, occurrences) >= Controls.LeastObservations
            ? window.Refine(estimate, Top, Bottom)
            : (estimate, estimate.HalfWidth);
        return new Finding(Key, estimate, halfWidth + unseen, observations, Share);
    }

    /// <summary>The clear change from the second quarter of the run to its second half, or 0.</summary>
    public double DriftIn(Window run) => Estimate.ClearChange(In(run.BeforeLast), In(run.Last));
}

/// <summary>What a run has found out about one figure.</summary>
/// <param name="Key">Which figure.</param>
/// <param name="Estimate">Its estimate.</param>
/// <param name="HalfWidth">The half-width to report, which may hold more than the error of sampling.</param>
/// <param name="Observations">The number of events that it rests on.</param>
/// <param name="Share">How common those events are, from 0 to 1.</param>
internal sealed record Finding(FigureKey Key, Estimate Estimate, double HalfWidth, double Observations, double Share)
{
    /// <summary>Below this share a figure is rare, and asks for no longer a run than one of this share does.</summary>
    public const double RareShare = 0.01;

    public const int FewObservations = 100;

    /// <summary>Whether it is still on its way to its long-run value, and so must not be shown.</summary>
    public bool IsDrifting { get; init; }

    /// <summary>Whether its interval is held open by a gap or a bin in a distribution, which a longer run would not close.</summary>
    public bool IsAtLimit { get; init; }

    /// <summary>Whether the run goes on until it has the precision.</summary>
    public bool IsTarget { get; init; } = true;

    public bool IsRare => Share < RareShare;

    /// <summary>The relative half-width, scaled down for a rare figure. This is what must reach the precision.</summary>
    public double Error => Estimate.Value == 0 || HalfWidth == 0
        ? 0
        : HalfWidth / Math.Abs(Estimate.Value) * Math.Sqrt(Math.Min(1, Share / RareShare));

    public bool Meets(double precision) =>
        !IsDrifting && (Error <= precision || IsAtLimit || !IsTarget) && (IsRare || Observations is 0 or >= FewObservations);
}
