using System.Security.Cryptography;
using System.Text;
using System.Xml.Linq;
using Poise.Basics;
using Poise.Reports.Charts;
using Poise.Reports.Diagrams;
using Poise.Reports.Distributions;
using Poise.Reports.Markup;
using Poise.Reports.Variations;
using Poise.Reports.Verdicts;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports;

/// <summary>One section of the page, not yet drawn.</summary>
/// <param name="Id">The id of its element.</param>
/// <param name="Heading">What to call it while it is awaited.</param>
/// <param name="IsSlow">Whether it solves anything. The others need only the solution that is in hand.</param>
/// <param name="Draw">Gives the section, or null if it has nothing to show. It throws only if the work is cancelled.</param>
internal sealed record PagePart(string Id, string Heading, bool IsSlow, Func<Work, XElement?> Draw);

/// <summary>The sections of one model's page, the answer first. They share what they find, so one thread at a time may draw them.</summary>
internal sealed class ReportPage(Model model, Solution? solution, ReportOptions options)
{
    /// <summary>The style sheet. It is written as XML text, so it must do without the characters that XML escapes.</summary>
    public static string Style
    {
        get
        {
            using var reader = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream("report.css")!);
            return reader.ReadToEnd().ReplaceLineEndings("\n");
        }
    }

    public IReadOnlyList<string> Warnings { get; init; } = solution?.Warnings ?? model.Header.Warnings;

    /// <summary>The variations that were asked for, with their points.</summary>
    public (VariedModel Model, IReadOnlyList<GridPoint> Points)? Varied { get; init; }

    public IReadOnlyList<PagePart> Parts =>
    [
        new("answer", "The answer", false, _ => AnswerSection.Draw(model, solution, Warnings)),
        new("model", "The model", true, work => DiagramSection.Draw(model, solution, work)),
        new("curves", "Curves", false, _ => Varied is ({ Axes.Count: 1 } line, var points) ? new CurveSection(line, points).Draw() : null),
        new("map", "Map", false, _ => Varied is ({ Axes.Count: 2 } plane, var points) ? new MapSection(plane, points).Draw() : null),
        new("figures", "Long-run figures", false, _ => solution is null ? null : Figures(model, solution)),
        new("distributions", "Queue lengths", true, work => solution is null ? null : new DistributionSection(model, solution, work).Draw()),
        new("parameters", "Parameters", false, _ => Parameters(model)),
        new("product-form", "Product form", true, work => VerdictSection.Draw(model, work)),
    ];

    public ReportOptions Options => options;

    public static XElement Header(Model model) => Tag("header", Tag("p", ("class", "brand"), "Poise report"), Tag("h1", TitleOf(model)));

    public string Write(Work work)
    {
        XElement main = Tag("main", Header(model), Parts.Select(part => part.Draw(work)));
        XElement page = Tag("html", ("lang", "en"), Head(TitleOf(model)), Tag("body", Palette.Patterns(), main));
        return $"<!DOCTYPE html>\n{page.ToString(SaveOptions.DisableFormatting).ReplaceLineEndings("\n")}\n";
    }

    private static string TitleOf(Model model) => model.Name ?? Path.GetFileName(model.Header.Source.File);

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
