using Poise.Basics;
using Poise.Models.Features;
using Poise.Models.Networks;
using Poise.Results;
using Poise.Simulation.Engine;
using Poise.Simulation.Reporting;
using Poise.Simulation.Statistics;
using Poise.Stability;

namespace Poise.Simulation;

/// <summary>Estimates a network's figures by discrete-event simulation. It shares no transition code with the exact methods.</summary>
internal static class NetworkSimulator
{
    public static FeatureSet Understands => FeatureSet.Services;

    /// <param name="network">The network.</param>
    /// <param name="options">The seed, the precision and the budget.</param>
    /// <param name="work">The share of the machine.</param>
    /// <param name="known">What theory says about its stability, if anything.</param>
    /// <param name="asked">The percentiles and shares that are wanted beyond the usual.</param>
    /// <param name="surge">What congests the network before the run, or null to start from empty.</param>
    /// <exception cref="ModelException">An option is out of range, or an expression goes wrong in some state.</exception>
    public static Outcome<Solution> Run(
        Network network, SimulationOptions options, Work work, KnownStability? known = null, Percentiles? asked = null, Surge? surge = null)
    {
        Percentiles wanted = (asked ?? new()) with { Levels = [.. Percentiles.Usual.Union(asked?.Levels ?? []).Order()] };
        Validate(options, network.Header.Location);
        return Outcome.Catch<Solution>(() => MisfitOf(network, work, isLongRun: true) is { } misfit
            ? new(misfit)
            : Outcome.Of(Simulate(network, options, work, known, wanted, surge)));
    }

    /// <summary>Why a network cannot be simulated, or null.</summary>
    public static Refusal? MisfitOf(Network network, Work work, bool isLongRun) =>
        network.Classes.FirstOrDefault(jobClass => jobClass.Visits is not null) is { } routeless
            ? new(
                RefusalCause.NotApplicable,
                $"Class '{routeless.Name}' gives only mean visits, and a simulation needs a route.",
                "Give it a 'route' or a 'routing'.")
        : isLongRun && network.Environment.Count > 0 && !new Supply(network, new NetworkBounds(network), work).HasOneRegime
            ? new(
                RefusalCause.NotApplicable,
                "The environment can end in more than one set of states that it never leaves, so there is no one long run to simulate.",
                "Add rates between those sets, or simulate each in a model of its own.")
        : null;

    /// <exception cref="ModelException">An option is out of range.</exception>
    public static void Validate(SimulationOptions options, SourceLocation location)
    {
        if (options.Precision is not > 0)
        {
            throw new ModelException(
                location, $"The precision is {Words.Number(options.Precision)}.", "It must be positive: 0.01 asks for intervals of 1%.");
        }

        if (options.Events is < Experiment.LeastEvents and { } events)
        {
            throw new ModelException(
                location,
                $"A simulation of {Words.Count(events, "event")} is too short to estimate anything.",
                $"Allow at least {Words.Count(Experiment.LeastEvents)}; most models need millions.");
        }
    }

    private static Solution Simulate(
        Network network, SimulationOptions options, Work work, KnownStability? known, Percentiles asked, Surge? surge)
    {
        var blueprint = new Blueprint(
            network, new(ResponseTimes: true, asked.WaitingLevels.Count > 0, asked.Within) { QueueLengths = options.CountsQueues });
        var bounds = new NetworkBounds(blueprint.Network);
        var judge = new QueueJudge(blueprint, bounds, known);
        long budget = options.Events ?? RunLimits.DefaultEvents(blueprint, options.RunsInBudget);
        var experiment = new Experiment(blueprint, options.Seed, budget, work, surge);
        Solution Report(Assessment assessment) => new SimulationReport(blueprint, bounds, options, experiment, assessment).ToSolution();
        for (Assessment? last = null; ;)
        {
            try
            {
                experiment.RunRound();
            }
            catch (OperationCanceledException) when (last is not null && work.IsOutOfTime)
            {
                return Report(last);
            }

            bool mustStop = experiment.IsOutOfEvents || experiment.IsOutOfRoom;
            if (experiment.Run.Rounds < Experiment.KeptRounds && !mustStop)
            {
                continue;
            }

            if (ObstacleTo(experiment) is { } obstacle)
            {
                last = mustStop ? throw new RefusalException(obstacle) : null;
                continue;
            }

            Assessment assessment = last = new Assessment(blueprint, bounds, judge, experiment.Run, options, asked);
            var report = new Lazy<Solution>(() => Report(assessment));
            if (assessment.IsComplete && options.NeedsMore?.Invoke(report.Value) != true)
            {
                return report.Value;
            }

            // Rounds fall a little short of powers of two.
            if (options.IsSettledBy is { } settles && experiment.Events >= 0.9 * Budgets.EventsOfEarliestVerdict)
            {
                if (settles(report.Value))
                {
                    return report.Value;
                }

                if (surge is null && assessment.Understates
                    && Report(new(blueprint, bounds, judge, experiment.Run, options, asked, isSoFar: true)) is var soFar && settles(soFar))
                {
                    return soFar;
                }
            }

            if (mustStop)
            {
                return report.Value;
            }

            if (surge is null && options.IsSettledBy is null)
            {
                options.Interim?.Invoke(report.Value);
            }
        }
    }

    /// <summary>Why the run so far gives no figures at all, or null if it does.</summary>
    private static Refusal? ObstacleTo(Experiment experiment) =>
        experiment.Run.Rounds < 2
            ? new(RefusalCause.TooLarge, "The jobs filled the memory before the simulation had warmed up.", "Allow it more memory.")
        : experiment.HasUnplacedJobs
            ? new(
                RefusalCause.NoConvergence,
                $"After {Words.Count(experiment.Events, "event")}, some jobs of a closed class had still found no room to start.",
                "Raise a capacity, lower the population, give the class a 'think' time, or allow more events.")
        : experiment.Run.Last.Total(tally => tally.Time) is not (> 0 and < double.PositiveInfinity)
            ? new(
                RefusalCause.NoConvergence,
                $"After {Words.Count(experiment.Events, "event")}, the simulated time had stopped or overflowed.",
                "Allow more events, and check for times that are 0 or huge.")
        : null;
}
