using System.Numerics.Tensors;
using Poise.Basics;

namespace Poise.Numerics.Iteration;

/// <summary>
/// Judges the error of multilevel cycles, which are not linear and so allow no bound. Small steps do not show a small error, since a
/// slow mode hardly moves. So an answer is disturbed at random, which puts a fresh error into every mode, and it is accepted only
/// if the iteration brings every single probability back. A mode too slow to have converged is also too slow to come back.
/// </summary>
internal static class ReturnTest
{
    private const double Disturbance = 0.02;
    private const int Seed = 1;

    // The second run takes smaller steps than the first by this factor, so that it cannot agree by merely passing through.
    private const double Tightening = 4;

    // Rounding alone makes steps of about a tenth of this.
    private const double LeastStep = 1e-14;

    // The measures of the error are samples, so they must stay below the tolerance by this factor.
    private const double Margin = 2;

    /// <summary>Iterates until the weights are within the tolerance.</summary>
    public static void Converge(MultilevelIteration iteration, double tolerance, Work work)
    {
        double[] earlier = new double[iteration.Weights.Length];
        var random = new Random(Seed);
        double goal = tolerance / (Tightening * ErrorPerStep(iteration, earlier, work));
        while (true)
        {
            iteration.ReduceStepTo(Math.Max(goal, Tightening * LeastStep));
            iteration.Weights.CopyTo(earlier, 0);
            goal = Math.Max(iteration.LastStep / Tightening, LeastStep);
            iteration.Disturb(random, Disturbance);
            double error = Margin * Math.Max(ErrorAfterReturn(iteration, earlier, goal, tolerance, work), iteration.Imbalance());
            if (error <= tolerance)
            {
                return;
            }

            goal *= tolerance / error;
            if (goal < LeastStep)
            {
                iteration.Strengthen();
            }
        }
    }

    /// <summary>
    /// Iterates from disturbed weights. On the way back the error is known, as the distance from the earlier answer, and so is the
    /// most error that a step of a given size can hide. Without that, two runs that both stop short could agree by chance.
    /// </summary>
    private static double ErrorAfterReturn(MultilevelIteration iteration, double[] earlier, double goal, double tolerance, Work work)
    {
        const double ClearOfEarlierError = 10;
        var (distance, errorPerStep) = (0.0, 1.0);
        iteration.ReduceStepTo(goal, () =>
        {
            if (distance > ClearOfEarlierError * tolerance)
            {
                errorPerStep = Math.Max(errorPerStep, distance / Math.Max(iteration.LastStep, LeastStep));
            }

            distance = Distance(earlier, iteration.Weights, work);
        });
        return Math.Max(distance, errorPerStep * Math.Max(iteration.LastStep, LeastStep));
    }

    /// <summary>Iterates part of the way, and measures how much error a step of a given size leaves. This only plans the work.</summary>
    private static double ErrorPerStep(MultilevelIteration iteration, double[] earlier, Work work)
    {
        iteration.ReduceStepTo(1e-7);
        iteration.Weights.CopyTo(earlier, 0);
        double step = Math.Max(iteration.LastStep, LeastStep);
        iteration.ReduceStepTo(1e-9);
        return Math.Max(1, Distance(earlier, iteration.Weights, work) / step);
    }

    /// <summary>The greatest relative difference between two sets of weights.</summary>
    private static double Distance(double[] first, double[] second, Work work)
    {
        const int Chunk = 1024;
        var blocks = new Blocks(first.Length, work);
        double[] greatest = new double[blocks.Count];
        work.ForEach(blocks.Count, block =>
        {
            Span<double> buffer = stackalloc double[Chunk];
            for (int from = blocks.Start(block), end = blocks.Start(block + 1); from < end; from += Chunk)
            {
                Span<double> ratios = buffer[..Math.Min(Chunk, end - from)];
                TensorPrimitives.Divide<double>(first.AsSpan(from, ratios.Length), second.AsSpan(from, ratios.Length), ratios);
                double difference = Math.Max(TensorPrimitives.Max<double>(ratios) - 1, 1 - TensorPrimitives.Min<double>(ratios));
                greatest[block] = Math.Max(greatest[block], difference);
            }
        });
        return greatest.Aggregate(Math.Max);
    }
}
