using System.Runtime.CompilerServices;
using Poise.Expressions;
using Poise.Models.Networks;

namespace Poise.Simulation.Engine;

/// <summary>
/// A copy of a processor, whose clock shows the work that one busy server has done. Its groups keep their deadlines in that time, so a
/// change in the number of busy servers costs the same however many groups and jobs it slows down.
/// </summary>
internal sealed class SharedProcessor : EventSource
{
    private readonly Router router;
    private readonly Calendar calendar;

    /// <summary>The clock that its own runs against, or null if that is real time and it applies the speed itself.</summary>
    private readonly CommonSpeed? common;
    private readonly int slot;
    private readonly int place;

    /// <summary>Who has the cores, unless all work shares them.</summary>
    private ServerQueue queue;
    private Formula speed;
    private bool speedReadsState;
    private double cores;

    /// <summary>Among how many the cores were shared when the rate was last set, or the cores if they were enough.</summary>
    private double lastSharers;
    private VirtualClock clock;
    private TimeIntegral busyCores;
    private int busyServers;

    public SharedProcessor(Router router, Processor definition, int slot, int priorities, CommonSpeed? common)
        : base(router.Timeline, rank: 0)
    {
        (this.router, speed, this.slot, this.common) = (router, definition.Speed, slot, common);
        calendar = common?.Copies ?? Timeline.Calendar;
        place = calendar.AddPlace();
        (HasQueue, Preemption preemption) = definition.Scheduling switch
        {
            Scheduling.Sharing => (false, Preemption.None),
            Scheduling.FirstComeFirstServed or Scheduling.Priority => (true, Preemption.None),
            Scheduling.Preemptive => (true, Preemption.ByPriority),
        };
        queue = new ServerQueue(router.Jobs, preemption, priorities);
    }

    public Calendar Groups { get; } = new();

    public double Reading
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => clock.ReadingAt(ParentTime);
    }

    /// <summary>How fast its clock runs in real time.</summary>
    public double Rate => clock.Rate * (common?.Rate ?? 1);

    /// <summary>The rank of its next event, if it has one.</summary>
    public int RankOfNext => Groups.IsEmpty ? 0 : Timeline.FirstIn(Groups).Rank;

    /// <summary>Whether work must ask for a core.</summary>
    public bool HasQueue { get; }

    private double ParentTime
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => common is null ? Timeline.Now : common.Reading;
    }

    public void Configure(Processor definition)
    {
        (speed, cores, lastSharers) = (definition.Speed, definition.Cores.Value, 0);
        speedReadsState = common is null && speed.Constant is null;
        Timeline.Watch(speedReadsState ? speed : null, this);
        queue.Servers = (int)cores;
    }

    /// <summary>Starts a job's work if it gets a core, and otherwise keeps it until it does.</summary>
    public void Request(int job, Node node, double work)
    {
        (router.Jobs[job].Remaining, router.Jobs[job].Activity) = (work, Activity.AwaitingCore);
        int loser = queue.Admit(job, node.CorePriority);
        if (loser == job)
        {
            return;
        }

        if (loser != JobTable.None)
        {
            (router.Jobs[loser].Remaining, router.Jobs[loser].Activity) = (GroupOf(loser).Stop(loser), Activity.AwaitingCore);
        }

        Run(job);
    }

    /// <summary>A job's work has ended or was stopped, on a core or while it waited for one.</summary>
    public void Release(int job, Node node)
    {
        if (router.Jobs[job].Activity == Activity.AwaitingCore)
        {
            queue.Withdraw(job, node.CorePriority);
            return;
        }

        queue.Protect(job, node.CorePriority);
        queue.Release();
        FillCores();
    }

    public void FillCores()
    {
        while (queue.CanServe)
        {
            Run(queue.ServeNext());
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ChangeBusyServers(int by)
    {
        busyServers += by;
        Timeline.Touch(this);
    }

    /// <summary>Has formulas see such a change.</summary>
    public void ChangeState(int by) => Timeline.Change(slot, by);

    public override void Fire() => Unsafe.As<ServiceGroup>(Timeline.FirstIn(Groups)).Fire();

    public override void Refresh()
    {
        double busy = busyServers;
        (busy, double sharers) = HasQueue ? (queue.Taken, cores) : (double.MinNative(busy, cores), double.MaxNative(busy, cores));
        busyCores.Set(busy, Timeline.Now);
        if (speedReadsState ? busyServers > 0 : sharers != lastSharers)
        {
            SetRate(sharers);
        }

        double key = Due = clock.TimeOf(Groups.FirstKey);
        calendar.Set(place, Timeline.HasTies && !Groups.IsEmpty ? KeyAmongTies() : key, Id);
        if (common is not null)
        {
            Timeline.Touch(common);
        }
    }

    public override void Rebase()
    {
        clock.Rebase(ParentTime);
        busyCores.Rebase(Timeline.Now);
    }

    public double TakeBusyCores(double? asIfFor) => busyCores.TakeArea(asIfFor);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SetRate(double sharers)
    {
        clock.SetRate((common is null ? speed.Evaluate(Timeline.State) : 1) * (sharers > cores ? cores / sharers : 1), ParentTime);
        lastSharers = sharers;
    }

    /// <summary>A group's key holds its rank in this clock's time, so the time and the rank are taken from the group itself.</summary>
    private double KeyAmongTies()
    {
        EventSource first = Timeline.FirstIn(Groups);
        return Timeline.KeyOf(Due = clock.TimeOf(first.Due), first.Rank, common?.Rate ?? 1);
    }

    private ServiceGroup GroupOf(int job) => router.ReplicaOf(job).Group;

    private void Run(int job)
    {
        router.Jobs[job].Activity = Activity.Working;
        GroupOf(job).Start(job, router.Jobs[job].Remaining);
    }
}
