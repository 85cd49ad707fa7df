using System.Diagnostics;
using Poise.Expressions;
using Poise.Models.Networks;
using Poise.Simulation.Sampling;

namespace Poise.Simulation.Engine;

/// <summary>A class at a station that it uses.</summary>
/// <param name="Station">The station.</param>
/// <param name="Class">The class.</param>
/// <param name="Service">What its route does there. Null for a client.</param>
internal sealed record Visit(int Station, int Class, Service? Service)
{
    /// <summary>The amounts of work and the waits that it keeps a server for.</summary>
    public required Distribution[] Times { get; init; }

    public required Distribution? Patience { get; init; }

    /// <summary>Its rank by priority at the station, from 0 for the lowest. All are 0 where priorities are not heeded.</summary>
    public required int Priority { get; init; }

    /// <summary>The same on the station's processor.</summary>
    public required int CorePriority { get; init; }
}

/// <summary>What all replications of a network share. Every class must have a routing or steps.</summary>
internal sealed class Blueprint
{
    private readonly Dictionary<Distribution, Sampler> samplers = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<(int Station, int Class), int> visitIndices;

    public Blueprint(Network network, Recording? recording = null)
    {
        (Network, Recording) = (network, recording ?? Recording.Usual);
        Visits = [.. VisitsOf(network)];
        VisitsAt = Visits.ToLookup(visit => visit.Station);
        visitIndices = Visits.Index().ToDictionary(each => (each.Item.Station, each.Item.Class), each => each.Index);
        CorePriorities = [.. network.Processors.Select((_, shared) =>
            1 + Visits.Where(visit => network.Stations[visit.Station].Processor == shared).Max(visit => (int?)visit.CorePriority) ?? 1)];
        OutsideTimes = [.. network.Classes.Select(OutsideTimeOf)];
        Code = new StepCode(network, AddSampler);
        foreach (Distribution time in Visits.SelectMany(visit => visit.Times.Append(visit.Patience)).Concat(OutsideTimes)
            .Concat(network.Classes.Select(jobClass => (jobClass.Workload as ClosedPopulation)?.Think)).OfType<Distribution>())
        {
            AddSampler(time);
        }

        Links = CallWaits.RouteLinks(network).Concat(CallLinks()).Distinct().ToLookup(link => link.From, link => link.To);
        (Ranks, Waits) = (RankDownstreamFirst(), new CallWaits(network));
        TimeoutRanks = new int[network.Operations.Count];
        foreach (var (place, operation) in network.Calls.CalleesFirst.Index())
        {
            TimeoutRanks[operation] = network.Stations.Count + place;
        }

        HasAtoms = samplers.Keys.Any(time => time is Samples || SamplerOf(time).IsFixed) || LongestRecording > 0;
        ShortestMean = samplers.Values.Select(sampler => sampler.Mean).DefaultIfEmpty(1).Min();
        PausingStations = [.. network.Operations.Where(operation => Pauses(operation.Body)).Select(operation => operation.Station)];
        PausingClasses = [.. network.Classes.Select(of => Pauses(of.Steps) || of.Workload is ClosedPopulation { Think: not null })];
        HasClients = network.Classes.Any(jobClass => jobClass.Steps is not null);
        StopsEarly = network.Operations.Select(operation => operation.Body).Concat(network.Classes.Select(jobClass => jobClass.Steps))
                .Any(body => body?.Descendants().Any(step => step is ParallelStep or CallStep { Timeout: not null }) ?? false)
            || Visits.Any(visit => visit.Patience is not null)
            || network.Stations.Any(station => station.Discipline is Discipline.LastComeFirstServed or Discipline.Preemptive)
            || network.Processors.Any(processor => processor.Scheduling == Scheduling.Preemptive);
        Formulas =
            [.. network.Rules.Concat(network.Measures.Select(measure => measure.Formula)).Where(formula => formula.Constant is null)];
    }

    public Network Network { get; }

    public Recording Recording { get; }

