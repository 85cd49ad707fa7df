using System.Runtime.CompilerServices;
using Poise.Basics;

namespace Poise.Numerics.Iteration;

/// <summary>A chain's transitions grouped by the state that they enter, which is how the balance equations read them.</summary>
/// <param name="Starts">The transitions into state s are numbered from Starts[s] to Starts[s + 1] - 1.</param>
/// <param name="Sources">The state that each transition leaves.</param>
/// <param name="Rates">The rate of each transition, or of each code if there are codes.</param>
/// <param name="Codes">The place of each transition's rate in <paramref name="Rates"/>, or null.</param>
/// <param name="ExitRates">The total rate out of each state.</param>
internal sealed record InflowMatrix(int[] Starts, int[] Sources, double[] Rates, byte[]? Codes, double[] ExitRates)
{
    public int StateCount => ExitRates.Length;

    public int TransitionCount => Starts[StateCount];

    public long Bytes => (12L * StateCount) + (4L * Sources.Length) + (8L * Rates.Length) + (Codes?.Length ?? 0);

    public static InflowMatrix Of(RateMatrix matrix, Work work)
    {
        var (states, transitions) = (matrix.StateCount, matrix.TransitionCount);
        int[] starts = new int[states + 1];
        double[] exitRates = new double[states];
        RatePalette? palette = Survey(matrix, starts, exitRates, work);

        // The start of state s goes to starts[s + 1], from where filling moves it on to the start of the next state.
        for (int state = 0, total = 0, before = 0; state <= states; state++)
        {
            (starts[state], before, total) = (before, total, total + starts[state]);
        }

        work.RequireMemory((palette is null ? 12.0 : 5.0) * transitions, $"Iteration on {Words.Count(states, "state")}");
        byte[]? codes = palette is null ? null : new byte[transitions];
        var inflows = new InflowMatrix(starts, new int[transitions], palette?.Rates ?? new double[transitions], codes, exitRates);
        new Blocks(states, work).ForEach((first, end) => inflows.Fill(matrix, palette, first, end));
        return inflows;
    }

    /// <summary>Counts the transitions into each state, adds up the rates out of each, and gives the palette if there is one.</summary>
    private static RatePalette? Survey(RateMatrix matrix, int[] counts, double[] exitRates, Work work)
    {
        RatePalette? palette = null;
        Action[] jobs =
        [
            () => palette = RatePalette.Of(matrix.RateLists.AsSpan(0, Math.Min(matrix.RateLists.Length, matrix.TransitionCount))),
            () => Count(matrix, counts, exitRates),
        ];
        work.ForEach(jobs.Length, index => jobs[index]());
        return palette;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Rate(int transition) => Rates[Codes is null ? transition : Codes[transition]];

    /// <summary>The greatest relative difference between a state's inflow and its outflow, but for flows near the floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Imbalance(double[] weights)
    {
        double greatest = 0;
        for (int state = 0; state < weights.Length; state++)
        {
            double inflow = 0, outflow = weights[state] * ExitRates[state];
            for (int k = Starts[state]; k < Starts[state + 1]; k++)
            {
                inflow += Rate(k) * weights[Sources[k]];
            }

            greatest = Math.Max(greatest, Math.Abs(inflow - outflow) / Math.Max(outflow, FarTail.Trusted));
        }

        return greatest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Count(RateMatrix matrix, int[] counts, double[] exitRates)
    {
        for (int state = 0; state < matrix.StateCount; state++)
        {
            foreach (int target in matrix.TargetsOf(state))
            {
                counts[target]++;
            }

            exitRates[state] = matrix.ExitRate(state);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(RateMatrix matrix, RatePalette? palette, int first, int end)
    {
        for (int source = 0; source < StateCount; source++)
        {
            ReadOnlySpan<int> targets = matrix.TargetsOf(source);
            ReadOnlySpan<double> rates = matrix.RatesOf(source);
            for (int k = 0; k < targets.Length; k++)
            {
                if ((uint)(targets[k] - first) < (uint)(end - first))
                {
                    int position = Starts[targets[k] + 1]++;
                    Sources[position] = source;
                    if (palette is null)
                    {
                        Rates[position] = rates[k];
                    }
                    else
                    {
                        Codes![position] = palette.CodeOf(rates[k]);
                    }
                }
            }
        }
    }
}
