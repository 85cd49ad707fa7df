using Poise.Basics;
using Poise.Models.Networks;

namespace Poise.Chains.Networks;

/// <summary>A job of one class at one step of its route: all that a station needs to know of it.</summary>
/// <param name="Index">Its number in the network.</param>
/// <param name="Class">The class.</param>
/// <param name="Step">The step of the route.</param>
/// <param name="Station">The step's station.</param>
/// <param name="Symbol">Its number among the types of that station.</param>
/// <param name="Service">How it is served.</param>
/// <param name="Phases">The phases of its work.</param>
/// <param name="Next">The choice that follows.</param>
/// <param name="Moves">The moves of that choice.</param>
/// <param name="Restarts">The moves that start the next route, if the job goes straight on to one from here.</param>
internal sealed record JobType(
    int Index, int Class, int Step, int Station, int Symbol, Service Service, Phase[] Phases, Choice Next,
    RouteMove[] Moves, RouteMove[] Restarts)
{
    /// <summary>Whether the state decides the next choice, and a job may come back to make it again.</summary>
    public bool MayChooseAgain { get; init; }
}

/// <summary>The job types of a network. A class that never has jobs has none.</summary>
internal sealed class JobTypes
{
    /// <exception cref="RefusalException">The network is not a Markov chain.</exception>
    public JobTypes(Network network)
    {
        if (Obstacle(network) is { } refusal)
        {
            throw new RefusalException(refusal);
        }

        List<JobType> all = [];
        List<JobType>[] byStation = [.. network.Stations.Select(_ => new List<JobType>())];
        (OfClass, Starts) = (new JobType[network.Classes.Count][], new RouteMove[network.Classes.Count][]);
        for (int index = 0; index < OfClass.Length; index++)
        {
            JobClass jobClass = network.Classes[index];
            int first = all.Count;
            bool hasJobs = NetworkBounds.Population(jobClass) > 0 && jobClass.Steps is null;
            RouteMove[] Moves(Choice choice, int origin) => RouteMove.Of(network, jobClass, jobClass.Routing!, choice, origin);
            Starts[index] = hasJobs ? Moves(jobClass.Routing!.Start, RouteMove.Outside) : [];
            foreach (var (station, next) in hasJobs ? jobClass.Routing!.Steps : [])
            {
                Service service = jobClass.Services[station]!;
                Phase[] phases = service.Work.AsPhaseType()!.Phases;
                bool restarts = !jobClass.IsOpen && OutsideTime(jobClass) is null && next.Exit.Constant is not { IsZero: true };
                all.Add(new JobType(
                    all.Count, index, all.Count - first, station, byStation[station].Count, service, phases, next, Moves(next, station),
                    restarts ? Moves(jobClass.Routing!.Start, station) : [])
                {
                    MayChooseAgain = !next.IsConstant && LeadsTo(jobClass.Routing!, next, all.Count - first),
                });
                byStation[station].Add(all[^1]);
            }

            OfClass[index] = [.. all[first..]];
        }

        (All, AtStation) = ([.. all], Array.ConvertAll(byStation, types => types.ToArray()));
        Clients = [.. network.Classes.Index().Where(each => each.Item.Steps is not null && NetworkBounds.Population(each.Item) > 0)
            .Select(each => each.Index)];
    }

    public JobType[] All { get; }

    /// <summary>The classes that have steps in place of a route, and have requests. They have no types.</summary>
    public int[] Clients { get; }

    /// <summary>By class, then by step.</summary>
    public JobType[][] OfClass { get; }

    /// <summary>By class, the moves of a job that comes from outside.</summary>
    public RouteMove[][] Starts { get; }

    /// <summary>By station, then by symbol.</summary>
    public JobType[][] AtStation { get; }

    /// <summary>Why the network is not a Markov chain, or null if it is one.</summary>
    public static Refusal? Obstacle(Network network)
    {
        foreach (var (index, jobClass) in network.Classes.Index().Where(each => NetworkBounds.Population(each.Item) > 0))
        {
            if (jobClass is { Routing: null, Steps: null })
            {
                return new Refusal(
                    RefusalCause.NotApplicable,
                    $"Class '{jobClass.Name}' gives only its mean visits. Those are enough for a product form, and for nothing else.",
                    "Give it a 'route' or 'routing' in place of 'visits'.");
            }

            IEnumerable<Step> steps = jobClass.Steps is null ? []
                : network.Calls.OperationsOf(index).Select(operation => network.Operations[operation].Body).Append(jobClass.Steps);
            if (steps.SelectMany(step => step.Descendants()).OfType<CallStep>()
                .FirstOrDefault(call => call.Timeout is Deterministic || call.Backoff is Deterministic) is { } timed)
            {
                return new Refusal(
                    RefusalCause.NotApplicable,
                    $"The call to '{network.Operations[timed.Operation].Name}' has a fixed "
                        + $"{(timed.Timeout is Deterministic ? "timeout" : "backoff")}, so the network is not a Markov chain.",
                    "Make it nearly fixed, as with {distribution: erlang, mean: 1s, phases: 4}, or run 'poise simulate'.");
            }

            IEnumerable<Distribution?> times = jobClass.Services.Select(service => service?.Work).Append(OutsideTime(jobClass))
                .Concat(jobClass.Patience.Values).Concat(steps.SelectMany(step => step.Descendants()).SelectMany(TimesOf));
            if (times.Any(time => time is not null && time.AsPhaseType() is null))
            {
                return new Refusal(
                    RefusalCause.NotApplicable,
                    $"Class '{jobClass.Name}' has a distribution that is not phase-type, so the network is not a Markov chain.",
                    "Use an exponential, Erlang, hyperexponential or phase-type distribution, or run 'poise simulate'.");
            }

            if (jobClass.Routing is { } routing
                && routing.Steps.FirstOrDefault(step => IsHeldAtReplica(network, jobClass, step)) is { } held)
            {
                return new Refusal(
                    RefusalCause.NotApplicable,
                    $"Jobs may be held at the replicas of '{network.Stations[held.Station].Name}', and the chain does not record at which.",
                    "Run 'poise simulate'.");
            }
        }

        return null;
    }

    /// <summary>The time that a class spends at no station before a route starts: between arrivals, or thinking.</summary>
    public static Distribution? OutsideTime(JobClass jobClass) => jobClass.Workload switch
    {
        RenewalArrivals renewal => renewal.Interarrival,
        ClosedPopulation { Think: { Mean.IsZero: false } think } => think,
        _ => null,
    };

    private static bool LeadsTo(Routing routing, Choice choice, int step) => Graphs.Reached(
        routing.Steps.Count, choice.Branches.Select(branch => branch.Step),
        from => routing.Steps[from].Next.Branches.Select(branch => branch.Step))[step];

    private static Distribution?[] TimesOf(Step step) => step switch
    {
        WorkStep work => [work.Work],
        WaitStep wait => [wait.Time],
        CallStep call => [call.Timeout, call.Retries > 0 ? call.Backoff : null],
        _ => [],
    };

    private static bool IsHeldAtReplica(Network network, JobClass jobClass, RouteStep step) => network.Stations[step.Station].Replicas > 1
        && step.Next.Branches.Concat(jobClass.Restarts ? jobClass.Routing!.Start.Branches : [])
            .Any(branch => network.Stations[jobClass.Routing!.Steps[branch.Step].Station]
                is { WhenFull: Blocking.Hold, Capacity: < Station.Unlimited });
}
