using System.Numerics;
using Poise.Numerics;

namespace Poise.Chains.Exploration;

/// <summary>Turns the moves of each state, in order, into the rows of a rate matrix. It adds new targets to the table.</summary>
internal sealed class RowWriter(StateTable table) : IDisposable
{
    public const int MostTransitions = 2_000_000_000;

    private readonly SegmentList<int> rowEnds = new();
    private readonly SegmentList<int> targets = new();
    private readonly SegmentList<int> listStarts = new();
    private readonly RateLists rates = new();
    private readonly int[] batchEnds = new int[Batch.Capacity];
    private readonly int[] batchLists = new int[Batch.Capacity];
    private int[] batchTargets = [];
    private double[] batchRates = [];

    // A hash table of the targets of the row at hand. It holds the places of their transitions plus one, so earlier rows count as free.
    private int[] places = [];

    public List<(int State, double Rate)> Cuts { get; } = [];

    public long TransitionCount => targets.Count;

    public long Bytes => (8 * rowEnds.Count) + (12 * targets.Count);

    public void Write(Batch batch)
    {
        Successors moves = batch.Moves;
        ReadOnlySpan<double> moveRates = moves.Rates;
        if (batchTargets.Length < moves.Count)
        {
            (batchTargets, batchRates) = (new int[2 * moves.Count], new double[2 * moves.Count]);
            places = new int[BitOperations.RoundUpToPowerOf2((uint)batchTargets.Length + 1)];
        }

        table.AddAll(moves.Targets, batchTargets);
        int count = 0;
        for (int index = 0, move = 0; index < batch.Count; move = batch.Ends[index++])
        {
            int start = count;
            count = Merge(batch.First + index, moveRates, move, batch.Ends[index], start);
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
    private int Merge(int source, ReadOnlySpan<double> moveRates, int firstMove, int endMove, int start)
    {
        var (row, rowRates, table) = (batchTargets, batchRates, places);
        int end = start, before = (int)targets.Count + 1, mask = table.Length - 1;
        for (int move = firstMove; move < endMove; move++)
        {
            int target = row[move];
            if (target == source)
            {
                continue;
            }

            int slot = (int)((ulong)target * 0x9E3779B97F4A7C15 >> 32) & mask;
            while (table[slot] - before >= start && row[table[slot] - before] != target)
            {
                slot = (slot + 1) & mask;
            }

            if (table[slot] - before >= start)
            {
                rowRates[table[slot] - before] += moveRates[move];
            }
            else
            {
                (table[slot], row[end], rowRates[end]) = (before + end, target, moveRates[move]);
                end++;
            }
        }

        return end;
    }
}
