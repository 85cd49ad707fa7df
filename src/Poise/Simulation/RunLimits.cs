using System.Runtime.CompilerServices;
using Poise.Basics;
using Poise.Models.Networks;
using Poise.Simulation.Engine;
using Poise.Simulation.Statistics;

namespace Poise.Simulation;

/// <summary>How many events and jobs a run may take. Neither depends on the clock or the number of cores.</summary>
internal static class RunLimits
{
    private const int QueuedJobs = 1 << 18;
    private const int MostBufferedJobs = 1 << 21;
    private const int LeastQueuedJobs = 1 << 10;

    /// <summary>A power of 2, so that the rounds of different designs end at the same counts.</summary>
    public static long DefaultEvents(Blueprint blueprint, int runs = 1) =>
        1L << Math.Max(20, (int)Math.Log2(Budgets.SimulationNanoseconds / runs / CostOfEvent(blueprint)));

    /// <summary>The memory that all replications take if each holds so many jobs.</summary>
    public static double BytesFor(Blueprint blueprint, double jobs) => jobs * Estimate.Replications * BytesPerJob(blueprint);

    /// <summary>The most jobs that one replication may hold.</summary>
    /// <exception cref="RefusalException">There is no memory for the least that is of use.</exception>
    public static int MostJobs(Blueprint blueprint, Work work)
    {
        Network network = blueprint.Network;
        double closed = blueprint.ClosedJobs;
        double buffered = network.Stations.Sum(station =>
            station.Capacity == Station.Unlimited ? 0.0 : (double)station.Capacity * station.Replicas);
        double perJob = BytesPerJob(blueprint), copies = network.Stations.Sum(station => (double)station.Replicas);

        // Histograms for the kept rounds and the present one, the parts of the network with their tallies, and the state.
        double fixedBytes = (network.Classes.Count * 6.0 * (blueprint.HasAtoms ? 96_000 : 32_000)
                * (blueprint.Recording.WaitingTimes ? 2 : 1))
            + ((copies + blueprint.Visits.Length + network.Operations.Count) * 1200.0) + (network.Layout.Length * 12.0);
        double leastBytes = Estimate.Replications * (fixedBytes + (2 * (closed + LeastQueuedJobs) * perJob));
        if (!work.Fits(leastBytes) || closed > int.MaxValue / 8)
        {
            throw new RefusalException(
                RefusalCause.TooLarge,
                $"The simulation needs {Words.Bytes(leastBytes)} of memory, "
                + $"and {Words.Bytes(Math.Max(work.MemoryBudget, 0))} is available.",
                "Use smaller populations, or fewer classes or replicas.");
        }

        double affordable = ((work.MemoryBudget / Estimate.Replications) - fixedBytes) / perJob;
        return (int)Math.Min(affordable, QueuedJobs + (2 * (closed + Math.Min(buffered, MostBufferedJobs))));
    }

    /// <summary>A job and its entry in a heap, in arrays that grow by doubling.</summary>
    private static int BytesPerJob(Blueprint blueprint) =>
        2 * (Unsafe.SizeOf<Job>() + 16 + (blueprint.HasClients ? Unsafe.SizeOf<Strand>() + (4 * blueprint.Code.LoopDepth) : 0));

    /// <summary>Roughly the nanoseconds that an event takes, from the network's size and the formulas that one change wakes.</summary>
    private static double CostOfEvent(Blueprint blueprint)
    {
        Network network = blueprint.Network;
        double parts = network.Stations.Sum(station => (double)station.Replicas) + network.Classes.Count;
        double formulas = (
            from formula in blueprint.Formulas
            let cost = 30.0 + (2 * formula.Tree.Nodes().Count())
            from slot in formula.Tree.Slots()
            group cost by slot into woken
            select woken.Sum()).DefaultIfEmpty().Max();
        double sampling = blueprint.Times.Select(time => time switch { Exponential => 0, PhaseType walk => 20 * walk.PhaseCount, _ => 20 })
            .DefaultIfEmpty().Max();
        return 40 + (15 * Math.Log2(parts + 1)) + (5 * Math.Log2(blueprint.ClosedJobs + 1)) + Math.Min(parts / 5, 200)
            + (network.Processors.Count > 0 ? 20 : 0) + (blueprint.HasClients ? 30 : 0) + (2 * formulas) + sampling;
    }
}
