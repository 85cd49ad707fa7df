using Poise.Chains;
using Poise.Chains.Networks;
using Poise.Chains.Truncation;
using Poise.Models.Networks;
using Poise.Results;
using Poise.Stability;

namespace Poise.Solving;

/// <summary>The rows of the table that list a model's own chain, truncated as far out as its figures need.</summary>
internal static class ExportRuns
{
    public static Attempt List(Network network, Plan plan)
    {
        if (plan.Finding is SurelyUnstable)
        {
            return Overloaded();
        }

        // Totals follow from the other counts, and so does a class's count where it has a station to itself.
        StateLayout layout = network.Layout;
        IEnumerable<int> ByClass(int station) => Enumerable.Range(0, network.Classes.Count)
            .Where(jobClass => network.Classes[jobClass].Services[station] is not null || network.Classes[jobClass].Steps is not null)
            .Select(jobClass => layout.JobsAt(station, jobClass)).ToArray() is { Length: > 1 } slots ? slots : [];
        int[] shown =
        [
            .. Enumerable.Range(0, network.Stations.Count).SelectMany(station => ByClass(station).Prepend(StateLayout.JobsAt(station))),
            .. Enumerable.Range(layout.InEnvironment(0), network.Environment.Count),
        ];
        return List(new NetworkChain(network), plan, shown);
    }

    public static Attempt List(IChainModel model, Plan plan, int[]? shown = null)
    {
        if (plan.Model.Outlook.Escape is not null)
        {
            return Overloaded();
        }

        TruncatedChain result = TruncationSearch.Run(model, plan.ChainBudget, plan.Work);
        Solution solution = Foresight.Qualify(plan.Model, ChainSolver.ToOutcome(model, result).Value);
        ExploredChain chain = result.Solved.Chain;
        Dictionary<int, string> names = model.Names.DistinctBy(name => name.Value).ToDictionary(name => name.Value, name => name.Key);
        int[] slots = [.. (shown ?? names.Keys.Order().AsEnumerable()).Where(names.ContainsKey)];
        IStateExpander expander = chain.System.CreateExpander();
        int[] ValuesOf(int state)
        {
            int[] view = expander.View(chain.States.ValuesOf(state)).ToArray();
            return Array.ConvertAll(slots, slot => view[slot]);
        }

        string corner = result.Region.IsBox ? ""
            : result.Region.Walls is null ? ", without the corner where several are large at once"
            : ", without the unlikely corners";
        return new Solved(new ListedChain(
            Array.ConvertAll(slots, slot => names[slot]), ValuesOf, chain.Matrix, result.Solved.Vector.Probabilities, solution.Accuracy)
        {
            Truncation = chain.Cuts.Count == 0 ? null : ChainSolver.Sizes(model, result.Region) + corner,
            Cuts = chain.Cuts,
            Warnings =
            [
                .. ChainSolver.ClosedClassWarnings(result.Solved.Vector),
                .. result.Warnings,
                .. solution.Caveat is { } caveat ? [caveat] : Array.Empty<string>(),
            ],
        });
    }

    private static Refused Overloaded() => new(new Refusal(
        RefusalCause.NoConvergence,
        "The model is not stable, so its chain has no long-run probabilities.",
        "Lower the load, or give the queues capacities."));
}
