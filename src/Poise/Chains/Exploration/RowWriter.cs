using Poise.Numerics;

namespace Poise.Chains.Exploration;

/// <summary>Turns the moves of each state, in order, into the rows of a rate matrix. It adds new targets to the table.</summary>
internal sealed class RowWriter(StateTable table) : IDisposable
{
    public const int MostTransitions = 2_000_000_000;

    private const int LongRow = 256;

    private readonly SegmentList<int> rowEnds = new();
    private readonly SegmentList<int> targets = new();
    private readonly SegmentList<int> listStarts = new();
    private readonly RateLists rates = new();
    private readonly int[] batchEnds = new int[Batch.Capacity];
    private readonly int[] batchLists = new int[Batch.Capacity];
    private readonly Dictionary<int, int> positions = [];
    private int[] batchTargets = [];
    private double[] batchRates = [];

    public List<(int State, double Rate)> Cuts { get; } = [];

    public long TransitionCount => targets.Count;

    public long Bytes => (8 * rowEnds.Count) + (12 * targets.Count);

    public void Write(Batch batch)
    {
        Successors moves = batch.Moves;
        if (batchTargets.Length < moves.Count)
        {
            (batchTargets, batchRates) = (new int[2 * moves.Count], new double[2 * moves.Count]);
        }

        table.AddAll(moves.Targets, batchTargets);
        int count = 0;
        for (int index = 0, move = 0; index < batch.Count; move = batch.Ends[index++])
        {
            int start = count;
            count = Merge(batch.First + index, moves, move, batch.Ends[index], start);
            batchLists[index] = rates.Add(batchRates.AsSpan(start, count - start));
            batchEnds[index] = (int)(targets.Count + count);
            if (batch.CutRates[index] > 0)
            {
                Cuts.Add((batch.First + index, batch.CutRates[index]));
            }
        }

        rowEnds.Append(batchEnds.AsSpan(0, batch.Count));
        targets.Append(batchTargets.AsSpan(0, count));
        listStarts.Append(batchLists.AsSpan(0, batch.Count));
    }

    public RateMatrix ToMatrix() =>
        new(table.Count, rowEnds.MoveToArray(0), targets.MoveToArray(), rates.MoveToArray(), listStarts.MoveToArray());

    public void Dispose()
    {
        rowEnds.Dispose();
        targets.Dispose();
        listStarts.Dispose();
        rates.Dispose();
    }

    /// <summary>Writes one row from <paramref name="start"/>, without loops and with repeats added up, and gives its end.</summary>
    private int Merge(int source, Successors moves, int firstMove, int endMove, int start)
    {
        int[] row = batchTargets;
        int end = start;
        bool isLong = endMove - firstMove > LongRow;

        // One bit for each target so far: most targets are new, and need no search.
        ulong seen = 0;
        for (int move = firstMove; move < endMove; move++)
        {
            int target = row[move];
            if (target == source)
            {
                continue;
            }

            ulong bit = 1UL << (int)((uint)target * 0x9E3779B1 >> 26);
            int known = isLong ? (positions.TryAdd(target, end - start) ? -1 : positions[target])
                : (seen & bit) == 0 ? -1
                : row.AsSpan(start, end - start).IndexOf(target);
            seen |= bit;
            if (known >= 0)
            {
                batchRates[start + known] += moves.Rate(move);
            }
            else
            {
                (row[end], batchRates[end]) = (target, moves.Rate(move));
                end++;
            }
        }

        if (isLong)
        {
            positions.Clear();
        }

        return end;
    }
}
