using Poise.Basics;
using Poise.Numerics;

namespace Poise.Chains;

/// <summary>A finite chain with its long-run probabilities and the means of its rewards.</summary>
/// <param name="Chain">The chain.</param>
/// <param name="Vector">Its probabilities.</param>
/// <param name="Means">The mean of each reward.</param>
/// <param name="Magnitudes">The mean of each reward's absolute value, to which errors are relative.</param>
internal sealed record SolvedChain(ExploredChain Chain, StationaryVector Vector, double[] Means, double[] Magnitudes)
{
    // Sums by blocks round less than one long sum, and do not depend on the number of threads.
    private const int BlockSize = 1 << 14;

    // Enough to size the next truncation by.
    private const double RoughTolerance = 1e-5;

    /// <param name="chain">The chain.</param>
    /// <param name="rewardCount">How many rewards it has.</param>
    /// <param name="limits">What it may cost.</param>
    /// <param name="work">The share of the machine.</param>
    /// <param name="guess">Gives probabilities from which an iteration may start.</param>
    /// <param name="isRough">Whether a few digits will do.</param>
    public static SolvedChain Of(
        ExploredChain chain, int rewardCount, ChainBudget limits, Work work, Func<double[]>? guess = null, bool isRough = false)
    {
        var problem = new StationaryProblem(chain.Matrix)
        {
            Guess = guess,
            Coordinates = chain.States,
            MostOperations = limits.MostOperations,
            Orderings = work.Shared?.Get<OrderingCache>(),
        };

        // Three long queues make elimination dear, and keep each queue short enough for sweeps.
        bool isBulky = chain.States.Count > Budgets.StatesWorthShaping && chain.System.Variables.Count(count => count.IsUnbounded) > 2;
        problem = isRough ? problem with { Tolerance = RoughTolerance, PrefersIteration = isBulky } : problem;
        StationaryVector vector = StationarySolver.Solve(problem, work.Holding(chain.Bytes)).Value;
        var blocks = new double[((chain.States.Count - 1) / BlockSize) + 1][];
        work.Report("Computing the figures", 0);
        work.ForEach(blocks.Length, block => blocks[block] = SumBlock(chain, vector.Probabilities, rewardCount, block * BlockSize));
        double[] sums = new double[2 * rewardCount];
        foreach (double[] block in blocks)
        {
            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] += block[i];
            }
        }

        return new SolvedChain(chain, vector, sums[..rewardCount], sums[rewardCount..]);
    }

    private static double[] SumBlock(ExploredChain chain, double[] probabilities, int rewardCount, int first)
    {
        IStateExpander expander = chain.System.CreateExpander();
        int[] state = new int[chain.States.Dimensions];
        double[] rewards = new double[rewardCount];
        double[] sums = new double[2 * rewardCount];
        for (int index = first; index < Math.Min(first + BlockSize, chain.States.Count); index++)
        {
            if (probabilities[index] is var probability and > 0)
            {
                chain.States.Read(index, state);
                expander.Observe(state, rewards);
                for (int reward = 0; reward < rewards.Length; reward++)
                {
                    double term = probability * rewards[reward];
                    sums[reward] += term;
                    sums[rewardCount + reward] += Math.Abs(term);
                    rewards[reward] = 0;
                }
            }
        }

        return sums;
    }
}
