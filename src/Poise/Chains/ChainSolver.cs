using Poise.Basics;
using Poise.Chains.Truncation;
using Poise.Numerics;

namespace Poise.Chains;

/// <summary>Solves a model as a Markov chain, truncated if it is infinite.</summary>
internal static class ChainSolver
{
    // What evaluating the rates and summing the rewards add to the solver's own rounding.
    private const double Rounding = 1e-14;

    public static Outcome<Solution> Solve(IChainModel model, Work work, ChainBudget? limits = null) =>
        Outcome.Catch(() => ToOutcome(model, TruncationSearch.Run(model, limits ?? Budgets.ChainOfLastResort, work)));

    public static Outcome<Solution> ToOutcome(IChainModel model, TruncatedChain result)
    {
        if (result.Growing.Count > 0)
        {
            string growing = Words.List(result.Growing.Select(extent => $"'{model.Extents[extent].Name}'"));
            return new(new Refusal(
                RefusalCause.NoConvergence,
                $"The model appears to be unstable: the probabilities do not fall off as {growing} grows, "
                + $"up to {Sizes(model, result.Region)}.",
                "Lower the load, or give the queue a capacity."));
        }

        var (chain, vector, means, _) = result.Solved;
        Solution solution = model.ToSolution(means, SolutionMethod.MarkovChain, Describe(model, result), AccuracyOf(result));
        return Outcome.Of(solution with
        {
            States = chain.States.Count,
            Caveat = result.Caveat ?? solution.Caveat,
            Distribution = new ChainDistribution(model, chain.System, chain.States, vector.Probabilities),
            Warnings = [.. solution.Warnings, .. ClosedClassWarnings(vector), .. result.Warnings],
        });
    }

    public static string[] ClosedClassWarnings(StationaryVector vector) => vector.ClosedClasses == 1 ? [] :
    [
        $"The chain can end in any of {Words.Count(vector.ClosedClasses)} closed classes of states. The figures weight each by the "
        + "probability of ending in it from the initial state, so no single long run need show them.",
    ];

    public static Accuracy AccuracyOf(TruncatedChain result) => double.IsInfinity(result.Error) ? new(AccuracyKind.Unknown, null) : new(
        result.Solved is { Chain.Cuts.Count: 0, Vector.IsDirect: true } ? AccuracyKind.Exact : AccuracyKind.Estimated,
        result.Error + result.Solved.Vector.RelativeError + Rounding);

    /// <summary>What was solved and how, as a sentence.</summary>
    public static string Describe(IChainModel model, TruncatedChain result)
    {
        var (chain, vector, _, _) = result.Solved;
        string states = Words.Count(chain.States.Count, "state");
        return chain.Cuts.Count == 0
            ? $"The Markov chain has {states}, and was solved by {vector.Algorithm}.{vector.Proof}"
            : $"The Markov chain was truncated to {states} ({Sizes(model, result.Region)}), and solved by {vector.Algorithm}."
                + vector.Proof;
    }

    public static string Sizes(IChainModel model, Region region) =>
        string.Join(", ", model.Extents.Select((extent, index) => $"{extent.Name} <= {Words.Count(region.Bounds[index])}"));
}
