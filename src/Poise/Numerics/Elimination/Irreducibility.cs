using System.Runtime.CompilerServices;
using Poise.Basics;

namespace Poise.Numerics.Elimination;

/// <summary>
/// A quick proof that every state reaches every other. Passes over the states in order are several times as fast as a depth-first
/// search, and a few are enough for most chains that are numbered breadth first.
/// </summary>
internal static class Irreducibility
{
    private const int MostPasses = 12;
    private const int LeastStatesForTwoThreads = 1 << 17;

    /// <summary>False proves nothing.</summary>
    public static bool IsEvident(RateMatrix matrix, Work work)
    {
        bool[] holds = new bool[2];
        Work both = matrix.StateCount < LeastStatesForTwoThreads ? work with { Threads = 1 } : work;
        both.ForEach(2, half => holds[half] = half == 0 ? AllReachFirst(matrix) : FirstReachesAll(matrix));
        return holds[0] && holds[1];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool FirstReachesAll(RateMatrix matrix)
    {
        bool[] reached = new bool[matrix.StateCount];
        reached[0] = true;
        for (int state = 0; state < reached.Length; state++)
        {
            if (!reached[state])
            {
                return false;
            }

            foreach (int target in matrix.TargetsOf(state))
            {
                reached[target] = true;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool AllReachFirst(RateMatrix matrix)
    {
        bool[] returns = new bool[matrix.StateCount];
        returns[0] = true;
        int left = returns.Length - 1;
        for (int pass = 0; pass < MostPasses && left > 0; pass++)
        {
            for (int step = 0; step < returns.Length; step++)
            {
                int state = pass % 2 == 0 ? step : returns.Length - 1 - step;
                if (returns[state])
                {
                    continue;
                }

                foreach (int target in matrix.TargetsOf(state))
                {
                    if (returns[target])
                    {
                        returns[state] = true;
                        left--;
                        break;
                    }
                }
            }
        }

        return left == 0;
    }
}
