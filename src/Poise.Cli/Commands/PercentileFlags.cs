using System.CommandLine;
using Poise.Cli.Running;
using Poise.Formats.Values;
using Poise.Results;

namespace Poise.Cli.Commands;

/// <summary>The options that ask about the distributions of response and waiting times.</summary>
internal sealed class PercentileFlags
{
    private readonly Option<bool> usual = new("--percentiles") { Description = "Add p50, p95 and p99 of each class's response time." };

    private readonly Option<string[]> level = new("--percentile")
    {
        Description = "Add this percentile of the response and waiting times, such as 99.9. Repeatable.",
        HelpName = "level",
    };

    private readonly Option<string> within = new("--within")
    {
        Description = "Add the share of all requests that succeed within this time, and with at most this much waiting.",
        HelpName = "time",
    };

    /// <summary>Adds the options to a command.</summary>
    public PercentileFlags(Command command)
    {
        command.Options.Add(usual);
        command.Options.Add(level);
        command.Options.Add(within);
    }

    /// <summary>A time with its unit, or a plain number. Null or NaN for any other text.</summary>
    public static double? Seconds(string text)
    {
        int unitStart = text.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        string unit = text[unitStart..].Trim();
        return SimulationFlags.Number(text[..unitStart]) * (unit.Length == 0 ? 1 : Unit.Seconds(unit)?.Value);
    }

    public SolveOptions AddTo(SolveOptions options, Invocation run)
    {
        double[] levels = [.. (run.Arguments.GetValue(level) ?? []).Select(Level)];
        return options with
        {
            Percentiles = [.. levels, .. run.Arguments.GetValue(usual) ? Percentiles.Usual : []],
            WaitingPercentiles = levels,
            Within = run.Arguments.GetValue(within) is { } time ? Time(time) : null,
        };
    }

    private static double Level(string text) =>
        SimulationFlags.Number(text.TrimStart('p', 'P').TrimEnd('%')) is >= 1e-6 and <= 100 - 1e-9 and var level
            ? level
            : throw new UsageException($"--percentile cannot be '{text}'. Write a number between 0 and 100, such as 99.9.");

    private static double Time(string text) => Seconds(text) is >= 0 and < 1e300 and var time
        ? time
        : throw new UsageException($"--within cannot be '{text}'. Write a time, such as 20s or 450ms.");
}
