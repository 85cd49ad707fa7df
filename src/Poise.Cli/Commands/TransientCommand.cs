using System.CommandLine;
using Poise.Cli.Output;
using Poise.Cli.Running;
using Poise.Models;
using Poise.Studies;
using Poise.Wording;

namespace Poise.Cli.Commands;

internal sealed class TransientCommand : ModelCommand
{
    private const int DefaultSteps = 40;

    private readonly Option<string> at = new("--at")
    {
        Description = "The times: a value, a list or from:to:step. The default is four times as long as the schedule.",
        HelpName = "times",
    };

    private readonly Option<string> start = new("--start")
    {
        Description = "Start 'empty' (the default, also for an initial state), or 'steady': from the long run of the unchanged model.",
        HelpName = "state",
    };

    private readonly Option<string[]> change = new("--change")
    {
        Description = "Change a parameter at a time, as the file's schedule does. Repeatable.",
        HelpName = "time:name=value",
    };

    private readonly Option<string> output =
        new("--out") { Description = "Write the points to this file (.csv or .json), or - for CSV.", HelpName = "file" };
    private readonly SolveFlags flags;

    public TransientCommand()
        : base(
            "transient",
            "Follow the model through time: the peak after a spike, and when it is back to normal.",
            "transient spike.yaml --at 0:2min:1s",
            "transient web.yaml --start steady --change 10s:load=150/s --change 20s:load=80/s --at 0:1min:1s --out spike.csv")
    {
        Options.Add(at);
        Options.Add(start);
        Options.Add(change);
        Options.Add(output);
        flags = new SolveFlags(this);
    }

    public override void Run(Invocation run)
    {
        var options = new TransientOptions
        {
            Solve = flags.Read(run),
            Changes = Array.ConvertAll(run.Arguments.GetValue(change) ?? [], ParseChange),
            StartsSteady = run.Arguments.GetValue(start)?.ToLowerInvariant() switch
            {
                null or "empty" => false,
                "steady" => true,
                var other => throw new UsageException($"--start cannot be '{other}'. Write empty or steady."),
            },
        };
        run.Withhold(Schedule.Ignored);
        Model model = Load(run);
        IReadOnlyList<double> times = TimesOf(run, model, options);
        string? path = run.Arguments.GetValue(output);
        OutputFile? file = path is null or "-" ? null : OutputFor(run, model, path);
        if (file is not null)
        {
            RefuseExtensions(path!, "Name a .csv or .json file.", ".yaml", ".yml", ".jmva", ".prism", ".sm");
        }

        TransientSolution solution = Solver.Transient(model, times, options, run.Progress, run.Cancellation).Value;
        run.Warn(solution.Warnings);
        var text = new TransientText(model, solution);
        if (path == "-" && !WantsJson(run))
        {
            run.Terminal.Output.Write(TransientOutput.Csv(solution));
            return;
        }

        file?.Write(path!.EndsWith(".json", StringComparison.OrdinalIgnoreCase)
            ? JsonOutput.Document(json => TransientOutput.WriteFields(json, solution, text.Summary())) + "\n"
            : TransientOutput.Csv(solution));
        Print(run, json => TransientOutput.WriteFields(json, solution, text.Summary()), page => text.Write(page, withTable: file is null));
    }

    private static (double Time, string Parameter, string Value) ParseChange(string text) =>
        text.Split(':', 2) is [var time, var setting]
        && setting.Split('=', 2, StringSplitOptions.TrimEntries) is [{ Length: > 0 } name, { Length: > 0 } value]
        && GivenValue.Parse(time, new("--change", 0, 0)) is { Dimension: not Dimension.Rate, Value.Value: >= 0 and var when }
            ? (when, name, value)
            : throw new UsageException($"--change cannot be '{text}'. Write a time, a name and a value, as in 20s:load=150/s.");

    private IReadOnlyList<double> TimesOf(Invocation run, Model model, TransientOptions options)
    {
        if (run.Arguments.GetValue(at) is { } text)
        {
            Variation times = Variation.Parse($"--at={text}");
            run.Warn(times.Warnings);
            bool IsRate(int index) =>
                GivenValue.Parse(times.SettingsAt(index).Single().Value, new("--at", 0, 0)).Dimension == Dimension.Rate;
            return times.Values.All(time => time is >= 0 and < double.PositiveInfinity) && !IsRate(0) && !IsRate(times.Values.Count - 1)
                ? times.Values
                : throw new UsageException($"--at cannot be '{text}'. Give finite times from 0 on, as in 0:2min:1s.");
        }

        double[] changes = [.. model.Header.Schedule.Select(known => known.Time), .. options.Changes.Select(given => given.Time)];
        return Schedule.UsualTimes(changes, DefaultSteps) is [_, ..] usual
            ? usual
            : throw new UsageException("Say at which times, as in --at 0:2min:1s.");
    }
}
