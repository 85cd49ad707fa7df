using Poise.Formats;
using Poise.Formats.Yaml;

namespace Poise;

/// <summary>
/// Builds a network without a file. Each argument means what the key of that name means in a model file, with the same default.
/// </summary>
/// <param name="name">The model's title.</param>
public sealed class NetworkBuilder(string? name = null)
{
    private readonly List<(string Section, string Name, ModelValue Value)> parts = [];
    private readonly List<(string[] Sections, string Name, string Key, ModelValue? Value)> additions = [];
    private readonly List<ModelValue> targets = [];

    /// <summary>Adds a named constant, which <see cref="Model.With(string, double)"/> can change later.</summary>
    public NetworkBuilder Parameter(string name, ModelValue value) => Add("parameters", nameof(Parameter), name, value);

    /// <summary>Adds cores that the busy servers of several stations may share.</summary>
    public NetworkBuilder Processor(string name, ModelValue? cores = null, ModelValue? speed = null) =>
        Add("processors", nameof(Processor), name, ModelValue.Map([("cores", cores), ("speed", speed)]));

    /// <summary>Adds a pool of servers with its queue.</summary>
    /// <param name="name">Its name.</param>
    /// <param name="servers">The size of the pool, or <c>"inf"</c>.</param>
    /// <param name="processor">The processor that its busy servers share.</param>
    /// <param name="workRate">Its total work per time unit, by state, in place of a processor.</param>
    /// <param name="discipline"><c>"fcfs"</c>, <c>"ps"</c>, <c>"lcfs"</c>, <c>"priority"</c> or <c>"preemptive"</c>.</param>
    /// <param name="capacity">The most jobs, those in service included.</param>
    /// <param name="whenFull"><c>"drop"</c>, <c>"repeat"</c> or <c>"hold"</c>.</param>
    public NetworkBuilder Station(
        string name,
        ModelValue? servers = null,
        string? processor = null,
        ModelValue? workRate = null,
        string? discipline = null,
        ModelValue? capacity = null,
        string? whenFull = null) =>
        Add("stations", nameof(Station), name, ModelValue.Map(
        [
            ("servers", servers), ("processor", ModelValue.Optional(processor)), ("work_rate", workRate),
            ("discipline", ModelValue.Optional(discipline)), ("capacity", capacity), ("when_full", ModelValue.Optional(whenFull)),
        ]));

    /// <summary>Makes copies of a station or a processor.</summary>
    /// <param name="name">The station or processor.</param>
    /// <param name="replicas">The number of copies.</param>
    /// <param name="balance">For a station: <c>"random"</c>, <c>"round-robin"</c>, <c>"shortest-queue"</c> or <c>"two-choices"</c>.</param>
    public NetworkBuilder Replicas(string name, ModelValue replicas, string? balance = null) =>
        Amend(["stations", "processors"], name, "replicas", replicas)
            .Amend(["stations", "processors"], name, "balance", ModelValue.Optional(balance));

    /// <summary>Gives a processor's discipline: <c>"ps"</c>, <c>"fcfs"</c>, <c>"priority"</c> or <c>"preemptive"</c>.</summary>
    public NetworkBuilder Scheduling(string processor, string discipline) => Amend(["processors"], processor, "discipline", discipline);

    /// <summary>Gives the priority of a station's work on its processor, in place of that of each job's class.</summary>
    public NetworkBuilder ProcessorPriority(string station, ModelValue priority) =>
        Amend(["stations"], station, "processor_priority", priority);

    /// <summary>Adds what a station does on request: <c>Operation("query", at: "db", steps => steps.Work("8ms"))</c>.</summary>
    public NetworkBuilder Operation(string name, string at, Action<StepsBuilder> steps) =>
        Add("operations", nameof(Operation), name, ModelValue.Map([("at", at), ("steps", StepsBuilder.Describe(steps))]));

    /// <summary>Adds a kind of job: <c>Class("request", job => job.ArrivalRate("80/s").Route("web").Service("web", "5ms"))</c>.</summary>
    public NetworkBuilder Class(string name, Action<ClassBuilder> describe)
    {
        ArgumentNullException.ThrowIfNull(describe);
        var jobClass = new ClassBuilder();
        describe(jobClass);
        return Add("classes", nameof(Class), name, jobClass.ToValue());
    }

    /// <summary>Adds a state of the Markov chain that modulates the network, with its rates to other states.</summary>
    public NetworkBuilder EnvironmentState(string name, params (string To, ModelValue Rate)[] moves) =>
        Add("environment", nameof(EnvironmentState), name, ModelValue.Map([.. moves]));

    /// <summary>Asks for the long-run mean of an expression of the state.</summary>
    public NetworkBuilder Measure(string name, string expression) => Add("measures", nameof(Measure), name, expression);

    /// <summary>Adds a condition that the figures should meet: <c>Target("classes.order.p99 &lt; 450ms")</c>.</summary>
    public NetworkBuilder Target(string condition)
    {
        targets.Add(((ModelValue)condition).From(nameof(Target), condition));
        return this;
    }

    /// <summary>The network, checked as a file would be.</summary>
    /// <exception cref="ModelException">It is invalid.</exception>
    public Model Build()
    {
        var location = new SourceLocation(nameof(NetworkBuilder), 0, 0);
        (string Section, string Name, ModelValue Value)[] amended = [.. parts];
        foreach (var (sections, part, key, value) in additions)
        {
            int index = parts.FindIndex(each => each.Name == part && sections.Contains(each.Section));
            amended[index < 0 ? throw Missing(sections, part) : index].Value = amended[index].Value.With([(key, value)]);
        }

        ModelException Missing(string[] sections, string part) =>
            new(location, $"There is no {string.Join(" or ", sections.Select(section => section[..^1]))} '{part}'.", "Add it.");

        var root = ModelValue.Map(amended
            .GroupBy(part => part.Section, part => (part.Name, (ModelValue?)part.Value))
            .Select(section => (section.Key, (ModelValue?)ModelValue.Map(section)))
            .Append(("name", ModelValue.Optional(name)))
            .Append(("targets", targets.Count > 0 ? ModelValue.List([.. targets]) : null)));
        return new YamlSource((MapNode)root.At(location), []).Build(new Dictionary<string, string>());
    }

    private NetworkBuilder Amend(string[] sections, string name, string key, ModelValue? value)
    {
        additions.Add((sections, name, key, value));
        return this;
    }

    private NetworkBuilder Add(string section, string call, string name, ModelValue value)
    {
        ArgumentNullException.ThrowIfNull(value);
        parts.Add((section, name, value.From(call, name)));
        return this;
    }
}
