using Poise.Tests.Support;

namespace Poise.Tests.Live;

/// <summary>A model in a folder of its own, and a server for it on a free port.</summary>
internal sealed class Served : IDisposable
{
    /// <summary>M/M/1 to start with. Its mean response time is 1 / (100 - load) seconds: 20 ms.</summary>
    public const string Queue = """
        name: One queue
        parameters:
          load: 50/s
          work: 10ms
          servers: 1
        stations:
          app: {servers: servers}
        classes:
          request: {arrival_rate: load, route: [app], service: {app: work}}
        """;

    /// <summary>Far more than anything needs: it only ends a hang.</summary>
    public static readonly TimeSpan Cap = TimeSpan.FromMinutes(2);

    /// <summary>Leaves out the studies, which would take most of a test's time.</summary>
    public static readonly LiveReportOptions Brief = new() { Report = new() { FiguresOnly = true } };

    /// <summary>A simulation of these options is never precise enough, so it ends only when it is cancelled.</summary>
    public static readonly LiveReportOptions Endless = new()
    {
        Report = new()
        {
            Threads = 1,
            Solve = new() { Method = SolutionMethod.Simulation, Simulation = new() { Precision = 1e-9, Events = 1L << 50 } },
        },
    };

    public Served(string text = Queue, LiveReportOptions? options = null, string name = "queue.yaml")
    {
        Path = Folder.Write(name, text);
        Live = LiveReport.Start(Path, options ?? Brief);
    }

    public TemporaryFolder Folder { get; } = new();

    public string Path { get; }

    public LiveReport Live { get; }

    public static async Task Until(Func<bool> holds)
    {
        using var cap = new CancellationTokenSource(Cap);
        while (!holds())
        {
            await Task.Delay(10, cap.Token);
        }
    }

    /// <summary>Saves as many editors do, by renaming another file over it.</summary>
    public void Save(string text) => File.Move(Folder.Write("draft", text), Path, overwrite: true);

    public void Dispose()
    {
        Live.Dispose();
        Folder.Dispose();
    }
}
