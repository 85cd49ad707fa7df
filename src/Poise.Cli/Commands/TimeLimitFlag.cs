using System.CommandLine;
using Poise.Basics;
using Poise.Cli.Running;

namespace Poise.Cli.Commands;

/// <summary>The option <c>--time-limit</c>.</summary>
internal sealed class TimeLimitFlag
{
    private const double MostSeconds = 1e10;

    private readonly Option<string> limit = new("--time-limit")
    {
        Description = "End after this long, such as 30s or 5min, with the best honest answer so far.",
        HelpName = "time",
    };

    /// <summary>Adds the option to a command.</summary>
    public TimeLimitFlag(Command command) => command.Options.Add(limit);

    /// <summary>The work of a command that has no other options.</summary>
    public Work Start(Invocation run) => new Work { Progress = run.Progress, Cancellation = run.Cancellation }.Within(Read(run));

    public TimeSpan? Read(Invocation run) => run.Arguments.GetValue(limit) is not { } text ? null
        : PercentileFlags.Seconds(text) is > 0 and < double.PositiveInfinity and var seconds
            ? TimeSpan.FromSeconds(Math.Clamp(seconds, 1e-6, MostSeconds))
        : throw new UsageException($"--time-limit cannot be '{text}'. Write a positive time, such as 30s or 5min.");
}
