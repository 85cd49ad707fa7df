using Poise.Basics;
using Poise.Models.Networks;

namespace Poise.Simulation.Engine;

/// <summary>Who can be kept waiting by whom, for as long as that takes. Only calls without a timeout can do so.</summary>
internal sealed class CallWaits
{
    private readonly Network network;

    /// <summary>By operation, those whose runs its caller or its server can wait for without end, and then the same by class.</summary>
    private readonly int[][] awaited;
    private readonly ILookup<int, int> calls;
    private readonly ILookup<int, int> blocks;

    public CallWaits(Network network)
    {
        this.network = network;
        awaited =
        [
            .. network.Operations.Select(operation => operation.Body).Concat(network.Classes.Select(jobClass => jobClass.Steps))
                .Select(body => (body?.Descendants() ?? []).Where(step => step is CallStep { Timeout: null } or ForwardStep)
                    .Select(step => ((RequestStep)step).Operation).Distinct().ToArray()),
        ];
        calls = (
            from each in network.Operations.Index()
            from callee in awaited[each.Index]
            select (From: each.Item.Station, To: network.Operations[callee].Station)).Distinct()
            .ToLookup(call => call.From, call => call.To);

        // A job on a route keeps its server too, while a full station turns it back.
        blocks = RouteLinks(network)
            .Where(link => network.Stations[link.To] is { Capacity: not Station.Unlimited, WhenFull: not Blocking.Drop })
            .ToLookup(link => link.From, link => link.To);
        InCircles =
        [
            .. from callee in calls.SelectMany(callees => callees).Distinct().Order()
               let behind = Graphs.Reached(network.Stations.Count, [callee], at => calls[at].Concat(blocks[at]))
               where calls.Any(callees => behind[callees.Key] && callees.Contains(callee))
               select callee,
        ];
    }

    /// <summary>The stations where a call can wait for servers that in turn wait for its caller.</summary>
    public int[] InCircles { get; }

    public bool HasCircle => InCircles.Length > 0;

    /// <summary>Whether calls or blocked moves can wait in a circle. A job that comes back to its own station keeps its place.</summary>
    public bool MayDeadlock => HasCircle || Graphs.Components(network.Stations.Count, at => blocks[at]).Any(circle => circle.Length > 1);

    /// <summary>The moves that routes can make from station to station.</summary>
    public static IEnumerable<(int From, int To)> RouteLinks(Network network) =>
        from jobClass in network.Classes
        let routing = jobClass.Routing
        from step in routing?.Steps ?? []
        let restarts = jobClass.Restarts && step.Next.Exit.Constant is not { IsZero: true }
        from branch in restarts ? step.Next.Branches.Concat(routing!.Start.Branches) : step.Next.Branches
        select (step.Station, routing!.Steps[branch.Step].Station);

    /// <summary>A station, and those that its servers can wait for, by calls or by blocked moves.</summary>
    public int[] Behind(int station) =>
        Graphs.Members(Graphs.Reached(network.Stations.Count, [station], at => calls[at].Concat(blocks[at])));

    /// <summary>The stations that the servers of one can wait for, through any number of calls.</summary>
    public int[] StationsCalledFrom(int station) =>
        Graphs.Members(Graphs.Reached(network.Stations.Count, calls[station], next => calls[next]));

    /// <summary>The stations where a class's request can be kept waiting. A route can be at any that it visits.</summary>
    public IEnumerable<int> StationsAwaitedBy(int jobClass) => network.Classes[jobClass].Steps is null
        ? Enumerable.Range(0, network.Stations.Count).Where(station => network.Calls.Reaches(jobClass, station))
        : Graphs.Members(Graphs.Reached(network.Operations.Count, awaited[network.Operations.Count + jobClass], next => awaited[next]))
            .Select(operation => network.Operations[operation].Station).Distinct();

    /// <summary>The stations where a run of an operation can be kept waiting, its own among them.</summary>
    public IEnumerable<int> StationsAwaitedByRunOf(int operation) =>
        Graphs.Members(Graphs.Reached(network.Operations.Count, [operation], next => awaited[next]))
            .Select(callee => network.Operations[callee].Station).Distinct();
}
