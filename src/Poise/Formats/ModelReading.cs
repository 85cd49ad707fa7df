using Poise.Expressions;
using Poise.Formats.Csv;
using Poise.Formats.Values;
using Poise.Formats.Yaml;
using Poise.Models;

namespace Poise.Formats;

/// <summary>
/// One build of a model from its nodes: what the readers of networks and of components share. A reader declares its names, calls
/// <see cref="EvaluateParameters"/>, reads its parts, and then calls <see cref="Finish"/>.
/// </summary>
internal sealed class ModelReading
{
    private readonly YamlSource source;
    private readonly IReadOnlyDictionary<string, string> settings;
    private readonly IReadOnlyList<Entry> parameterEntries;
    private readonly ParameterScope parameters;
    private readonly List<string> warnings = [];

    /// <param name="source">The file.</param>
    /// <param name="settings">The values that replace those of its parameters.</param>
    /// <param name="keys">The top-level keys of this kind of model, besides those that every kind has.</param>
    public ModelReading(YamlSource source, IReadOnlyDictionary<string, string> settings, params string[] keys)
    {
        (this.source, this.settings) = (source, settings);
        Faults.Add(source.Slips);
        Root = new Fields(source.Root, "the model", Faults, ["format", "name", "parameters", "targets", "schedule", .. keys, "measures"]);
        Names = new NameTable(Faults);
        parameters = new ParameterScope(Names, Faults);
        Values = new ValueReader(parameters, Warn);
        parameterEntries = Root.EntriesOf("parameters", "{load: 80/s}");
        Names.Declare(parameterEntries, "a parameter");
    }

    public Faults Faults { get; } = new();

    /// <summary>The top level of the file.</summary>
    public Fields Root { get; }

    public NameTable Names { get; }

    public ValueReader Values { get; }

    public SampleFiles SampleFiles => source.SampleFiles;

    public void Warn(string warning) => warnings.Add(warning);

    public void EvaluateParameters() => parameters.Evaluate(parameterEntries, settings);

    /// <summary>A node as a mapping of keywords.</summary>
    /// <param name="node">The node.</param>
    /// <param name="owner">What it describes, for the middle of a sentence: "station 'a'".</param>
    /// <param name="keys">The keys that it may have.</param>
    public Fields Fields(Node node, string owner, params string[] keys) =>
        new(node.AsMap($"The description of {owner}", $"{{{keys[0]}: ...}}"), owner, Faults, keys);

    public IReadOnlyList<Measure> ReadMeasures(StateScope state) =>
    [
        .. Root.EntriesOf("measures", "{empty: jobs == 0}")
            .Select(entry => Faults.Try(() =>
                new Measure(entry.Name, Values.Formula(entry.Value, $"Measure '{entry.Name}'", FormulaRange.Finite, state, null))))
            .OfType<Measure>(),
    ];

    /// <summary>The model's header, once every value has been read.</summary>
    /// <exception cref="ModelException">Any fault was noted.</exception>
    public ModelHeader Finish()
    {
        string? name = Root.Read(
            "name", node => node.IsNull ? null : node.AsScalar("The model's name", "name: \"Web: peak hour\"").Text, null);
        List<ScheduledChange> schedule = ScheduleReader.Read(this, [.. parameterEntries.Select(entry => entry.Name)]);
        warnings.AddRange(schedule.Count > 0 ? [Schedule.Ignored] : []);
        List<Target> targets = TargetReader.Read(this);
        Faults.ThrowIfAny();
        return new ModelHeader(source, settings)
        {
            Name = name,
            Parameters = parameters.Values,
            Schedule = schedule,
            Targets = targets,
            Formulas = parameters.Formulas,
            HasUnits = parameters.HasUnits,
            Warnings = [.. warnings.Concat(SampleFiles.Warnings).Distinct()],
        };
    }
}
