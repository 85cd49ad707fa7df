using System.Diagnostics;
using Poise.Basics;
using Poise.Expressions;
using Poise.Models.Networks;
using Poise.Numerics;

namespace Poise.Models.Outlooks;

/// <summary>
/// The flows of a network's queues, in work: what the arrivals bring by the traffic equations, against what the station does. The count
/// is all the jobs at a station, or those of one class where classes have work rates of their own.
/// </summary>
internal sealed class NetworkDrift : IDriftModel
{
    private const int MostSpecialSettings = 16;

    private readonly Network network;
    private readonly NetworkBounds bounds;
    private readonly Formula[] rules;
    private readonly List<int?> classOf = [];
    private readonly Lazy<double[]?> environment;
    private readonly Lazy<CallTraffic.Shape> calls;
    private readonly int[][] visitors;
    private readonly double[]?[] behindServers;

    // By class. They only save work, so threads may race for them.
    private readonly CallTraffic?[] lastTraffic;

    public NetworkDrift(Network network)
    {
        (this.network, bounds) = (network, new NetworkBounds(network));
        rules = [.. network.Rules.Where(rule => !rule.Tree.Slots().All(network.Layout.IsEnvironment))];
        (environment, calls, lastTraffic) = (new(EnvironmentShares), new(() => new(network)), new CallTraffic?[network.Classes.Count]);
        behindServers = [.. network.Classes.Select((_, jobClass) => network.Calls.MostRunsBehindServers(jobClass, network))];
        visitors =
            [.. network.Stations.Select((_, at) => Enumerable.Range(0, network.Classes.Count).Where(of => MostOf(at, of) > 0).ToArray())];
        List<Count> counts = [];
        foreach (var (index, station) in network.Stations.Index())
        {
            bool isSplit = visitors[index].Length > 1 && network.Classes.Any(each => each.Services[index]?.WorkRate is not null);
            foreach (int? jobClass in isSplit ? visitors[index].Cast<int?>() : [null])
            {
                counts.Add(jobClass is { } own
                    ? new($"{station.Name}.{network.Classes[own].Name}", index, MostOf(index, own))
                    : new(station.Name, index, Math.Min(bounds.MostJobsAt(index), visitors[index].Sum(of => MostOf(index, of)))));
                classOf.Add(jobClass);
            }
        }

        Drifts = rules.Length > 0 || Steps().Any(CallTraffic.Amplifies);
        Counts = !Drifts ? counts
            : [.. counts.Select(count => count with { CanBunch = CanBunchAt(count.Owner), IncludesOthers = CallsARival(count.Owner) })];
    }

    public IReadOnlyList<Count> Counts { get; }

    public bool Drifts { get; }

    public bool IsStableIfEachIs => network.Operations.Count == 0 && !RoutesLoop();

    public IEnumerable<Setting> SpecialSettings
    {
        get
        {
            bool IsRead(int jobClass) => rules.SelectMany(rule => rule.Tree.Slots()).Any(slot => slot == network.Layout.JobsOf(jobClass)
                || Enumerable.Range(0, network.Stations.Count).Any(station => slot == network.Layout.JobsAt(station, jobClass)));
            IEnumerable<int> classes = network.Classes.Count == 1 ? [] : Enumerable.Range(0, network.Classes.Count).Where(IsRead);
            return network.Environment.Select((_, state) => new Setting(false, state))
                .Concat(classes.Select(jobClass => Setting.Typical with { Class = jobClass })).Take(MostSpecialSettings);
        }
    }

    /// <summary>Whether a server that has a job may be doing no work.</summary>
    public static bool MayIdleServers(Network network) =>
        network.Operations.Count > 0 || network.Stations.Any(station => station.WhenFull == Blocking.Hold);

    public int ThresholdOf(int count) => bounds.ReachAt(Counts[count].Owner, rules).Size;

    public Flow At(int count, Interval[] sizes, Setting setting)
    {
        if (network.Environment.Count == 0 || setting.Environment != Setting.MeanEnvironment || environment.Value is not { } shares)
        {
            NetworkBox only = BoxOf(sizes, setting);
            return At(count, only, only);
        }

        // A job may take a later step of its route in another state of the environment than the one in which it came.
        NetworkBox? any = setting.IsBound ? BoxOf(sizes, setting) : null;
        Flow mean = default;
        foreach (var (state, share) in shares.Index())
        {
            NetworkBox box = BoxOf(sizes, setting with { Environment = state });
            mean += share * At(count, box, any ?? box);
        }

        return mean;
    }

