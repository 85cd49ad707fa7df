using Poise.Models;
using Poise.Reports.Charts;
using Poise.Wording;

namespace Poise.Reports.Variations;

/// <summary>One figure, read from a solution or from its half-widths.</summary>
internal sealed record Series(string Name, Func<Figures, double?> Read)
{
    /// <summary>Its result path, by which a target's line finds it.</summary>
    public IReadOnlyList<string> Keys { get; init; } = [];

    /// <summary>For a share of requests within some time, that time.</summary>
    public double? Time { get; init; }

    /// <summary>Gives its half-width, if that is not among the solution's own.</summary>
    public Func<Solution, double?>? Spread { get; init; }

    public bool Shows(TargetResult target) => target.Bound is { } bound && bound.Time == Time && bound.Keys.SequenceEqual(Keys);

    public double? At(GridPoint point) =>
        point.Solution is { } solution && Read(solution) is { } value && double.IsFinite(value) ? value : null;

    public double? HalfWidthAt(GridPoint point) =>
        point.Solution?.HalfWidths is { } spread && (Spread is null ? Read(spread) : Spread(point.Solution)) is { } half
        && double.IsFinite(half) ? half : null;
}

/// <summary>Figures of one kind, which share a chart.</summary>
internal sealed record Topic(string Heading, string Title, Dimension Dimension, IReadOnlyList<Series> Series, bool IsShare = false)
{
    /// <summary>The topics with something to show, the most telling first, and each with its largest figure first.</summary>
    public static IEnumerable<Topic> Of(IReadOnlyList<GridPoint> points)
    {
        Solution[] all = [.. points.Select(point => point.Solution).OfType<Solution>()];
        Series[] Named<T>(Func<Figures, IReadOnlyDictionary<string, T>> section, Func<T, double?> read, params string[] path) =>
        [
            .. all.SelectMany(solution => section(solution).Keys).Distinct().Select(name =>
                new Series(name, figures => section(figures).TryGetValue(name, out T? found) ? read(found) : null)
                {
                    Keys = [path[0], name, .. path[1..]],
                }),
        ];
        Series[] OfClasses(Func<ClassFigures, double?> read, string key) => Named(f => f.Classes, read, "classes", key);
        Series[] OfStations(Func<StationFigures, double?> read, string key) => Named(f => f.Stations, read, "stations", key);
        Series[] variables =
        [
            .. all.SelectMany(solution => solution.Components)
                .SelectMany(part => part.Value.Keys.Select(name => (Part: part.Key, Name: name)))
                .Distinct().Select(key => new Series(
                    $"{key.Part}.{key.Name}", figures => figures.Components.GetValueOrDefault(key.Part)?.GetValueOrDefault(key.Name))
                {
                    Keys = ["components", key.Part, key.Name, "mean"],
                }),
        ];
        IEnumerable<Series> properties = all.SelectMany(solution => solution.Properties.Select(entry => entry.Property)).Distinct()
            .Select(text => new Series(text, figures => figures.Properties.FirstOrDefault(entry => entry.Property == text).Value));
        Series[] utilizations =
            [.. Named(f => f.Processors, share => share, "processors", "utilization"), .. OfStations(of => of.Utilization, "utilization")];
        Topic[] topics =
        [
            new("Response time", "mean response time", Dimension.Time, OfClasses(of => of.ResponseTime, "response_time")),
            new("Throughput", "throughput", Dimension.Rate, OfClasses(of => of.Throughput, "throughput")),
            new("Utilization", "utilization (%)", Dimension.None, utilizations, IsShare: true),
            new("Loss", "arrivals lost (%)", Dimension.None, OfClasses(of => of.Loss, "loss"), IsShare: true),
            new("Jobs", "mean jobs", Dimension.None, OfStations(of => of.Jobs, "jobs")),
            new("Growth under overload", "jobs gained", Dimension.Rate, OfStations(of => of.Growth, "growth")),
            new("95th percentile", "response time", Dimension.Time, OfClasses(of => of.P95, "p95")),
            new("99th percentile", "response time", Dimension.Time, OfClasses(of => of.P99, "p99")),
            .. properties.Concat(Named(f => f.Measures, mean => mean, "measures"))
                .Select(own => new Topic(own.Name, "mean value", Dimension.None, [own])),
            new("Variables", "mean value", Dimension.None, variables),
            new("Signals", "rate", Dimension.Rate, Named(f => f.Signals, rate => rate, "signals", "rate")),
        ];
        return topics.Select(topic => topic.Among(points)).Where(topic => topic.Series.Count > 0);
    }

    public string NameOf(Series series) => series.Name == Heading ? Heading : $"{Heading} of {series.Name}";

    /// <summary>The title of an axis for values up to some size, and the factor that converts to its unit.</summary>
    public (double Scale, string Title) Axis(bool hasUnits, double size) =>
        IsShare ? (100, Title) : Units.Title(Title, Dimension, hasUnits, size);

    /// <summary>A figure with the digits that its own point's accuracy supports.</summary>
    public string Write(Series series, GridPoint point, bool hasUnits)
    {
        var format = new FigureFormat(point.Solution?.Accuracy ?? new(AccuracyKind.Unknown, null), hasUnits);
        var (value, half) = (series.At(point), series.HalfWidthAt(point));
        return IsShare ? format.Percent(value, half) : format.Of(Dimension, value, half);
    }

    // That nothing is lost, or that nothing grows, needs no chart. A measure that is 0 throughout is an answer, and keeps its own.
    public Topic Among(IReadOnlyList<GridPoint> points) => this with
    {
        Series =
        [
            .. Series.Select(series => (Series: series, Largest: points.Select(series.At).Max(value => value < 0 ? -value : value)))
                .Where(entry => entry.Largest > 0 || (entry.Largest is 0 && entry.Series.Name == Heading))
                .OrderByDescending(entry => entry.Largest).Select(entry => entry.Series),
        ],
    };
}
