using System.Runtime.CompilerServices;
using Poise.Numerics.Dense;

namespace Poise.Numerics;

/// <summary>
/// The off-diagonal rates of a continuous-time Markov chain, by rows. Rates are positive and finite. A row holds no
/// target twice and never its own state; its targets are in no particular order. The arrays may be longer than their contents.
/// Most models have few distinct rates, so rows may share one list of them.
/// </summary>
/// <param name="stateCount">The number of rows.</param>
/// <param name="rowStarts">Row s is at positions RowStarts[s] to RowStarts[s + 1] - 1 of the targets.</param>
/// <param name="targets">The state that each transition leads to.</param>
/// <param name="rateLists">The rates of the rows. Two rows have the same list, or lists that do not overlap.</param>
/// <param name="listStarts">Where each row's list starts, or null if the rates lie as the targets do.</param>
internal sealed class RateMatrix(int stateCount, int[] rowStarts, int[] targets, double[] rateLists, int[]? listStarts = null)
{
    private double[]? rates = listStarts is null ? rateLists : null;

    public int StateCount { get; } = stateCount;

    public int[] RowStarts { get; } = rowStarts;

    public int[] Targets { get; } = targets;

    public double[] RateLists { get; } = rateLists;

    public int[] ListStarts { get; } = listStarts ?? rowStarts;

    /// <summary>The rate of each transition. Shared lists are written out at the first call, which <see cref="RatesOf"/> avoids.</summary>
    public double[] Rates => rates ??= WriteOutRates();

    public int TransitionCount => RowStarts[StateCount];

    /// <summary>With room for <see cref="Rates"/>.</summary>
    public long Bytes => (8L * RowStarts.Length) + (12L * Targets.Length);

    /// <summary>Builds a matrix from transitions in any order. It adds up repeats, and leaves out loops and zero rates.</summary>
    public static RateMatrix From(int stateCount, IEnumerable<(int From, int To, double Rate)> transitions)
    {
        var sorted = transitions.Where(t => t.From != t.To && t.Rate > 0).ToArray();
        Array.Sort(Array.ConvertAll(sorted, t => ((long)t.From << 32) | (uint)t.To), sorted);
        int[] rowStarts = new int[stateCount + 1];
        int[] targets = new int[sorted.Length];
        double[] rates = new double[sorted.Length];
        int count = 0;
        for (int i = 0; i < sorted.Length; i++)
        {
            var (from, to, rate) = sorted[i];
            if (i == 0 || from != sorted[i - 1].From || to != sorted[i - 1].To)
            {
                targets[count++] = to;
                rowStarts[from + 1]++;
            }

            rates[count - 1] += rate;
        }

        for (int state = 0; state < stateCount; state++)
        {
            rowStarts[state + 1] += rowStarts[state];
        }

        return new RateMatrix(stateCount, rowStarts, targets, rates);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> TargetsOf(int state) => Targets.AsSpan(RowStarts[state], RowStarts[state + 1] - RowStarts[state]);

    /// <summary>The targets in the form that a search of the graph takes.</summary>
    public IEnumerable<int> Next(int state) => new ArraySegment<int>(Targets, RowStarts[state], TargetsOf(state).Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> RatesOf(int state) => RateLists.AsSpan(ListStarts[state], RowStarts[state + 1] - RowStarts[state]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ExitRate(int state)
    {
        double total = 0;
        for (int place = ListStarts[state], end = place + RowStarts[state + 1] - RowStarts[state]; place < end; place++)
        {
            total += RateLists[place];
        }

        return total;
    }

    private double[] WriteOutRates()
    {
        double[] all = LargePages.Uninitialised<double>(TransitionCount);
        for (int state = 0; state < StateCount; state++)
        {
            RatesOf(state).CopyTo(all.AsSpan(RowStarts[state]));
        }

        return all;
    }
}
