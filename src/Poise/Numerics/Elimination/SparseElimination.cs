using Poise.Basics;
using Poise.Numerics.Dense;

namespace Poise.Numerics.Elimination;

/// <summary>Carries out a plan in doubles, and proves that what fell below their range does not matter.</summary>
internal static unsafe class SparseElimination
{
    /// <summary>The most that underflow may change a probability, beyond its last place.</summary>
    public const double AbsoluteError = 1e-250;

    private const double LastPlace = 1e-16;

    public static double BytesFor(EliminationPlan plan, Work work) =>
        plan.Bytes + (36.0 * (plan.Ordering.States.Length + plan.Fronts.Length))
        + (8.0 * (plan.Layout.KeptLength + plan.Layout.ArenaLength(work.Threads) + ((long)plan.Layout.RepeatedLength * work.Threads)));

    /// <summary>Null if the range of a double was not enough.</summary>
    /// <param name="matrix">An irreducible chain.</param>
    /// <param name="plan">A plan for its pattern.</param>
    /// <param name="work">The threads to use.</param>
    /// <param name="lanes">How many doubles a register holds.</param>
    /// <param name="trap">After a failure, a state from which the anchor is very hard to reach.</param>
    public static StationaryVector? TrySolve(RateMatrix matrix, EliminationPlan plan, Work work, int lanes, out int trap) => lanes switch
    {
        8 => TrySolve<Lanes512>(matrix, plan, work, out trap),
        > 1 => TrySolve<VectorLanes>(matrix, plan, work, out trap),
        _ => TrySolve<Lanes64>(matrix, plan, work, out trap),
    };

    private static StationaryVector? TrySolve<T>(RateMatrix matrix, EliminationPlan plan, Work work, out int trap)
        where T : struct, ILanes<T>
    {
        int[] states = plan.Ordering.States;
        var (lists, units) = RowsOf(matrix, states, work);
        Weight[] weights;
        using (var factorisation = new Factorisation<T>(matrix, plan, lists, units, work))
        {
            if (factorisation.Run() is >= 0 and var position)
            {
                trap = states[position];
                return null;
            }

            weights = new Substitution<T>(plan, factorisation, work).Run();
        }

        string algorithm = $"GTH elimination with {plan.Ordering.Name}";
        return Certify(weights, units, states, out trap) is { } probabilities
            ? new StationaryVector(probabilities, plan.RelativeError, true, algorithm) { AbsoluteError = AbsoluteError }
            : null;
    }

    /// <summary>For each position, where its rates are listed and their <see cref="Scale.UnitOf"/>.</summary>
    private static (int[] Lists, double[] Units) RowsOf(RateMatrix matrix, int[] states, Work work)
    {
        const int Chunk = 1 << 16;
        int[] lists = LargePages.Uninitialised<int>(states.Length);
        double[] units = LargePages.Uninitialised<double>(states.Length);
        work.ForEach((states.Length + Chunk - 1) / Chunk, chunk =>
        {
            for (int position = chunk * Chunk; position < Math.Min(states.Length, (chunk + 1) * Chunk); position++)
            {
                lists[position] = matrix.ListStarts[states[position]];
                units[position] = Scale.UnitOf(matrix.ExitRate(states[position]));
            }
        });
        return (lists, units);
    }

    /// <summary>
    /// The floors diverted a tiny share of each state's flow. Wherever that flow should have gone, it would have spent at most a state's
    /// sojourn there before it reached the anchor. So the diverted flow times the sojourn bounds the error of that state's weight.
    /// </summary>
    private static double[]? Certify(Weight[] weights, double[] units, int[] states, out int trap)
    {
        double flow = 0, time = 0, sojourns = 0;
        int deepest = 0;
        for (int position = 0; position < weights.Length; position++)
        {
            flow += weights[position].Value;
            time += weights[position].Value * units[position];
            sojourns += weights[position].Sojourn;
            deepest = weights[position].Sojourn >= weights[deepest].Sojourn ? position : deepest;
        }

        trap = states[deepest];

        // One more share is for the flow into any states that SteepTail has left out.
        double divertedShare = ((8.0 * weights.Length) + 1) * Scale.LeastChance, diverted = divertedShare * flow;
        bool sound = double.IsFinite(flow) && double.IsFinite(time) && time >= 1 && divertedShare * sojourns <= LastPlace;
        double[] probabilities = LargePages.Uninitialised<double>(weights.Length);
        for (int position = 0; sound && position < weights.Length; position++)
        {
            double share = weights[position].Value * units[position];
            sound = diverted * weights[position].Sojourn * units[position] <= (LastPlace * share) + (AbsoluteError * time);
            probabilities[states[position]] = share;
        }

        if (!sound)
        {
            return null;
        }

        Rounding.Normalise(probabilities);
        return probabilities;
    }
}
