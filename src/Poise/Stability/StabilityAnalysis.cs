using Poise.Basics;
using Poise.Chains.Networks;
using Poise.Models.Features;
using Poise.Models.Networks;

namespace Poise.Stability;

/// <summary>Settles a network's stability wherever that is possible without its stationary distribution.</summary>
internal static class StabilityAnalysis
{
    public static FeatureSet Understands => LeastLoads.Understands;

    /// <param name="network">The network.</param>
    /// <param name="work">Its share of the machine.</param>
    /// <param name="useChains">Whether to solve saturated chains where the flow equations leave a doubt.</param>
    /// <param name="isCalm">A cheap test that can lift a mere suspicion, and so spare a large chain.</param>
    public static StabilityFinding Assess(Network network, Work work, bool useChains = true, Func<bool>? isCalm = null) =>
        ByFlows(network, work, useChains, isCalm) is var finding && finding is not SurelyUnstable { IsComplete: true }
        && network.Outlook.Escape is { } escape && (finding is not SurelyUnstable || escape.From > 1)
            ? new SurelyUnstable(EscapeVerdict.Of(network, escape), IsComplete: false) { IsByOutlook = true }
            : finding;

    /// <summary>
    /// Jobs pile up where they enter, whichever pool behind that is too small, so those stations are the ones to saturate.
    /// </summary>
    private static StabilityFinding ByLeastLoads(Network network, Work work, bool useChains, Func<bool>? isCalm)
    {
        Solution? verdict = LeastLoads.Overload(network, work);
        if (useChains && (verdict is not null || (network.Operations.Count > 0 && LeastLoads.IsNearOverload(network, work)))
            && SaturatedChain.Understands.Covers(network) && JobTypes.Obstacle(network) is null)
        {
            // A simulation takes very long to see a slight overload, so a mere suspicion is worth a small chain.
            int most = verdict is null ? Budgets.SaturatedPhasesOnSuspicion : Budgets.ChainOfLittleHope.MostStates;
            var size = new ListedSize(network);
            int[] pools = [.. Enumerable.Range(0, network.Stations.Count)
                .Where(station => JobMix.Endless(network, station) is not null && size.PhasesWhenFull(station) <= most)];
            bool isSpared = verdict is null && pools.Any(station => size.PhasesWhenFull(station) > Budgets.SaturatedPhasesWithoutPilot)
                && isCalm?.Invoke() == true;
            if (!isSpared && new SaturatedChain(network, Budgets.ChainOfLittleHope, work).SearchAmong(pools) is { } exact)
            {
                return new SurelyUnstable(exact, IsComplete: true);
            }
        }

        return verdict is null ? new Unsettled([]) : new SurelyUnstable(verdict, IsComplete: false);
    }

    private static StabilityFinding ByFlows(Network network, Work work, bool useChains, Func<bool>? isCalm)
    {
        if (!FeatureSet.PlainNetworks.Covers(network))
        {
            return ByLeastLoads(network, work, useChains, isCalm);
        }

        if (!network.Classes.Any(jobClass => jobClass.IsOpen))
        {
            return new Unsettled([]);
        }

        var supply = new Supply(network, new NetworkBounds(network), work);
        if (Demand.Of(network, supply, work) is not { } demand)
        {
            return new Unsettled([]);
        }

        var flows = new FlowEquations(network, demand, supply, work);
        var validity = new FlowValidity(network, demand, supply, flows);
        var figures = new FlowFigures(network, demand, supply, flows);
        int[] unstable =
            [.. Enumerable.Range(0, network.Stations.Count).Where(station => flows.Statuses[station] != StabilityStatus.Stable)];
        if (unstable.Length > 0 && Array.TrueForAll(unstable, validity.IsCriticalWithoutChance))
        {
            return new Unsettled(unstable);
        }

        if (validity.Doubt() is not { } doubt)
        {
            return unstable.Length == 0 ? new SurelyStable(figures.Exact()) : new SurelyUnstable(figures.Exact(), IsComplete: true);
        }

        int[] suspects = validity.Suspects();
        ChainBudget limits = unstable.Length == 0 ? Budgets.ChainOnSuspicion : NetworkEffort.BeforeSimulating(network);
        var saturated = new SaturatedChain(network, limits, work);
        IEnumerable<int[]> sets = suspects.Concat(unstable).Select(station => new[] { station }).Prepend(unstable);
        if (useChains && saturated.Search(sets) is { } answer)
        {
            return new SurelyUnstable(answer, IsComplete: true);
        }

        // The equations take every speed at its upper bound, so a network that fails them fails for certain.
        if (unstable.Length > 0)
        {
            return new SurelyUnstable(figures.VerdictOnly(doubt), IsComplete: false);
        }

        bool areAllCleared = suspects.Length > 0 && validity.Doubt(saturated.HasCleared) is null;
        return areAllCleared
            ? new SurelyStable(figures.Exact())
            : new Unsettled([.. suspects.Where(station => !saturated.HasCleared(station))]);
    }
}
