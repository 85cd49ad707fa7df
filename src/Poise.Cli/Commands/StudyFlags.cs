using System.CommandLine;
using System.Globalization;
using Poise.Basics;
using Poise.Cli.Output;
using Poise.Cli.Running;

namespace Poise.Cli.Commands;

/// <summary>The options of every command that solves a model at many points.</summary>
internal sealed class StudyFlags
{
    private readonly Option<string> threads = new("--threads")
    {
        Description = "The most threads to use. The default is one a core. The results do not depend on it.",
        HelpName = "count",
    };

    private readonly SolveFlags solve;
    private readonly PercentileFlags percentiles;

    /// <summary>Adds the options to a command.</summary>
    public StudyFlags(Command command)
    {
        command.Options.Add(threads);
        (percentiles, solve) = (new PercentileFlags(command), new SolveFlags(command));
    }

    public static Option<string[]> Conditions() => new("--subject-to")
    {
        Description = "A condition on parameters and result paths, such as 'classes.request.response_time < 50ms'. Repeatable. "
            + "The default is the model's targets.",
        HelpName = "condition",
    };

    /// <summary>Writes an answer, and after it the conditions if they came from the model and not from the command.</summary>
    public static Action<Page> NamingTargets(Model model, IReadOnlyList<string> conditions, Action<Page> write) => page =>
    {
        write(page);
        if (conditions.Count == 0 && model.Targets.Count > 0)
        {
            page.Facts(("Targets", $"{Words.List(model.Targets.Select(target => $"'{target}'"))}. --subject-to replaces them."));
        }
    };

    /// <summary>The value of an option that is a positive whole number, or null if it is not given.</summary>
    public static int? Count(Invocation run, Option<string> option) => run.Arguments.GetValue(option) is not { } text ? null
        : int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int count) && count > 0 ? count
        : throw new UsageException($"{option.Name} cannot be '{text}'. Write a positive whole number.");

    public T Read<T>(Invocation run)
        where T : StudyOptions, new() => new() { Solve = percentiles.AddTo(solve.Read(run), run), Threads = Count(run, threads) };
}
