using System.Runtime.CompilerServices;
using Poise.Basics;
using Poise.Numerics.Dense;

namespace Poise.Numerics.Iteration;

/// <summary>
/// The proof that a small step means a small error. Let each step be followed by a leak, which takes a share of every flow to one
/// anchor state. Flows that then hardly change are raised by a plain step everywhere but at the anchor. By the maximum principle, their
/// ratios to any other flows bound the error that a step of those can hide. A chain with a part that is cut off has no such flows.
/// </summary>
internal sealed class LeakedFlows
{
    /// <summary>The share that leaks in a step.</summary>
    public const double Leak = 1e-4;

    public const int BytesPerState = 4;

    // What is lost by keeping only the upper half of each double.
    private const double Coarseness = 2e-6;

    private readonly ArraySegment<double>[] flows;
    private readonly int[][] upperHalves;
    private readonly Work work;
    private readonly double leastGain;

    /// <param name="flows">The result of a step with its leak. They are then free to change.</param>
    /// <param name="step">The greatest relative change in that step, which is less than the leak.</param>
    /// <param name="work">The threads.</param>
    public LeakedFlows(ArraySegment<double>[] flows, double step, Work work)
    {
        (this.flows, this.work, leastGain, upperHalves) = (flows, work, 0.99 * (Leak - step), new int[flows.Length][]);
        work.ForEach(flows.Length, part => upperHalves[part] = UpperHalvesOf(flows[part]));
    }

    /// <summary>The greatest ratio of a leaked flow to the present one, over the least.</summary>
    public double Spread()
    {
        var ranges = new (double Least, double Greatest)[flows.Length];
        work.ForEach(flows.Length, part => ranges[part] = RangeOfRatios(upperHalves[part], flows[part]));
        return (1 + Coarseness) * ranges.Max(range => range.Greatest) / ranges.Min(range => range.Least);
    }

    /// <summary>A bound on the relative error of flows with that spread, which a plain step changes by at most this share.</summary>
    public double Bound(double spread, double step)
    {
        double gain = leastGain - (spread * step), besideAnchor = step * (spread - 1) / gain;
        return gain > 0 && besideAnchor < 1 ? 2 * besideAnchor / (1 - besideAnchor) : double.PositiveInfinity;
    }

    public void Release() => Array.ForEach(upperHalves, LargePages.Release);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int[] UpperHalvesOf(ReadOnlySpan<double> values)
    {
        int[] halves = LargePages.Uninitialised<int>(values.Length);
        for (int state = 0; state < values.Length; state++)
        {
            halves[state] = (int)(BitConverter.DoubleToInt64Bits(values[state]) >> 32);
        }

        return halves;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Least, double Greatest) RangeOfRatios(int[] halves, ReadOnlySpan<double> values)
    {
        double least = double.PositiveInfinity, greatest = 0;
        for (int state = 0; state < values.Length; state++)
        {
            double ratio = BitConverter.Int64BitsToDouble((long)halves[state] << 32) / values[state];
            least = ratio < least ? ratio : least;
            greatest = ratio > greatest ? ratio : greatest;
        }

        return (least, greatest);
    }
}
