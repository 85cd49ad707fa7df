using System.Security.Cryptography;
using System.Text;
using System.Xml.Linq;
using Poise.Basics;
using Poise.Models;
using Poise.Models.Networks;
using Poise.Reports.Charts;
using Poise.Reports.Decisions;
using Poise.Reports.Diagrams;
using Poise.Reports.Distributions;
using Poise.Reports.Markup;
using Poise.Reports.Requests;
using Poise.Reports.Timelines;
using Poise.Reports.Variations;
using Poise.Reports.Verdicts;
using Poise.Studies;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports;

/// <summary>One section of the page, not yet drawn.</summary>
/// <param name="Id">The id of its element.</param>
/// <param name="Heading">What to call it while it is awaited.</param>
/// <param name="IsSlow">Whether it solves anything. The others need only the solution that is in hand.</param>
/// <param name="Draw">Gives the section, or null if it has nothing to show. It throws only if the work is cancelled.</param>
internal sealed record PagePart(string Id, string Heading, bool IsSlow, Func<Work, XElement?> Draw);

/// <summary>
/// The sections of one model's page, the decision first. They share what they find, so one thread at a time may draw them.
/// </summary>
internal sealed class ReportPage
{
    private readonly Model model;
    private readonly Solution? solution;
    private readonly ReportOptions options;
    private readonly Findings findings;
    private readonly VariedModel? varied;
    private List<GridPoint>? points;

    /// <exception cref="ModelException">The variations cannot be drawn, or the parameter that is named as the load is none.</exception>
    public ReportPage(Model model, Solution? solution, ReportOptions options)
    {
        List<string> notes = [];
        (this.model, this.solution, this.options) = (model, solution, options);
        (findings, varied) = (new Findings(model, solution, options), VariedModel.Of(model, options, notes));
        Warnings = [.. (solution?.Warnings ?? model.Header.Warnings).Where(warning => warning != Schedule.Ignored), .. notes];
        _ = options.Load is null ? null : findings.Load;
    }

