using System.CommandLine;
using Poise.Cli.Running;

namespace Poise.Cli.Commands;

/// <summary>The files and options of the commands that read traces and logs.</summary>
internal sealed class MeasurementFlags
{
    private readonly Argument<string[]> files = new("files")
    {
        Description = "Files or folders with OTLP, Jaeger or Zipkin JSON, CSV logs (also JMeter's and k6's) or nginx logs, plain or gzip.",
    };

    private readonly Option<string> sampled =
        new("--sampled") { Description = "The share of all requests that the files hold, such as 0.3.", HelpName = "share" };

    private readonly Option<string[]> columns = new("--column")
    {
        Description = "The heading of a CSV log's start, end, duration, name, service or status. Repeatable.",
        HelpName = "role=heading",
    };

    private readonly Option<string> unit =
        new("--unit") { Description = "The unit of a CSV log's durations, such as ms.", HelpName = "unit" };

    private readonly Option<string[]> routes = new("--route")
    {
        Description = "A path with its ids in braces, such as /users/{name}/orders. Other paths are judged by rules. Repeatable.",
        HelpName = "path",
    };

    private readonly TimeLimitFlag? timeLimit;
    private readonly SimulationFlags? simulation;

    /// <param name="command">The command.</param>
    /// <param name="isExtra">Whether the command can do without measurements, and has its own options for simulating.</param>
    public MeasurementFlags(Command command, bool isExtra = false)
    {
        files.Arity = isExtra ? ArgumentArity.ZeroOrMore : ArgumentArity.OneOrMore;
        command.Arguments.Add(files);
        command.Options.Add(sampled);
        command.Options.Add(columns);
        command.Options.Add(unit);
        command.Options.Add(routes);
        timeLimit = isExtra ? null : new TimeLimitFlag(command);
        simulation = isExtra ? null : new SimulationFlags(command);
    }

    /// <summary>The values of a repeatable option of the form name=value.</summary>
    public static Dictionary<string, T> Pairs<T>(
        Invocation run, Option<string[]> option, string example, Func<string, T> read, Func<T, bool> isValid)
    {
        Dictionary<string, T> pairs = [];
        foreach (string pair in run.Arguments.GetValue(option) ?? [])
        {
            if (pair.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var text] || !isValid(read(text)))
            {
                throw new UsageException($"{option.Name} cannot be '{pair}'. Write it as in {option.Name} {example}.");
            }

            pairs[name] = read(text);
        }

        return pairs;
    }

    public string[] Files(Invocation run) => run.Arguments.GetValue(files) ?? [];

    public FitOptions Read(Invocation run) => new()
    {
        Sampled = run.Arguments.GetValue(sampled) is { } share ? Share(share) : null,
        Columns = Pairs(run, columns, "duration=latency", text => text, text => text.Length > 0),
        DurationUnit = run.Arguments.GetValue(unit),
        Routes = run.Arguments.GetValue(routes) ?? [],
        TimeLimit = timeLimit?.Read(run),
        Simulation = simulation?.Read(run) ?? new(),
    };

    private static double Share(string text) =>
        (text.EndsWith('%') ? SimulationFlags.Number(text[..^1]) / 100 : SimulationFlags.Number(text)) is > 0 and <= 1 and var share
            ? share
            : throw new UsageException($"--sampled cannot be '{text}'. Write a share above 0 and at most 1, such as 0.3 or 30%.");
}
