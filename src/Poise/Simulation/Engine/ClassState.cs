using System.Runtime.CompilerServices;
using Poise.Expressions;
using Poise.Models.Networks;
using Poise.Simulation.Sampling;

namespace Poise.Simulation.Engine;

/// <summary>A class in one replication: where its jobs can be, and what has become of them.</summary>
internal sealed class ClassState
{
    private readonly Router router;
    private readonly Timeline timeline;
    private readonly int index;
    private readonly Outcomes outcomes;
    private RandomStream seeds;
    private Surprises surprises;
    private long completed, lost;

    public ClassState(Router router, Blueprint blueprint, int index, ulong seed)
    {
        (this.router, timeline, this.index, seeds) = (router, router.Timeline, index, new RandomStream(seed));
        (Definition, outcomes) = (blueprint.Network.Classes[index], new Outcomes(blueprint.Recording, blueprint.HasAtoms));
    }

    public int Index => index;

    public JobClass Definition { get; private set; }

    /// <summary>Whether a job goes from the end of one route or request straight to the next.</summary>
    public bool Restarts { get; private set; }

    public Formula? AcceptExit { get; private set; }

    /// <summary>Where its route begins. Null for a client.</summary>
    public Branching? Start { get; private set; }

    /// <summary>Where a request follows its own steps, if it is a client.</summary>
    public Node? Client { get; private set; }

    /// <summary>By operation, where its runs are. Null for those that it never comes to.</summary>
    public Node?[] Operations { get; private set; } = [];

    /// <summary>Where its jobs are between requests, if they think.</summary>
    public Node? Thinking { get; private set; }

    /// <summary>Its jobs that think, and a client's requests that wait or pause.</summary>
    public ServiceGroup? Delays { get; private set; }

    public long Arrivals { get; set; }

    /// <summary>How many of its jobs are to leave when they stop thinking, since a schedule has lowered its population.</summary>
    public int Surplus { get; set; }

    /// <summary>Where the outcome of a request goes, by the time of the run at which it began. Null to keep all together.</summary>
    public Func<double, Outcomes?>? Cohorts { get; set; }

    public ref Surprises Surprises => ref surprises;

    public ulong NextJobSeed() => seeds.NextSeed();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Complete(double started, double queued)
    {
        completed++;
        OutcomesOf(started)?.Add(timeline.Now - started, queued);
    }

    public void Fail(double started)
    {
        lost++;
        OutcomesOf(started)?.AddFailure();
    }

    public ClassTotals TakeTotals(double jobs)
    {
        var totals = new ClassTotals(jobs, Arrivals, completed, lost, outcomes.Take()) { Surprises = surprises.Take() };
        (Arrivals, completed, lost) = (0, 0, 0);
        return totals;
    }

    /// <summary>Takes up the class's definition, and adds its nodes to a list. Networks of one shape give the same indices.</summary>
    public void Configure(Blueprint blueprint, Parts parts, List<Node> nodes)
    {
        Definition = blueprint.Network.Classes[index];
        Delays ??= blueprint.PausingClasses[index] ? new ServiceGroup(router, blueprint.OutsideRank(index)) : null;
        (Restarts, AcceptExit) = (Definition.Restarts, Definition.AcceptExit);
        Node Add(Node node)
        {
            nodes.Add(node);
            return node;
        }

        Node At(int station)
        {
            int at = blueprint.IndexOfVisit(station, index);
            Visit visit = blueprint.Visits[at];
            return new Node(nodes.Count, this)
            {
                Station = parts.Stations[station],
                Visit = parts.Visits[at],
                Priority = visit.Priority,
                CorePriority = visit.CorePriority,
                Patience = visit.Patience is null ? null : blueprint.SamplerOf(visit.Patience),
            };
        }

        if (Definition.Routing is { } routing)
        {
            Node[] route = [.. routing.Steps.Select(step => Add(RouteNode(At(step.Station), step, blueprint)))];
            Start = new Branching(routing.Start);
            Start.Connect(route);
            Array.ForEach(route, step => step.Next!.Connect(route));
        }
        else
        {
            Client = Add(new Node(nodes.Count, this) { Entry = blueprint.Code.ClientEntries[index] });
            Operations = new Node?[parts.Operations.Length];
            foreach (int operation in blueprint.Network.Calls.OperationsOf(index))
            {
                Operations[operation] = Add(At(blueprint.Network.Operations[operation].Station) with
                {
                    Entry = blueprint.Code.OperationEntries[operation],
                    Operation = parts.Operations[operation],
                });
            }
        }

        Thinking = Definition.Workload is ClosedPopulation { Think: { } think }
            ? Add(new Node(nodes.Count, this) { Group = Delays, Work = blueprint.SamplerOf(think) })
            : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Outcomes? OutcomesOf(double started) => Cohorts is null ? outcomes : Cohorts(timeline.Elapsed + started);

    private Node RouteNode(Node node, RouteStep step, Blueprint blueprint)
    {
        Service service = Definition.Services[step.Station]!;
        return node with
        {
            Work = blueprint.SamplerOf(service.Work),
            Next = new Branching(step.Next),
            Accept = service.Accept,
            Group = service.WorkRate is { } own ? node.Station!.Replicas[0].GroupWithOwnRate(index, own) : null,
        };
    }
}
