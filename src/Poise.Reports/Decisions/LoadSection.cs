using System.Xml.Linq;
using Poise.Basics;
using Poise.Models;
using Poise.Models.Networks;
using Poise.Reports.Variations;
using Poise.Results;
using Poise.Studies;
using Poise.Studies.Decisions;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Decisions;

/// <summary>Latency against load, with its percentiles, the targets' lines and the limit.</summary>
internal sealed class LoadSection(Findings findings)
{
    public const string Heading = "As the load rises";

    private const int Steps = 8;
    private const int MostClasses = 3;
    private const int MostCharts = 6;

    /// <summary>Points nearer than this to overload cost most, and would flatten the rest of the curve.</summary>
    private const double NearestToOverload = 0.94;

    private readonly Solution now = findings.Solution;

    public XElement? Draw(Work work)
    {
        if (findings.Load is not { Own: > 0 and < double.PositiveInfinity } load)
        {
            return null;
        }

        static double? ValueOf(Outcome<Limit> outcome) => outcome is { Succeeded: true, Value.Value: > 0 and var value } ? value : null;
        double? limit = ValueOf(findings.Headroom(work));
        double? wall = findings.Model is Network && findings.Overload(work) is { Succeeded: true, Value.Cause: LimitCause.Stability } found
            ? ValueOf(found)
            : null;
        double reach = Math.Max(limit ?? (1.6 * load.Own), load.Own);
        bool showsWall = wall < 1.5 * reach;
        double last = showsWall ? NearestToOverload * wall!.Value : 1.25 * reach;
        double? atLimit = load.IsInteger || limit is null ? limit : Rounded(limit.Value, 4);
        double[] marked = [.. new[] { load.Own, atLimit }.OfType<double>().Where(value => !(value > 0.995 * wall))];
        double[] values =
        [
            .. Enumerable.Range(1, Steps).Select(step => last * step / Steps)
                .Where(value => !marked.Any(mark => Math.Abs(mark - value) < last / Steps / 3))
                .Select(value => load.IsInteger ? Math.Ceiling(value) : Rounded(value)).Concat(marked).Distinct().Order(),
        ];
        List<GridPoint> points = [];
        Refusal? stop = Findings.Patiently(work, share => Solve(load, values, points, share)).Refusal;
        if (points.Count(point => point.Solution is not null) < 2)
        {
            return Section("load", Heading, Note($"No curve is drawn. {stop?.ToString() ?? points.FirstOrDefault()?.Failure}"));
        }

        string title = load.IsFactor ? "arrivals, times today's" : load.Name;
        var axis = new VariedAxis(title, values[..points.Count], load.Parameter.Dimension, load.Model.Header.HasUnits)
        {
            Current = load.Own,
            Range = (0, 1.06 * Math.Max(showsWall ? wall!.Value : values[points.Count - 1], Math.Max(limit ?? 0, load.Own))),
        };
        var charts = new CurveCharts(axis, points)
        {
            Targets = now.Targets,
            Limit = limit is { } value ? (value, $"limit {DecisionCards.Say(load, value, 3, isLimit: true)}") : null,
            OverloadedFrom = showsWall ? wall : null,
        };
        Topic[] topics = [.. Topics(points).Take(MostCharts)];
        return Section(
            "load",
            Heading,
            Tag("div", ("class", "charts maps"), topics.Select(charts.Draw)),
            charts.Key(),
            stop is null ? null : Note($"The curves end early. {stop}"),
            PointNotes.Of([axis], points, now.Warnings, isBrief: true),
            charts.Table(topics));
    }

    private static double Rounded(double value, int digits = 3) => GivenValue.Parse(Words.Number(value, digits), new("", 0, 0)).Value.Value;

    private static bool IsLatency(TargetResult target) => target.Bound?.Keys is ["classes", _, _] or ["overall", _]
        && target.Bound.Keys[^1] is var key && (key == "response_time" || FigureTerm.LevelOf(key, "p") is not null);

    private List<GridPoint> Solve(Load load, double[] values, List<GridPoint> points, Work work)
    {
        var targets = new Targets(findings.Model, findings.Brief);
        SolveOptions how = findings.Nearby with { Percentiles = findings.Model is Network ? Percentiles.Usual : [] };
        GridPoint At(long index, Work share) =>
            GridPoint.Of([(int)index], () => targets.SolvePoint(load.Model.With(load.Name, values[index]), how, share));
        foreach (GridPoint point in PointRunner.Run(values.Length, work, At))
        {
            points.Add(point);
            work.Report("Raising the load", points.Count, values.Length);
            if (points.Count > 1 && point.Solution?.Stability is not (null or StabilityStatus.Stable))
            {
                break;
            }
        }

        return points;
    }

    private IEnumerable<Topic> Topics(List<GridPoint> points)
    {
        string[][] named = [.. now.Targets.Where(IsLatency).Select(target => target.Bound!.Keys.SkipLast(1).ToArray())];
        IEnumerable<string[]> subjects = named.Length > 0 ? named.DistinctBy(keys => string.Join('.', keys))
            : now.Classes.Count <= MostClasses ? now.Classes.Keys.Select(name => new[] { "classes", name })
            : [["overall"]];
        Topic[] usual = [.. Topic.Of(points).Where(topic => topic.Heading is "Utilization" or "Loss")];
        bool IsShown(TargetResult target) => IsLatency(target)
            || usual.Any(topic => topic.Series.Take(Charts.Palette.MostSeries).Any(series => series.Shows(target)));
        IEnumerable<Topic> others = now.Targets.Index().Where(each => each.Item.Bound is not null && !IsShown(each.Item))
            .Select(each => OfTarget(each.Index, each.Item));
        return subjects.Select(Latency).Concat(others).Select(topic => topic.Among(points)).Where(topic => topic.Series.Count > 0)
            .Concat(usual);
    }

    private Topic Latency(string[] subject)
    {
        ClassFigures? Of(Figures figures) => subject is [_, var name] ? figures.Classes.GetValueOrDefault(name) : figures.Overall;
        IEnumerable<double> levels = now.Targets.Where(IsLatency).Select(target => FigureTerm.LevelOf(target.Bound!.Keys[^1], "p"))
            .OfType<double>().Union(Percentiles.Usual);
        return new(
            $"Latency of {(subject is [_, var own] ? own : "all requests")}",
            "response time",
            Dimension.Time,
            [
                new("mean", figures => Of(figures)?.ResponseTime) { Keys = [.. subject, "response_time"] },
                .. levels.Take(Charts.Palette.MostSeries - 1).Select(level => new Series(
                    level == 50 ? "median" : $"p{Words.Number(level, 12)}", figures => Of(figures)?.Percentiles.GetValueOrDefault(level))
                {
                    Keys = [.. subject, FigurePaths.KeyOf(level)],
                }),
            ]);
    }

    private Topic OfTarget(int index, TargetResult target)
    {
        string name = FigureNames.Of(target, findings.Model.Header.HasUnits), heading = $"The {name}";
        var series = new Series(heading, figures => (figures as Solution)?.Targets[index].Value)
        {
            Keys = target.Bound!.Keys,
            Time = target.Bound.Time,
            Spread = solution => solution.Targets[index].HalfWidth,
        };
        return new(heading, target.IsShare ? "share (%)" : "value", target.Dimension, [series], target.IsShare);
    }
}
