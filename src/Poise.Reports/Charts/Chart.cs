using System.Xml.Linq;
using OxyPlot;
using OxyPlot.Axes;
using Poise.Reports.Markup;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Charts;

/// <summary>
/// A picture with two axes. OxyPlot chooses and draws their ticks, and maps values to places. The marks and the titles are added here,
/// since a mark carries a tooltip, and OxyPlot would read <c>_{</c> and <c>^{</c> in a user's name as markup.
/// </summary>
internal sealed class Chart
{
    private const double Width = 400;
    private const double FontSize = 13;

    private readonly double height;
    private readonly Axis across;
    private readonly Axis up;
    private readonly PlotModel plot;
    private readonly SvgCanvas canvas = new();
    private readonly List<XElement> marks = [];
    private readonly List<XElement> backdrop = [];
    private readonly List<XElement> foreground = [];
    private readonly List<double> levelLabels = [];

    /// <param name="across">The horizontal axis, with its range and its title.</param>
    /// <param name="up">The vertical one.</param>
    /// <param name="height">The height of the picture.</param>
    /// <param name="shades">The key to a heat map.</param>
    public Chart(Axis across, Axis up, double height = 248, Shades? shades = null)
    {
        (this.across, this.up, this.height) = (across, up, height);
        (across.Position, up.Position, across.IntervalLength, up.IntervalLength) = (AxisPosition.Bottom, AxisPosition.Left, 42, 24);
        plot = new PlotModel
        {
            Padding = new OxyThickness(0),
            PlotMargins = new OxyThickness(66, 24, shades is null ? 16 : 88, 46),
            PlotAreaBorderColor = Palette.Rule,
            PlotAreaBorderThickness = new OxyThickness(1, 0, 0, 1),
            DefaultFontSize = FontSize,
        };
        (string? Across, string? Up, string? Shades) titles = (across.Title, up.Title, shades?.Axis.Title);
        foreach (Axis axis in new[] { across, up, shades?.Axis }.OfType<Axis>())
        {
            (axis.Title, axis.MinorTickSize, axis.MajorTickSize, axis.TicklineColor) = (null, 0, 4, Palette.Rule);
            axis.LabelFormatter ??= Units.Tick;
            plot.Axes.Add(axis);
        }

        ((IPlotModel)plot).Update(updateData: true);
        ((IPlotModel)plot).Render(canvas, new OxyRect(0, 0, Width, height));
        if (plot.GetLastPlotException() is { } fault)
        {
            throw new InvalidOperationException($"A chart could not be drawn: {fault.Message}", fault);
        }

        canvas.Elements.Add(Title(titles.Across!, Area.Center.X, height - 6, Area.Width + 30, isUpright: false));
        canvas.Elements.Add(Title(titles.Up!, 13, Area.Center.Y, Area.Height + 30, isUpright: true));
        if (shades is not null)
        {
            canvas.Elements.AddRange(shades.Bar(Area), Title(titles.Shades!, Width - 4, Area.Center.Y, Area.Height + 30, isUpright: true));
        }
    }

    public OxyRect Area => plot.PlotArea;

    /// <summary>An axis of whole numbers, with room for a bar at each end.</summary>
    public static LinearAxis Counts(string title, double low, double high) =>
        new() { Title = title, Minimum = low - 0.5, Maximum = high + 0.5, MinimumMajorStep = 1 };

    public static T WithGrid<T>(T axis)
        where T : Axis
    {
        (axis.MajorGridlineStyle, axis.MajorGridlineColor) = (LineStyle.Solid, Palette.Grid);
        return axis;
    }

    public double X(double value) => across.Transform(value);

    public double Y(double value) => up.Transform(value);

    /// <summary>A rectangle between two corners that are given as values.</summary>
    public XElement Box(double left, double right, double bottom, double top, string fill, params object?[] more) =>
        Tag("rect", ("x", X(left)), ("y", Y(top)), ("width", X(right) - X(left)), ("height", Y(bottom) - Y(top)), ("fill", fill), more);

    /// <summary>Shades a stretch of the horizontal axis, behind all else.</summary>
    public void Band(double left, double right, string fill) =>
        backdrop.Add(Box(left, right, up.ActualMinimum, up.ActualMaximum, fill, ("class", "band")));

    /// <summary>
    /// Dashed upright lines, with their words above them. Words that would meet are moved apart, and none leaves the picture.
    /// </summary>
    public void Rules(params (double Value, string Label)[] rules)
    {
        foreach (var (value, _) in rules)
        {
            Add(Tag("line", ("class", "rule"), ("x1", X(value)), ("x2", X(value)), ("y1", Area.Top - 4), ("y2", Area.Bottom)));
        }

        var labels = rules.Where(rule => rule.Label.Length > 0).OrderBy(rule => rule.Value)
            .Select(rule => (rule.Label, X: X(rule.Value), Room: (TextSize.Width(rule.Label, FontSize) / 2) + 2)).ToArray();
        double edge = Width;
        for (int index = labels.Length - 1; index >= 0; index--)
        {
            var (label, x, room) = labels[index];
            double overlap = index == 0 ? 0 : Math.Max(labels[index - 1].X + labels[index - 1].Room - (x - room), 0);
            double place = Math.Max(Math.Min(x + (overlap / 2), edge - room), room + labels[..index].Sum(other => 2 * other.Room));
            Add(Text(place, Area.Top - 8, "middle", label, ("class", "remark")));
            edge = place - room;
        }
    }

    /// <summary>A target's line across the chart, with its words at the left if no curve or other words are in their way.</summary>
    /// <param name="value">Its height.</param>
    /// <param name="label">Its words.</param>
    /// <param name="colour">That of its curve.</param>
    /// <param name="curves">The places of the curves' points.</param>
    /// <returns>Whether there was room for the words.</returns>
    public bool Level(double value, string label, string colour, IReadOnlyList<(double X, double Y)> curves)
    {
        double y = Y(value), end = Area.Left + 6 + TextSize.Width(label, FontSize);
        Add(Tag("line", ("class", "level"), ("stroke", colour), ("x1", Area.Left), ("x2", Area.Right), ("y1", y), ("y2", y)));
        bool IsFree(double baseline) => end < Area.Right && baseline - FontSize > Area.Top - 4 && baseline < Area.Bottom
            && !levelLabels.Exists(other => Math.Abs(other - baseline) < FontSize)
            && !curves.Any(spot => spot.X < end + 20 && spot.Y > baseline - FontSize - 4 && spot.Y < baseline + 6);
        foreach (double baseline in new[] { y - 5, y + FontSize + 1 }.Where(IsFree))
        {
            levelLabels.Add(baseline);
            foreground.Add(Text(Area.Left + 6, baseline, "start", label, ("class", "remark halo")));
            return true;
        }

        return false;
    }

    public void Add(XElement mark) => marks.Add(mark);

    public XElement ToSvg(string description) =>
        Picture(Width, height, description, ("class", "chart"), backdrop, canvas.Elements, marks, foreground);

    private static XElement Title(string text, double x, double y, double room, bool isUpright) => Text(
        x,
        y,
        "middle",
        TextSize.Fit(text, FontSize, room),
        ("class", "axis"),
        ("transform", isUpright ? $"rotate(-90 {Coordinate(x)} {Coordinate(y)})" : null));
}
