using System.Runtime.CompilerServices;
using Poise.Expressions;
using Poise.Models.Networks;

namespace Poise.Simulation.Engine;

/// <summary>A job that waits at its old step for room at its target, in a move that may complete its route.</summary>
internal readonly record struct HeldJob(int Job, Node Target, bool EndsRoute);

/// <summary>One copy of a station in one replication: who has a server, who waits for one, and what work is under way.</summary>
internal sealed partial class Replica
{
    private readonly Timeline timeline;
    private readonly Router router;
    private readonly JobTable jobs;
    private readonly int workingSlot;
    private Dictionary<int, ServiceGroup>? classGroups;
    private Balancer? balancer;
    private ServerQueue queue;
    private Formula? workRate;
    private bool isRuled;
    private int servers;
    private int capacity;
    private int drainedBelow;
    private TimeIntegral busyServers;
    private TimeIntegral blockedServers;

    /// <summary>The services and work steps under way, with a core or waiting for one.</summary>
    private int works;

    /// <summary>The jobs that keep a server and do no work.</summary>
    private int idle;

    /// <summary>Those of them that are on routes, and wait for room elsewhere.</summary>
    private int held;

    public Replica(Router router, StationState station, SharedProcessor? processor, int priorities, int workingSlot)
    {
        (timeline, this.router, jobs, this.workingSlot) = (router.Timeline, router, router.Jobs, workingSlot);
        (Station, Processor, Copy, Index) = (station, processor, station.Replicas.Count, router.Replicas.Count);
        router.Replicas.Add(this);
        (ServesAll, Preemption preemption) = station.Definition.Discipline switch
        {
            Discipline.FirstComeFirstServed or Discipline.Priority => (false, Preemption.None),
            Discipline.ProcessorSharing => (true, Preemption.None),
            Discipline.LastComeFirstServed => (false, Preemption.ByAge),
            Discipline.Preemptive => (false, Preemption.ByPriority),
        };
        queue = new ServerQueue(jobs, preemption, priorities);
        Group = new ServiceGroup(router, station.Rank, this);
    }

    /// <summary>Its index among the copies of its station.</summary>
    public int Copy { get; }

    /// <summary>Its index among the copies of all stations.</summary>
    public int Index { get; }

    public StationState Station { get; }

    public SharedProcessor? Processor { get; }

    /// <summary>The work under way, except that of classes with their own work rate.</summary>
    public ServiceGroup Group { get; }

    /// <summary>Whether no job waits, and all share what the servers can do.</summary>
    public bool ServesAll { get; }

    /// <summary>The servers that work, where each branch of a run counts as one.</summary>
    public int Working { get; private set; }

    public int Count { get; private set; }

    public int Peak { get; private set; }

