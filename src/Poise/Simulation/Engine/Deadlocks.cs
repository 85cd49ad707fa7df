using Poise.Basics;
using Poise.Models.Networks;

namespace Poise.Simulation.Engine;

/// <summary>
/// Finds jobs that will never move again. A deadlock lasts, so it is enough to look now and then. The search starts from the jobs that
/// need nobody, and marks whatever they might set free. Its nodes are the jobs, and a server and a place in each copy of a station.
/// </summary>
internal sealed class Deadlocks(Router router)
{
    private readonly JobTable jobs = router.Jobs;

    /// <summary>The node that stands for time passing, which needs nobody.</summary>
    private int Time => jobs.Peak + (2 * router.Replicas.Count);

    public static Refusal? Find(Router router, Blueprint blueprint, bool isFrozen, Func<string> describeState)
    {
        bool isPossible = blueprint.Waits.HasCircle
            || router.Replicas.Count(replica => replica.IsFull && replica.Station.Definition.WhenFull != Blocking.Drop) > 1;
        int[] stuck = isPossible ? new Deadlocks(router).Stuck() : [];
        string Names(IEnumerable<int> some) => Words.List(
            some.Select(router.ReplicaOf).OrderBy(replica => replica.Index).Select(at => $"'{at.Station.Definition.Name}'").Distinct());
        Refusal Reached(string what, string remedy) =>
            new(RefusalCause.Deadlock, $"The simulation reached a deadlock in the state {describeState()}: {what}", remedy);

        int[] calls = [.. stuck.Where(job => router.Jobs[job].IsQueued
            && router.Jobs.StrandOf(job).Parent is var caller and not JobTable.None && router.NodeOf(caller).Station is not null)];
        return calls.Length > 0
            ? Reached(
                $"the servers of {Names(calls)} are all taken by jobs that wait for calls, and those calls wait for the same servers.",
                "Give the inner operation a station of its own, give the call a timeout, or let in fewer requests than there are servers.")
            : stuck.Length > 0
            ? Reached(
                $"stations {Names(stuck.Where(job => router.ReplicaOf(job).IsFull))} are full, and their jobs wait for "
                + "room at one another.",
                "Raise a capacity, limit the jobs that enter, or let one of these stations drop jobs.")
            : isFrozen
            ? Reached("no job is worked on, and none arrives.", "Check that the work rates, speeds and servers are positive in that state.")
            : null;
    }

    private int ServerIn(Replica replica) => jobs.Peak + (2 * replica.Index);

    private int PlaceIn(Replica replica) => ServerIn(replica) + 1;

    /// <summary>The jobs at stations that nothing can set free, but for those on routes that only stand in a queue.</summary>
    private int[] Stuck()
    {
        int[] all = [.. jobs.All.Where(job => !jobs[job].IsQueued || router.NodeOf(job) is { Work: null } or { Patience: not null })];
        bool[] isFree = Graphs.Reaching(Time + 1, [Time], [.. router.Replicas.SelectMany(NeedsOf), .. all.SelectMany(NeedsOf)]);
        return [.. all.Where(job => !isFree[job] && router.NodeOf(job).Station is not null)];
    }

    /// <summary>Pairs in which the first may come free if the second does.</summary>
    private IEnumerable<(int, int)> NeedsOf(Replica replica) =>
    [
        (PlaceIn(replica), replica.IsFull ? ServerIn(replica) : Time),
        .. replica.Entering?.Select(move => (move.Job, PlaceIn(replica))) ?? [],
        .. replica.Station.Definition.ServerRule is null ? [] : new[] { (ServerIn(replica), Time) },
    ];

    private IEnumerable<(int, int)> NeedsOf(int job)
    {
        Node node = router.NodeOf(job);
        Replica? replica = node.Station is null ? null : router.ReplicaOf(job);
        if (replica is not null && (node.Work is not null || jobs.StrandOf(job).Root == job))
        {
            yield return (jobs[job].IsQueued ? PlaceIn(replica) : ServerIn(replica), job);
        }

        foreach (int needed in WhatFrees(job, node, replica))
        {
            yield return (job, needed);
        }

        if (node.Work is null && jobs.StrandOf(job).Parent is var parent and not JobTable.None && jobs[job].Activity != Activity.Done)
        {
            // A job that moves on gives up its branches, and perhaps its callee.
            yield return (parent, job);
            if (jobs[parent].Activity != Activity.Calling || router.Interpreter.InstructionOf(parent).Cancels)
            {
                yield return (job, parent);
            }
        }
    }

    private IEnumerable<int> WhatFrees(int job, Node node, Replica? replica) => jobs[job] switch
    {
        { IsQueued: true } => [node.Patience is null ? ServerIn(replica!) : Time],
        { Activity: Activity.Working } when replica is { ServesAll: true, Working: 0 } => [ServerIn(replica)],
        { Activity: Activity.Held or Activity.Joining } => [],
        { Activity: Activity.Calling } => router.Interpreter.InstructionOf(job).Time is null ? [] : [Time],
        _ when node.Next is null => [Time],
        _ => node.Next.Targets.SelectMany(target => target is null && node.Class.Restarts ? node.Class.Start!.Targets : [target])
            .SelectMany(target => target?.Station is { Definition.WhenFull: not Blocking.Drop } next && next != node.Station
                ? next.Replicas.Select(PlaceIn)
                : [Time]),
    };
}
