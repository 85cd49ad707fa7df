using System.CommandLine;
using Poise.Cli.Output;
using Poise.Cli.Running;

namespace Poise.Cli.Commands;

internal sealed class OptimizeCommand : ModelCommand
{
    private readonly Option<string[]> choose = new("--choose")
    {
        Description = "A parameter and the values that it may take: from..to, a list or from:to:step. Repeatable.",
        HelpName = "name=values",
        Required = true,
    };

    private readonly Option<string> minimize = new("--minimize")
    {
        Description = "The objective to make least: an expression of parameters and result paths.",
        HelpName = "expression",
    };

    private readonly Option<string> maximize =
        new("--maximize") { Description = "The objective to make greatest.", HelpName = "expression" };

    private readonly Option<string[]> subjectTo = StudyFlags.Conditions();

    private readonly Option<string> budget = new("--budget")
    {
        Description = "The most choices to solve. The default is 5000, or 250 if they are simulated.",
        HelpName = "count",
    };

    private readonly StudyFlags flags;

    public OptimizeCommand()
        : base(
            "optimize",
            "Find the best sizes for pools, buffers or cores.",
            "optimize web.yaml --choose workers=1..32 --minimize classes.request.response_time",
            "optimize web.yaml --choose fetchers=1..8 --choose workers=1..8 --minimize 'fetchers + workers' --subject-to stable",
            "optimize web.yaml --choose workers=1..8 --minimize workers --subject-to 'classes.request.p95 < 150ms'")
    {
        Array.ForEach<Option>([choose, minimize, maximize, subjectTo, budget], Options.Add);
        flags = new StudyFlags(this);
    }

    public override void Run(Invocation run)
    {
        (string? least, string? greatest) = (run.Arguments.GetValue(minimize), run.Arguments.GetValue(maximize));
        string objective = (least is null) != (greatest is null)
            ? least ?? greatest!
            : throw new UsageException("Give one objective, with either --minimize or --maximize.");
        OptimizeOptions options = flags.Read<OptimizeOptions>(run) with
        {
            Conditions = run.Arguments.GetValue(subjectTo) ?? [],
            Budget = StudyFlags.Count(run, budget),
        };
        Variation[] choices = Array.ConvertAll(run.Arguments.GetRequiredValue(choose), Variation.Parse);
        Model model = Load(run, choices);
        Optimum optimum = least is null
            ? Study.Maximize(model, objective, choices, options, run.Progress, run.Cancellation).Value
            : Study.Minimize(model, objective, choices, options, run.Progress, run.Cancellation).Value;
        run.Warn([.. optimum.Warnings, .. optimum.Best.Solution?.Warnings ?? []]);
        Print(
            run,
            json => OptimumOutput.WriteFields(json, optimum),
            StudyFlags.NamingTargets(model, options.Conditions, page => OptimumOutput.Write(page, objective, optimum)));
    }
}
