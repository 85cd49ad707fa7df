using Poise.Basics;
using Poise.Numerics.Elimination;

namespace Poise.Numerics;

/// <summary>Solves each closed class by itself, and weights it by the probability of ending in it.</summary>
internal sealed class ReducibleSolver(StationaryProblem problem, Work work)
{
    /// <summary>Above this total, the shares of the classes keep their digits in spite of a vector's absolute error.</summary>
    private const double LeastAbsorbed = 1e-30;

    private readonly RateMatrix matrix = problem.Matrix;

    // The number of each state in the smaller chain that is being built.
    private readonly int[] numbers = new int[problem.Matrix.StateCount];

    public StationaryVector Solve(StrongComponents components)
    {
        var (closed, transient) = components.Classify(matrix);
        StationaryVector shares = closed.Count == 1 ? new StationaryVector([1], 0, true, "") : Absorb(closed, transient);
        double[] probabilities = new double[matrix.StateCount];
        StationaryVector? worst = null;
        double absoluteError = 0;
        bool isDirect = shares.IsDirect;
        for (int index = 0; index < closed.Count; index++)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            int[] states = closed[index];
            StationaryProblem part = Restrict(states, []);
            StationaryVector vector = SolveIrreducible(part);
            for (int number = 0; number < states.Length; number++)
            {
                probabilities[states[number]] = shares.Probabilities[index] * vector.Probabilities[number];
            }

            worst = worst is null || vector.RelativeError > worst.RelativeError ? vector : worst;
            absoluteError = Math.Max(absoluteError, vector.AbsoluteError);
            isDirect &= vector.IsDirect;
        }

        string algorithm = shares.RelativeError > worst!.RelativeError ? shares.Algorithm : worst.Algorithm;
        return new StationaryVector(probabilities, shares.RelativeError + worst.RelativeError, isDirect, algorithm)
        {
            ClosedClasses = closed.Count,
            AbsoluteError = absoluteError + shares.AbsoluteError,
        };
    }

    private StationaryVector SolveIrreducible(StationaryProblem part)
    {
        Work rest = work.Holding(part.Matrix.Bytes + (20L * numbers.Length));
        return BandElimination.TrySolve(part, rest) ?? new IrreducibleSolver(part, rest).Solve();
    }

    /// <summary>
    /// Makes each closed class one state that leads back to the start, all at one rate. The probabilities of those states are then
    /// proportional to the probabilities of absorption.
    /// </summary>
    private StationaryVector Absorb(List<int[]> closed, int[] transient)
    {
        for (int index = 0; index < closed.Count; index++)
        {
            foreach (int state in closed[index])
            {
                numbers[state] = transient.Length + index;
            }
        }

        StationaryProblem renewal = Restrict(transient, [.. closed.Select(states => states[0])]);
        StationaryVector vector = SolveIrreducible(renewal with { Tolerance = problem.Tolerance / 4 });
        double[] shares = vector.Probabilities[transient.Length..];
        double absorbed = shares.Sum();
        if (absorbed >= LeastAbsorbed)
        {
            Rounding.Normalise(shares);
            double absoluteError = vector.AbsoluteError / absorbed;
            return vector with { Probabilities = shares, RelativeError = 2 * vector.RelativeError, AbsoluteError = absoluteError };
        }

        var (weights, error) = new IrreducibleSolver(renewal, work.Holding(renewal.Matrix.Bytes)).SolveWide();
        return new StationaryVector(WideNumber.Shares(weights[transient.Length..]), 2 * error, true, "GTH elimination in wide numbers");
    }

    /// <summary>The chain on some states, and then one state for each exit, which leads to the initial state.</summary>
    private StationaryProblem Restrict(int[] states, int[] exits)
    {
        int transitions = exits.Length, count = states.Length + exits.Length, used = 0;
        for (int number = 0; number < states.Length; number++)
        {
            numbers[states[number]] = number;
            transitions += matrix.TargetsOf(states[number]).Length;
        }

        work.RequireMemory((12.0 * transitions) + (32.0 * numbers.Length), "Separating the closed classes");
        int[] rowStarts = new int[count + 1], targets = new int[transitions], placeOfExit = new int[exits.Length];
        double[] rates = new double[transitions];
        Array.Fill(placeOfExit, -1);
        for (int number = 0; number < states.Length; number++)
        {
            for (int move = matrix.RowStarts[states[number]]; move < matrix.RowStarts[states[number] + 1]; move++)
            {
                int target = numbers[matrix.Targets[move]], exit = target - states.Length;
                int place = exit < 0 ? used++ : placeOfExit[exit] >= rowStarts[number] ? placeOfExit[exit] : placeOfExit[exit] = used++;
                targets[place] = target;
                rates[place] += matrix.Rates[move];
            }

            rowStarts[number + 1] = used;
        }

        for (int number = states.Length; number < count; number++)
        {
            (targets[used], rates[used]) = (numbers[problem.InitialState], 1);
            rowStarts[number + 1] = ++used;
        }

        return problem with
        {
            Matrix = new RateMatrix(count, rowStarts, targets, rates),
            Coordinates = problem.Coordinates is { } all ? new SomeCoordinates(all, [.. states, .. exits]) : null,
            InitialState = 0,
            Guess = null,
        };
    }
}