    /// <summary>How often each class is served at each station, by class and station, at the rates of some sizes of the counts.</summary>
    public double[][] ServicesAt(Interval[] sizes)
    {
        NetworkBox box = BoxOf(sizes, Setting.Typical with { Environment = 0 });
        return
        [
            .. network.Classes.Select((jobClass, index) => jobClass.Routing is null
                ? new double[network.Stations.Count]
                : Array.ConvertAll(Services(index, box, box, -1), rate => rate.High)),
        ];
    }

    /// <summary>The rate at which a class starts requests while all stations are empty.</summary>
    public double ArrivalsAtRest(int jobClass) =>
        Arrivals(jobClass, BoxOf(new Interval[Counts.Count], Setting.Typical with { Environment = 0 })).High;

    private IEnumerable<Step> Steps() => network.Classes.Select(jobClass => jobClass.Steps).OfType<Step>()
        .Concat(network.Operations.Select(operation => operation.Body)).SelectMany(body => body.Descendants());

    /// <summary>Whether any number of jobs can come during one service: gaps can be as short as any, or work as long.</summary>
    private bool CanBunchAt(int station)
    {
        static bool IsRegular(Distribution time) => time is Deterministic or Uniform or Samples;
        IEnumerable<Distribution> work = network.Classes.Select(jobClass => jobClass.Services[station]?.Work).OfType<Distribution>()
            .Concat(network.Operations.Where(operation => operation.Station == station).SelectMany(each => each.Body.Descendants())
                .OfType<WorkStep>().Select(step => step.Work));
        return !work.All(IsRegular) || visitors[station].Select(jobClass => network.Classes[jobClass].Workload)
            .Any(arrivals => arrivals is PoissonArrivals || (arrivals is RenewalArrivals(var gap) && !IsRegular(gap) && gap is not Pareto));
    }

    private bool CallsARival(int station) => network.Stations[station].Processor is { } processor && Graphs.Members(Graphs.Reached(
            network.Operations.Count,
            Enumerable.Range(0, network.Operations.Count).Where(operation => network.Operations[operation].Station == station),
            operation => calls.Value.Callees[operation]))
        .Any(callee => network.Operations[callee].Station is var at && at != station && network.Stations[at].Processor == processor);

    private double MostOf(int station, int jobClass) => Math.Min(
        bounds.RangeOf(network.Layout.JobsAt(station, jobClass)).High, behindServers[jobClass]?[station] ?? double.PositiveInfinity);

    /// <summary>Null if the environment has no one long run.</summary>
    private double[]? EnvironmentShares()
    {
        var moves = network.Environment.SelectMany((state, from) => state.Moves.Select(move => (from, move.State, move.Rate.Value)));
        var problem = new StationaryProblem(RateMatrix.From(network.Environment.Count, moves));
        return StationarySolver.Solve(problem, new Work()) is { Succeeded: true, Value: { ClosedClasses: 1 } vector }
            ? vector.Probabilities
            : null;
    }

    private bool RoutesLoop()
    {
        HashSet<(int From, int To)> links = [.. RouteTraffic.Links(network)];
        while (links.Select(link => link.To).ToHashSet() is var entered && links.RemoveWhere(link => !entered.Contains(link.From)) > 0)
        {
        }

        return links.Count > 0;
    }

    private NetworkBox BoxOf(Interval[] sizes, Setting setting)
    {
        StateLayout layout = network.Layout;
        var slots = new Interval[layout.Length];
        for (int state = 0; state < network.Environment.Count; state++)
        {
            slots[layout.InEnvironment(state)] = setting.Environment < 0 ? new Interval(0, 1) : setting.Environment == state ? 1 : 0;
        }

        for (int count = 0; count < sizes.Length; count++)
        {
            int station = Counts[count].Owner;
            slots[StateLayout.JobsAt(station)] += sizes[count];
            int[] classes = (classOf[count] ?? (setting.Class is { } chosen && MostOf(station, chosen) > 0 ? chosen : null)) is { } only
                ? [only]
                : visitors[station];
            foreach (int jobClass in classes)
            {
                Interval share = classes.Length == 1 ? 1 : setting.IsBound ? new Interval(0, 1) : 1.0 / classes.Length;
                slots[layout.JobsAt(station, jobClass)] = (sizes[count] * share).Map(Math.Ceiling).Min(MostOf(station, jobClass));
            }
        }

        return new NetworkBox(network, slots, setting.IsBound);
    }