    public bool IsFull
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Count >= capacity;
    }

    /// <summary>The servers that are taken if some job waits, and otherwise infinity.</summary>
    public double TakenIfBacklogged => queue.Waiting > 0 ? queue.Taken : double.PositiveInfinity;

    public bool HasDrained { get; private set; }

    /// <summary>The jobs elsewhere that wait for room here, first held first. Null until there has been one.</summary>
    public Queue<HeldJob>? Entering { get; set; }

    /// <summary>Takes up the station's definition, at the start and whenever a schedule changes it.</summary>
    /// <param name="fullSpeedJobs">The number of jobs below which it surely has no backlog.</param>
    public void Configure(int fullSpeedJobs)
    {
        Station definition = Station.Definition;
        (servers, capacity, workRate, drainedBelow) = (definition.Servers, definition.Capacity, definition.WorkRate, fullSpeedJobs);
        isRuled = definition.ServerRule is not null;
        queue.Servers = isRuled ? 0 : ServesAll ? int.MaxValue : servers;
        balancer = Copy < definition.Replicas ? Station.Balancer : null;
        Group.Configure(workRate, isOwnRate: false);
    }

    public ServiceGroup GroupWithOwnRate(int jobClass, Formula classWorkRate)
    {
        classGroups ??= [];
        ServiceGroup group = classGroups[jobClass] = classGroups.GetValueOrDefault(jobClass) ?? new(router, Station.Rank, this);
        group.Configure(classWorkRate, isOwnRate: true);
        return group;
    }

    public void Join(int job, Node node)
    {
        ref Job joining = ref jobs[job];
        (joining.Node, joining.Replica, joining.Activity) = (node.Index, Index, Activity.Stalled);
        if (node.Work is { } work)
        {
            joining.Remaining = joining.Draw(work);
            Station.Surprises.Add(joining.Remaining - work.Mean, Count);
        }

        balancer?.Grow(this);
        NoteChange();
        Peak = Math.Max(Peak, ++Count);
        node.Visit!.Join();
        int loser = queue.Admit(job, node.Priority);
        if (loser == job)
        {
            BeginQueueing(job, ref joining, node);
            return;
        }

        if (loser != JobTable.None)
        {
            Interrupt(loser);
        }

        Serve(job, ref joining, node);
        Recount();
    }

    /// <summary>Takes out a job that has no work under way. If it had a server, the next job gets that.</summary>
    public void Leave(int job, Node node)
    {
        ref Job leaving = ref jobs[job];
        balancer?.Shrink(this);
        NoteChange();
        HasDrained |= --Count < drainedBelow;
        node.Visit!.Leave();
        if (leaving.IsQueued)
        {
            queue.Withdraw(job, node.Priority);
            EndQueueing(job, ref leaving, node);
            return;
        }

        if (leaving.Activity == Activity.Held)
        {
            (held, idle) = (held - 1, idle - 1);
        }
        else
        {
            idle -= node.Work is null ? 1 : 0;
            queue.Protect(job, node.Priority);
        }

        queue.Release();
        if (!queue.CanServe)
        {
            Recount();
            return;
        }

        // Mostly one job on a route takes over from another, and all counts stay as they were.
        ServeNext();
        if (works != Working || idle != blockedServers.Value)
        {
            Recount();
        }
    }

    /// <summary>A job whose service has ended stays, on a server that does no work.</summary>
    public void Hold(int job, Node node)
    {
        queue.Protect(job, node.Priority);
        (held, idle) = (held + 1, idle + 1);
        Recount();
    }

    /// <summary>Starts the jobs for which a new definition has servers.</summary>
    public void FillServers()
    {
        while (queue.CanServe)
        {
            AddServer();
            router.Interpreter.MakeMoves();
        }
    }

    /// <summary>Starts a job that waits, on one more server.</summary>
    public void AddServer()
    {
        ServeNext();
        Recount();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void NoteChange()
    {
        if (isRuled)
        {
            Station.NoteChange(this);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Serve(int job, ref Job served, Node node)
    {
        if (node.Work is null)
        {
            idle++;
            router.Interpreter.Serve(job, ref served);
        }
        else
        {
            BeginWork(job, ref served, node, served.Remaining);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ServeNext()
    {
        int job = queue.ServeNext();
        ref Job next = ref jobs[job];
        Node node = router.Nodes[next.Node];
        EndQueueing(job, ref next, node);
        Serve(job, ref next, node);
    }

    private void Interrupt(int job)
    {
        Node node = router.NodeOf(job);
        if (node.Work is null)
        {
            router.Interpreter.Interrupt(job);
            idle--;
        }
        else
        {
            StopWork(job, node);
        }

        BeginQueueing(job, ref jobs[job], node);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void BeginQueueing(int job, ref Job queued, Node node)
    {
        (queued.IsQueued, queued.Since) = (true, timeline.Now);
        if (node.Patience is { } patience)
        {
            router.Patience!.Start(job, queued.Draw(patience));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void EndQueueing(int job, ref Job queued, Node node)
    {
        queued.IsQueued = false;
        queued.Queued += timeline.Now - queued.Since;
        if (node.Patience is not null && queued.HeapPlace != JobTable.None)
        {
            router.Patience!.Stop(job);
        }
    }
}
