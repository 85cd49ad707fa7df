using Poise.Basics;

namespace Poise.Numerics.Iteration;

/// <summary>A split of the states into runs of about equal length, one for each thread that is worth starting.</summary>
internal sealed class Blocks(int stateCount, Work work)
{
    private const int LeastStates = 1 << 14;

    // Between blocks a sweep reads stale values, so that many blocks would slow the convergence.
    private const int MostBlocks = 16;

    public int Count { get; } = Math.Clamp(stateCount / LeastStates, 1, Math.Min(work.Threads, MostBlocks));

    public int Start(int block) => (int)((long)stateCount * block / Count);

    public ArraySegment<double>[] Split(double[] values) =>
        [.. Enumerable.Range(0, Count).Select(block => new ArraySegment<double>(values, Start(block), Start(block + 1) - Start(block)))];

    /// <summary>Runs <paramref name="body"/> on the first state of each block and the state after its last.</summary>
    public void ForEach(Action<int, int> body)
    {
        if (Count == 1)
        {
            body(0, stateCount);
        }
        else
        {
            work.ForEach(Count, block => body(Start(block), Start(block + 1)));
        }
    }
}
