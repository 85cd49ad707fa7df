using System.Numerics;
using System.Runtime.CompilerServices;
using Poise.Numerics.Dense;

namespace Poise.Numerics.Iteration;

/// <summary>
/// What an <see cref="AndersonMixer"/> remembers of one part of a vector: how each of the last steps, and its result, differed from the
/// one before. These only steer, so single precision is enough. Both lie in rings, and between steps the place of the oldest entry holds
/// the first term of the next.
/// </summary>
internal sealed unsafe class History
{
    public const int Depth = 6;

    private const int Chunk = 1024;
    private const float GreatestCorrection = 1;

    // It makes the change from 0 to 0 come out as 0.
    private const double Tiny = 1e-300;

    private readonly ArraySegment<double> vector;
    private readonly double[] start;
    private readonly float[][] changes = new float[Depth][];
    private readonly float[][] results = new float[Depth][];

    public History(ArraySegment<double> vector)
    {
        int padded = (vector.Count + Chunk - 1) / Chunk * Chunk;
        (this.vector, start) = (vector, LargePages.Uninitialised<double>(padded));
        start.AsSpan(vector.Count).Clear();
        for (int j = 0; j < Depth; j++)
        {
            (changes[j], results[j]) = (LargePages.Uninitialised<float>(padded), LargePages.Uninitialised<float>(padded));
        }
    }

    private delegate void ChunkAction(int from, double* values);

    /// <summary>The product of the newest difference of changes with each.</summary>
    public double[] Products { get; } = new double[Depth];

    /// <summary>The product of the last change with each difference of changes.</summary>
    public double[] Projections { get; } = new double[Depth];

    public double GreatestChange { get; private set; }

    public double GreatestMove { get; private set; }

    public void Restart() => vector.AsSpan().CopyTo(start);

    /// <param name="newest">The place in the rings to complete.</param>
    /// <param name="known">How many places are then in use.</param>
    public void Record(int newest, int known)
    {
        Array.Clear(Products);
        Array.Clear(Projections);
        (GreatestChange, GreatestMove) = (0, 0);
        ForEachChunk((from, values) => Record(from, values, newest, known));
    }

    /// <param name="shares">How much of each difference of results to take away.</param>
    /// <param name="next">The place in the rings that the next step completes.</param>
    public void Extrapolate(double[] shares, int next) => ForEachChunk((from, values) => Extrapolate(from, values, shares, next));

    public void Release()
    {
        LargePages.Release(start);
        Array.ForEach([.. changes, .. results], LargePages.Release);
    }

    /// <summary>The logarithm of the ratio, to second order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Change(double* before, double* after) =>
        2 * (Vector.Load(after) - Vector.Load(before)) / (Vector.Load(after) + Vector.Load(before) + new Vector<double>(Tiny));

    /// <summary>NaN if any lane is.</summary>
    private static double Greatest(Vector<float> lanes)
    {
        float greatest = 0;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
        {
            greatest = Math.Max(greatest, lanes[lane]);
        }

        return greatest;
    }

    /// <summary>The last chunk is filled up with zeros.</summary>
    private void ForEachChunk(ChunkAction action)
    {
        int whole = vector.Count / Chunk * Chunk;
        fixed (double* values = vector.AsSpan())
        {
            for (int from = 0; from < whole; from += Chunk)
            {
                action(from, values + from);
            }
        }

        if (whole < vector.Count)
        {
            double* last = stackalloc double[Chunk];
            vector.AsSpan(whole).CopyTo(new Span<double>(last, Chunk));
            action(whole, last);
            new Span<double>(last, vector.Count - whole).CopyTo(vector.AsSpan(whole));
        }
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Record(int from, double* after, int newest, int known)
    {
        int lanes = Vector<float>.Count, half = Vector<double>.Count;
        float* latest = stackalloc float[Chunk];
        Vector<float> greatestChange = default, greatestMove = default, sum = default;
        fixed (double* before = &start[from])
        fixed (float* difference = &changes[newest][from], result = &results[newest][from])
        {
            for (int i = 0; i < Chunk; i += lanes)
            {
                Vector<float> change = Vector.Narrow(Change(before + i, after + i), Change(before + i + half, after + i + half));
                Vector<float> move = change;
                if (known > 0)
                {
                    (change - Vector.Load(difference + i)).Store(difference + i);
                    (move += Vector.Load(result + i)).Store(result + i);
                }

                change.Store(latest + i);
                sum += change;
                greatestChange = Vector.MaxNative(greatestChange, Vector.Abs(change));
                greatestMove = Vector.MaxNative(greatestMove, Vector.Abs(move));
            }

            for (int j = 0; j < known; j++)
            {
                Multiply(j, from, difference, latest);
            }
        }

        // The native maximum may drop a NaN, which the sum keeps.
        GreatestChange = Math.Max(GreatestChange, Greatest(greatestChange + (0 * sum)));
        GreatestMove = Math.Max(GreatestMove, Greatest(greatestMove));
        new Span<float>(latest, Chunk).CopyTo(changes[(newest + 1) % Depth].AsSpan(from));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Multiply(int j, int from, float* difference, float* latest)
    {
        Vector<float> product = default, projection = default;
        fixed (float* earlier = &changes[j][from])
        {
            for (int i = 0; i < Chunk; i += Vector<float>.Count)
            {
                product += Vector.Load(earlier + i) * Vector.Load(difference + i);
                projection += Vector.Load(earlier + i) * Vector.Load(latest + i);
            }
        }

        Products[j] += Vector.Sum(product);
        Projections[j] += Vector.Sum(projection);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Extrapolate(int from, double* values, double[] shares, int next)
    {
        int lanes = Vector<float>.Count, half = Vector<double>.Count;
        float* sum = stackalloc float[Chunk];
        for (int j = 0; j < shares.Length; j++)
        {
            var share = new Vector<float>((float)shares[j]);
            fixed (float* result = &results[j][from])
            {
                for (int i = 0; i < Chunk; i += lanes)
                {
                    (Vector.Load(sum + i) - (share * Vector.Load(result + i))).Store(sum + i);
                }
            }
        }

        var limit = new Vector<float>(GreatestCorrection);
        fixed (double* before = &start[from])
        fixed (float* correction = &results[next][from])
        {
            for (int i = 0; i < Chunk; i += lanes)
            {
                Vector<float> move = Vector.ClampNative(Vector.Load(sum + i), -limit, limit);
                move.Store(correction + i);

                // The inverse of the logarithm above.
                Vector.Widen(move / (Vector<float>.One - (0.5f * move)), out Vector<double> lower, out Vector<double> upper);
                lower = Vector.Load(values + i) + (lower * Vector.Load(values + i));
                upper = Vector.Load(values + i + half) + (upper * Vector.Load(values + i + half));
                lower.Store(values + i);
                lower.Store(before + i);
                upper.Store(values + i + half);
                upper.Store(before + i + half);
            }
        }
    }
}
