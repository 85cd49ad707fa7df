using System.CommandLine;
using System.Text.Json;
using Poise.Cli.Output;
using Poise.Cli.Running;
using Poise.Formats;
using Poise.Models;
using Poise.Studies;
using Poise.Wording;

namespace Poise.Cli.Commands;

/// <summary>A command that takes a model file, <c>--set</c> and <c>--json</c>.</summary>
internal abstract class ModelCommand : PoiseCommand
{
    private readonly Argument<string> file = new("model")
    {
        Description = "The model file (.yaml, .json, .jmva, .lqnx, .lqn, .prism or .sm), or - for standard input.",
    };

    private readonly Option<string[]> set = new("--set")
    {
        Description = "Give a parameter another value. Repeatable.",
        HelpName = "name=value",
    };

    private readonly Option<bool> json = new("--json") { Description = "Print JSON, with every digit." };

    protected ModelCommand(string name, string description, params string[] examples)
        : base(name, description, examples)
    {
        Arguments.Add(file);
        Options.Add(set);
        Options.Add(json);
    }

    protected static IEnumerable<string> SampleFilesOf(Model model) => (model.Header.Source as YamlSource)?.SampleFiles.Paths ?? [];

    /// <summary>
    /// Refuses a name for <c>--out</c> with one of these extensions or another tool's, which would misname it or replace a model.
    /// </summary>
    protected static void RefuseExtensions(string path, string remedy, params string[] extensions)
    {
        if (path == "-" || extensions.Concat(ModelFormats.Foreign).Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase))
        {
            throw new UsageException($"--out cannot be '{path}'. {remedy}");
        }
    }

    /// <summary>The file for <c>--out</c>, which is none that the model was read from, even by way of <c>&lt;</c>.</summary>
    protected OutputFile OutputFor(Invocation run, Model model, string path, params string[] otherInputs) =>
        new(path, [PathOf(run) == "-" ? "/dev/stdin" : PathOf(run), .. SampleFilesOf(model), .. PropertyFileOf(run), .. otherInputs]);

    protected string PathOf(Invocation run) => run.Arguments.GetRequiredValue(file);

    /// <summary>The file of <c>--properties</c>, if the command has that option and it was given.</summary>
    protected string[] PropertyFileOf(Invocation run) =>
        [.. Options.OfType<Option<string>>().Where(option => option.Name == "--properties")
            .Select(run.Arguments.GetValue).OfType<string>()];

    protected bool WantsJson(Invocation run) => run.Arguments.GetValue(json);

    /// <summary>The model under <c>--set</c>. Its warnings go to standard error.</summary>
    protected Model Load(Invocation run)
    {
        Dictionary<string, string> settings = SettingsOf(run);
        return Checked(run, SourceOf(run).Build(settings));
    }

    /// <summary>The model for a study. It may lack values for the parameters that the study varies, as a PRISM model does.</summary>
    protected Model Load(Invocation run, IReadOnlyList<Variation> variations)
    {
        Dictionary<string, string> settings = SettingsOf(run);
        if (variations.FirstOrDefault(variation => settings.ContainsKey(variation.Name)) is { } both)
        {
            throw new UsageException($"'{both.Name}' is varied, and also fixed by --set. Leave one of them out.");
        }

        run.Warn(variations.SelectMany(variation => variation.Warnings));
        return Checked(run, new Grid(variations).BuildAny(SourceOf(run), settings));
    }

    /// <summary>The parsed file, for a command that adds settings of its own before the first build.</summary>
    protected IModelSource SourceOf(Invocation run)
    {
        var (text, name) = run.ReadInput(PathOf(run));
        return PropertyFileOf(run) is [var path] && run.ReadInput(path) is var properties
            ? ModelFile.ReadSource(text, name, properties.Text, properties.Name)
            : ModelFile.ReadSource(text, name);
    }

    protected Dictionary<string, string> SettingsOf(Invocation run)
    {
        Dictionary<string, string> settings = [];
        foreach (string setting in run.Arguments.GetValue(set) ?? [])
        {
            if (setting.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, { Length: > 0 } value])
            {
                throw new UsageException($"--set needs a name and a value, but has '{setting}'. Write it as in --set workers=8.");
            }

            settings[name] = value;
        }

        return settings;
    }

    /// <summary>Prints the answer in the form that was asked for.</summary>
    /// <param name="run">The run.</param>
    /// <param name="writeFields">Writes the fields of the JSON object, which is open and has its <c>format</c>.</param>
    /// <param name="writeText">Writes the text.</param>
    protected void Print(Invocation run, Action<Utf8JsonWriter> writeFields, Action<Page> writeText)
    {
        run.Cancellation.ThrowIfCancellationRequested();
        if (WantsJson(run))
        {
            run.Terminal.Output.WriteLine(JsonOutput.Document(writeFields));
        }
        else
        {
            writeText(new Page(run.Terminal));
        }
    }

    protected void Print(Invocation run, Model model, Solution solution, IReadOnlyList<PlanStep>? plan = null)
    {
        run.Warn(solution.Warnings);
        Print(run, fields => SolutionJson.WriteFields(fields, solution, plan), page => new SolutionText(model, solution).Write(page, plan));
    }

    /// <summary>The readers cannot judge a target, which names figures. A command that has no use for it still shows a slip.</summary>
    private static Model Checked(Invocation run, Model model)
    {
        Targets.Validate(model);
        run.Warn(model.Header.Warnings);
        return model;
    }
}
