using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Poise.Basics;

namespace Poise.Numerics.Elimination;

/// <summary>Chooses, from a sample of the states, the coordinates and the sums and differences of them along which to cut.</summary>
internal sealed class CoordinateLines : ILines
{
    private const int MostSamples = 2048;
    private const int MostMovesSampled = 24;
    private const int LongestStep = 8;
    private const int LargestKey = 1 << 29;

    private readonly IStateCoordinates coordinates;
    private readonly int stateCount;

    // Each sampled state, followed by its targets.
    private readonly int[] sampled;
    private readonly int[] sampleStarts;
    private readonly int[] points;
    private readonly List<Line> lines = [];

    public CoordinateLines(RateMatrix matrix, IStateCoordinates? hints, int density = 1)
    {
        stateCount = matrix.StateCount;
        coordinates = hints ?? new NoCoordinates();
        int samples = Math.Min(stateCount, density * Math.Clamp(stateCount / 32, 64, MostSamples)), dimensions = coordinates.Dimensions;
        List<int> states = [];
        sampleStarts = new int[samples + 1];
        for (int sample = 0; sample < samples; sample++)
        {
            // Multiples of the golden ratio are spread evenly, and fall in step with no period of the numbering.
            int state = (int)(sample * 0.6180339887498949 % 1 * stateCount);
            ReadOnlySpan<int> targets = matrix.TargetsOf(state);
            states.Add(state);
            states.AddRange(targets[..Math.Min(targets.Length, MostMovesSampled)]);
            sampleStarts[sample + 1] = states.Count;
        }

        sampled = [.. states];
        points = new int[sampled.Length * dimensions];
        for (int index = 0; index < sampled.Length; index++)
        {
            coordinates.Read(sampled[index], points.AsSpan(index * dimensions, dimensions));
        }

        ChooseLines();
    }

    public int Count => lines.Count;

    private int Samples => sampleStarts.Length - 1;

    /// <summary>Roughly the fewest states that cut the chain in half, along a line or by state number. It errs on the low side.</summary>
    public double EstimateSeparator()
    {
        int fewest = CountCrossing(sampled);
        foreach (Line line in lines)
        {
            fewest = Math.Min(fewest, CountCrossing(SampleKeys(line.Terms)));
        }

        return Math.Max(0, fewest - (2 * Math.Sqrt(fewest))) * stateCount / Samples;
    }

    public unsafe void WriteKeys(Vector128<ushort>* keys, Work work)
    {
        const int Chunk = 1 << 16;
        Line[] chosen = [.. lines];
        work.ForEach((stateCount + Chunk - 1) / Chunk, chunk =>
            WriteKeys(chunk * Chunk, Math.Min(stateCount, (chunk + 1) * Chunk), chosen, keys));
    }

    /// <summary>A term is the number of a coordinate to add, or the complement of one to subtract.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int KeyOf(ReadOnlySpan<int> point, int[] terms)
    {
        long key = 0;
        foreach (int term in terms)
        {
            key += term >= 0 ? point[term] : -(long)point[~term];
        }

        return (int)Math.Clamp(key, -LargestKey, LargestKey);
    }

    private unsafe void WriteKeys(int start, int end, Line[] chosen, Vector128<ushort>* keys)
    {
        int[] point = new int[coordinates.Dimensions];
        for (int state = start; state < end; state++)
        {
            coordinates.Read(state, point);
            keys[state] = default;
            for (int index = 0; index < chosen.Length; index++)
            {
                Line line = chosen[index];
                int key = (KeyOf(point, line.Terms) - line.Middle) >> line.Shift;
                ((ushort*)(keys + state))[index] = (ushort)(Math.Clamp(key, short.MinValue, short.MaxValue) - short.MinValue);
            }
        }
    }

