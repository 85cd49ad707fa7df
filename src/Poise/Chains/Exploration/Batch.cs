using System.Runtime.ExceptionServices;

namespace Poise.Chains.Exploration;

/// <summary>Some consecutive states, and their moves once a thread has worked them out.</summary>
internal sealed class Batch(StatePacking packing)
{
    public const int Capacity = 128;

    private readonly ulong[] packed = new ulong[Capacity * packing.Words];
    private readonly int[] state = new int[packing.VariableCount];
    private ExceptionDispatchInfo? failure;
    private volatile bool isDone;

    public int First { get; private set; }

    public int Count { get; private set; }

    public bool IsDone => isDone;

    /// <summary>The moves of all the states, one state after another.</summary>
    public Successors Moves { get; } = new(packing);

    /// <summary>Where each state's moves end.</summary>
    public int[] Ends { get; } = new int[Capacity];

    public double[] CutRates { get; } = new double[Capacity];

    public void Load(StateTable table, int first, int count)
    {
        table.Packed(first, count).CopyTo(packed);
        (First, Count, isDone) = (first, count, false);
    }

    /// <summary>A fault is kept for the batch's turn, so that the first faulty state is the one reported.</summary>
    public void Expand(IStateExpander expander)
    {
        try
        {
            Moves.Clear();
            for (int index = 0; index < Count; index++)
            {
                expander.Expand(packed.AsSpan(index * packing.Words, packing.Words), state, Moves);
                (Ends[index], CutRates[index], Moves.CutRate) = (Moves.Count, Moves.CutRate, 0);
            }
        }
        catch (Exception exception)
        {
            failure = ExceptionDispatchInfo.Capture(exception);
        }

        isDone = true;
    }

    public void ThrowIfFailed() => failure?.Throw();
}