    /// <summary>By station, then by class.</summary>
    public Visit[] Visits { get; }

    public ILookup<int, Visit> VisitsAt { get; }

    /// <summary>By processor, the number of ranks of priority on it.</summary>
    public int[] CorePriorities { get; }

    /// <summary>By class, the time between arrivals or the thinking time. Null if there is none, or no one distribution.</summary>
    public Distribution?[] OutsideTimes { get; }

    public StepCode Code { get; }

    public CallWaits Waits { get; }

    /// <summary>The stations that a job can move to, or start a run at, straight from each station.</summary>
    public ILookup<int, int> Links { get; }

    /// <summary>By station, its rank among events that fall together. A job leaves a station before one from upstream comes.</summary>
    public int[] Ranks { get; }

    /// <summary>By operation, the rank of the timeouts of calls to it: after all work and waits, and inner calls first.</summary>
    public int[] TimeoutRanks { get; }

    /// <summary>A job that could get a server at the instant when its patience ends does get it.</summary>
    public int PatienceRank => Network.Stations.Count + Network.Operations.Count;

    /// <summary>Whether some time takes single values with positive probability, so that events may fall together.</summary>
    public bool HasAtoms { get; }

    public bool HasClients { get; }

    /// <summary>The stations where a run may wait or pause.</summary>
    public HashSet<int> PausingStations { get; }

    /// <summary>By class, whether its jobs may think, wait or pause outside all stations.</summary>
    public bool[] PausingClasses { get; }

    /// <summary>Whether any work or time may be stopped before its end.</summary>
    public bool StopsEarly { get; }

    /// <summary>Every distribution that is drawn from.</summary>
    public IEnumerable<Distribution> Times => samplers.Keys;

    public double ShortestMean { get; }

    /// <summary>The longest period of recorded arrivals, or 0.</summary>
    public double LongestRecording => Network.Classes.Max(jobClass => (jobClass.Workload as RecordedArrivals)?.Period) ?? 0;

    public double ClosedJobs => Network.Classes.Where(jobClass => !jobClass.IsOpen).Sum(NetworkBounds.Population);

    /// <summary>The rules and measures that depend on the state.</summary>
    public Formula[] Formulas { get; }

    public Sampler SamplerOf(Distribution distribution) => samplers[distribution];

    /// <summary>The longest mean timeout of the calls that meet a condition, or 0.</summary>
    public double LongestTimeout(Func<Instruction, bool> condition) =>
        Code.Instructions.Where(call => call.Code == OpCode.Call && condition(call)).Max(call => call.Time?.Mean) ?? 0;

    /// <summary>Whether some steps have a time that only passes: a wait, or a pause before a retry.</summary>
    private static bool Pauses(Step? body) => body?.Descendants().Any(step => step is WaitStep or CallStep { Backoff: not null }) ?? false;

    public int IndexOfVisit(int station, int jobClass) => visitIndices[(station, jobClass)];

    /// <summary>Jobs from outside come after all that leave a station at the same instant.</summary>
    public int OutsideRank(int jobClass) => PatienceRank + 1 + jobClass;

    /// <summary>The mean rate at which a class arrives in a state, which is 0 if it is closed.</summary>
    public double ArrivalRate(int jobClass, int[] state) => Network.Classes[jobClass].Workload switch
    {
        PoissonArrivals poisson => poisson.Rate.Evaluate(state),
        RenewalArrivals renewal => 1 / renewal.Interarrival.Mean.Value,
        RecordedArrivals recorded => recorded.Rate,
        ClosedPopulation => 0,
        _ => throw new UnreachableException(),
    };

    private static Distribution? OutsideTimeOf(JobClass jobClass) => jobClass.Workload switch
    {
        PoissonArrivals { Rate.Constant: { IsZero: false } rate } => new Exponential(1 / rate),
        RenewalArrivals renewal => renewal.Interarrival,
        ClosedPopulation { Size: > 0 } closed => closed.Think,
        PoissonArrivals or RecordedArrivals or ClosedPopulation => null,
        _ => throw new UnreachableException(),
    };

