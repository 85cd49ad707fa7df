using System.Xml.Linq;
using OxyPlot.Axes;
using Poise.Basics;
using Poise.Reports.Charts;
using Poise.Reports.Markup;
using Poise.Results;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Variations;

/// <summary>Draws figures as curves over one axis: a parameter, the load or time.</summary>
internal sealed class CurveCharts(VariedAxis axis, IReadOnlyList<GridPoint> points)
{
    private const int MostMarkers = 30;
    private const double WidestLinearRatio = 10;

    private readonly Dictionary<string, int> styles = [];

    /// <summary>Each gets a line in the chart that shows its figure.</summary>
    public IReadOnlyList<TargetResult> Targets { get; init; } = [];

    public (double Value, string Label)? Limit { get; init; }

    /// <summary>The value from which on the model is known not to be stable.</summary>
    public double? OverloadedFrom { get; init; }

    /// <summary>Values to mark with a plain upright line.</summary>
    public IReadOnlyList<double> Marks { get; init; } = [];

    private static string? Shading(GridPoint point) =>
        point.Solution?.Stability switch
        {
            null or StabilityStatus.Undecided => Palette.Failed,
            StabilityStatus.Stable => null,
            _ => Palette.Overloaded,
        };

    private static bool IsApproximate(GridPoint point) => point.Solution?.Accuracy.Kind == AccuracyKind.Unknown;

    public XElement? Key()
    {
        (bool IsUsed, XElement Key, string Text)[] entries =
        [
            (
                OverloadedFrom is not null || points.Any(point => Shading(point) == Palette.Overloaded),
                Palette.Swatch(Palette.Overloaded),
                OverloadedFrom is not null ? "overloaded: queues grow without end"
                    : "not stable, to within one step; figures that are infinite or unknown there are left out"),
            (points.Any(point => Shading(point) == Palette.Failed), Palette.Swatch(Palette.Failed), "no answer, or stability is undecided"),
            (points.Any(point => point.Solution?.HalfWidths is not null), Whisker(5, 13, 1, 15), "simulated: 95% confidence interval"),
            (points.Any(IsApproximate), Palette.Marker(5, 13, 8, isHollow: true), "hollow: approximate, with no bound on the error"),
        ];
        return entries.Any(entry => entry.IsUsed)
            ? Palette.Legend(entries.Where(entry => entry.IsUsed).Select(entry => (entry.Key, entry.Text)))
            : null;
    }

    private static XElement Whisker(int style, double x, double top, double bottom) => Tag(
        "path",
        ("class", "interval"),
        ("stroke", Palette.Colour(style)),
        ("d", $"M{Points([(x, top)])}V{Coordinate(bottom)}m-4 0h8M{Points([(x - 4, top)])}h8"));

    public XElement Draw(Topic topic)
    {
        Series[] shown = [.. topic.Series.Take(Palette.MostSeries)];
        double[] ends = [.. shown.SelectMany(series => points.Where(point => series.At(point) is not null).SelectMany(point =>
            new[] { -1, 1 }.Select(side => series.At(point)!.Value + (side * (series.HalfWidthAt(point) ?? 0))))).Order()];
        double low = ends[0], high = ends[^1], typical = ends[ends.Length / 2];
        (Series Series, int Style)[] styled = Style(shown);
        var lines = Targets.SelectMany(target => styled.Where(each => each.Series.Shows(target) && double.IsFinite(target.Bound!.Value))
            .Select(each => (each.Series, each.Style, target.Bound!.Value))).Distinct().ToList();
        (low, high) = (lines.Select(line => line.Value).Append(low).Min(), lines.Select(line => line.Value).Append(high).Max());

        // Near overload a few huge values would flatten all the others.
        bool isLogarithmic = !topic.IsShare && low > 0 && high > WidestLinearRatio * typical;
        var (scale, title) = topic.Axis(axis.HasUnits, isLogarithmic ? typical : Math.Max(-low, high));
        (low, high) = (low * scale, high * scale);
        double margin = lines.Count > 0 ? 1.12 : 1.05;
        Axis up = isLogarithmic
            ? new LogarithmicAxis { Minimum = Math.Pow(10, Math.Floor(Math.Log10(low))), Maximum = high * 1.3 }
            : new LinearAxis { Minimum = Math.Min(low * 1.05, 0), Maximum = high > 0 ? high * margin : low < 0 ? 0 : 1 };
        up.Title = title;
        var chart = new Chart(axis.Create(), Chart.WithGrid(up));
        foreach (var (first, last) in PointNotes.Runs(points, Shading).Where(run => Shading(points[run.First]) is not null))
        {
            chart.Band(axis.Edge(first), axis.Edge(last + 1), Shading(points[first])!);
        }

        Mark(chart);
        List<(XElement Key, string Text)> keys = shown is [var only] && only.Name == topic.Heading ? []
            : [.. styled.Select(entry => (Palette.Sample(entry.Style), entry.Series.Name))];
        (double, double)[] spots =
        [
            .. shown.SelectMany(series => points.Index().Where(each => series.At(each.Item) is not null)
                .Select(each => (chart.X(axis.Place(each.Index)), chart.Y(series.At(each.Item)!.Value * scale)))),
        ];
        foreach (var (series, style, value) in lines)
        {
            string size = topic.IsShare ? $"{Units.Tick(100 * value)}%" : Units.Write(value, topic.Dimension, axis.HasUnits);
            string label = shown.Length > 1 ? $"{series.Name} target: {size}" : $"target: {size}";
            if (!chart.Level(value * scale, label, Palette.Colour(style), spots))
            {
                keys.Add((Tag("path", ("class", "level"), ("d", "M0 8h26"), ("stroke", Palette.Colour(style))), label));
            }
        }

        foreach (var (series, style) in styled)
        {
            chart.Add(Curve(chart, topic, series, style, scale));
        }

        string?[] caption =
        [
            isLogarithmic ? "The vertical scale is logarithmic." : null,
            shown.Length < topic.Series.Count ? $"These are the {shown.Length} largest of {Words.Count(topic.Series.Count)}." : null,
            points.Any(point => Shading(point) is null && shown.Any(series => series.At(point) is null))
                ? "A curve has a gap where the method does not give its figure."
                : null,
        ];
        XElement? legend = keys.Count == 0 ? null : Palette.Legend(keys);
        return Figure(topic.Heading, chart.ToSvg($"{topic.Heading} against {axis.Name}"), Sentences(caption), legend);
    }

