using System.Net.WebSockets;
using Poise.Live.Serving;
using Poise.Live.Sessions;

namespace Poise;

/// <summary>
/// A model's <see cref="Report"/> with a control for each parameter, served to browsers on this machine until it is disposed. It follows
/// the file as that is saved, and never writes to it.
/// </summary>
public sealed class LiveReport : IDisposable
{
    private readonly LiveReportOptions options;
    private readonly WatchedModel file;
    private readonly WebServer server;

    private LiveReport(string path, LiveReportOptions options)
    {
        this.options = options;

        // Under a limit on memory, even work that is stopping must not overlap the next.
        Scheduler = new Scheduler(mostThreads: options.Report.Solve.MemoryLimit is null ? 2 : 1);
        file = new WatchedModel(path, options);
        server = new WebServer(options.Port, Converse);
        file.StartWatching();
    }

    /// <summary>The address to open.</summary>
    public Uri Address => server.Address;

    internal Scheduler Scheduler { get; }

    /// <summary>Reads a model file and starts to listen, on 127.0.0.1 only. Nothing is solved until a page is opened.</summary>
    /// <exception cref="ModelException">The file cannot be read, or the model is invalid.</exception>
    /// <exception cref="IOException">The port is in use, or may not be used.</exception>
    public static LiveReport Start(string path, LiveReportOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        options ??= new LiveReportOptions();
        ArgumentOutOfRangeException.ThrowIfNegative(options.Port, nameof(options));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.Port, ushort.MaxValue, nameof(options));
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Report.Threads ?? 1, 1, nameof(options));
        return new LiveReport(path, options);
    }

    /// <summary>Tells the open pages that it ends, cancels their work, and frees the port.</summary>
    public void Dispose()
    {
        file.Dispose();
        server.Dispose();
    }

    private async Task Converse(WebSocket socket, CancellationToken closing)
    {
        var connection = new Connection(socket);
        using var session = new Session(file, Scheduler, options, connection.Post);
        await connection.Run(session.Receive, closing).ConfigureAwait(false);
    }
}
