using Poise.Expressions;

namespace Poise.Models.Networks;

/// <summary>A queueing network whose stations may share processors. Its parts refer to each other by index.</summary>
internal sealed class Network(ModelHeader header, StateLayout layout, IReadOnlyList<Station> stations, IReadOnlyList<JobClass> classes)
    : Model(header)
{
    private Formula[]? workRates;
    private CallGraph? calls;

    public StateLayout Layout { get; } = layout;

    public IReadOnlyList<Station> Stations { get; } = stations;

    public IReadOnlyList<JobClass> Classes { get; } = classes;

    public IReadOnlyList<Processor> Processors { get; init; } = [];

    public IReadOnlyList<ServiceOperation> Operations { get; init; } = [];

    public CallGraph Calls => calls ??= new CallGraph(Stations.Count, Operations, Classes);

    /// <summary>Empty if nothing modulates the network.</summary>
    public IReadOnlyList<EnvironmentState> Environment { get; init; } = [];

    public IReadOnlyList<Measure> Measures { get; init; } = [];

    /// <summary>
    /// Each station's total work per time unit, from its own formula or else from its servers and processor. Evaluate it only
    /// where a server works. A class with a work rate of its own takes that in place of its share of this one. It does not hold for
    /// a station with replicas, or on a processor that has replicas or is not shared equally.
    /// </summary>
    public IReadOnlyList<Formula> WorkRates => workRates ??= [.. Stations.Select(WorkRateOf)];

    /// <summary>Every formula that the user wrote and that steers the network, so not the measures.</summary>
    public IEnumerable<Formula> Rules =>
        Processors.Select(processor => processor.Speed)
            .Concat(Stations.Select(station => station.WorkRate))
            .Concat(Stations.Select(station => station.ServerRule))
            .Concat(Classes.SelectMany(RulesOf))
            .OfType<Formula>();

    /// <summary>A network of the same shape with other parts.</summary>
    public Network Replace(
        IReadOnlyList<Station>? stations = null,
        IReadOnlyList<JobClass>? classes = null,
        IReadOnlyList<Processor>? processors = null,
        ModelHeader? header = null) =>
        new(header ?? Header, Layout, stations ?? Stations, classes ?? Classes)
        {
            Processors = processors ?? Processors,
            Operations = Operations,
            Environment = Environment,
            Measures = Measures,
        };

    /// <summary>The priority on its processor of the work that a station does for a class.</summary>
    public Number PriorityOnProcessor(int station, int jobClass) => Stations[station].ProcessorPriority ?? Classes[jobClass].Priority;

    /// <summary>The formulas of a class, with null for each that it lacks.</summary>
    public static IEnumerable<Formula?> RulesOf(JobClass jobClass) =>
    [
        (jobClass.Workload as PoissonArrivals)?.Rate,
        jobClass.AcceptExit,
        .. jobClass.Services.OfType<Service>().SelectMany(service => new[] { service.WorkRate, service.Accept }),
        .. jobClass.Routing?.Choices.SelectMany(choice => choice.Branches).Select(branch => branch.Probability) ?? [],
    ];

    private Formula WorkRateOf(Station station, int index)
    {
        if (station.WorkRate is not null)
        {
            return station.WorkRate;
        }

        Expression working = new Variable(Layout.WorkingAt(index));
        string role = $"The work rate of station '{station.Name}'";
        if (station.Processor is not { } shared)
        {
            return new Formula(working, FormulaRange.Rate, new FormulaSource(role, "", station.Location), Layout.Describe);
        }

        var (name, cores, speed) = Processors[shared];
        Expression share = Processors[shared].IsUnlimited
            ? 1
            : Expression.Apply(Operator.Min, 1, (Expression)cores / new Variable(Layout.BusyOn(shared)));
        return speed.Derive(working * speed.Tree * share, FormulaRange.Rate, $"{role}, by the speed of processor '{name}',");
    }
}