    private void Mark(Chart chart)
    {
        if (OverloadedFrom is { } wall && axis.PlaceOf(wall) is { } from)
        {
            chart.Band(from, axis.Edge(points.Count), Palette.Overloaded);
        }

        (double? Place, string Label)[] rules =
        [
            (axis.CurrentPlace, "now"),
            (Limit is { } limit ? axis.PlaceOf(limit.Value) : null, Limit?.Label ?? ""),
            .. Marks.Select(mark => (axis.PlaceOf(mark), "")),
        ];
        chart.Rules([.. rules.Where(rule => rule.Place is not null).Select(rule => (rule.Place!.Value, rule.Label))]);
    }

    /// <summary>A name keeps its colour and marker from chart to chart, unless another name in the chart has taken them.</summary>
    private (Series Series, int Style)[] Style(Series[] shown)
    {
        List<int> free = [.. Enumerable.Range(0, Palette.MostSeries)];
        Dictionary<Series, int> chosen = [];
        foreach (Series series in shown.OrderByDescending(series => styles.ContainsKey(series.Name)))
        {
            free.Remove(chosen[series] = styles.TryGetValue(series.Name, out int style) && free.Contains(style) ? style : free[0]);
            styles.TryAdd(series.Name, chosen[series]);
        }

        return Array.ConvertAll(shown, series => (series, chosen[series]));
    }

    private XElement Curve(Chart chart, Topic topic, Series series, int style, double scale)
    {
        (double X, double Y) Spot(int point, double shift = 0) =>
            (chart.X(axis.Place(point)), chart.Y((series.At(points[point])!.Value + shift) * scale));
        bool IsGap(GridPoint point) => series.At(point) is null;
        XElement curve = Tag("g", ("class", "series"));
        int stride = ((points.Count - 1) / MostMarkers) + 1;
        foreach (var (first, last) in PointNotes.Runs(points, IsGap).Where(run => !IsGap(points[run.First])))
        {
            int[] run = [.. Enumerable.Range(first, last - first + 1)];
            string line = Points(run.Select(point => Spot(point)));
            curve.Add(Tag("polyline", ("class", "curve"), ("stroke", Palette.Colour(style)), ("points", line)));
            foreach (int point in run)
            {
                var (x, y) = Spot(point);
                GridPoint here = points[point];
                if (series.HalfWidthAt(here) is { } half && (axis.Range is null || point % stride == 0))
                {
                    curve.Add(Whisker(style, x, Spot(point, half).Y, Spot(point, -half).Y));
                }

                if (point % stride == 0 || point == first || point == last || IsApproximate(here) != IsApproximate(points[point - 1]))
                {
                    string tip = $"{series.Name} at {PointNotes.Where([axis], here)}: {topic.Write(series, here, axis.HasUnits)}";
                    curve.Add(Palette.Marker(style, x, y, IsApproximate(here), Tag("title", tip)));
                }
            }
        }

        return curve;
    }

    public XElement Table(Topic[] topics)
    {
        var columns = topics
            .SelectMany(topic => topic.Series.Take(Palette.MostSeries).Select(series => (Topic: topic, Series: series))).ToList();
        return HtmlPage.Folded("The points as a table", HtmlPage.TableOf(
            [axis.Name, "State", "Method", .. columns.Select(column => column.Topic.NameOf(column.Series))],
            [
                .. points.Select(point => (string[])
                [
                    axis.Write(axis.Values[point.Place[0]]), PointNotes.State(point), point.Solution?.Method.Word() ?? "",
                    .. columns.Select(column => column.Topic.Write(column.Series, point, axis.HasUnits)),
                ]),
            ]));
    }
}
