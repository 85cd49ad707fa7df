using System.Runtime.CompilerServices;
using Poise.Basics;
using Poise.Numerics.Dense;

namespace Poise.Numerics.Iteration;

/// <summary>
/// Long-run probabilities of an irreducible chain that is too large to eliminate: by sweeps alone while those gain fast, and by
/// multilevel cycles from then on.
/// </summary>
internal static class IterativeSolver
{
    // A smaller chain gains little time by going without aggregates.
    private const int LeastStatesForSweepsAlone = 20_000;

    private const double Disturbance = 0.05;

    /// <exception cref="RefusalException">The tolerance was not reached, or the iteration does not fit in memory.</exception>
    public static StationaryVector Solve(StationaryProblem problem, Work work, int leastStatesForSweepsAlone = LeastStatesForSweepsAlone)
    {
        if (problem.Matrix.StateCount == 1)
        {
            return new StationaryVector([1], 0, false, "Gauss-Seidel iteration");
        }

        var (weights, bound) = Converge(problem, leastStatesForSweepsAlone, work);
        bool hasTail = FarTail.Exists(weights), dropsAny = false;
        if (hasTail)
        {
            RequireHarmlessTail(problem, weights, work);
        }

        foreach (ref double weight in weights.AsSpan())
        {
            dropsAny |= weight < WeightRange.Significant;
            weight = weight < WeightRange.Significant ? 0 : weight / WeightRange.Total;
        }

        return new StationaryVector(weights, problem.Tolerance, false, bound is null ? "multilevel aggregation" : "Gauss-Seidel iteration")
        {
            AbsoluteError = dropsAny ? WeightRange.Significant / WeightRange.Total : 0,
            ProvedError = hasTail ? double.PositiveInfinity : bound ?? double.PositiveInfinity,
        };
    }

    /// <summary>The weights, and the bound on their error if sweeps were enough.</summary>
    private static (double[] Weights, double? Bound) Converge(StationaryProblem problem, int leastStatesForSweepsAlone, Work work)
    {
        var effort = new Effort(problem, work);
        double[] weights = FirstGuess(problem.Matrix, problem.Guess?.Invoke());
        double? bound = weights.Length < leastStatesForSweepsAlone ? null : SweptIteration.Run(problem, weights, effort, work);
        if (bound is null)
        {
            ReturnTest.Converge(new MultilevelIteration(problem.Matrix, weights, effort, work), problem.Tolerance, work);
        }

        return (weights, bound);
    }

    /// <summary>
    /// A state of which nothing is known is fed only by those before it. That is too little, which sweeps mend sooner than too much in a
    /// tail. Each weight then gets a random factor, so that no mode starts nearly right and hides a small error.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] FirstGuess(RateMatrix matrix, double[]? known)
    {
        double[] weights = LargePages.Zeros<double>(matrix.StateCount);
        var range = WeightRange.States with { Greatest = WeightRange.Total };
        double greatest = known?.Max() ?? 1;
        ulong random = 1;
        weights[0] = double.PositiveInfinity;
        for (int state = 0; state < weights.Length; state++)
        {
            // Until its turn comes, a state's place collects its inflow.
            double weight = range.Clamp(
                known?[state] > 0 ? known[state] / greatest * WeightRange.Total : weights[state] / matrix.ExitRate(state));
            ReadOnlySpan<int> targets = matrix.TargetsOf(state);
            ReadOnlySpan<double> rates = matrix.RatesOf(state);
            for (int move = 0; move < targets.Length; move++)
            {
                weights[Math.Max(targets[move], state)] += weight * rates[move];
            }

            random = (random * 6364136223846793005) + 1442695040888963407;
            weights[state] = weight * (1 + (Disturbance * (long)random / long.MaxValue));
        }

        return weights;
    }

    /// <summary>Solves the far tail on a scale of its own, and then the far tail of that, to see that no mass hides there.</summary>
    private static void RequireHarmlessTail(StationaryProblem problem, double[] weights, Work work)
    {
        const double RoughTolerance = 1e-8;
        const double BytesPerTransition = 64;
        for (RateMatrix matrix = problem.Matrix; FarTail.Exists(weights);)
        {
            work.RequireMemory(BytesPerTransition * matrix.TransitionCount, "Checking the least likely states");
            bool splits = FarTail.SplitsTheChain(matrix, weights);
            matrix = FarTail.Of(matrix, weights);
            StationaryProblem tail = problem with { Matrix = matrix, Tolerance = RoughTolerance, Guess = null };
            weights = splits ? [] : Converge(tail, LeastStatesForSweepsAlone, work.Holding(matrix.Bytes)).Weights;
            if (splits || WeightRange.Total / weights[0] * FarTail.Trusted >= WeightRange.Significant)
            {
                throw new RefusalException(
                    RefusalCause.NoConvergence,
                    "The chain has likely states that are joined only through states too unlikely for iteration in double precision.",
                    "Make the model small enough for elimination, or solve each of its regimes as a model of its own.");
            }
        }
    }
}