    /// <summary>The style sheet. It is written as XML text, so it must do without the characters that XML escapes.</summary>
    public static string Style
    {
        get
        {
            using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream("report.css")!);
            return reader.ReadToEnd().ReplaceLineEndings("\n");
        }
    }

    /// <summary>The warnings at the top.</summary>
    public IReadOnlyList<string> Warnings { get; set; }

    public IReadOnlyList<PagePart> Parts
    {
        get
        {
            List<PagePart> parts = [new("answer", "The answer", false, _ => AnswerSection.Draw(model, solution, Warnings))];
            void Add(bool applies, string id, string heading, Func<Work, XElement?> draw) =>
                parts.AddRange(applies ? [new PagePart(id, heading, true, work => InTime(id, heading, draw, work))] : []);
            void AddQuick(bool applies, string id, string heading, Func<XElement?> draw) =>
                parts.AddRange(applies ? [new PagePart(id, heading, false, _ => draw())] : []);
            void AddForm(bool applies) => Add(
                applies, "product-form", VerdictSection.Heading, work => VerdictSection.Draw(model, solution, findings.Check(work)));

            var cards = new DecisionCards(findings);
            bool decides = findings.HasDecision, isSolved = solution is not null;
            Add(decides, "headroom", DecisionCards.HeadroomHeading, cards.Headroom);
            Add(decides, "binding", DecisionCards.BindingHeading, cards.Binding);
            Add(decides, "change", DecisionCards.ChangeHeading, cards.BestChange);
            AddForm(findings.IsAboutItsForm);
            Add(varied is not null, varied?.Axes.Count == 2 ? "map" : "curves", "The variations", Variations);
            Add(decides, "load", LoadSection.Heading, work => new LoadSection(findings).Draw(work));
            AddQuick(solution is { Targets.Count: > 0 }, "today", AnswerSection.TodayHeading, () => AnswerSection.Today(model, solution!));
            Add(isSolved && model is Network, "requests", RequestSection.Heading, new RequestSection(findings).Draw);
            Add(decides, "changes", ChangeSection.Heading, work => ChangeSection.Draw(findings, work));
            Add(isSolved, "distributions", DistributionSection.HeadingFor(model), work => new DistributionSection(findings, work).Draw());
            Add(model.Header.Schedule is [.., { Time: > 0 }], "timeline", TimelineSection.Heading, work =>
                TimelineSection.Draw(findings, work));
            AddQuick(solution is { Regimes.Count: > 0 }, "regimes", RegimeSection.Heading, () => RegimeSection.Draw(model, solution!));
            AddQuick(options.Comparison is not null, "measured", ComparisonSection.Heading, () =>
                ComparisonSection.Draw(options.Comparison!));
            Add(true, "model", "The model", work => DiagramSection.Draw(model, solution, work.Unhurried()));
            AddQuick(isSolved, "figures", "Long-run figures", () => Figures(model, solution! with { Regimes = [] }));
            AddQuick(true, "parameters", "Parameters", () => Parameters(model));
            AddForm(!findings.IsAboutItsForm);
            return parts;
        }
    }

    /// <summary>The solution that a page starts from.</summary>
    /// <exception cref="ModelException">A target is at fault, or an expression of the model goes wrong in some state.</exception>
    public static Outcome<Solution> Solve(Model model, SolveOptions options, Work work) =>
        Targets.Solve(model, Findings.Counting(options), work);

    public static string TitleOf(Model model) => model.Name ?? Path.GetFileName(model.Header.Source.File);

    public static XElement Header(Model model) => Tag("header", Tag("p", ("class", "brand"), "Poise report"), Tag("h1", TitleOf(model)));

    /// <summary>The whole file, from sections that have been drawn.</summary>
    public static string Write(Model model, IEnumerable<XElement?> sections)
    {
        XElement main = Tag("main", Header(model), sections);
        XElement page = Tag("html", ("lang", "en"), Head(TitleOf(model)), Tag("body", Palette.Patterns(), main));
        return $"<!DOCTYPE html>\n{page.ToString(SaveOptions.DisableFormatting).ReplaceLineEndings("\n")}\n";
    }

    public string Write(Work work)
    {
        // The verdict decides where its section stands. Under a time limit it must not go before the decision.
        _ = findings.HasTargets || work.Deadline is not null ? null : findings.Check(work);
        return Write(model, Parts.Select(part => part.Draw(work)));
    }

    /// <summary>The points of the variations, if there are any.</summary>
    public IReadOnlyList<GridPoint> Points(Work work) => points ??= varied?.Solve(work) ?? [];

    private static XElement? InTime(string id, string heading, Func<Work, XElement?> draw, Work work)
    {
        try
        {
            return draw(work);
        }
        catch (OperationCanceledException) when (work.IsOutOfTime)
        {
            return Section(id, heading, Note(work.OutOfTime("This was not ready").ToString()));
        }
    }

    private XElement Variations(Work work) =>
        varied!.Axes is [var axis] ? new CurveSection(axis, Points(work)).Draw(solution) : new MapSection(varied, Points(work)).Draw();

    private static XElement Head(string title)
    {
        string style = Style;
        string hash = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(style)));
        return Tag(
            "head",
            Tag("meta", ("charset", "utf-8")),
            Tag(
                "meta",
                ("http-equiv", "Content-Security-Policy"),
                ("content", $"default-src 'none'; style-src 'sha256-{hash}'; img-src data:; base-uri 'none'; form-action 'none'")),
            Tag("meta", ("name", "viewport"), ("content", "width=device-width, initial-scale=1")),
            Tag("title", title),
            Tag("link", ("rel", "icon"), ("href", "data:,")),
            new XElement("style", style));
    }

    private static XElement Figures(Model model, Solution solution)
    {
        bool isLong = solution.Stations.Count > HtmlPage.MostRowsShown;
        var page = new HtmlPage();
        new SolutionText(model, !isLong ? solution : solution with
        {
            Stations = new OrderedDictionary<string, StationFigures>(solution.Stations
                .OrderByDescending(station => (station.Value.Stability, station.Value.Utilization, station.Value.Jobs))),
        }).WriteTables(page);
        return Section(
            "figures",
            "Long-run figures",
            isLong ? Note("The busiest stations come first.") : null,
            Tag("div", ("class", "tables"), page.Blocks),
            page.Blocks.Descendants("td").Any(cell => cell.Value == FigureFormat.Missing)
                ? Note("A dash stands for a figure that is infinite, or that this method does not give.")
                : null);
    }

    private static XElement? Parameters(Model model)
    {
        var page = new HtmlPage();
        page.Table(["Parameter", "Value"], model.Header.Parameters.Select(parameter =>
            new[] { parameter.Name, Units.Write(parameter.Value.Value, parameter.Dimension, model.Header.HasUnits) }));
        return page.Blocks.Count == 0 ? null : Section("parameters", "Parameters", Tag("div", ("class", "tables"), page.Blocks));
    }
}
