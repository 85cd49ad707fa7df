using Poise.Basics;
using Poise.Models.Prism;

namespace Poise.Chains.Prism;

/// <summary>
/// The chain of a PRISM model. It has a figure for each query or, if there is none, for each variable. Its rewards are the share of
/// time in deadlock, and then each figure's gains and its losses, which are kept apart to show how far they cancel.
/// </summary>
internal sealed class PrismChain(PrismSystem system, IReadOnlyList<PrismQuery> queries) : IChainModel, ITransitionSystem
{
    private readonly Meetings meetings = new(system, new StatePacking(VariablesOf(system)));
    private readonly Lazy<StateTable> initial = new(() => StateTable.Of(VariablesOf(system), system.InitialStates));

    public IReadOnlyList<Extent> Extents => [];

    public int RewardCount => 1 + (2 * (queries.Count > 0 ? queries.Count : system.Variables.Count));

    public IReadOnlyDictionary<string, int> Names { get; } =
        new OrderedDictionary<string, int>(system.Variables.Select((variable, slot) => KeyValuePair.Create(variable.Name, slot)));

    public IReadOnlyList<StateVariable> Variables { get; } = VariablesOf(system);

    /// <exception cref="RefusalException">The model has several initial states.</exception>
    public static IChainModel Of(PrismModel model) => model.System.SeveralInitialStates is null
        ? new PrismChain(model.System, model.Queries)
        : throw new RefusalException(RefusalCause.NotApplicable, "The model has several initial states.", "Let 'init' allow only one.");

    public ITransitionSystem Within(Region region) => this;

    public int[] InitialState() => [.. system.Variables.Select(variable => variable.Initial)];

    public IStateExpander CreateExpander() => new PrismExpander(system, meetings, queries, initial.Value);

    public Solution ToSolution(ReadOnlySpan<double> means, SolutionMethod method, string reason, Accuracy accuracy)
    {
        double?[] values = new double?[means.Length / 2];
        List<string> warnings = [];
        if (means[0] > 0)
        {
            warnings.Add(
                $"With probability {Words.Number(means[0])} the model ends in a deadlock: a state in which no command is enabled. "
                + "As in PRISM, it stays there for ever, and the figures count that time.");
        }

        for (int figure = 0; figure < values.Length; figure++)
        {
            var (gains, losses) = (means[(2 * figure) + 1], means[(2 * figure) + 2]);
            double error = accuracy.RelativeError * (gains + losses) ?? 0;
            double most = queries.Count > 0 && queries[figure].IsProbability ? 1 : double.PositiveInfinity;
            values[figure] = double.IsFinite(gains - losses) ? Math.Min(gains - losses, most) : null;
            if (gains > 0 && losses > 0 && error > Accuracy.Target * Math.Abs(gains - losses))
            {
                string name = queries.Count > 0 ? queries[figure].Text : $"the mean of '{system.Variables[figure].Name}'";
                warnings.Add($"Positive and negative terms nearly cancel in {name}, so its error may reach {Words.Number(error, 2)}.");
            }
        }

        return new Solution(ToFigures(values), method, reason, accuracy) { Warnings = warnings };
    }

    /// <summary>Names the value of each query or, if there is none, of each variable.</summary>
    public Figures ToFigures(double?[] values) => queries.Count == 0 ? MeansOfVariables(values) : new Figures
    {
        Properties = [.. queries.Select(query => query.Text).Zip(values)],
        Conditions = queries.Where(query => query.Property?.IsBoolean == true).Select(query => query.Text).ToHashSet(),
    };

    private static StateVariable[] VariablesOf(PrismSystem system) =>
        [.. system.Variables.Select(variable => new StateVariable(variable.Owner, variable.Low, variable.High))];

    private Figures MeansOfVariables(double?[] values)
    {
        var modules = new OrderedDictionary<string, IReadOnlyDictionary<string, double?>>();
        foreach (var owned in system.Variables.Zip(values).GroupBy(entry => entry.First.Owner))
        {
            modules[owned.Key] = new OrderedDictionary<string, double?>(
                owned.Select(entry => KeyValuePair.Create(entry.First.Name, entry.Second)));
        }

        return new Figures { Components = modules };
    }
}
