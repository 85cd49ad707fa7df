using System.CommandLine;
using Poise.Cli.Running;

namespace Poise.Cli.Commands;

/// <summary>The option that makes a model's targets a check for a pipeline.</summary>
internal sealed class RequireFlag
{
    private readonly Option<bool> require =
        new("--require") { Description = "End with exit code 4 unless all the model's targets are met." };

    /// <summary>Adds the option to a command.</summary>
    public RequireFlag(Command command) => command.Options.Add(require);

    /// <summary>Refuses a check of nothing, which would pass whatever the model did.</summary>
    public void Validate(Invocation run, Model model)
    {
        if (run.Arguments.GetValue(require) && model.Targets.Count == 0)
        {
            throw new UsageException(
                "--require needs targets, and the model has none. List them at its top, as in targets: ['classes.order.p99 < 450ms'].");
        }
    }

    public void Judge(Invocation run, Solution? solution)
    {
        if (run.Arguments.GetValue(require) && solution?.MeetsTargets != true)
        {
            run.Verdict = ExitCode.TargetsNotMet;
        }
    }
}
