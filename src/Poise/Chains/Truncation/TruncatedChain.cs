namespace Poise.Chains.Truncation;

/// <summary>The last truncation that was solved.</summary>
/// <param name="Solved">The chain. Its means are no answer if any extent is <see cref="Growing"/>.</param>
/// <param name="Region">Its region.</param>
/// <param name="Error">The estimated relative error that the truncation adds to any figure; infinite if it is not known.</param>
internal sealed record TruncatedChain(SolvedChain Solved, Region Region, double Error)
{
    /// <summary>The extents whose probabilities do not fall off.</summary>
    public IReadOnlyList<int> Growing { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Why the error is above the target, for the headline.</summary>
    public string? Caveat { get; init; }
}
