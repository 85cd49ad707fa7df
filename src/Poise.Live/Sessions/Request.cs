using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Xml.Linq;
using Poise.Basics;
using Poise.Live.Page;
using Poise.Reports;
using static Poise.Reports.Markup.Html;

namespace Poise.Live.Sessions;

/// <summary>
/// Answers one setting of the controls: the figures first, then the comparison, and then the slow sections one by one. If it is cancelled
/// and run again, it keeps what it had finished.
/// </summary>
/// <param name="number">What the page knows its messages by.</param>
/// <param name="scenario">What to solve.</param>
/// <param name="options">How.</param>
/// <param name="post">Sends a message on a topic.</param>
internal sealed class Request(long number, Scenario scenario, LiveReportOptions options, Action<string, JsonObject> post)
    : IProgress<WorkProgress>
{
    private const string EstimateId = "estimate";

    private static readonly TimeSpan BetweenReports = TimeSpan.FromMilliseconds(700);

    private readonly ConcurrentDictionary<string, XElement?> sections = [];
    private readonly Lock comparing = new();
    private Scenario? pinned;
    private Problem? pinProblem;
    private long lastReport;
    private volatile string[]? finalOrder;
    private volatile bool isReplaced;

    public Scenario Scenario => scenario;

    public Scenario? Pinned { init => pinned = value; }

    /// <summary>The sections that the user is looking at, which are drawn before the others.</summary>
    public IReadOnlyList<string?> InView { get; init; } = [];

    /// <summary>Ends its messages. Those on their way would otherwise displace a newer request's on the same topic.</summary>
    public void Retire()
    {
        lock (sections)
        {
            isReplaced = true;
        }
    }

    public void Run(CancellationToken cancellation)
    {
        try
        {
            lastReport = Stopwatch.GetTimestamp();
            Work work = options.Report.StartWork(this, cancellation);
            IReadOnlyDictionary<string, double> values = scenario.Model.Parameters;
            Post("model", new()
            {
                ["values"] = new JsonArray([.. scenario.Revision.Sliders.Select(slider => slider.Describe(values[slider.Name]))]),
                ["command"] = CommandLines.For(scenario.Model, options),
            });
            ReportPage? page = null;
            scenario.Solve(options.Report, work, finding => page = ShowTop(finding, work.Unhurried()));
            SolvePinned(options.Report.StartWork(null, cancellation));
            DrawSlowParts(page!, work with { Progress = null }, cancellation);

            // Where the product form stands is known only now.
            finalOrder = [.. page!.Parts.Select(part => part.Id)];
            Post("done", new() { ["order"] = Order(finalOrder) });
        }
        catch (Exception exception) when (!cancellation.IsCancellationRequested)
        {
            Post("problem", Problem.Of(exception, scenario.Revision.Texts).Describe());
        }
        catch (Exception)
        {
            // A cancellation may come out of a method in any wrapping.
        }
    }

    public void Pin(Scenario? other)
    {
        lock (comparing)
        {
            (pinned, pinProblem) = (other, null);
        }

        Compare();
    }

    /// <summary>Does nothing until the page is complete. The page then asks again.</summary>
    public void SendReport()
    {
        if (finalOrder is { } ids)
        {
            string html = ReportPage.Write(scenario.Model, ids.Select(id => sections[id] is { } section ? new XElement(section) : null));
            Post("report", new() { ["name"] = CommandLines.ReportName(scenario.Model), ["html"] = html });
        }
    }

    void IProgress<WorkProgress>.Report(WorkProgress value)
    {
        if (scenario.Finding is null && Stopwatch.GetElapsedTime(lastReport) > BetweenReports)
        {
            lastReport = Stopwatch.GetTimestamp();
            Post("progress", new() { ["status"] = value.Done > 0 ? $"{value.Stage}: {Words.Count(value.Done)}" : $"{value.Stage}…" });
        }
    }

    private ReportPage ShowTop(Finding finding, Work work)
    {
        var page = new ReportPage(finding.Model, finding.Solution, options.Report);
        var markup = new JsonObject { [EstimateId] = finding.IsFinal ? null : EstimateNote(finding.Solution).Markup() };
        foreach (PagePart part in page.Parts.Where(part => !part.IsSlow))
        {
            markup[part.Id] = (sections[part.Id] = part.Draw(work))?.Markup();
        }

        Post("top", new()
        {
            ["header"] = ReportPage.Header(finding.Model).Markup(),
            ["order"] = Order(page.Parts.Select(part => part.Id)),
            ["sections"] = markup,
            ["isEstimate"] = !finding.IsFinal,
            ["status"] = finding.IsFinal ? "Solved." : "A first estimate, still narrowing…",
        });
        Compare();
        return page;
    }

    private static JsonArray Order(IEnumerable<string> ids) => new([EstimateId, Comparison.Id, .. ids.Select(id => (JsonNode)id)]);

    private static XElement EstimateNote(Solution estimate) => Tag("section", ("id", EstimateId), Tag(
        "p",
        Tag("strong", "Not final. "),
        $"These are estimates from {Words.Count(estimate.Events ?? 0, "simulated event")}. The work goes on, and verdicts may change."));

    private void SolvePinned(Work work)
    {
        if (pinned is { Finding: not { IsFinal: true } } other)
        {
            try
            {
                Post("progress", new() { ["status"] = "Solving the pinned scenario…" });
                other.Solve(options.Report, work, _ => Compare());
            }
            catch (Exception exception) when (exception is ModelException or RefusalException)
            {
                lock (comparing)
                {
                    pinProblem = other == pinned ? Problem.Of(exception, other.Revision.Texts) : null;
                }

                Compare();
            }
        }
    }

    private void Compare()
    {
        lock (comparing)
        {
            if (pinned is not null && scenario.Finding is { } now)
            {
                bool isOlder = !ReferenceEquals(pinned.Revision, scenario.Revision);
                PostSection(Comparison.Id, pinProblem is not null ? Comparison.Without($"It has no figures. {pinProblem.Brief}")
                    : pinned.Finding is { } before ? new Comparison(before, now).Draw(scenario.Revision.Sliders, isOlder)
                    : Comparison.Without("It is being solved."));
            }
        }
    }

    private void DrawSlowParts(ReportPage page, Work work, CancellationToken cancellation)
    {
        IEnumerable<PagePart> missing = page.Parts.Where(part => part.IsSlow && !sections.ContainsKey(part.Id));
        foreach (PagePart part in missing.OrderBy(part => !InView.Contains(part.Id)))
        {
            cancellation.ThrowIfCancellationRequested();
            Post("progress", new() { ["status"] = $"Working on: {part.Heading}" });
            XElement? section;
            try
            {
                section = part.Draw(work);
            }
            catch (Exception exception) when (!cancellation.IsCancellationRequested)
            {
                section = Section(part.Id, part.Heading, Note(Problem.Of(exception, scenario.Revision.Texts).Brief));
            }

            cancellation.ThrowIfCancellationRequested();
            PostSection(part.Id, sections[part.Id] = section);
        }
    }

    private void PostSection(string id, XElement? section) => Post("section", new() { ["id"] = id, ["html"] = section?.Markup() }, id);

    private void Post(string type, JsonObject message, string subject = "")
    {
        (message["type"], message["request"]) = (type, number);
        lock (sections)
        {
            if (!isReplaced)
            {
                post($"{type} {subject}", message);
            }
        }
    }
}
