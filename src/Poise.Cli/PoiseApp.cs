using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Poise.Basics;
using Poise.Cli.Commands;
using Poise.Cli.Running;

namespace Poise.Cli;

/// <summary>The whole tool as a function of its arguments and streams, so that tests run it in process.</summary>
internal static class PoiseApp
{
    private const string Summary = "Stability, throughput, latency and product forms of queueing networks with shared resources.";

    public static ExitCode Run(string[] arguments, Terminal terminal, CancellationToken cancellation = default)
    {
        try
        {
            ExitCode code = Dispatch(arguments, terminal, cancellation);
            terminal.Output.Flush();
            return code;
        }
        catch (Exception exception) when (WriteFailure.CauseOf(exception) is { } cause)
        {
            terminal.Complain($"poise: The output cannot be written: {cause}");
            return ExitCode.Failure;
        }
    }

    private static PoiseCommand[] Commands() =>
    [
        new SolveCommand(),
        new CheckCommand(),
        new SimulateCommand(),
        new TransientCommand(),
        new SweepCommand(),
        new RepairCommand(),
        new LimitCommand(),
        new OptimizeCommand(),
        new ReportCommand(),
        new ServeCommand(),
        new FitCommand(),
        new CompareCommand(),
        new ConvertCommand(),
        new ExportCommand(),
        new NewCommand(),
    ];

    private static ExitCode Dispatch(string[] arguments, Terminal terminal, CancellationToken cancellation)
    {
        var root = new RootCommand(Summary);
        foreach (PoiseCommand known in Commands())
        {
            root.Subcommands.Add(known);
        }

        // A file name may start with @, so there are no response files.
        ParseResult parsed = root.Parse(
            arguments.Length == 0 ? ["--help"] : arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Action is HelpAction)
        {
            ShowHelp(parsed, terminal);
            return arguments.Length == 0 ? ExitCode.BadInput : ExitCode.Answer;
        }

        if (parsed.Action is null or System.CommandLine.Invocation.ParseErrorAction && UsageFaults(parsed) is [_, ..] faults)
        {
            faults.ForEach(fault => terminal.Complain($"poise: {fault}"));
            string name = parsed.CommandResult.Command is PoiseCommand named ? $"{named.Name} " : "";
            terminal.Complain($"'poise {name}--help' shows the usage, with examples.");
            return ExitCode.BadInput;
        }

        if (parsed is { Action: null, CommandResult.Command: PoiseCommand command })
        {
            return new Invocation(parsed, terminal, cancellation).Run(command);
        }

        // --version, or a shell's request for completions.
        return (ExitCode)parsed.Invoke(new InvocationConfiguration { Output = terminal.Output, Error = terminal.Error });
    }

    private static void ShowHelp(ParseResult parsed, Terminal terminal)
    {
        using var help = new StringWriter { NewLine = "\n" };
        ((HelpAction)parsed.Action!).MaxWidth = terminal.Width;
        parsed.Invoke(new InvocationConfiguration { Output = help });
        terminal.Output.WriteLine(
            help.ToString().Replace($"  {RootCommand.ExecutableName} ", "  poise ", StringComparison.Ordinal).TrimEnd());
        terminal.Output.WriteLine("\nExamples:");
        foreach (string example in (parsed.CommandResult.Command as PoiseCommand)?.Examples ?? ["new web.yaml", "solve web.yaml"])
        {
            terminal.Output.WriteLine($"  poise {example}");
        }
    }

    private static List<string> UsageFaults(ParseResult parsed)
    {
        Command command = parsed.CommandResult.Command;
        if (command is RootCommand && parsed.UnmatchedTokens is [var word, ..])
        {
            return [$"Unknown command '{word}'. {Spelling.Advice(word, command.Subcommands.Select(known => known.Name))}"];
        }

        // The parser takes whatever follows an option for its value.
        foreach (OptionResult option in parsed.CommandResult.Children.OfType<OptionResult>())
        {
            if (option.Tokens.FirstOrDefault(token => token.Value is ['-', '-', >= 'a' and <= 'z', ..] or "-h") is { Value: var next })
            {
                return [$"{option.Option.Name} needs a value, but the option '{next}' follows it. Put the value between them."];
            }
        }

        // The parser takes a misspelt option for the model file, and then complains about the real one.
        string? stray = command.Arguments
            .SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? [])
            .Select(token => token.Value)
            .Concat(parsed.UnmatchedTokens)
            .FirstOrDefault(token => token.StartsWith("--", StringComparison.Ordinal));
        return stray is null
            ? [.. parsed.Errors.Select(error => error.Message)]
            : [$"Unknown option '{stray}'. {Spelling.Advice(stray.Split('=')[0], command.Options.Select(option => option.Name))}"];
    }
}
