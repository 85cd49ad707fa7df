using Poise.Models.Networks;
using Poise.ProductForms.Independence;
using Poise.Results;

namespace Poise.Solving;

/// <summary>The row of the table that solves each independent part of a network alone, by whichever exact method fits it.</summary>
internal static class PartRuns
{
    private const int MostExplained = 3;

    public static Attempt Solve(Network network, Plan plan)
    {
        if (!NetworkParts.MayBeSeveral(network) || new NetworkParts(network, plan.Work) is not { AreSeveral: true } parts)
        {
            return new PassedOver("The network is in one piece, with any environment.");
        }

        var measures = new PartMeasures(parts);
        if (measures.Unsplit is { } unsplit)
        {
            return new PassedOver($"The parts are independent, but measure '{unsplit.Name}' is no sum of products of their measures.");
        }

        var options = new SolveOptions { ExactOnly = true, HasFallback = plan.MayEstimate, LargestChain = plan.Options.LargestChain };
        List<Solution> solutions = [];
        foreach (var (index, part) in parts.All.Index())
        {
            Outcome<Solution> outcome = Planner.Answer(part.Extract(network, measures.Of(index))!, new LongRun(), options, plan.Work);
            if (outcome.Refusal is { Cause: RefusalCause.TooLarge or RefusalCause.Deadlock })
            {
                return outcome;
            }

            if (outcome is not { Succeeded: true, Value.Accuracy.RelativeError: not null })
            {
                return new PassedOver($"The parts are independent, but no exact method gives the figures of {parts.NameOf(part)}.");
            }

            solutions.Add(outcome.Value);
        }

        return new Solved(Combine(parts, solutions, measures));
    }

    private static Solution Combine(NetworkParts parts, List<Solution> solutions, PartMeasures measures)
    {
        Network network = parts.Network;
        OrderedDictionary<string, T> Gather<T>(IEnumerable<string> names, Func<Solution, IReadOnlyDictionary<string, T>> figuresOf)
        {
            Dictionary<string, T> all = solutions.SelectMany(figuresOf).ToDictionary();
            return new(names.Select(name => KeyValuePair.Create(name, all[name])));
        }

        var figures = new Figures
        {
            Stations = Gather(network.Stations.Select(station => station.Name), part => part.Stations),
            Classes = Gather(network.Classes.Select(jobClass => jobClass.Name), part => part.Classes),
            Processors = Gather(network.Processors.Select(processor => processor.Name), part => part.Processors),
            Overall = Overall([.. solutions.Select(part => part.Overall!)]),
            Measures = measures.Combine(solutions),
        };
        StabilityStatus stability = solutions.Select(part => part.Stability).Worst();
        Solution worst = solutions.First(part => part.Stability == stability);
        IEnumerable<double> errors = solutions.Select(part => part.Accuracy.RelativeError!.Value);
        bool isExact = solutions.All(part => part.Accuracy.Kind == AccuracyKind.Exact) && parts.Modulation?.Vector.IsDirect != false;
        var accuracy = new Accuracy(
            isExact ? AccuracyKind.Exact : AccuracyKind.Estimated,
            (measures.JoinParts ? errors.Sum() : errors.Max()) + (parts.Modulation?.Vector.RelativeError ?? 0));
        bool isSteady = stability is StabilityStatus.Stable or StabilityStatus.Undecided;
        return new Solution(figures, isSteady ? SolutionMethod.ProductForm : worst.Method, Explain(parts, solutions), accuracy)
        {
            Stability = stability,
            Bottleneck = worst.Bottleneck,
            Caveat = worst.Caveat,
            Distribution = solutions.All(part => part.Distribution is not null)
                ? new PartsDistribution(parts, [.. solutions.Select(part => part.Distribution!)])
                : null,
            Warnings = [.. solutions.SelectMany(part => part.Warnings)],
            States = solutions.Any(part => part.States is not null) ? solutions.Sum(part => part.States) : null,
        };
    }

    private static ClassFigures Overall(ClassFigures[] parts)
    {
        double lost = parts.Sum(part => part.Loss == 0 ? 0 : part.Throughput * part.Loss / (1 - part.Loss) ?? double.NaN);
        double loss = lost == 0 ? 0 : lost / (lost + parts.Sum(part => part.Throughput ?? double.NaN));
        return parts is [var only] ? only : NetworkMeans.Together(parts, double.IsFinite(loss) ? loss : null);
    }

    private static string Explain(NetworkParts parts, List<Solution> solutions)
    {
        string Account(NetworkPart part, Solution solution) =>
            $"{(parts.All.Count == 1 ? "The network" : $"The part {parts.NameOf(part)}")} was solved alone"
            + $"{(part.Pace is { Varies: true } ? ", at its mean pace" : "")} ({solution.Method.Word()}). "
            + solution.Reason.Replace(Planner.NoProductForm, "", StringComparison.Ordinal);
        string rest = solutions.Count <= MostExplained ? "" : " So were the others, each by an exact method.";
        return $"{parts.Reason} {string.Join(' ', parts.All.Zip(solutions, Account).Take(MostExplained))}{rest}";
    }
}
