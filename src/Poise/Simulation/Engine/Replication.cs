using Poise.Models.Networks;
using Poise.Simulation.Sampling;

namespace Poise.Simulation.Engine;

/// <summary>A start that leaves a network congested.</summary>
/// <param name="Factor">At how many times their rate the open classes arrive, above 1. Closed classes all stop thinking at once.</param>
/// <param name="Arrivals">How many arrivals it lasts, of all open classes together.</param>
internal sealed record Surge(double Factor, long Arrivals);

/// <summary>One independent run of a network, from empty. One thread at a time may use it.</summary>
internal sealed class Replication
{
    /// <summary>About a thousand roundings of the clock.</summary>
    private const double TieTolerance = 1.0 / (1L << 42);

    /// <summary>The clock is set back once it shows this many of the shortest mean time, which so keeps ten digits.</summary>
    private const double HorizonInMeans = 1 << 18;

    private readonly Timeline timeline;
    private readonly Router router;
    private readonly Parts parts;
    private Blueprint blueprint;

    /// <summary>The stations whose number of servers reads the state.</summary>
    private StationState[] ruled = [];
    private double tallied;
    private long eventsAtRebase;

    /// <param name="blueprint">The network.</param>
    /// <param name="seed">The seed of all its random numbers.</param>
    /// <param name="later">The networks that a schedule will change it to. Null in a long run, where recordings start anywhere.</param>
    public Replication(Blueprint blueprint, ulong seed, IReadOnlyList<Blueprint>? later = null)
    {
        this.blueprint = blueprint;
        Network network = blueprint.Network;
        Blueprint[] all = [blueprint, .. later ?? []];
        bool keepsState = all.Any(each => each.Formulas.Length > 0) || network.Environment.Count > 0 || blueprint.Recording.QueueLengths;
        timeline = new Timeline(keepsState ? network.Layout.Length : 0, all.Any(each => each.HasAtoms) ? TieTolerance : 0);
        router = new Router(timeline, blueprint);
        parts = new Parts(router, blueprint, seed);

        // To begin at a random arrival, and not at a random time, suits runs that end after a number of events.
        RecordedArrivals? recorded = network.Classes.Select(jobClass => jobClass.Workload).OfType<RecordedArrivals>().FirstOrDefault();
        Configure(later is null && recorded is not null ? recorded.Times[new RandomStream(seed).NextBelow(recorded.Times.Count)] : 0);
        Resume(new int[network.Classes.Count]);
    }

    public long Events { get; private set; }

    /// <summary>The time since it began.</summary>
    public double Time => timeline.Elapsed + timeline.Now;

    /// <summary>The most jobs that it has had at one time, thinkers included.</summary>
    public int PeakJobs => router.Jobs.Peak;

    /// <summary>Whether some jobs of a closed class have not yet found room to start.</summary>
    public bool HasUnplacedJobs => router.HasUnplacedJobs;

    public IReadOnlyList<ClassState> Classes => parts.Classes;

    /// <summary>Runs until it has had so many events in all, or has so many jobs, or jobs are left that nothing will ever move.</summary>
    public void Advance(long events, int mostJobs)
    {
        Run(events, double.PositiveInfinity, mostJobs);

        // An empty network that nothing will ever enter stays as it is, and that is its long run.
        if (timeline.Calendar.IsEmpty && router.Jobs.Count == 0 && Events < events)
        {
            (timeline.Now, Events) = (timeline.Now + ((events - Events) * blueprint.ShortestMean), events);
        }

        Rebase();
    }

    /// <summary>Runs up to a time, the events at that time included. Says whether it got there within the limits.</summary>
    public bool AdvanceTo(double time, long mostEvents, int mostJobs)
    {
        if (!Run(mostEvents, time + (TieTolerance * time), mostJobs))
        {
            return false;
        }

        timeline.Now = Math.Max(timeline.Now, time - timeline.Elapsed);
        Rebase();
        return true;
    }

    /// <summary>Congests the network, before the run proper. Nothing of that time is tallied.</summary>
    public void Undergo(Surge surge, int mostJobs)
    {
        List<ArrivalSource> extra = [];
        foreach (var (index, jobClass) in parts.Classes.Index())
        {
            jobClass.Thinking?.Group!.Scale(job => router.NodeOf(job).Work is not null ? 0 : 1);
            if (blueprint.ArrivalRate(index, timeline.State) is var rate and > 0)
            {
                var times = new Sampler(new Exponential(Expressions.Number.Rounded(1 / (rate * (surge.Factor - 1)))));
                extra.Add(new RenewalSource(router, jobClass, rank: 0, times, parts.SeedOf(jobClass.Definition, "surge")));
            }
        }

        Rebase();
        while (extra.Count > 0 && parts.Classes.Sum(each => each.Definition.IsOpen ? each.Arrivals : 0) is var come
            && come < surge.Arrivals && router.Jobs.Count < mostJobs / 2)
        {
            Run(Events + surge.Arrivals - come, double.PositiveInfinity, mostJobs / 2);
        }

        extra.ForEach(source => source.IsStopped = true);
        Rebase();
        TakeTally();
        (Events, eventsAtRebase) = (0, 0);
    }

    /// <summary>
    /// Goes on as another network of the same shape. Work and times under way are stretched as their means are, which for
    /// exponential times is a change of rate at this instant.
    /// </summary>
    public void ChangeTo(Blueprint next)
    {
        Rebase();
        int[] populations = [.. blueprint.Network.Classes.Select(PopulationOf)];
        var before = router.Jobs.All.ToDictionary(job => job, job => (Timed: MeanUnderWay(job), Work: MeanOfStep(job)));
        blueprint = next;
        Configure(0);
        static double Ratio(double now, double old) => old > 0 ? now / old : 1;
        foreach (ICountdowns countdowns in timeline.Actors.OfType<ICountdowns>())
        {
            countdowns.Scale(job => Ratio(MeanUnderWay(job), before[job].Timed));
        }

        foreach (int job in before.Keys.Where(job => router.Jobs[job].Activity is not (Activity.Working or Activity.Calling)))
        {
            router.Jobs[job].Remaining *= Ratio(MeanOfStep(job), before[job].Work);
        }

        Resume(populations);
    }

