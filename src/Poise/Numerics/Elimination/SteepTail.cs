using System.Runtime.CompilerServices;
using Poise.Basics;

namespace Poise.Numerics.Elimination;

/// <summary>
/// Finds states that are surely too unlikely for a double, such as the short lengths of a queue under a great overload. They lie far along
/// a coordinate that rises one level at a time. The flows between two levels balance, so the probability of the higher is at most that of
/// the lower, times the greatest rate up from the lower, over the least rate down from the higher.
/// </summary>
internal static class SteepTail
{
    private const int LeastStates = 20_000;
    private const int Samples = 256;
    private const int MostLevels = 1 << 20;

    // The logarithm of a probability, or a share of the flow, that is well below Scale.LeastChance.
    private const double Negligible = -700;

    // A copy of the other states pays only if they are no more than this share of all.
    private const double MostKept = 0.75;

    /// <summary>The states that matter, in order, or null unless many do not. The chain must be irreducible.</summary>
    public static int[]? OtherStates(StationaryProblem problem, Work work)
    {
        RateMatrix matrix = problem.Matrix;
        if (problem.Coordinates is not { } coordinates || matrix.StateCount < LeastStates || !work.Fits(matrix.Bytes)
            || Steepest(matrix, coordinates) is not var (axis, sign) || LevelsOf(matrix, coordinates, axis, sign) is not { } levels)
        {
            return null;
        }

        int last = LastLevel(matrix, levels), count = 0;
        for (int state = 0; state < levels.Length; state++)
        {
            if (levels[state] <= last)
            {
                levels[count++] = state;
            }
        }

        return count <= MostKept * levels.Length ? levels[..count] : null;
    }

    /// <summary>The chain on some states, without the transitions to the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static RateMatrix Restrict(RateMatrix matrix, int[] states)
    {
        int[] numbers = new int[matrix.StateCount], rowStarts = new int[states.Length + 1];
        int transitions = 0, used = 0;
        for (int number = 0; number < states.Length; number++)
        {
            numbers[states[number]] = number + 1;
            transitions += matrix.TargetsOf(states[number]).Length;
        }

        var (targets, rates) = (new int[transitions], new double[transitions]);
        for (int number = 0; number < states.Length; number++)
        {
            ReadOnlySpan<int> row = matrix.TargetsOf(states[number]);
            for (int move = 0; move < row.Length; move++)
            {
                if (numbers[row[move]] > 0)
                {
                    (targets[used], rates[used]) = (numbers[row[move]] - 1, matrix.RatesOf(states[number])[move]);
                    used++;
                }
            }

            rowStarts[number + 1] = used;
        }

        return new RateMatrix(states.Length, rowStarts, targets, rates);
    }

    /// <summary>From a sample, the coordinate and direction in which the probabilities seem to fall far enough, if there is one.</summary>
    private static (int Axis, int Sign)? Steepest(RateMatrix matrix, IStateCoordinates coordinates)
    {
        int dimensions = coordinates.Dimensions;
        int[] point = new int[dimensions], next = new int[dimensions], least = new int[dimensions], greatest = new int[dimensions];
        double[] up = new double[dimensions], down = new double[dimensions];
        coordinates.Read(0, least);
        coordinates.Read(0, greatest);
        for (int sample = 0; sample < Samples; sample++)
        {
            int state = (int)(sample * 0.6180339887498949 % 1 * matrix.StateCount);
            coordinates.Read(state, point);
            for (int move = 0; move < matrix.TargetsOf(state).Length; move++)
            {
                coordinates.Read(matrix.TargetsOf(state)[move], next);
                for (int axis = 0; axis < dimensions; axis++)
                {
                    (next[axis] > point[axis] ? up : down)[axis] += next[axis] == point[axis] ? 0 : matrix.RatesOf(state)[move];
                    (least[axis], greatest[axis]) = (Math.Min(least[axis], next[axis]), Math.Max(greatest[axis], next[axis]));
                }
            }
        }

        var (steepest, best) = (-Negligible / MostKept, -1);
        for (int axis = 0; axis < dimensions; axis++)
        {
            double fall = Math.Abs(Math.Log(up[axis] / down[axis])) * ((double)greatest[axis] - least[axis]);
            (steepest, best) = fall > steepest && double.IsFinite(fall) ? (fall, axis) : (steepest, best);
        }

        return best < 0 ? null : (best, up[best] < down[best] ? 1 : -1);
    }

    /// <summary>The level of each state, from 0, or null if there are too many.</summary>
    private static int[]? LevelsOf(RateMatrix matrix, IStateCoordinates coordinates, int axis, int sign)
    {
        int[] levels = new int[matrix.StateCount], point = new int[coordinates.Dimensions];
        int least = int.MaxValue, greatest = int.MinValue;
        for (int state = 0; state < levels.Length; state++)
        {
            coordinates.Read(state, point);
            levels[state] = sign > 0 ? point[axis] : ~point[axis];
            (least, greatest) = (Math.Min(least, levels[state]), Math.Max(greatest, levels[state]));
        }

        for (int state = 0; state < levels.Length; state++)
        {
            levels[state] -= least;
        }

        return (long)greatest - least < MostLevels ? levels : null;
    }

    /// <summary>A level such that all the later ones, and the flow into them, are negligible. It may be the highest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int LastLevel(RateMatrix matrix, int[] levels)
    {
        int top = levels.Max();
        double[] mostUp = new double[top + 1], leastDown = new double[top + 1];
        Array.Fill(leastDown, double.MaxValue);
        double slowest = double.MaxValue;
        for (int state = 0; state < levels.Length; state++)
        {
            ReadOnlySpan<int> targets = matrix.TargetsOf(state);
            ReadOnlySpan<double> rates = matrix.RatesOf(state);
            double up = 0, down = 0;
            int level = levels[state];
            for (int move = 0; move < targets.Length; move++)
            {
                if (levels[targets[move]] > level + 1)
                {
                    return top;
                }

                up += levels[targets[move]] > level ? rates[move] : 0;
                down += levels[targets[move]] < level ? rates[move] : 0;
            }

            (mostUp[level], leastDown[level]) = (Math.Max(mostUp[level], up), Math.Min(leastDown[level], down));
            slowest = Math.Min(slowest, matrix.ExitRate(state));
        }

        // The logarithm of the bound on each level's probability. No level is empty, or a move would have jumped it.
        double bound = 0;
        int last = 0;
        for (int level = 0; level <= top; level++)
        {
            bound = level == 0 ? 0 : Math.Min(0, bound + Math.Log(mostUp[level - 1]) - Math.Log(leastDown[level]));
            bool matters = !(bound <= Negligible && bound + Math.Log(mostUp[level]) - Math.Log(slowest) <= Negligible);
            last = matters ? level + 1 : last;
        }

        return Math.Min(last, top);
    }
}
