using System.CommandLine;
using Poise.Cli.Running;

namespace Poise.Cli.Commands;

/// <summary>The options of the commands that draw the report. Only <see cref="Read"/> may name a type of Poise.Reports.</summary>
internal sealed class ReportFlags
{
    private readonly Option<string[]> vary = new("--vary")
    {
        Description = "A parameter and its values: a list, from:to:step or from..to. One gives curves, and two a map of stability.",
        HelpName = "name=values",
    };

    private readonly Option<string> load = new("--load")
    {
        Description = "The parameter that stands for the load. By default one is sought, or all arrivals are scaled together.",
        HelpName = "name",
    };

    private readonly Option<bool> figuresOnly =
        new("--figures-only") { Description = "Leave out what takes many solutions: the headroom, the load curves and the changes." };

    private readonly StudyFlags study;

    /// <summary>Adds the options to a command.</summary>
    public ReportFlags(Command command)
    {
        command.Options.Add(vary);
        command.Options.Add(load);
        command.Options.Add(figuresOnly);
        study = new StudyFlags(command);
    }

    public ReportOptions Read(Invocation run) => study.Read<ReportOptions>(run) with
    {
        Variations = Array.ConvertAll(run.Arguments.GetValue(vary) ?? [], Variation.Parse),
        Load = run.Arguments.GetValue(load),
        FiguresOnly = run.Arguments.GetValue(figuresOnly),
    };
}
