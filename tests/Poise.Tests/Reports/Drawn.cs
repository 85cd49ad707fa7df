using System.Globalization;
using System.Xml.Linq;
using Poise.Tests.Support;

namespace Poise.Tests.Reports;

/// <summary>Reads a report as a reader does: a chart's values come from where its marks lie between the labelled ticks.</summary>
internal static class Drawn
{
    public const string SingleQueue = """
        parameters: {load: 6/s, servers: 1}
        stations: {a: {servers: servers}}
        classes: {job: {arrival_rate: load, route: [a], service: {a: 100ms}}}
        """;

    public static Model Example(string name) => ModelFile.Load(Repository.PathOf($"examples/{name}"));

    public static string Html(Model model, SolveOptions? solve, params string[] vary) =>
        Report.Create(
            model, new ReportOptions { Solve = solve ?? new(), Variations = Array.ConvertAll(vary, Variation.Parse), FiguresOnly = true })
            .Value.Html;

    /// <summary>The page with its decision.</summary>
    public static XElement Whole(Model model, ReportOptions? options = null) =>
        XDocument.Parse(Report.Create(model, options).Value.Html).Root!;

    public static string[] Ids(this XElement page) => [.. page.Descendants("section").Select(part => part.Text("id"))];

    public static XElement Page(Model model, params string[] vary) => Page(model, null, vary);

    public static XElement Page(Model model, SolveOptions? solve, params string[] vary) => XDocument.Parse(Html(model, solve, vary)).Root!;

    public static XElement Section(this XElement page, string id) => page.Descendants("section").Single(part => part.Text("id") == id);

    public static XElement Figure(this XElement page, string heading) =>
        page.Descendants("figure").Single(figure => figure.Element("h3")?.Value == heading);

    public static XElement[] All(this XElement parent, string kind) =>
        [.. parent.Descendants().Where(element => element.Text("class").Split(' ').Contains(kind))];

    public static string Text(this XElement element, string attribute) => element.Attribute(attribute)?.Value ?? "";

    public static double Number(this XElement element, string attribute) => Parse(element.Text(attribute));

    public static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>The value at a horizontal position.</summary>
    public static double X(this XElement figure, double position) => Read(figure, "middle", "x", position, Parse);

    /// <summary>The value at a vertical position.</summary>
    public static double Y(this XElement figure, double position) =>
        figure.Value.Contains("vertical scale is logarithmic", StringComparison.Ordinal)
            ? Math.Exp(Read(figure, "end", "y", position, label => Math.Log(Parse(label))))
            : Read(figure, "end", "y", position, Parse);

    /// <summary>The value that a colour stands for in the key of a logarithmic heat map.</summary>
    public static double Shade(this XElement figure, string colour)
    {
        XElement step = figure.All("shades")[0].Elements().Single(step => step.Text("fill") == colour);
        return Math.Exp(Read(figure, "start", "y", step.Number("y") + (step.Number("height") / 2), label => Math.Log(Parse(label))));
    }

    public static (double Left, double Right, double Bottom, double Top) Extent(this XElement figure, XElement box) => (
        figure.X(box.Number("x")),
        figure.X(box.Number("x") + box.Number("width")),
        figure.Y(box.Number("y") + box.Number("height")),
        figure.Y(box.Number("y")));

    public static (double X, double Y)[] Points(this XElement figure, XElement line) =>
        [.. line.Text("points").Split(' ').Select(pair => pair.Split(',')).Select(pair =>
            (figure.X(Parse(pair[0])), figure.Y(Parse(pair[1]))))];

    /// <summary>The probability that a caption says is left out.</summary>
    public static double LeftOut(this XElement figure) => Parse(figure.Value.Split("A probability of ")[1].Split(' ')[0]);

    private static double Read(XElement figure, string anchor, string attribute, double position, Func<string, double> valueOf)
    {
        XElement[] ticks = [.. figure.All("tick").Where(tick => tick.Text("text-anchor") == anchor)];
        double share = (position - ticks[0].Number(attribute)) / (ticks[^1].Number(attribute) - ticks[0].Number(attribute));
        return valueOf(ticks[0].Value) + (share * (valueOf(ticks[^1].Value) - valueOf(ticks[0].Value)));
    }
}