    /// <param name="count">The count.</param>
    /// <param name="now">The states in which jobs come and are served.</param>
    /// <param name="later">The states in which they may take their later steps.</param>
    private Flow At(int count, NetworkBox now, NetworkBox later)
    {
        int station = Counts[count].Owner;
        int[] classes = classOf[count] is { } only ? [only] : visitors[station];
        Interval offered = classes.Aggregate((Interval)0, (sum, jobClass) => sum + WorkOf(jobClass, station, now, later));
        Interval share = classOf[count] is { } own ? (now.JobsAt(station, own) / now.JobsAt(station)).Clamp(0, 1) : 1;
        return new(
            offered,
            classes is [var lone] && network.Classes[lone].Services[station]?.WorkRate is { } rate
                ? now.SpeedOf(rate)
                : share * now.WorkRate(station));
    }

    private Interval WorkOf(int index, int station, NetworkBox now, NetworkBox later)
    {
        JobClass jobClass = network.Classes[index];
        if (jobClass.Steps is not null)
        {
            CallTraffic traffic = lastTraffic[index] = new CallTraffic(calls.Value, index, later, station, lastTraffic[index]);
            Interval starts = jobClass.Workload is not ClosedPopulation(var users, var think) ? Arrivals(index, now)
                : users / (traffic.Request.Idle + (think?.Mean.Value ?? 0)).Max(double.Epsilon);
            return traffic.WorkAt(starts);
        }

        double work = jobClass.Services[station]!.Work.Mean.Value;
        Interval services = jobClass.Visits is { } visits
            ? Arrivals(index, now) * visits[station].Value
            : Services(index, now, later, station)[station];
        double wait = CallTraffic.WaitAt(network, now, station, !now.IsBound || visitors[station].Length == 1 ? work : 0);
        Interval stays = 1 - CallTraffic.Expires(jobClass.Patience.GetValueOrDefault(station), wait, now.IsBound);
        return services * work * (now.IsBound && jobClass.Patience.Count > 0 ? stays with { Low = 0 } : stays);
    }

    private Interval[] Services(int index, NetworkBox now, NetworkBox later, int station)
    {
        JobClass jobClass = network.Classes[index];
        Interval[] each = RouteTraffic.Services(network, jobClass, later, station, RouteTraffic.Starts(jobClass, now, station));
        Interval rate = jobClass.Restarts && !now.IsBound && station >= 0 ? Circulation(index, now, station, each) : Arrivals(index, now);
        return Array.ConvertAll(each, services => services * rate);
    }

    private Interval Arrivals(int index, NetworkBox box) => network.Classes[index].Workload switch
    {
        PoissonArrivals poisson => box.Of(poisson.Rate),
        RenewalArrivals renewal => 1 / renewal.Interarrival.Mean.Value,
        RecordedArrivals recorded => recorded.Rate,
        ClosedPopulation closed => ((closed.Size - box.JobsOf(index)).Max(0) / Math.Max(closed.Think?.Mean.Value ?? 0, 1e-300))
            * (box.IsBound ? new Interval(0, 1) : 1),
        _ => throw new UnreachableException(),
    };

    /// <summary>
    /// The rate at which the jobs of a class that does not think come round: that of the slowest other station that has the rest.
    /// </summary>
    private double Circulation(int index, NetworkBox box, int station, Interval[] services)
    {
        double rest = NetworkBounds.Population(network.Classes[index]) - box.JobsOf(index).Low;
        double RateOf(int other)
        {
            var sizes = Counts.Select(count => count.Owner == other ? Interval.Point(rest) : box.JobsAt(count.Owner)).ToArray();
            double demand = services[other].High * network.Classes[index].Services[other]!.Work.Mean.Value;
            return BoxOf(sizes, Setting.Typical with { Environment = 0 }).WorkRate(other).High / demand;
        }

        return rest <= 0 ? 0 : Enumerable.Range(0, services.Length).Where(other => other != station && services[other].High > 0)
            .Select(RateOf).DefaultIfEmpty().Min();
    }
}
