using System.CommandLine;
using System.ComponentModel;
using System.Diagnostics;
using System.Globalization;
using Poise.Basics;
using Poise.Cli.Running;

namespace Poise.Cli.Commands;

/// <summary>Only <see cref="Serve"/> and what it calls may name a type of Poise.Live, which no other command loads.</summary>
internal sealed class ServeCommand : ModelCommand
{
    private const int UsualPort = 7647;
    private const string NoPipes = "serve follows files as they are saved, so it cannot read a pipe. Name a file that holds the text.";

    private readonly Option<string> port = new("--port")
    {
        Description = "The port on 127.0.0.1, or 0 for any. The default is 7647 if that is free.",
        HelpName = "number",
    };

    private readonly Option<bool> noOpen = new("--no-open") { Description = "Only print the address. Do not open a browser." };
    private readonly ReportFlags flags;

    public ServeCommand()
        : base(
            "serve",
            "Open the report in a browser, with a slider for each parameter, and follow the file as it is saved.",
            "serve web.yaml",
            "serve web.yaml --set workers=8 --port 8080 --no-open")
    {
        Options.Add(port);
        Options.Add(noOpen);
        flags = new ReportFlags(this);
    }

    public override void Run(Invocation run)
    {
        int? asked = run.Arguments.GetValue(port) is not { } text ? null
            : ushort.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out ushort number) ? number
            : throw new UsageException($"--port cannot be '{text}'. Write a number from 0 to 65535.");
        if (PropertyFileOf(run).Append(PathOf(run)).Contains("-"))
        {
            throw new UsageException(NoPipes);
        }

        // This gives a fault in the file as every command does, with its line. What then has no length was a pipe.
        Load(run);
        if (PropertyFileOf(run).Append(PathOf(run)).Any(path => new FileInfo(FilePath.Resolve(path)) is not { Exists: true, Length: > 0 }))
        {
            throw new UsageException(NoPipes);
        }

        WebFramework.Find();
        Serve(run, asked);
    }

    private static LiveReport Listen(Invocation run, string path, LiveReportOptions options, int? asked)
    {
        try
        {
            return LiveReport.Start(path, options with { Port = asked ?? UsualPort });
        }
        catch (IOException taken) when (asked is null)
        {
            run.Terminal.Complain($"{taken.Message} A free one is used instead.");
            return Listen(run, path, options, 0);
        }
        catch (IOException taken)
        {
            throw new UsageException($"{taken.Message} Choose another with --port, or leave that out to get a free one.");
        }
    }

    private static void OpenBrowser(Invocation run, Uri address)
    {
        // With no desktop, the system would start a text browser in this terminal.
        if (OperatingSystem.IsLinux() && Environment.GetEnvironmentVariable("DISPLAY") is null
            && Environment.GetEnvironmentVariable("WAYLAND_DISPLAY") is null && Environment.GetEnvironmentVariable("BROWSER") is null)
        {
            return;
        }

        try
        {
            Process.Start(new ProcessStartInfo(address.AbsoluteUri) { UseShellExecute = true })?.Dispose();
        }
        catch (Win32Exception)
        {
            run.Terminal.Complain("No browser could be started. Open the address in yours.");
        }
    }

    /// <summary>The options of this run that another command takes too, as they were typed.</summary>
    private string[] FlagsFor(Command other, Invocation run) =>
    [
        .. from option in Options
           where option.Name is not ("--set" or "--json") && other.Options.Any(known => known.Name == option.Name)
           let given = run.Arguments.GetResult(option)
           where given is { Implicit: false }
           from word in given.Tokens.Count == 0 ? [option.Name] : given.Tokens.SelectMany(token => new[] { option.Name, token.Value })
           select word,
    ];

    private void Serve(Invocation run, int? asked)
    {
        Command[] others = [new SolveCommand(), new ReportCommand()];
        var options = new LiveReportOptions
        {
            Settings = SettingsOf(run),
            PropertiesPath = PropertyFileOf(run).FirstOrDefault(),
            Report = flags.Read(run),
            Flags = others.ToDictionary(other => other.Name, other => FlagsFor(other, run)),
        };
        using LiveReport live = Listen(run, PathOf(run), options, asked);
        Print(
            run,
            json => json.WriteString("address", live.Address.AbsoluteUri),
            page =>
            {
                page.Line($"Serving {PathOf(run)} at {live.Address}");
                page.Line("Press Ctrl-C to stop.");
            });
        run.Terminal.Output.Flush();
        if (run.Terminal.ShowsProgress && !run.Arguments.GetValue(noOpen))
        {
            OpenBrowser(run, live.Address);
        }

        run.Cancellation.WaitHandle.WaitOne();
        run.Cancellation.ThrowIfCancellationRequested();
    }
}
