using System.Xml.Linq;
using OxyPlot;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Charts;

/// <summary>Okabe and Ito's colours, which colour-blind readers can tell apart. Each has a shape or a pattern to go with it.</summary>
internal static class Palette
{
    public const int MostSeries = 6;
    public const int MostRegions = 7;
    public const string Stable = "#e3f1fa";
    public const string Overloaded = "url(#overloaded)";
    public const string Critical = "#2b2f36";
    public const string Failed = "url(#failed)";

    public static readonly OxyColor Rule = OxyColor.Parse("#7b8490");
    public static readonly OxyColor Grid = OxyColor.Parse("#e2e5e9");

    private static readonly string[] Colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#2b2f36"];

    private static readonly string[] Markers =
    [
        "m-3.4 0a3.4 3.4 0 1 0 6.8 0a3.4 3.4 0 1 0-6.8 0", "m-3-3h6v6h-6z", "m0-4.2l4 7h-8z",
        "m0-4.4l4.4 4.4l-4.4 4.4l-4.4-4.4z", "m0 4.2l4-7h-8z", "m-1.3-4h2.6v2.7h2.7v2.6h-2.7v2.7h-2.6v-2.7h-2.7v-2.6h2.7z",
    ];

    private static readonly (string Ground, string Strokes)[] Regions =
    [
        ("#f3c35f", "M-2 2l4-4M0 8l8-8M6 10l4-4"), ("#5cc3a5", "M-2 6l4 4M0 0l8 8M6-2l4 4"), ("#e5915a", "M0 8l8-8M0 0l8 8"),
        ("#dfa6c6", "M0 4h8"), ("#56b4e9", "M4 0v8"), ("#f0e442", "M0 4h8M4 0v8"), ("#a9a2d8", "M2 4h4"),
    ];

    public static string Colour(int series) => Colours[series];

    public static string Region(int index) => $"url(#region-{(char)('a' + index)})";

    public static XElement Marker(int series, double x, double y, bool isHollow = false, params object?[] more) => Tag(
        "path",
        ("d", $"M{Coordinate(x)} {Coordinate(y)}{Markers[series]}"),
        ("fill", isHollow ? "#fff" : Colours[series]),
        ("stroke", isHollow ? Colours[series] : null),
        more);

    /// <summary>A curve's key in a legend.</summary>
    public static XElement Sample(int series) =>
        Tag("g", Tag("path", ("class", "curve"), ("d", "M0 8h26"), ("stroke", Colour(series))), Marker(series, 13, 8));

    /// <summary>The patterns that all pictures on the page refer to.</summary>
    public static XElement Patterns() => Tag("svg", ("class", "patterns"), ("aria-hidden", "true"), Tag(
        "defs",
        Pattern("overloaded", "#fdf1e8", "#efb896", Regions[0].Strokes),
        Pattern("failed", "#eceef0", "#8d949c", "M3 3l2 2M5 3l-2 2"),
        Regions.Select((region, index) => Pattern($"region-{(char)('a' + index)}", region.Ground, "#00000040", region.Strokes))));

    public static XElement Legend(IEnumerable<(XElement Key, string Text)> entries) => Tag(
        "ul",
        ("class", "legend"),
        entries.Select(entry =>
            Tag("li", Tag("svg", ("viewBox", "0 0 26 16"), ("aria-hidden", "true"), entry.Key), Tag("bdi", entry.Text))));

    public static XElement Swatch(string fill) =>
        Tag("rect", ("x", 0.5), ("y", 0.5), ("width", 25), ("height", 15), ("fill", fill), ("stroke", SvgCanvas.Colour(Rule)));

    private static XElement Pattern(string id, string ground, string ink, string strokes) => Tag(
        "pattern",
        ("id", id),
        ("width", 8),
        ("height", 8),
        ("patternUnits", "userSpaceOnUse"),
        Tag("rect", ("width", 8), ("height", 8), ("fill", ground)),
        Tag("path", ("d", strokes), ("stroke", ink)));
}
