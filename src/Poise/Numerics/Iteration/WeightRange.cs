using System.Runtime.CompilerServices;

namespace Poise.Numerics.Iteration;

/// <summary>Limits that keep the numbers of an iteration positive and finite.</summary>
internal readonly record struct WeightRange(double Least, double Greatest)
{
    /// <summary>What the weights of the states add up to. It is large so that the floor lies far below the least double.</summary>
    public const double Total = 1e150;

    /// <summary>The weight below which a probability is reported as 0.</summary>
    public const double Significant = Total * 1e-305;

    public static WeightRange States => new(1e-230, 1e200);

    /// <summary>The factors by which aggregates are corrected. They tend to 1.</summary>
    public static WeightRange Corrections => new(1e-20, 1e20);

    public static WeightRange Flows => new(1e-280, 1e280);

    /// <summary>Scales weights to the total. The sum is compensated, since its rounding would show as a step of every weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Normalise(double[] weights)
    {
        var sum = default(CompensatedSum);
        foreach (double weight in weights)
        {
            sum.Add(weight);
        }

        // Early sweeps may overwrite all the great weights, and the factor must stay finite even then.
        double factor = Math.Min(Total / sum.Value, Total), least = States.Least;
        foreach (ref double weight in weights.AsSpan())
        {
            weight = weight * factor < least ? least : weight * factor;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Clamp(double value) => value < Least ? Least : value > Greatest ? Greatest : value;
}
