using System.Runtime.CompilerServices;
using Poise.Models.Networks;
using Poise.Simulation.Sampling;

namespace Poise.Simulation.Engine;

/// <summary>A station in one replication: its copies, and how a job picks one.</summary>
internal sealed class StationState
{
    private readonly Router router;
    private readonly int index;
    private readonly int priorities;
    private readonly bool hasRuns;

    /// <summary>The servers that are taken in each copy where jobs wait, as they were before the latest changes.</summary>
    private readonly Calendar backlogs = new();
    private readonly Stack<Replica> changed = new();
    private Replica? first;
    private Surprises surprises;

    public StationState(Router router, Blueprint blueprint, int index)
    {
        (this.router, this.index, Definition, Rank) = (router, index, blueprint.Network.Stations[index], blueprint.Ranks[index]);
        priorities = 1 + blueprint.VisitsAt[index].Select(visit => visit.Priority).DefaultIfEmpty().Max();
        hasRuns = blueprint.VisitsAt[index].Any(visit => visit.Service is null);
    }

    public Station Definition { get; private set; }

    /// <summary>Its rank among events that fall together.</summary>
    public int Rank { get; }

    /// <summary>Its copies, and then any that a schedule has retired. Those finish the jobs that they have, and get no more.</summary>
    public List<Replica> Replicas { get; } = [];

    /// <summary>Null if there is one copy.</summary>
    public Balancer? Balancer { get; private set; }

    /// <summary>The runs here that wait, or pause before a retry. Null if none can.</summary>
    public ServiceGroup? Delays { get; private set; }

    /// <summary>The moves into it that were held or repeated because it was full.</summary>
    public long BlockedMoves { get; set; }

    public ref Surprises Surprises => ref surprises;

    /// <param name="blueprint">The network whose definition of it is to hold from now on.</param>
    /// <param name="processors">By processor, its copies.</param>
    public void Configure(Blueprint blueprint, List<SharedProcessor>[] processors)
    {
        Network network = blueprint.Network;
        Delays ??= blueprint.PausingStations.Contains(index) ? new ServiceGroup(router, Rank) : null;
        Definition = network.Stations[index];
        while (Replicas.Count < Definition.Replicas)
        {
            SharedProcessor? processor =
                Definition.Processor is { } shared ? processors[shared][Replicas.Count % network.Processors[shared].Replicas] : null;
            Replicas.Add(new Replica(router, this, processor, priorities, network.Layout.WorkingAt(index)));
            backlogs.AddPlace();
        }

        if (Definition.Replicas != (Balancer?.Copies ?? 1))
        {
            Balancer = Definition.Replicas > 1 ? new Balancer([.. Replicas[..Definition.Replicas]], Definition.Balance) : null;
            Balancer?.Sort();
        }

        (first, int fullSpeedJobs) = (Replicas[0], FullSpeedJobs(network));
        Replicas.ForEach(replica => replica.Configure(fullSpeedJobs));
        Replicas.ForEach(changed.Push);
    }

    /// <summary>Notes that a job joins or leaves a copy, if a rule gives the servers.</summary>
    public void NoteChange(Replica replica) => changed.Push(replica);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Replica Pick(ref RandomStream random) => Balancer is null ? first! : Balancer.Pick(random.NextSeed());

    /// <summary>Starts one waiting job, in the first copy where the rule for its servers allows that, and says whether it did.</summary>
    public bool TryServe()
    {
        double allowed = Definition.ServerRule!.Evaluate(router.Timeline.State);
        while (changed.TryPop(out Replica? replica))
        {
            backlogs.Set(replica.Copy, replica.TakenIfBacklogged, replica.Copy);
        }

        int copy = backlogs.FirstPlaceBelow(allowed);
        if (copy >= 0)
        {
            Replicas[copy].AddServer();
            changed.Push(Replicas[copy]);
        }

        return copy >= 0;
    }

    public StationTotals TakeTotals(VisitTotals flow, double? asIfFor)
    {
        (double busy, double blocked, int drained, int count, int peak) = (0, 0, 0, 0, 0);
        foreach (Replica replica in Replicas)
        {
            (drained, count, peak) = (drained + (replica.HasDrained ? 1 : 0), count + replica.Count, peak + replica.Peak);
            var own = replica.TakeServerTotals(asIfFor);
            (busy, blocked) = replica.Copy < Definition.Replicas ? (busy + own.Busy, blocked + own.Blocked) : (busy, blocked);
        }

        (long moves, BlockedMoves) = (BlockedMoves, 0);
        return new StationTotals(flow, busy, moves, 2 * drained >= Replicas.Count, count, peak)
        {
            BlockedServers = blocked,
            Surprises = surprises.Take(),
        };
    }

    /// <summary>The number of jobs below which a copy surely has no backlog.</summary>
    private int FullSpeedJobs(Network network) => Definition switch
    {
        { WorkRate: not null } or { ServerRule: not null } or { Servers: Station.Unlimited, Processor: null } => 1,
        _ when network.Classes.Any(jobClass => jobClass.Services[index]?.WorkRate is not null) => 1,
        { Processor: { } shared } when !hasRuns && !network.Processors[shared].IsUnlimited =>
            (int)Math.Min(Definition.Servers, Math.Ceiling(network.Processors[shared].Cores.Value)),
        _ => Definition.Servers == Station.Unlimited ? 1 : Definition.Servers,
    };
}
