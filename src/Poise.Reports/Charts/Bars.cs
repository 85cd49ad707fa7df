using System.Xml.Linq;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Charts;

/// <summary>A flat bar that stretches to the room that it gets. The numbers that it shows always stand beside it as text.</summary>
internal static class Bars
{
    public static XElement Of(params object?[] pieces) =>
        Tag("svg", ("class", "flat"), ("viewBox", "0 0 100 10"), ("preserveAspectRatio", "none"), ("aria-hidden", "true"), pieces);

    /// <summary>A piece whose start and length are in hundredths of the bar.</summary>
    public static XElement Piece(double start, double length, string kind, string? tip = null) =>
        Tag("rect", ("class", kind), ("x", start), ("y", 0), ("width", length), ("height", 10), tip is null ? null : Tag("title", tip));

    /// <summary>Rows with a name, a bar and a figure.</summary>
    public static XElement List(IEnumerable<(string Name, XElement Bar, string Value)> rows) =>
        Tag("ul", ("class", "bars"), rows.Select(row => Tag("li", Tag("bdi", row.Name), row.Bar, Tag("span", row.Value))));

    public static XElement Legend(IEnumerable<(string Kind, string Text)> entries) =>
        Palette.Legend(entries.Select(entry => (Tag("rect", ("class", entry.Kind), ("width", 26), ("height", 16)), entry.Text)));
}
