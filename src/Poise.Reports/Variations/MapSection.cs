using System.Xml.Linq;
using Poise.Basics;
using Poise.Reports.Charts;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Variations;

/// <summary>Maps over two parameters: which stations overload, as in van der Weij and van der Mei, and the main figure.</summary>
internal sealed class MapSection(VariedModel varied, IReadOnlyList<GridPoint> points)
{
    private const double Height = 340;
    private const double WidestLinearRatio = 30;

    private readonly VariedAxis across = varied.Axes[0];
    private readonly VariedAxis up = varied.Axes[1];

    public XElement Draw()
    {
        int stable = points.Count(point => point.Solution?.Stability == StabilityStatus.Stable);
        return Section(
            "map",
            $"As {across.Name} and {up.Name} vary",
            Tag("p", ("class", "lead"), $"The model is stable at {Words.Count(stable)} of the {Words.Count(points.Count, "point")} tried."),
            Tag("div", ("class", "charts maps"), Regions(), varied.IsSolvedInFull ? Topic.Of(points).Take(1).Select(HeatMap) : null),
            varied.IsSolvedInFull ? null
                : Note($"Only stability is mapped. A grid of up to {VariedModel.MostPointsSolvedInFull} points maps the main figure too."),
            PointNotes.Of(varied.Axes, points, []));
    }

    private XElement Regions()
    {
        var chart = new Chart(across.Create(), up.Create(), Height);
        Dictionary<string, Region> regions = Name();
        Region[] regionOf = [.. points.Select(point => regions[PointNotes.State(point)])];
        Region At(GridPoint point) => regionOf[(point.Place[0] * up.Values.Length) + point.Place[1]];
        foreach (var (x, column) in points.Chunk(up.Values.Length).Index())
        {
            foreach (var (first, last) in PointNotes.Runs(column, PointNotes.State))
            {
                string tip =
                    $"{across.Name} = {across.Write(x, x)}, {up.Name} = {up.Write(first, last)}: {PointNotes.State(column[first])}";
                chart.Add(Cell(chart, x, first, last, At(column[first]).Fill, tip));
            }
        }

        List<(XElement, string)> key = [.. regions.Values.Distinct().Select(region =>
            (Palette.Swatch(region.Fill), region.Letter is null ? region.Text : $"{region.Letter}: {region.Text}"))];
        MarkEstimates(chart, key);
        ILookup<Region, GridPoint> members = points.ToLookup(At);
        foreach (var region in members.Where(region => region.Key.Letter is not null))
        {
            // The point that is nearest to all the others lies well inside.
            double middleX = region.Average(point => point.Place[0]), middleY = region.Average(point => point.Place[1]);
            int[] place = region.MinBy(point =>
                double.Hypot((point.Place[0] - middleX) / across.Values.Length, (point.Place[1] - middleY) / up.Values.Length))!.Place;
            chart.Add(Text(
                chart.X(across.Place(place[0])), chart.Y(up.Place(place[1])) + 6, "middle", region.Key.Letter!, ("class", "letter halo")));
        }

        MarkCurrent(chart, key);
        return Figure(
            "Stability regions",
            chart.ToSvg($"Map of the stability regions over {across.Name} and {up.Name}"),
            "Each cell has the verdict of the point that was tried in it, so a border is known to within one step.",
            Palette.Legend(key));
    }

    /// <summary>The region of each state. The rarest sets of overloaded stations share the last pattern.</summary>
    private Dictionary<string, Region> Name()
    {
        var states = points.GroupBy(PointNotes.State)
            .OrderBy(same => (same.First().Solution is null, same.First().Solution?.Stability, -same.Count())).ToList();
        int overloads = states.Count(same => same.First().Solution?.Stability == StabilityStatus.Overloaded), used = 0;
        Region Next(string text)
        {
            int index = Math.Min(used++, Palette.MostRegions - 1);
            bool isShared = overloads > Palette.MostRegions && index == Palette.MostRegions - 1;
            return new Region(isShared ? "other sets of stations overloaded" : text, Palette.Region(index), $"{(char)('A' + index)}");
        }

        return states.ToDictionary(same => same.Key, same => same.First().Solution?.Stability switch
        {
            null => new Region(same.Key, Palette.Failed, null),
            StabilityStatus.Stable => new Region(same.Key, Palette.Stable, "S"),
            StabilityStatus.Critical => new Region(same.Key, Palette.Critical, null),
            _ => Next(same.Key),
        });
    }

    private XElement HeatMap(Topic topic)
    {
        Series series = topic.Series[0];
        double[] values = [.. points.Select(series.At).OfType<double>().Order()];
        bool isLogarithmic = values[0] > 0 && values[^1] > WidestLinearRatio * values[0];
        var (scale, title) = topic.Axis(varied.HasUnits, isLogarithmic ? values[values.Length / 2] : values.Max(Math.Abs));
        var shades = new Shades(title, values[0] * scale, values[^1] * scale, isLogarithmic);
        var chart = new Chart(across.Create(), up.Create(), Height, shades);
        Dictionary<string, string> gaps = [];
        foreach (GridPoint point in points)
        {
            bool isInfinite = point.Solution is { Stability: not StabilityStatus.Stable };
            string fill = series.At(point) is { } value ? shades.Of(value * scale) : isInfinite ? Palette.Overloaded : Palette.Failed;
            if (series.At(point) is null)
            {
                gaps[fill] = isInfinite ? "not stable" : "no figure";
            }

            string tip = $"{PointNotes.Where(varied.Axes, point)}: {topic.Write(series, point, varied.HasUnits)}";
            chart.Add(Cell(chart, point.Place[0], point.Place[1], point.Place[1], fill, tip));
        }

        List<(XElement, string)> key = [.. gaps.Select(gap => (Palette.Swatch(gap.Key), gap.Value))];
        MarkEstimates(chart, key);
        MarkCurrent(chart, key);
        string heading = topic.NameOf(series);
        string caption = $"Darker is larger{(isLogarithmic ? ", on a logarithmic scale" : "")}.";
        return Figure(heading, chart.ToSvg($"Map of {heading}"), caption, Palette.Legend(key));
    }

    private XElement Cell(Chart chart, int x, int first, int last, string fill, string tip) =>
        chart.Box(across.Edge(x), across.Edge(x + 1), up.Edge(first), up.Edge(last + 1), fill, ("class", "cell"), Tag("title", tip));

    private void MarkEstimates(Chart chart, List<(XElement, string)> key)
    {
        static XElement Dot(double x, double y) => Tag("circle", ("class", "estimate"), ("cx", x), ("cy", y), ("r", 2));
        GridPoint[] estimated =
            [.. points.Where(point => point.Solution?.Method is SolutionMethod.Simulation or SolutionMethod.Approximate)];
        if (estimated.Length > 0)
        {
            chart.Add(Tag("g", estimated.Select(point => Dot(chart.X(across.Place(point.Place[0])), chart.Y(up.Place(point.Place[1]))))));
            key.Add((Dot(13, 8), "simulated or approximate"));
        }
    }

    private void MarkCurrent(Chart chart, List<(XElement, string)> key)
    {
        static XElement Ring(double x, double y) => Tag("circle", ("class", "now"), ("cx", x), ("cy", y), ("r", 5));
        if (across.CurrentPlace is { } x && up.CurrentPlace is { } y)
        {
            chart.Add(Ring(chart.X(x), chart.Y(y)));
            key.Add((Ring(13, 8), "now"));
        }
    }

    private sealed record Region(string Text, string Fill, string? Letter);
}
