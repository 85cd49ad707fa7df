using System.CommandLine;
using Poise.Basics;
using Poise.Cli.Commands;
using Poise.Cli.Output;
using Poise.Formats;

namespace Poise.Cli.Running;

/// <summary>
/// One run of a command: its arguments, its streams, and the turning of whatever goes wrong into a message and an exit code.
/// </summary>
internal sealed class Invocation(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
{
    private const string StandardInput = "<stdin>";

    private readonly Dictionary<string, string> textsRead = [];
    private readonly HashSet<string> warned = [];
    private readonly ProgressLine? progress = terminal.ShowsProgress ? new ProgressLine(terminal, TimeSpan.FromSeconds(1)) : null;
    private MemoryWatch? memory;

    public ParseResult Arguments { get; } = arguments;

    public CancellationToken Cancellation { get; } = cancellation;

    public IProgress<WorkProgress>? Progress => progress;

    /// <summary>The exit code if the command comes to its end.</summary>
    public ExitCode Verdict { get; set; }

    /// <summary>The terminal, with any progress wiped from it.</summary>
    public Terminal Terminal
    {
        get
        {
            progress?.Clear();
            return terminal;
        }
    }

    /// <summary>The text of a file, or of standard input for <c>-</c>, and the name that messages give it.</summary>
    public (string Text, string Name) ReadInput(string path)
    {
        string name = path == "-" ? StandardInput : path;
        if (!textsRead.TryGetValue(name, out string? text))
        {
            // A read from a terminal or a pipe cannot be interrupted, so Ctrl-C abandons it.
            text = path == "-"
                ? Task.Run(() => TextFile.Read(terminal.OpenInput(), name)).WaitAsync(Cancellation).GetAwaiter().GetResult()
                : TextFile.Read(path);
            textsRead[name] = text;
        }

        return (text, name);
    }

    /// <summary>Writes to standard error each warning that this run has not given yet.</summary>
    public void Warn(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings.Where(warned.Add))
        {
            Terminal.Complain($"warning: {warning}");
        }
    }

    /// <summary>Starts to watch exact work on a model. Null unless a person waits for it, and memory is not limited.</summary>
    public QuickEstimate? Estimate(Model model) => terminal.EstimateDelay is { } delay && memory is null
        ? new(model, delay, progress, progress is null ? terminal.Complain : progress.WriteAbove)
        : null;

    /// <summary>Keeps back a warning that does not apply to this command.</summary>
    public void Withhold(string warning) => warned.Add(warning);

    /// <summary>Holds the process to a limit for the rest of the run.</summary>
    /// <returns>The part of it that the methods may plan with.</returns>
    public long LimitMemory(long bytes) => terminal.Exit is not { } exit
        ? bytes
        : (memory ??= new MemoryWatch(bytes, refusal => exit((int)Refuse(refusal)))).Budget;

    public ExitCode Run(PoiseCommand command)
    {
        try
        {
            try
            {
                command.Run(this);
            }
            finally
            {
                memory?.Dispose();
            }

            progress?.Clear();
            return memory?.Breach is { } breach ? Refuse(breach) : Verdict;
        }
        catch (ModelException exception)
        {
            new ErrorText(Terminal, textsRead).Write(exception.Errors);
            return ExitCode.BadInput;
        }
        catch (UsageException exception)
        {
            return End(ExitCode.BadInput, $"poise: {exception.Message}");
        }
        catch (WriteFailure failure)
        {
            return End(ExitCode.Failure, $"poise: {failure.Message}");
        }
        catch (RefusalException exception)
        {
            return Refuse(exception.Refusal);
        }
        catch (OutOfMemoryException)
        {
            return End(ExitCode.NoAnswer, "No trustworthy answer. The memory ran out.", Work.MoreMemoryAdvice);
        }
        catch (OperationCanceledException)
        {
            return End(ExitCode.Interrupted, "Stopped.");
        }
        catch (Exception exception) when (WriteFailure.CauseOf(exception) is null)
        {
            string details =
                terminal.ShowsTraces ? exception.ToString() : "Please report it with the model. POISE_TRACE=1 shows the details.";
            return End(
                ExitCode.Failure, [$"poise: This is a fault in Poise, not in the model: {exception.Message}", .. details.Split('\n')]);
        }
    }

    private ExitCode Refuse(Refusal refusal) => End(ExitCode.NoAnswer, $"No trustworthy answer. {refusal.Reason}", refusal.Advice);

    private ExitCode End(ExitCode code, params string[] lines)
    {
        foreach (string line in lines.Where(line => line.Length > 0))
        {
            Terminal.Complain(line);
        }

        return code;
    }
}
