namespace Poise.Chains;

/// <summary>An integer that is part of a state.</summary>
/// <param name="Owner">The station, class, component or module that it belongs to.</param>
/// <param name="Low">Its least value.</param>
/// <param name="High">Its greatest value.</param>
/// <param name="IsUnbounded">Whether <paramref name="High"/> comes from a truncation, and not from the model.</param>
internal readonly record struct StateVariable(string Owner, int Low, int High, bool IsUnbounded = false)
{
    /// <summary>Whether its values are mere names, so that near ones say nothing about states being near.</summary>
    public bool IsNominal { get; init; }
}

/// <summary>A finite Markov chain, given by the moves out of any state. Safe to share between threads.</summary>
internal interface ITransitionSystem
{
    IReadOnlyList<StateVariable> Variables { get; }

    /// <summary>The memory that it takes to say what the states so far stand for.</summary>
    long Bytes => 0;

    /// <summary>Where states can be long, the number of ordinary ones that would have cost as much to expand as those so far.</summary>
    long Effort => 0;

    int[] InitialState();

    /// <summary>Makes an expander for one thread.</summary>
    IStateExpander CreateExpander();
}

/// <summary>Says what happens in a state. It holds scratch space, so each thread needs its own.</summary>
internal interface IStateExpander
{
    /// <summary>Adds every move out of the state. Loops and repeated targets are allowed.</summary>
    void Expand(ReadOnlySpan<int> state, Successors successors);

    /// <summary>The same for a packed state, given room to unpack it.</summary>
    void Expand(ReadOnlySpan<ulong> packed, Span<int> room, Successors successors)
    {
        successors.Packing.Unpack(packed, room);
        Expand(room, successors);
    }

    /// <summary>
    /// Adds the state's rewards (such as jobs, or the rate of a signal) to <paramref name="rewards"/>, which starts as zeros.
    /// </summary>
    void Observe(ReadOnlySpan<int> state, Span<double> rewards);

    /// <summary>Writes the size of each of the model's <see cref="IChainModel.Extents"/>.</summary>
    void ReadExtents(ReadOnlySpan<int> state, Span<int> extents);

    /// <summary>The vector that the model's <see cref="IChainModel.Names"/> index. It lasts until the next call on this expander.</summary>
    ReadOnlySpan<int> View(ReadOnlySpan<int> state);
}
