using Poise.Basics;

namespace Poise.Numerics;

/// <summary>The long-run probabilities of a chain, and how far to trust them.</summary>
/// <param name="Probabilities">One a state, summing to 1. Zero for a transient state, and for one too unlikely for a double.</param>
/// <param name="RelativeError">The relative error of each probability, and so of the mean of anything that is never negative.</param>
/// <param name="IsDirect">Whether elimination found it, so that the only error is rounding.</param>
/// <param name="Algorithm">The algorithm, in a few words for the user.</param>
internal sealed record StationaryVector(double[] Probabilities, double RelativeError, bool IsDirect, string Algorithm)
{
    /// <summary>How many closed classes the initial state can reach. With more than one, each has the weight of ending in it.</summary>
    public int ClosedClasses { get; init; } = 1;

    /// <summary>What iteration has proved the relative error to be at most, but for rounding. It may be above the estimate.</summary>
    public double ProvedError { get; init; } = double.PositiveInfinity;

    /// <summary>What underflow may add to the error of each probability: about 1e-250, or 0 if nothing was dropped.</summary>
    public double AbsoluteError { get; init; }

    /// <summary>What is proved, as a sentence after a space, or nothing. The figure is rounded up.</summary>
    public string Proof => ProvedError is > 0 and < 1 && Math.Pow(10, Math.Floor(Math.Log10(ProvedError))) is var unit
        ? $" The iteration's relative error is proved to be below {Words.Number(unit * Math.Ceiling(ProvedError / unit), 1)}."
        : "";
}
