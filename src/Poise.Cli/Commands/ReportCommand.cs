using System.CommandLine;
using Poise.Cli.Output;
using Poise.Cli.Running;
using Poise.Models;
using Poise.Wording;

namespace Poise.Cli.Commands;

/// <summary>Only <see cref="Run"/> may name a type of Poise.Reports, since every run makes this object and must start quickly.</summary>
internal sealed class ReportCommand : ModelCommand
{
    private readonly Option<string> output = new("--out") { Description = "The HTML file to write.", HelpName = "file", Required = true };

    private readonly ReportFlags flags;
    private readonly RequireFlag require;
    private readonly MeasurementFlags measurements;

    public ReportCommand()
        : base(
            "report",
            "Write the targets, the headroom, the best change and charts as one HTML file that works offline.",
            "report web.yaml --out web.html",
            "report shop.yaml traces/ --out shop.html",
            "report web.yaml --vary load=10/s:130/s:10/s --out load.html",
            "report web.yaml --vary load=10/s:200/s:5/s --vary workers=1..16 --out map.html")
    {
        Options.Add(output);
        (require, measurements, flags) = (new RequireFlag(this), new MeasurementFlags(this, isExtra: true), new ReportFlags(this));
    }

    public override void Run(Invocation run)
    {
        string path = run.Arguments.GetRequiredValue(output);
        RefuseExtensions(path, "Name an .html file.", ".yaml", ".yml", ".json", ".csv");
        ReportOptions options = flags.Read(run);
        run.Withhold(Schedule.Ignored);

        // A parameter may be both set and varied: the setting is the point that the rest of the page describes.
        Dictionary<string, string> settings = SettingsOf(run);
        Variation[] unset = [.. options.Variations.Where(variation => !settings.ContainsKey(variation.Name))];
        Model model = unset.Length == 0 ? Load(run) : Load(run, unset);
        require.Validate(run, model);
        string[] measured = measurements.Files(run);
        OutputFile file = OutputFor(run, model, path, measured);
        if (measured.Length > 0)
        {
            FitOptions how = measurements.Read(run) with { Simulation = options.Solve.Simulation, TimeLimit = options.Solve.TimeLimit };
            options = options with { Comparison = Fitter.Compare(model, measured, how, run.Progress, run.Cancellation).Value };
        }

        Report report = Report.Create(model, options, run.Progress, run.Cancellation).Value;
        run.Cancellation.ThrowIfCancellationRequested();
        file.Write(report.Html);
        run.Warn(report.Warnings);
        require.Judge(run, report.Solution);
        Print(
            run,
            json =>
            {
                json.WriteString("file", path);
                json.WriteSolution(report.Solution);
                json.WriteWarnings(report.Warnings);
            },
            page =>
            {
                if (report.Solution is { } solution)
                {
                    string targets = solution.Targets.Count > 0 ? $"{new TargetText(solution, model.Header.HasUnits).Summary()} " : "";
                    page.Headline(targets + SolutionSummary.Of(solution, new FigureFormat(solution.Accuracy, model.Header.HasUnits)));
                }

                page.Line($"Wrote {path}");
            });
    }
}