    private void ChooseLines()
    {
        for (int axis = 0; axis < coordinates.Dimensions; axis++)
        {
            lines.Add(Measure([axis]));
        }

        // A phase or a flag beside two long queues is never worth a cut.
        lines.Sort((left, right) => right.Spread.CompareTo(left.Spread));
        double least = lines.Count < 2 ? 0 : Math.Min(1.2, lines[1].Spread / 8);
        int axes = Math.Min(Extent.MostLines, lines.Count(line => line.Spread > least));
        lines.RemoveRange(axes, lines.Count - axes);

        List<Line> diagonals = [];
        List<int[]> stems = [];
        for (int axis = 0; axis < axes && axes < Extent.MostLines; axis++)
        {
            int term = lines[axis].Terms[0];
            foreach (int[] stem in stems.FindAll(stem => stem.Length == 1 || axis < 4))
            {
                stems.Add([.. stem, term]);
                stems.Add([.. stem, ~term]);
                diagonals.Add(Measure(stems[^2]));
                diagonals.Add(Measure(stems[^1]));
            }

            stems.Add([term]);
        }

        diagonals.RemoveAll(line => line.Spread == 0);
        diagonals.Sort((left, right) => (left.Step / left.Spread).CompareTo(right.Step / right.Spread));
        lines.AddRange(diagonals.Take(Extent.MostLines - axes));
    }

    private int[] SampleKeys(int[] terms)
    {
        int dimensions = coordinates.Dimensions;
        int[] keys = new int[sampled.Length];
        for (int index = 0; index < keys.Length; index++)
        {
            keys[index] = KeyOf(points.AsSpan(index * dimensions, dimensions), terms);
        }

        return keys;
    }

    private Line Measure(int[] terms)
    {
        int[] keys = SampleKeys(terms);
        double sum = 0, squares = 0, steps = 0;
        int least = keys[0], greatest = keys[0];
        for (int sample = 0; sample < Samples; sample++)
        {
            int key = keys[sampleStarts[sample]], longest = 0;
            for (int index = sampleStarts[sample] + 1; index < sampleStarts[sample + 1]; index++)
            {
                int step = Math.Abs(keys[index] - key);
                longest = step <= LongestStep ? Math.Max(longest, step) : longest;
            }

            (least, greatest) = (Math.Min(least, key), Math.Max(greatest, key));
            double offset = key - keys[0];
            (sum, squares, steps) = (sum + offset, squares + (offset * offset), steps + longest);
        }

        double spread = Math.Sqrt(Math.Max(0, (squares - (sum * sum / Samples)) / Samples));
        return new Line(terms, spread, steps / Samples, (least + greatest) / 2, Math.Max(0, int.Log2(greatest - least) - 14));
    }

    /// <summary>How many sampled states move across the median. The rarer direction counts, because resets need only one state.</summary>
    private int CountCrossing(int[] keys)
    {
        int[] sorted = new int[Samples];
        for (int sample = 0; sample < Samples; sample++)
        {
            sorted[sample] = keys[sampleStarts[sample]];
        }

        Array.Sort(sorted);
        int point = Math.Max(sorted[Samples / 2], sorted[0] + 1), rising = 0, falling = 0;
        for (int sample = 0; sample < Samples; sample++)
        {
            bool before = keys[sampleStarts[sample]] < point, crosses = false;
            for (int index = sampleStarts[sample] + 1; index < sampleStarts[sample + 1]; index++)
            {
                crosses |= keys[index] < point != before;
            }

            rising += crosses && before ? 1 : 0;
            falling += crosses && !before ? 1 : 0;
        }

        return sorted[Samples / 8] >= point || sorted[^(1 + (Samples / 8))] < point ? Samples : Math.Min(rising, falling);
    }

    /// <param name="Terms">The coordinates that make up the key.</param>
    /// <param name="Spread">The standard deviation of the keys.</param>
    /// <param name="Step">The mean of each state's longest ordinary step.</param>
    /// <param name="Middle">The middle of the range of the keys.</param>
    /// <param name="Shift">How many bits to drop, so that twice that range fits in sixteen.</param>
    private sealed record Line(int[] Terms, double Spread, double Step, int Middle, int Shift);

    private sealed class NoCoordinates : IStateCoordinates
    {
        public int Dimensions => 0;

        public void Read(int state, Span<int> coordinates)
        {
        }
    }
}
