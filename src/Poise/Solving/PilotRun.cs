using Poise.Basics;
using Poise.Models.Networks;
using Poise.Simulation;

namespace Poise.Solving;

/// <summary>A moment's simulation, which only tells whether a costly test for overload is worth its time.</summary>
internal static class PilotRun
{
    // A pool at its limit is all but always full, even in a short run from empty.
    private const double MostUtilization = 0.95;

    /// <summary>
    /// Whether every station is plainly short of full. Where rates depend on the queues, a calm run says nothing of a congested one.
    /// </summary>
    public static bool IsCalm(Network network, Work work)
    {
        if (network.Outlook.Drifts || !NetworkSimulator.Understands.Covers(network))
        {
            return false;
        }

        var brief = new SimulationOptions { Events = Budgets.EventsOfPilotRun };
        return NetworkSimulator.Run(network, brief, work) is { Succeeded: true, Value: { HalfWidths: { } widths } run }
            && run.Stability is StabilityStatus.Stable or StabilityStatus.Undecided
            && network.Stations.All(station => station.Servers == Station.Unlimited
                || run.Stations[station.Name].Utilization + (2 * widths.Stations[station.Name].Utilization) < MostUtilization);
    }
}
