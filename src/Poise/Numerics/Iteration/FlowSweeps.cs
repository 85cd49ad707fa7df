using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Poise.Basics;
using Poise.Numerics.Dense;

namespace Poise.Numerics.Iteration;

/// <summary>
/// Forward Gauss-Seidel sweeps on the rows of the matrix as they are. Each state in turn passes on the flow that has reached it, in the
/// proportions of its rates. What goes to an earlier state, or to another thread's block, waits for the next sweep. These waiting flows
/// are the vector that is iterated: a sweep is linear in them, subtracts nothing and keeps their total.
/// </summary>
internal sealed unsafe class FlowSweeps
{
    // Within these ratios, no flow underflows, and a flow at the floor means a weight that is not trusted.
    private const double LeastChance = 1e-60;
    private const double GreatestRatioOfExitRates = 1e20;

    // Each state keeps this share of its flow for the next sweep. Otherwise flow may pass round classes of states in step with the
    // sweeps, as in a row of queues, and the classes would never even out.
    private const double Kept = 1.0 / 64;

    // The most room that the blocks may take for what they send each other, in vectors.
    private const int MostVectorsSent = 3;

    private readonly RateMatrix matrix;
    private readonly Work work;
    private readonly double[] chances;
    private readonly Block[] blocks;

    private FlowSweeps(RateMatrix matrix, double[] chances, Work work)
    {
        (this.matrix, this.chances, this.work) = (matrix, chances, work);
        int count = new Blocks(matrix.StateCount, work).Count;
        (int First, int End, int Low, int High)[] ranges = Split(count);
        while (ranges.Sum(range => (long)range.High - range.Low) > (1L + MostVectorsSent) * matrix.StateCount)
        {
            ranges = Split(count /= 2);
        }

        blocks = Array.ConvertAll(ranges, run => new Block(run.First, run.End, run.Low, LargePages.Zeros<double>(run.High - run.Low)));
        Flows = [.. blocks.Select(block => new ArraySegment<double>(block.Flows, block.First - block.Low, block.End - block.First))];
    }

    /// <summary>The flow that waits at each state, block by block.</summary>
    public ArraySegment<double>[] Flows { get; }

    public static long BytesFor(RateMatrix matrix, Work work) =>
        (8L * matrix.RateLists.Length) + (8L * Math.Min(work.Threads, 1 + MostVectorsSent) * matrix.StateCount);

    /// <summary>Null if the rates are too far apart for flows to stand in for weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static FlowSweeps? TryCreate(RateMatrix matrix, Work work)
    {
        double[] chances = LargePages.Zeros<double>(matrix.RateLists.Length);
        double slowest = double.PositiveInfinity, fastest = 0, least = 1;
        for (int state = 0; state < matrix.StateCount; state++)
        {
            if (matrix.ListStarts[state] is var place && chances[place] == 0)
            {
                double total = matrix.ExitRate(state);
                (slowest, fastest) = (Math.Min(slowest, total), Math.Max(fastest, total));
                foreach (double rate in matrix.RatesOf(state))
                {
                    least = Math.Min(least, chances[place++] = (1 - Kept) * rate / total);
                }
            }
        }

        bool isTame = Math.Min(least, Math.Min(slowest, 1 / fastest)) >= LeastChance && fastest <= GreatestRatioOfExitRates * slowest;
        return isTame ? new FlowSweeps(matrix, chances, work) : null;
    }

    /// <summary>Starts from the flows that would wait after a sweep that found these weights.</summary>
    public void Load(double[] weights)
    {
        work.ForEach(blocks.Length, index => Load(blocks[index], weights));
        Deliver();
    }

    /// <param name="weights">If given, it receives the weights that the sweep finds, on no particular scale.</param>
    public void Sweep(double[]? weights = null)
    {
        work.ForEach(blocks.Length, index => Sweep(blocks[index], weights));
        Deliver();
    }

