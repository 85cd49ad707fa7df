using Poise.Basics;
using Poise.Chains;
using Poise.Chains.Components;
using Poise.Chains.Networks;
using Poise.Chains.Regimes;
using Poise.Models.Components;
using Poise.Models.Networks;
using Poise.Models.Outlooks;
using Poise.Results;
using Poise.Simulation;
using Poise.Simulation.Engine;

namespace Poise.Solving;

/// <summary>
/// Adds the regimes to the solution of a model whose outlook has a trap behind a barrier. They come from the chain, or else from a second
/// simulation that starts congested. That run also looks for a collapse by cancelled work, which the outlook cannot see.
/// </summary>
internal sealed class RegimeSearch(Model model, SolveOptions options, Work work)
{
    private const double RoughPrecision = 0.05;
    private const string Mixed = "The model can stay for long in each of several regimes, so one long-run mean says little of any moment.";

    private readonly Trap[] traps = [.. model.Outlook.Traps.Where(trap => trap.HasBarrier).GroupBy(trap => Outlook.Names(trap.Counts))
        .Take(1).SelectMany(line => line).OrderBy(trap => trap.Stretch.Start)];

    private bool MaySimulate =>
        options is { ExactOnly: false, Method: null or SolutionMethod.Simulation } && NetworkSimulator.Understands.Covers(model);

    public Solution AddTo(Solution solution)
    {
        if (traps.Length == 0 || solution.Stability == StabilityStatus.Critical)
        {
            return model is Network calls && MaySimulate ? AfterCancelling(calls, solution) : solution;
        }

        bool isEndless = double.IsInfinity(traps[^1].Bottom);
        if (solution.Method != SolutionMethod.Simulation && isEndless == (solution.Stability == StabilityStatus.Overloaded)
            && Outcome.Catch(() => Outcome.Of(ExactRegimes.Find(Chain(), traps, solution, work))) is { Succeeded: true, Value: var exact })
        {
            return exact.Length == 0 ? solution : With(solution, exact);
        }

        if (model is Network network && MaySimulate
            && (solution.Method == SolutionMethod.Simulation || solution.Stability != StabilityStatus.Stable))
        {
            return Simulated(network, solution);
        }

        string start = $"One begins at a size of {Words.Number(traps[0].Stretch.Start, 6)} of {Outlook.Names(traps[0].Counts)}.";
        return solution is { Stability: StabilityStatus.Stable, Caveat: null } && !isEndless && traps[0].IsSure
            ? solution with { Caveat = $"{Mixed} {start}" }
            : solution;
    }

    private static Solution With(Solution solution, Regime[] regimes) =>
        solution with { Regimes = regimes, Warnings = [Mixed, .. solution.Warnings] };

    private IChainModel Chain() => model switch
    {
        Network network when NetworkChain.Understands.Covers(network) => new NetworkChain(network, largeCapacity: ChainRuns.LargeCapacity),
        ComponentModel components => ComponentChain.Of(components),
        _ => throw new RefusalException(RefusalCause.NotApplicable, "The model has no chain.", ""),
    };

