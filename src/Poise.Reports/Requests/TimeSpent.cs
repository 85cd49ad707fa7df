using System.Xml.Linq;
using Poise.Basics;
using Poise.Models;
using Poise.Models.Networks;
using Poise.Reports.Charts;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Requests;

/// <summary>
/// Where a request's time goes, by station. Where the parts need not add up to the whole, as with parallel calls or lost requests, it
/// shows one visit to each instead.
/// </summary>
internal sealed class TimeSpent(Network network, Solution solution)
{
    private const int MostRows = 10;

    private readonly FigureFormat format = new(
        solution.Accuracy.Kind == AccuracyKind.Confidence ? new(AccuracyKind.Unknown, null) : solution.Accuracy, network.Header.HasUnits);

    public XElement? Draw()
    {
        List<Row>? parts = PerRequest();
        Row[] all = [.. (parts ?? PerVisit()).Where(row => row.Total > 0).OrderByDescending(row => row.Total)];
        Row[] rows = [.. all.Take(MostRows)];
        if (rows.Length == 0)
        {
            return null;
        }

        double whole = all.Sum(row => row.Total);
        (string Kind, string Text, Func<Row, double> Of)[] kinds =
        [
            ("queued", "in the queue", row => row.Queued),
            ("served", "being worked on", row => row.Served),
            ("mixed", "queued or served", row => row.Mixed),
            ("away", parts is null ? "waiting for calls or other things" : "waiting for something outside", row => row.Away),
        ];
        XElement Bar(Row row) => Bars.Of(kinds.Select((kind, index) => kind.Of(row) <= 0 ? null : Bars.Piece(
            100 * kinds[..index].Sum(before => before.Of(row)) / rows[0].Total,
            100 * kind.Of(row) / rows[0].Total,
            kind.Kind,
            $"{kind.Text}: {format.Of(Dimension.Time, kind.Of(row))}")));
        string Value(Row row) =>
            format.Of(Dimension.Time, row.Total) + (parts is null ? "" : $" ({Words.Count((long)Math.Round(100 * row.Total / whole))}%)");
        string subject = network.Classes.Count > 1 ? "over the requests of all classes" : "of a request";
        return Figure(
            parts is null ? "Where the time of each visit goes" : "Where a request's time goes",
            Bars.List(rows.Select(row => (row.Name, Bar(row), Value(row)))),
            Sentences(
                parts is null
                    ? "Each bar is the mean of one visit. They need not add up to a request's time, since some overlap, repeat or fail."
                    : $"The bars add up to the mean response time {subject}, {format.Of(Dimension.Time, whole)}.",
                all.Length > rows.Length ? $"These are the {MostRows} longest of {Words.Count(all.Length)}." : null,
                solution.Method == SolutionMethod.Simulation ? "Simulated; the long-run figures below have the intervals." : null),
            Bars.Legend(kinds.Where(kind => rows.Any(row => kind.Of(row) > 0)).Select(kind => (kind.Kind, kind.Text))));
    }

    /// <summary>By Little's law, so only if every job in the network is the one place of a request that will succeed.</summary>
    private List<Row>? PerRequest()
    {
        Step[] steps =
        [
            .. network.Operations.Select(each => each.Body).Concat(network.Classes.Select(each => each.Steps).OfType<Step>())
                .SelectMany(body => body.Descendants()),
        ];
        bool canFail = network.Stations.Any(each => each.Capacity != Station.Unlimited)
            || network.Classes.Any(each => each.Patience.Count > 0);
        bool overlaps = steps.Any(step => step is ParallelStep or SendStep or ForwardStep or ReplyStep or CallStep { Timeout: not null })
            || (canFail && steps.Any(step => step is CallStep { Retries: > 0 } or CallStep { Optional: true }));
        if (overlaps || solution.Overall is not { Throughput: > 0 and { } rate, ResponseTime: > 0 and { } time })
        {
            return null;
        }

        List<Row> rows = [];
        foreach (var (index, station) in network.Stations.Index())
        {
            if (Split(index, 1 / rate) is not { } row)
            {
                return null;
            }

            // A server that waits for a call counts at the callee.
            rows.Add(row with { Away = 0 });
        }

        double rest = time - rows.Sum(row => row.Total), error = (1e-3 * time) + (2 * solution.HalfWidths?.Overall?.ResponseTime ?? 0);
        bool waits = steps.Any(step => step is WaitStep);
        return waits && rest > 0 && solution.Overall.Loss is not > 1e-3 ? [.. rows, new("outside waits", 0, 0, 0, rest)]
            : !waits && Math.Abs(rest) <= error ? rows
            : null;
    }

    private IEnumerable<Row> PerVisit() =>
    [
        .. solution.Operations.Where(each => each.Value is { WaitingTime: not null, WorkingTime: not null, BlockedTime: not null })
            .Select(each =>
                new Row(each.Key, each.Value.WaitingTime!.Value, each.Value.WorkingTime!.Value, 0, each.Value.BlockedTime!.Value)),
        .. network.Stations.Index().Where(each => network.Operations.All(operation => operation.Station != each.Index))
            .Select(each => solution.Stations[each.Item.Name] is { ResponseTime: { } time, Jobs: > 0 and { } jobs }
                ? each.Item.Capacity == Station.Unlimited && network.Classes.All(of => of.Patience.Count == 0)
                    ? Split(each.Index, time / jobs)
                    : new Row(each.Item.Name, 0, 0, time, 0)
                : null).OfType<Row>(),
    ];

    /// <summary>The mean jobs at a station by what they are doing, times a factor. Null if that is not known.</summary>
    private Row? Split(int index, double factor)
    {
        Station station = network.Stations[index];
        StationFigures figures = solution.Stations[station.Name];
        double servers = (double)station.Servers * station.Replicas;
        var runs = network.Operations.Where(each => each.Station == index).Select(each => solution.Operations[each.Name]).ToList();
        if (figures.Jobs is not { } jobs || runs.Exists(run => run.Throughput > 0 && run.BlockedTime is null))
        {
            return null;
        }

        double away = runs.Sum(run => run.Throughput * run.BlockedTime) ?? 0;
        double? held = station.SharesEqually ? jobs : figures.Utilization * servers;
        bool isSplit = held is not null && station.Discipline != Discipline.ProcessorSharing && station.WorkRate is null
            && network.Stations.All(each => each.WhenFull != Blocking.Hold);
        double Part(double count) => count > 1e-9 * jobs ? count * factor : 0;
        return isSplit
            ? new(station.Name, Part(jobs - held!.Value), Part(held.Value - away), 0, Part(away))
            : new(station.Name, 0, 0, Part(jobs - away), Part(away));
    }

    private sealed record Row(string Name, double Queued, double Served, double Mixed, double Away)
    {
        public double Total => Queued + Served + Mixed + Away;
    }
}
