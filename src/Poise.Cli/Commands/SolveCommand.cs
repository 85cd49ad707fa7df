using System.CommandLine;
using Poise.Cli.Running;

namespace Poise.Cli.Commands;

internal sealed class SolveCommand : ModelCommand
{
    private readonly SolveFlags flags;
    private readonly PercentileFlags percentiles;
    private readonly RequireFlag require;
    private readonly Option<bool> explain = new("--explain") { Description = "List the methods in order, with why each was passed over." };

    public SolveCommand()
        : base(
            "solve",
            "Find the long-run figures, by the cheapest method that is exact.",
            "solve web.yaml",
            "solve web.yaml --require",
            "solve web.yaml --percentiles --within 200ms",
            "solve web.yaml --set load=100/s --set workers=8 --json",
            "solve tandem.sm --set c=15 --property 'S=? [ sc=0 ]'")
    {
        (require, percentiles, flags) = (new RequireFlag(this), new PercentileFlags(this), new SolveFlags(this));
        Options.Add(explain);
    }

    public override void Run(Invocation run)
    {
        SolveOptions options = percentiles.AddTo(flags.Read(run), run);
        Model model = Load(run);
        require.Validate(run, model);
        Outcome<Solution> outcome = Solve(run, model, options);
        IReadOnlyList<PlanStep> plan = run.Arguments.GetValue(explain) ? outcome.Plan : [];
        foreach (PlanStep step in outcome.Succeeded ? [] : plan)
        {
            run.Terminal.Complain($"{step.Method}: {step.Why}");
        }

        Print(run, model, outcome.Value, plan);
        require.Judge(run, outcome.Value);
    }

    private Outcome<Solution> Solve(Invocation run, Model model, SolveOptions options)
    {
        using QuickEstimate? estimate = WantsJson(run) || options.Method == SolutionMethod.Simulation ? null : run.Estimate(model);
        return estimate is null
            ? Solver.Solve(model, options, run.Progress, run.Cancellation)
            : Solver.Solve(model, options with { Preview = estimate.Note }, estimate, run.Cancellation);
    }
}
