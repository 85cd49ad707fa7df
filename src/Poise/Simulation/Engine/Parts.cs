using System.Diagnostics;
using Poise.Models.Networks;
using Poise.Simulation.Sampling;

namespace Poise.Simulation.Engine;

/// <summary>The parts of a network in one replication. They are made once, and take up new definitions when a schedule says so.</summary>
internal sealed class Parts
{
    private readonly Timeline timeline;
    private readonly Router router;
    private readonly ulong seed;
    private readonly ArrivalSource?[] sources;
    private readonly EnvironmentProcess? environment;
    private readonly CommonSpeed?[] speeds;
    private readonly QueueMeter[] queueMeters;
    private int changes;

    public Parts(Router router, Blueprint blueprint, ulong seed)
    {
        (timeline, this.router, this.seed) = (router.Timeline, router, seed);
        Network network = blueprint.Network;
        speeds = [.. network.Processors.Select((shared, index) => shared is { Replicas: > 1, Speed.Constant: null }
            ? new CommonSpeed(timeline, shared.Speed, network.Layout.BusyOn(index))
            : null)];
        Processors = [.. network.Processors.Select(_ => new List<SharedProcessor>())];
        Stations = [.. network.Stations.Select((_, index) => new StationState(router, blueprint, index))];
        Visits = Array.ConvertAll(blueprint.Visits, visit => new VisitState(timeline, network.Layout, visit));
        Operations = [.. network.Operations.Select(_ => new OperationState())];
        Classes = [.. network.Classes.Select((jobClass, index) => new ClassState(router, blueprint, index, SeedOf(jobClass, "jobs")))];
        Meters = [.. network.Measures.Select(measure => new MeasureMeter(timeline, measure.Formula))];
        queueMeters = blueprint.Recording.QueueLengths
            ? [.. Stations.Select((_, index) => new QueueMeter(timeline, StateLayout.JobsAt(index)))]
            : [];
        sources = new ArrivalSource?[Classes.Length];
        environment = network.Environment.Count > 0 ? new EnvironmentProcess(timeline, network, seed) : null;
    }

    /// <summary>By processor, its copies.</summary>
    public List<SharedProcessor>[] Processors { get; }

    public StationState[] Stations { get; }

    public VisitState[] Visits { get; }

    public OperationState[] Operations { get; }

    public ClassState[] Classes { get; }

    public MeasureMeter[] Meters { get; }

    /// <summary>Takes up the definitions of a network of its shape. The timeline must be rebased before it goes on.</summary>
    /// <param name="blueprint">The network.</param>
    /// <param name="position">How far recorded arrivals have been played.</param>
    public void Configure(Blueprint blueprint, double position)
    {
        Network network = blueprint.Network;
        timeline.ForgetWatchers();
        foreach (var (index, definition) in network.Processors.Index())
        {
            while (Processors[index].Count < definition.Replicas)
            {
                Processors[index].Add(
                    new(router, definition, network.Layout.BusyOn(index), blueprint.CorePriorities[index], speeds[index]));
            }

            speeds[index]?.Configure(definition.Speed);
            Processors[index].ForEach(copy => copy.Configure(definition));
        }

        Array.ForEach(Stations, station => station.Configure(blueprint, Processors));
        List<Node> nodes = [];
        for (int index = 0; index < Classes.Length; index++)
        {
            Classes[index].Configure(blueprint, this, nodes);
            ConfigureSource(blueprint, index, position);
        }

        router.Nodes = [.. nodes];
        router.Interpreter.Configure(blueprint);
        foreach (var (meter, measure) in Meters.Zip(network.Measures))
        {
            meter.Configure(measure.Formula);
        }

        Array.ForEach(queueMeters, meter => meter.Configure());
        environment?.Configure(network);
        changes++;
    }

    /// <summary>What they have seen in a stretch of time that has just ended. The timeline must have been rebased.</summary>
    /// <param name="blueprint">The network.</param>
    /// <param name="time">The length of the stretch.</param>
    /// <param name="isSnapshot">Whether to give each integral as if the present state had lasted all that time.</param>
    public Tally TakeTally(Blueprint blueprint, double time, bool isSnapshot)
    {
        double? asIfFor = isSnapshot ? time : null;
        var byVisit = new VisitTotals[Visits.Length];
        var byStation = new VisitTotals[Stations.Length];
        double[] byClass = new double[Classes.Length];
        for (int index = 0; index < Visits.Length; index++)
        {
            byVisit[index] = Visits[index].TakeTotals(asIfFor);
            byStation[blueprint.Visits[index].Station] += byVisit[index];
            byClass[blueprint.Visits[index].Class] += byVisit[index].Jobs;
        }

        return new Tally(
            time,
            byVisit,
            [.. Stations.Select((station, index) => station.TakeTotals(byStation[index], asIfFor))],
            [.. Classes.Select((jobClass, index) => jobClass.TakeTotals(byClass[index]))],
            [.. Processors.Zip(blueprint.Network.Processors, (copies, definition) =>
                copies.Take(definition.Replicas).Average(copy => copy.TakeBusyCores(asIfFor)))],
            Array.ConvertAll(Meters, meter => meter.TakeTotals(asIfFor)),
            Array.ConvertAll(Operations, operation => operation.TakeTotals()))
        {
            QueueTimes = Array.ConvertAll(queueMeters, meter => meter.TakeTimes()),
        };
    }

    public ulong SeedOf(JobClass jobClass, string purpose) => RandomStream.Split(RandomStream.Split(seed, jobClass.Name), purpose);

    private void ConfigureSource(Blueprint blueprint, int index, double position)
    {
        (ClassState jobClass, int rank) = (Classes[index], blueprint.OutsideRank(index));
        Sampler? times = blueprint.OutsideTimes[index] is { } time ? blueprint.SamplerOf(time) : null;
        if (sources[index] is RenewalSource renewal && times is not null)
        {
            renewal.Retime(times);
            return;
        }

        if (sources[index] is RecordedSource)
        {
            return;
        }

        // Poisson arrivals have no memory, so a new source can take over from the old.
        sources[index]?.IsStopped = true;
        ulong arrivals = SeedOf(jobClass.Definition, changes == 0 ? "arrivals" : $"arrivals {changes}");
        sources[index] = jobClass.Definition.Workload switch
        {
            ClosedPopulation => null,
            RecordedArrivals recorded => new RecordedSource(router, jobClass, rank, recorded, position),
            PoissonArrivals poisson when times is null => new VaryingPoissonSource(router, jobClass, rank, poisson.Rate, arrivals),
            PoissonArrivals or RenewalArrivals => new RenewalSource(router, jobClass, rank, times!, arrivals),
            _ => throw new UnreachableException(),
        };
    }
}