    private Solution Simulated(Network network, Solution solution)
    {
        Trap trap = traps[0];
        bool IsCongested(Solution run) => trap.Counts.All(count => run.Stations[network.Stations[count.Owner].Name] is var station
            && (station.Stability == StabilityStatus.Overloaded || station.Jobs >= trap.Stretch.Start));

        Solution? calm = solution.Method == SolutionMethod.Simulation ? solution : Run(network, surge: null);
        if (calm is not { Stability: StabilityStatus.Stable or StabilityStatus.Undecided } || IsCongested(calm))
        {
            return solution;
        }

        if (network.Outlook.Escape is not null)
        {
            Figures endless = solution.Method == SolutionMethod.Simulation
                ? Stability.EscapeVerdict.Of(network, network.Outlook.Escape)
                : solution;
            return With(solution, [new(calm) { Share = 0 }, new(endless) { Share = 1 }]);
        }

        // Enough arrivals to fill the trap, although some go elsewhere and some are served meanwhile.
        double load = trap.Counts.Min(count => calm.Stations[network.Stations[count.Owner].Name].Utilization ?? 1);
        double depth = Math.Min(Math.Min(trap.Bottom, 2 * Math.Max(trap.Stretch.NoReturn, 2 * trap.Stretch.Start)), Budgets.JobsOfSurge);
        Solution? congested = Run(network, new Surge(Math.Clamp(5 / load, 5, 1e4), (long)(3 * depth * trap.Counts.Count)));

        // The threads of a pool can keep the backlog in front of it, and away from the station that cannot keep up.
        if (congested is null || !(IsCongested(congested) || congested.Stability == StabilityStatus.Overloaded))
        {
            bool cameBack = congested is { Stability: StabilityStatus.Stable, Caveat: null } && ReferenceEquals(calm, solution);
            return !cameBack ? solution : solution with
            {
                Stability = solution.Stations.Values.Select(station => station.Stability).Worst(),
                Caveat = null,
                Reason = $"{solution.Reason} A second run, from a congested start, came back by itself.",
            };
        }

        if (congested.Stability == StabilityStatus.Overloaded && trap.Counts.All(count => count.CanBunch))
        {
            return With(congested with { Reason = $"This run started congested. {congested.Reason}" },
                [new(calm) { Share = 0 }, new(congested) { Share = 1 }]);
        }

        return With(
            solution with { Reason = $"{solution.Reason} A second run started congested, and stayed so." }, [new(calm), new(congested)]);
    }

    /// <summary>
    /// Behind a long queue, an attempt starts just before its timeout and is cancelled part way. Unless the work is exponential, that
    /// lowers the rate of successes, and the retries can then keep the queue long although it stays finite.
    /// </summary>
    private Solution AfterCancelling(Network network, Solution calm)
    {
        Step[] steps =
        [
            .. network.Operations.Select(operation => operation.Body).Concat(network.Classes.Select(of => of.Steps).OfType<Step>())
                .SelectMany(body => body.Descendants()),
        ];
        CallStep[] calls = [.. steps.OfType<CallStep>()];
        double load = calm.Stations.Values.Select(station => station.Utilization).Concat(calm.Processors.Values).Max() ?? 0;
        if (calm is not { Method: SolutionMethod.Simulation, Stability: StabilityStatus.Stable, Overall.Throughput: > 0 and var rate }
            || !calls.Any(call => call is { Cancel: true, Timeout: not null }) || !network.Classes.Any(of => of.IsOpen)
            || load * calls.Aggregate(1.0, (attempts, call) => attempts * (1.0 + call.Retries)) <= 1)
        {
            return calm;
        }

        double factor = Math.Clamp(5 / load, 5, 1e4);
        double lasting = 2 * calls.Max(call => (call.Timeout?.Mean.Value ?? 0) * (1.0 + call.Retries));
        Solution? congested = Run(network, new Surge(factor, 1 + (long)Math.Min(factor * rate * lasting, 3.0 * Budgets.JobsOfSurge)));
        const string Slow = "After a spike it may stay congested for long, as cancelled attempts are tried again: a second run, from a "
            + "congested start, did not settle. The figures are those of a calm start.";
        return congested?.Overall?.Throughput + (3 * congested?.HalfWidths?.Overall?.Throughput ?? 0) < 0.8 * rate
            ? With(calm with { Reason = $"{calm.Reason} A second run started congested, and stayed so." }, [new(calm), new(congested!)])
            : congested is { Stability: StabilityStatus.Stable } ? calm
            : calm with { Caveat = calm.Caveat ?? Slow };
    }

    private Solution? Run(Network network, Surge? surge)
    {
        SimulationOptions brief = options.Simulation with
        {
            Precision = Math.Max(options.Simulation.Precision, RoughPrecision),
            Events = Math.Min(options.Simulation.Events ?? long.MaxValue, Budgets.EventsOfRegime),
        };
        return NetworkSimulator.Run(network, brief, work, surge: surge) is { Succeeded: true, Value: var run } ? run : null;
    }
}
