namespace Poise.Numerics;

/// <summary>A chain whose long-run probabilities are wanted.</summary>
/// <param name="Matrix">The rates. The chain may be reducible.</param>
internal sealed record StationaryProblem(RateMatrix Matrix)
{
    public IStateCoordinates? Coordinates { get; init; }

    /// <summary>Where the chain starts. It matters only if there are several closed classes.</summary>
    public int InitialState { get; init; }

    /// <summary>The relative error that an iterative method must reach.</summary>
    public double Tolerance { get; init; } = 1e-10;

    /// <summary>
    /// Rough weights from which iteration starts, such as those of a smaller truncation, with 0 where nothing is known.
    /// It is called only if the chain is iterated.
    /// </summary>
    public Func<double[]>? Guess { get; init; }

    /// <summary>Whether to try iteration first, unless elimination costs next to nothing.</summary>
    public bool PrefersIteration { get; init; }

    /// <summary>The caller's limit on effort, in floating-point operations or their equal in time. Past it the solver refuses.</summary>
    public double MostOperations { get; init; } = 5e13;

    /// <summary>Where a series of chains with the same transitions at other rates shares its ordering.</summary>
    public OrderingCache? Orderings { get; init; }
}
