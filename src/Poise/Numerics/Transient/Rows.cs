using System.Runtime.CompilerServices;
using Poise.Basics;

namespace Poise.Numerics.Transient;

/// <summary>Small operations on the rows of a chain, and on vectors over its states.</summary>
internal static class Rows
{
    public static double[] ExitRates(this RateMatrix matrix) => [.. Enumerable.Range(0, matrix.StateCount).Select(matrix.ExitRate)];

    /// <summary>The sum of a state's rates, each times the value of its target.</summary>
    public static double RateInto(this RateMatrix matrix, int state, Func<int, double> valueOf)
    {
        double sum = 0;
        for (int move = matrix.RowStarts[state]; move < matrix.RowStarts[state + 1]; move++)
        {
            sum += matrix.Rates[move] * valueOf(matrix.Targets[move]);
        }

        return sum;
    }

    /// <summary>Adds to each state that is <paramref name="counted"/> what flows into it while these times are spent.</summary>
    public static void AddFlows(this RateMatrix matrix, double[] times, Func<int, bool> counted, double[] sums)
    {
        for (int state = 0; state < matrix.StateCount; state++)
        {
            for (int move = matrix.RowStarts[state]; times[state] > 0 && move < matrix.RowStarts[state + 1]; move++)
            {
                sums[matrix.Targets[move]] += counted(matrix.Targets[move]) ? times[state] * matrix.Rates[move] : 0;
            }
        }
    }

    /// <summary>The same chain, but for some states that it never leaves.</summary>
    public static RateMatrix Stopping(this RateMatrix matrix, bool[]? stops)
    {
        if (stops is null)
        {
            return matrix;
        }

        int[] starts = new int[matrix.StateCount + 1], targets = new int[matrix.TransitionCount];
        double[] rates = new double[matrix.TransitionCount];
        for (int state = 0; state < matrix.StateCount; state++)
        {
            int count = stops[state] ? 0 : matrix.TargetsOf(state).Length;
            matrix.TargetsOf(state)[..count].CopyTo(targets.AsSpan(starts[state]));
            matrix.RatesOf(state)[..count].CopyTo(rates.AsSpan(starts[state]));
            starts[state + 1] = starts[state] + count;
        }

        return new RateMatrix(matrix.StateCount, starts, targets, rates);
    }

    /// <summary>The chain with one more state, in which it starts, and which leads to some of the others with these weights.</summary>
    public static StationaryProblem StartingAtRandom(
        this RateMatrix matrix, (int State, double Weight)[] starts, IStateCoordinates? coordinates)
    {
        var rooted = new RateMatrix(
            matrix.StateCount + 1,
            [.. matrix.RowStarts.AsSpan(0, matrix.StateCount + 1), matrix.TransitionCount + starts.Length],
            [.. matrix.Targets.AsSpan(0, matrix.TransitionCount), .. starts.Select(start => start.State)],
            [.. matrix.Rates.AsSpan(0, matrix.TransitionCount), .. starts.Select(start => start.Weight)]);
        return new(rooted)
        {
            InitialState = matrix.StateCount,
            Coordinates = coordinates is null ? null : new SomeCoordinates(coordinates, [.. Enumerable.Range(0, matrix.StateCount), 0]),
        };
    }

    /// <summary>The chain with every move turned round, at the rate that a function gives of it, or without rates.</summary>
    public static RateMatrix Transposed(this RateMatrix matrix, Func<int, int, double, double>? rateOf)
    {
        int[] starts = new int[matrix.StateCount + 2], sources = new int[matrix.TransitionCount];
        double[] rates = rateOf is null ? [] : new double[matrix.TransitionCount];
        foreach (int target in matrix.Targets.AsSpan(0, matrix.TransitionCount))
        {
            starts[target + 2]++;
        }

        for (int state = 2; state < starts.Length; state++)
        {
            starts[state] += starts[state - 1];
        }

        for (int state = 0; state < matrix.StateCount; state++)
        {
            for (int move = matrix.RowStarts[state]; move < matrix.RowStarts[state + 1]; move++)
            {
                int position = starts[matrix.Targets[move] + 1]++;
                sources[position] = state;
                if (rateOf is not null)
                {
                    rates[position] = rateOf(state, matrix.Targets[move], matrix.Rates[move]);
                }
            }
        }

        return new RateMatrix(matrix.StateCount, starts, sources, rates);
    }

    /// <summary>The seeds, and the states that they reach by moves into states that are <paramref name="open"/>.</summary>
    public static bool[] ReachedFrom(this RateMatrix matrix, Func<int, bool> isSeed, Func<int, bool> open)
    {
        bool[] reached = Mark(matrix.StateCount, isSeed);
        var pending = new Stack<int>(Graphs.Members(reached));
        while (pending.TryPop(out int state))
        {
            foreach (int target in matrix.TargetsOf(state))
            {
                if (!reached[target] && open(target))
                {
                    reached[target] = true;
                    pending.Push(target);
                }
            }
        }

        return reached;
    }

    /// <summary>The goals, and the states that reach one by moves out of states that are <paramref name="open"/>.</summary>
    public static bool[] Reaching(this RateMatrix matrix, Func<int, bool> isGoal, Func<int, bool> open) =>
        matrix.Transposed(null).ReachedFrom(isGoal, open);

    public static bool[] Mark(int count, Func<int, bool> holds)
    {
        bool[] marks = new bool[count];
        for (int state = 0; state < count; state++)
        {
            marks[state] = holds(state);
        }

        return marks;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Total(ReadOnlySpan<double> terms)
    {
        var sum = default(CompensatedSum);
        foreach (double term in terms)
        {
            sum.Add(term);
        }

        return sum.Value;
    }

    /// <summary>A sum of products, in which 0 times anything is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(double[] weights, double[] values)
    {
        var sum = default(CompensatedSum);
        for (int index = 0; index < weights.Length; index++)
        {
            if (weights[index] != 0)
            {
                sum.Add(weights[index] * values[index]);
            }
        }

        return sum.Value;
    }

    /// <summary>Adds a multiple of a vector to a sum, and returns the sum.</summary>
    public static double[] Add(double[] sum, double[] vector, double factor = 1)
    {
        for (int index = 0; index < sum.Length; index++)
        {
            sum[index] += factor * vector[index];
        }

        return sum;
    }
}
