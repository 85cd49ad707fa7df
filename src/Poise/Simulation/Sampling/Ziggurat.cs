using System.Runtime.CompilerServices;

namespace Poise.Simulation.Sampling;

/// <summary>
/// Draws exponential values of mean 1, most of them without a logarithm (Marsaglia and Tsang, "The Ziggurat Method for Generating
/// Random Variables"). Layers of equal area cover the density, and the lowest holds its tail.
/// </summary>
internal static class Ziggurat
{
    private const int Layers = 256;

    /// <summary>The start of the tail for which the top layer ends at the height 1.</summary>
    private const double TailStart = 7.69711747013104972;

    /// <summary>From the lowest layer up, and then 0.</summary>
    private static readonly double[] Widths = FindWidths();

    /// <summary>By layer: below which of 2^53 equal steps a value lies under the next layer too, and the length of a step.</summary>
    private static readonly (long Inside, double Step)[] Steps =
        [.. Widths.Zip(Widths.Skip(1), (width, next) => ((long)Math.ScaleB(next / width, 53), Math.ScaleB(width, -53)))];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Exponential(ulong bits)
    {
        // The test is made in whole numbers, so that it need not wait for the value. An odd step is never at either end.
        long step = (long)(bits >> 11) | 1;
        ref readonly var layer = ref Steps[(byte)bits];
        return step < layer.Inside ? step * layer.Step : AtEdge(bits);
    }

    /// <summary>The rare case takes a stream of its own, so that every draw uses one number of its caller's.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double AtEdge(ulong bits)
    {
        int layer = (byte)bits;
        double value = RandomStream.UniformOf(bits) * Widths[layer];
        var random = new RandomStream(bits);
        if (layer == 0)
        {
            return TailStart - Math.Log(random.NextUniform());
        }

        double height = double.Lerp(Math.Exp(-Widths[layer]), Math.Exp(-Widths[layer + 1]), random.NextUniform());
        return height < Math.Exp(-value) ? value : random.NextExponential();
    }

    private static double[] FindWidths()
    {
        double area = (TailStart + 1) * Math.Exp(-TailStart);
        double[] widths = new double[Layers + 1];
        (widths[0], widths[1]) = (TailStart + 1, TailStart);
        for (int layer = 2; layer < Layers; layer++)
        {
            widths[layer] = -Math.Log(Math.Exp(-widths[layer - 1]) + (area / widths[layer - 1]));
        }

        return widths;
    }
}
