using System.Numerics.Tensors;
using Poise.Basics;

namespace Poise.Numerics.Iteration;

/// <summary>
/// The states whose weights are so near the floor that they mean nothing. That is harmless if they are only a tail. It is not if
/// they are the only way to a state that matters, or if the chain, once among them, stays for very long.
/// </summary>
internal static class FarTail
{
    // Halfway, in orders of magnitude, between the floor and the least weight that is reported.
    public const double Trusted = 1e-192;

    public static bool Exists(double[] weights) => Array.Exists(weights, weight => weight < Trusted);

    public static bool SplitsTheChain(RateMatrix matrix, double[] weights)
    {
        bool[] isReached = Graphs.Reached(
            weights.Length,
            [TensorPrimitives.IndexOfMax<double>(weights)],
            state => matrix.Next(state).Where(target => weights[target] >= Trusted));
        return Enumerable.Range(0, weights.Length).Any(state => !isReached[state] && weights[state] >= WeightRange.Significant);
    }

    /// <summary>The tail as a chain of its own. Its state 0 stands for all other states, as if it weighed <see cref="Trusted"/>.</summary>
    public static RateMatrix Of(RateMatrix matrix, double[] weights)
    {
        int count = 1;
        int[] numbers = Array.ConvertAll(weights, weight => weight < Trusted ? count++ : 0);
        var transitions = new List<(int From, int To, double Rate)>();
        for (int state = 0; state < weights.Length; state++)
        {
            double scale = numbers[state] == 0 ? weights[state] / Trusted : 1;
            for (int k = matrix.RowStarts[state]; k < matrix.RowStarts[state + 1]; k++)
            {
                if (numbers[state] != numbers[matrix.Targets[k]])
                {
                    transitions.Add((numbers[state], numbers[matrix.Targets[k]], scale * matrix.Rates[k]));
                }
            }
        }

        return RateMatrix.From(count, transitions);
    }
}
