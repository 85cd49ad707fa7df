using System.Runtime.CompilerServices;

namespace Poise.Numerics.Elimination;

/// <summary>The state that is never eliminated. It should be a likely one, or the rates that lead to it underflow.</summary>
internal static class Anchor
{
    /// <summary>A drift strong enough to matter carries a random walk to the likely states. The seed is fixed.</summary>
    public static int EndOfWalk(RateMatrix matrix, int state)
    {
        ulong random = 1;
        for (int step = (matrix.StateCount / 8) + 100; step > 0; step--)
        {
            random = (random * 6364136223846793005) + 1442695040888963407;
            state = Jump(matrix, state, (random >> 11) / (double)(1L << 53));
        }

        return state;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Jump(RateMatrix matrix, int state, double uniform)
    {
        ReadOnlySpan<double> rates = matrix.RatesOf(state);
        int move = rates.Length - 1;
        for (double rest = (uniform * matrix.ExitRate(state)) - rates[move]; rest > 0 && move > 0; rest -= rates[move])
        {
            move--;
        }

        return matrix.TargetsOf(state)[move];
    }
}
