using System.Runtime.InteropServices;
using System.Text;
using Poise.Wording;

namespace Poise.Cli.Running;

/// <summary>The streams of a run, and what may be drawn on them.</summary>
/// <param name="Output">Where results go.</param>
/// <param name="Error">Where errors, warnings and progress go.</param>
internal sealed record Terminal(TextWriter Output, TextWriter Error)
{
    private const int LeastWidth = 40;
    private const int MostWidth = 100;

    public Func<Stream> OpenInput { get; init; } = () => Stream.Null;

    /// <summary>Makes the process end at its next write once nobody reads the pipe, as after <c>| head</c>.</summary>
    public Action EndWithReader { get; init; } = () => { };

    /// <summary>Ends the process at once. Null where the tool is a guest in another's process, whose memory it may not limit.</summary>
    public Action<int>? Exit { get; init; }

    /// <summary>Whether the results may be in bold.</summary>
    public bool IsStyled { get; init; }

    /// <summary>Whether a person watches standard error, so that progress may be drawn there.</summary>
    public bool ShowsProgress { get; init; }

    /// <summary>How long exact work runs before an estimate is shown. Null unless a person watches both streams.</summary>
    public TimeSpan? EstimateDelay { get; init; }

    /// <summary>The columns at which prose wraps.</summary>
    public int Width { get; init; } = MostWidth;

    /// <summary>Whether a fault in Poise itself comes with its stack trace.</summary>
    public bool ShowsTraces { get; init; }

    public static Terminal OfProcess()
    {
        bool watched = !Console.IsOutputRedirected;
        bool isDumb = Environment.GetEnvironmentVariable("TERM") is "dumb" || (OperatingSystem.IsWindows() && !IsSet("WT_SESSION"));
        return new(Writer(Console.OpenStandardOutput()), Writer(Console.OpenStandardError()))
        {
            OpenInput = Console.OpenStandardInput,
            EndWithReader = RestoreBrokenPipeSignal,
            Exit = Environment.Exit,
            IsStyled = watched && !isDumb && !IsSet("NO_COLOR"),
            ShowsProgress = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") is not "dumb",
            EstimateDelay = watched && !Console.IsErrorRedirected ? TimeSpan.FromSeconds(2) : null,
            Width = watched && Console.WindowWidth is >= LeastWidth and < MostWidth ? Console.WindowWidth - 1 : MostWidth,
            ShowsTraces = IsSet("POISE_TRACE"),
        };
    }

    /// <summary>Writes a line to standard error, with whatever a user wrote in it made harmless.</summary>
    public void Complain(string line) => WriteError($"{UserText.Escape(line)}\n");

    /// <summary>Writes to standard error as it is. If that fails there is nowhere left to say so, and the exit code still tells.</summary>
    public void WriteError(string text)
    {
        try
        {
            Error.Write(text);
            Error.Flush();
        }
        catch (Exception exception) when (WriteFailure.CauseOf(exception) is not null)
        {
        }
    }

    // The runtime ignores SIGPIPE, and the console streams hide the error that takes its place. No managed call undoes either.
    private static void RestoreBrokenPipeSignal()
    {
        const int BrokenPipe = 13;
        const nint DefaultAction = 0;
        if (OperatingSystem.IsLinux() || OperatingSystem.IsMacOS())
        {
            _ = SetSignalAction(BrokenPipe, DefaultAction);
        }
    }

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint SetSignalAction(int signal, nint action);

    private static bool IsSet(string variable) => !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(variable));

    // Console.Out would follow the locale's encoding, and takes longer to set up.
    private static StreamWriter Writer(Stream stream)
    {
        if (OperatingSystem.IsWindows() && !Console.IsOutputRedirected)
        {
            Console.OutputEncoding = Encoding.UTF8;
        }

        return new(stream, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false), bufferSize: 1 << 14) { NewLine = "\n" };
    }
}
