using System.Text.Json;
using System.Text.Json.Nodes;
using Poise.Reports;
using Poise.Wording;

namespace Poise.Live.Sessions;

/// <summary>One open page. It asks to solve, to pin or to download, and is told when the file changes.</summary>
internal sealed class Session : IDisposable
{
    private readonly Lock gate = new();
    private readonly WatchedModel file;
    private readonly Scheduler scheduler;
    private readonly LiveReportOptions options;
    private readonly Action<string, JsonObject> post;
    private Request? latest;
    private Scenario? pinned;

    /// <param name="file">The model.</param>
    /// <param name="scheduler">Where the work of all pages runs.</param>
    /// <param name="options">How to solve.</param>
    /// <param name="post">Sends a message on a topic.</param>
    public Session(WatchedModel file, Scheduler scheduler, LiveReportOptions options, Action<string, JsonObject> post)
    {
        (this.file, this.scheduler, this.options, this.post) = (file, scheduler, options, post);
        file.Changed += TellOfFile;
        TellOfFile();
    }

    public void Dispose()
    {
        file.Changed -= TellOfFile;
        scheduler.Withdraw(this);
    }

    /// <exception cref="JsonException">The message is not one that the page sends.</exception>
    public void Receive(JsonElement message)
    {
        switch (Read(message))
        {
            case { Type: "solve", Number: { } number, Settings: { } settings, InView: var inView }:
                Solve(number, settings, inView);
                break;
            case { Type: "pin", Settings: var settings }:
                Pin(settings);
                break;
            case { Type: "download" }:
                latest?.SendReport();
                break;
            default:
                throw new JsonException();
        }
    }

    // The serializer would take longer to prepare itself than a small model takes to solve.
    private static (string? Type, long? Number, Dictionary<string, string>? Settings, string?[] InView) Read(JsonElement message)
    {
        JsonElement? Field(string name) =>
            message.TryGetProperty(name, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;
        try
        {
            return (
                Field("type")?.GetString(),
                Field("request")?.GetInt64(),
                Field("settings")?.EnumerateObject().ToDictionary(setting => setting.Name, setting => setting.Value.GetString() ?? ""),
                [.. Field("inView")?.EnumerateArray().Select(id => id.GetString()) ?? []]);
        }
        catch (Exception exception) when (exception is InvalidOperationException or FormatException or ArgumentException)
        {
            throw new JsonException(null, exception);
        }
    }

    private void Solve(long number, Dictionary<string, string> settings, string?[] inView)
    {
        pinned = pinned == latest?.Scenario ? pinned?.Lightened() : pinned;
        latest?.Retire();
        latest = new Request(number, new Scenario(file.State.Revision, settings), options, post) { Pinned = pinned, InView = inView };
        scheduler.Submit(this, latest.Run);
    }

    /// <summary>A pin keeps its version of the file, so that an edit can be compared too.</summary>
    private void Pin(Dictionary<string, string>? settings)
    {
        pinned = settings is null ? null
            : latest?.Scenario is { } current && current.Has(settings) ? current
            : new Scenario(file.State.Revision, settings);
        latest?.Pin(pinned);
    }

    private void TellOfFile()
    {
        lock (gate)
        {
            var (revision, problem) = file.State;
            post("file", new JsonObject
            {
                ["type"] = "file",
                ["title"] = UserText.Escape(ReportPage.TitleOf(revision.Model)),
                ["controls"] = new JsonArray([.. revision.Sliders.Select(slider => slider.Describe())]),
                ["problem"] = problem?.Describe(),
            });
        }
    }
}