    /// <summary>What it has seen since this was last asked. A snapshot gives integrals as if the present state had lasted.</summary>
    public Tally TakeTally(bool isSnapshot = false)
    {
        (double time, tallied) = (timeline.Elapsed - tallied, timeline.Elapsed);
        return parts.TakeTally(blueprint, isSnapshot && time == 0 ? 1 : time, isSnapshot);
    }

    /// <summary>The routes and requests that have not ended, each with its class and the time at which it began.</summary>
    public IEnumerable<(int Class, double Began)> RequestsUnderWay() =>
        from job in router.Jobs.All
        let node = router.NodeOf(job)
        where node.Next is not null || (node.Index == node.Class.Client?.Index && router.Jobs.StrandOf(job).Root == job)
        select (node.Class.Index, timeline.Elapsed + router.Jobs[job].Started);

    /// <summary>The refusal to give if some jobs will never move again, and otherwise null.</summary>
    public Refusal? FindDeadlock() =>
        Deadlocks.Find(router, blueprint, isFrozen: timeline.Calendar.IsEmpty && router.Jobs.Count > 0, DescribeState);

    private static int PopulationOf(JobClass jobClass) => (jobClass.Workload as ClosedPopulation)?.Size ?? 0;

    /// <summary>Takes events while the limits allow, and says whether it has taken all up to the time.</summary>
    private bool Run(long events, double time, int mostJobs)
    {
        var (clock, calendar, jobs) = (timeline, timeline.Calendar, router.Jobs);
        Interpreter interpreter = router.Interpreter;
        bool mayStartJobs = ruled.Length > 0 || router.HasUnplacedJobs;
        double horizon = HorizonInMeans * blueprint.ShortestMean, nextLook = Math.Min(horizon, time - clock.Elapsed);
        while (Events < events && jobs.Count < mostJobs)
        {
            if (calendar.IsEmpty)
            {
                return true;
            }

            EventSource source = clock.FirstIn(calendar);
            if (source.Due > nextLook)
            {
                if (source.Due > time - clock.Elapsed)
                {
                    return true;
                }

                // Rebasing visits every job and part, so it waits until enough events have passed to pay for that.
                if (16 * (Events - eventsAtRebase) > PeakJobs + parts.Visits.Length + clock.ActorCount)
                {
                    clock.Now = source.Due;
                    Rebase();
                    nextLook = Math.Min(horizon, time - clock.Elapsed);
                    continue;
                }
            }

            clock.Now = source.Due;
            source.Fire();
            if (interpreter.HasMoves)
            {
                interpreter.MakeMoves();
            }

            if (mayStartJobs)
            {
                StartJobs();
            }

            clock.Settle();
            Events++;
        }

        return false;
    }

    /// <summary>Starts the jobs that were waiting for room, or for a rule to allow another server.</summary>
    private void StartJobs()
    {
        if (router.HasUnplacedJobs)
        {
            router.PlaceJobs();
            router.Interpreter.MakeMoves();
        }

        while (Array.Exists(ruled, static station => station.TryServe()))
        {
            router.Interpreter.MakeMoves();
        }
    }

    private void Configure(double position)
    {
        parts.Configure(blueprint, position);
        ruled = [.. parts.Stations.Where(station => station.Definition.ServerRule is not null)];
    }

    /// <summary>Takes up the cores, servers, room and jobs that new definitions add to the old, which had these populations.</summary>
    private void Resume(int[] populations)
    {
        Array.ForEach([.. parts.Processors.SelectMany(copies => copies)], processor => processor.FillCores());
        router.Replicas.ForEach(replica => replica.FillServers());
        foreach (Replica replica in router.Replicas)
        {
            replica.Recount();
            while (replica is { Entering.Count: > 0, IsFull: false })
            {
                router.LetIn(replica);
            }
        }

        foreach (var (jobClass, before) in parts.Classes.Zip(populations))
        {
            int added = PopulationOf(jobClass.Definition) - before - jobClass.Surplus;
            jobClass.Surplus = Math.Max(0, -added);
            router.Populate(jobClass, added);
        }

        router.Interpreter.MakeMoves();
        StartJobs();
        Rebase();
    }

    /// <summary>The mean of the time or work that is running out for a job, or 0.</summary>
    private double MeanUnderWay(int job) => router.Jobs[job].IsQueued ? router.NodeOf(job).Patience?.Mean ?? 0 : MeanOfStep(job);

    private double MeanOfStep(int job) => (router.NodeOf(job).Work ?? router.Interpreter.InstructionOf(job).Time)?.Mean ?? 0;

    private string DescribeState()
    {
        StateLayout layout = blueprint.Network.Layout;
        int[] state = [.. timeline.State];
        if (!timeline.KeepsState)
        {
            state = new int[layout.Length];
            Array.ForEach(parts.Visits, visit => visit.AddTo(state));
        }

        return layout.Describe(state);
    }

    private void Rebase()
    {
        eventsAtRebase = Events;
        router.Jobs.Rebase(timeline.Now);
        Array.ForEach(parts.Visits, static visit => visit.Rebase());
        router.Replicas.ForEach(static replica => replica.Rebase());
        timeline.Rebase();
    }
}