    public void Release() => Array.ForEach(blocks, block => LargePages.Release(block.Flows));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Move(Span<double> sent, Span<double> waiting)
    {
        Span<Vector<double>> from = MemoryMarshal.Cast<double, Vector<double>>(sent);
        Span<Vector<double>> to = MemoryMarshal.Cast<double, Vector<double>>(waiting);
        for (int index = 0; index < from.Length; index++)
        {
            (to[index], from[index]) = (to[index] + from[index], default);
        }

        for (int state = from.Length * Vector<double>.Count; state < sent.Length; state++)
        {
            (waiting[state], sent[state]) = (waiting[state] + sent[state], 0);
        }
    }

    /// <summary>Runs of states with equally many transitions, and the range of the states that each reaches.</summary>
    private (int First, int End, int Low, int High)[] Split(int count)
    {
        int StartOf(int block)
        {
            int found = matrix.RowStarts.AsSpan(0, matrix.StateCount).BinarySearch((int)((long)matrix.TransitionCount * block / count));
            return found < 0 ? ~found : found;
        }

        var ranges = new (int, int, int, int)[count];
        work.ForEach(count, block => ranges[block] = Reach(StartOf(block), StartOf(block + 1)));
        return ranges;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int First, int End, int Low, int High) Reach(int first, int end)
    {
        var (low, high) = (first, end - 1);
        foreach (int target in matrix.Targets.AsSpan(matrix.RowStarts[first]..matrix.RowStarts[end]))
        {
            if (target < low || target > high)
            {
                (low, high) = (Math.Min(low, target), Math.Max(high, target));
            }
        }

        return (first, end, low, high + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(Block block, double[] weights)
    {
        for (int state = block.First; state < block.End; state++)
        {
            ReadOnlySpan<int> targets = matrix.TargetsOf(state);
            ReadOnlySpan<double> rates = matrix.RatesOf(state);

            // The later states of the block would have passed their flow on. Each is cleared at its turn, before any flow waits there.
            block.Flows[state - block.Low] = 0;
            for (int move = 0; move < targets.Length; move++)
            {
                block.Flows[targets[move] - block.Low] += weights[state] * rates[move];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(Block block, double[]? weights)
    {
        double least = WeightRange.States.Least;
        fixed (int* rowStarts = matrix.RowStarts, listStarts = matrix.ListStarts, targets = matrix.Targets)
        fixed (double* lists = chances, own = block.Flows)
        {
            double* flows = own - block.Low;
            int* target = targets + rowStarts[block.First];
            for (nint state = block.First, end = block.End; state < end; state++)
            {
                double flow = double.MaxNative(flows[state], least);
                flows[state] = Kept * flow;
                if (weights is not null)
                {
                    weights[state] = flow;
                }

                double* chance = lists + listStarts[state];

                // Three at a time, since the end of a row is hard to predict and fewer branches then go wrong.
                int* last = targets + rowStarts[state + 1];
                for (; target + 3 <= last; target += 3, chance += 3)
                {
                    double* a = flows + target[0], b = flows + target[1], c = flows + target[2];
                    *a = double.MultiplyAddEstimate(flow, chance[0], *a);
                    *b = double.MultiplyAddEstimate(flow, chance[1], *b);
                    *c = double.MultiplyAddEstimate(flow, chance[2], *c);
                }

                for (; target < last; target++, chance++)
                {
                    flows[*target] = double.MultiplyAddEstimate(flow, *chance, flows[*target]);
                }
            }
        }

        for (int state = block.First; weights is not null && state < block.End; state++)
        {
            weights[state] /= matrix.ExitRate(state);
        }
    }

    /// <summary>Each block takes what the others have sent to its states.</summary>
    private void Deliver() => work.ForEach(blocks.Length, index =>
    {
        Block to = blocks[index];
        foreach (Block from in blocks)
        {
            int first = Math.Max(to.First, from.Low), length = Math.Min(to.End, from.Low + from.Flows.Length) - first;
            if (from.First != to.First && length > 0)
            {
                Move(from.Flows.AsSpan(first - from.Low, length), to.Flows.AsSpan(first - to.Low, length));
            }
        }
    });

    /// <summary>The states from First up to End, and the flows into all the states that they reach, of which the first is Low.</summary>
    private sealed record Block(int First, int End, int Low, double[] Flows);
}