    private static IEnumerable<Visit> VisitsOf(Network network)
    {
        (int Station, int Class)[] pairs =
        [
            .. from station in Enumerable.Range(0, network.Stations.Count)
               from jobClass in Enumerable.Range(0, network.Classes.Count)
               where network.Calls.Reaches(jobClass, station)
               select (station, jobClass),
        ];
        var times = (
            from jobClass in Enumerable.Range(0, network.Classes.Count)
            from operation in network.Calls.OperationsOf(jobClass).Select(index => network.Operations[index])
            from time in operation.Body.Descendants().Select(step => (step as WorkStep)?.Work ?? (step as WaitStep)?.Time)
            where time is not null
            select (Pair: (operation.Station, jobClass), time)).ToLookup(each => each.Pair, each => each.time);

        // Ranks the pairs among those with the same rivals, where there is a priority.
        int[] Rank(Func<int, int?> rivals, Func<int, int, Number> priority)
        {
            var levels = pairs.Where(pair => rivals(pair.Station) is not null).GroupBy(pair => rivals(pair.Station)!.Value).ToDictionary(
                group => group.Key, group => group.Select(pair => priority(pair.Station, pair.Class).Value).Distinct().Order().ToList());
            return [.. pairs.Select(pair =>
                rivals(pair.Station) is { } key ? levels[key].BinarySearch(priority(pair.Station, pair.Class).Value) : 0)];
        }

        int[] atStation = Rank(
            station => network.Stations[station].Discipline is Discipline.Priority or Discipline.Preemptive ? station : null,
            (_, jobClass) => network.Classes[jobClass].Priority);
        int[] onProcessor = Rank(
            station => network.Stations[station].Processor is { } shared
                && network.Processors[shared].Scheduling is Scheduling.Priority or Scheduling.Preemptive ? shared : null,
            network.PriorityOnProcessor);
        return
            from each in pairs.Index()
            let definition = network.Classes[each.Item.Class]
            let service = definition.Services[each.Item.Station]
            select new Visit(each.Item.Station, each.Item.Class, service)
            {
                Times = service is null ? [.. times[each.Item].Distinct()] : [service.Work],
                Patience = definition.Patience.GetValueOrDefault(each.Item.Station),
                Priority = atStation[each.Index],
                CorePriority = onProcessor[each.Index],
            };
    }

    private Sampler AddSampler(Distribution distribution) =>
        samplers[distribution] = samplers.GetValueOrDefault(distribution) ?? new Sampler(distribution);

    private IEnumerable<(int From, int To)> CallLinks() =>
        from operation in Network.Operations
        from station in StationsRequestedBy(operation.Body)
        select (operation.Station, station);

    private IEnumerable<int> StationsRequestedBy(Step body) =>
        body.Descendants().OfType<RequestStep>().Select(request => Network.Operations[request.Operation].Station);

    /// <summary>The order in which a depth-first search from where the classes start leaves the stations.</summary>
    private int[] RankDownstreamFirst()
    {
        int[] ranks = new int[Network.Stations.Count];
        bool[] seen = new bool[ranks.Length];
        var pending = new Stack<(int Station, bool IsLeaving)>(
            from jobClass in Network.Classes
            from station in jobClass.Routing?.Start.Branches.Select(branch => jobClass.Routing.Steps[branch.Step].Station)
                ?? StationsRequestedBy(jobClass.Steps!)
            select (station, false));
        for (int next = 0; pending.TryPop(out var top);)
        {
            if (top.IsLeaving)
            {
                ranks[top.Station] = next++;
            }
            else if (!seen[top.Station])
            {
                seen[top.Station] = true;
                pending.Push((top.Station, true));
                foreach (int station in Links[top.Station])
                {
                    pending.Push((station, false));
                }
            }
        }

        return ranks;
    }
}
