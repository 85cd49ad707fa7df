using System.Xml.Linq;
using Poise.Models;
using Poise.Reports.Charts;
using Poise.Results;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports;

/// <summary>The top of the page: whether the targets are met, the answer in a sentence, and its main figures.</summary>
internal static class AnswerSection
{
    public const string TodayHeading = "At today's load";

    private const int MostTiles = 4;

    /// <summary>Where a target's bound stands on its meter, in hundredths.</summary>
    private const double BoundOnMeter = 70;

    public static XElement Draw(Model model, Solution? solution, IReadOnlyList<string> warnings)
    {
        if (solution is null)
        {
            return Tag(
                "section",
                ("id", "answer"),
                Tag("p", ("class", "headline overloaded"), "No trustworthy answer for the model as it stands, only for some variations."),
                WarningList.Draw(warnings));
        }

        // A caveat is in the summary, which is further down if there are targets.
        bool hasTargets = solution.Targets.Count > 0;
        string summary = Summary(model, solution);
        return Tag(
            "section",
            ("id", "answer"),
            hasTargets ? Targets(model, solution) : [Tag("p", ("class", $"headline {solution.Stability.Word()}"), summary)],
            hasTargets ? null : TilesOf(model, solution),
            WarningList.Draw(warnings.Where(warning => hasTargets || !summary.Contains(warning, StringComparison.OrdinalIgnoreCase))),
            Note(Sentences(
                SolutionText.Settings(model) is { Length: > 0 } settings ? $"With {settings}." : null,
                model.Header.Schedule.Count > 0 ? "This is the long run at the values that the schedule starts from." : null,
                $"Method: {solution.Method.Word()}.",
                SolutionText.Describe(solution.Accuracy))));
    }

    /// <summary>The summary and the main figures, if targets have taken their place at the top.</summary>
    public static XElement? Today(Model model, Solution solution) => solution.Targets.Count == 0 ? null
        : Section("today", TodayHeading, Tag("p", ("class", "lead"), Summary(model, solution)), TilesOf(model, solution));

    private static string Summary(Model model, Solution solution)
    {
        var format = new FigureFormat(solution.Accuracy, model.Header.HasUnits);
        return SolutionSummary.Of(solution, format) + PoolText.Of(model, solution, format);
    }

    private static XElement[] Targets(Model model, Solution solution)
    {
        var text = new TargetText(solution, model.Header.HasUnits);
        bool isSteady = solution.Stability is StabilityStatus.Stable or StabilityStatus.Undecided;
        XElement Row(TargetResult target) => Tag(
            "li",
            ("class", TargetText.Word(target.Met)),
            Tag("span", ("class", "mark"), target.Met switch { true => "\u2713 met", false => "\u2717 missed", null => "? undecided" }),
            Tag("span", ("class", "figure"), ("title", target.Condition), FigureNames.Of(target, model.Header.HasUnits)),
            Tag("strong", target.Value is null ? "" : text.Value(target)),
            Meter(target),
            Tag("span", ("class", "bound"), target.Bound is { IsCeiling: var isCeiling }
                ? $"target: {(isCeiling ? "under" : "over")} {text.Bound(target)}"
                : ""));
        return
        [
            Tag("p", ("class", $"headline verdict {TargetText.Word(isSteady ? solution.MeetsTargets : false)}"), text.Summary()),
            Tag("ul", ("class", "targets"), solution.Targets.Select(Row)),
            .. text.Remarks().Select(remark => Tag("p", remark)),
        ];
    }

    private static XElement Meter(TargetResult target) => target is { Value: >= 0 and var value, Bound.Value: > 0 and var bound }
        ? Bars.Of(
            Bars.Piece(0, 100, "track"),
            Bars.Piece(0, Math.Min(BoundOnMeter * value / bound, 100), "fill"),
            Bars.Piece(BoundOnMeter - 0.5, 1, "stop"))
        : Tag("span");

    private static XElement TilesOf(Model model, Solution solution) => Tag(
        "div",
        ("class", "tiles"),
        Tiles(solution, new FigureFormat(solution.Accuracy, model.Header.HasUnits), model.Header.HasUnits)
            .Where(tile => tile.Value != FigureFormat.Missing).Take(MostTiles)
            .Select(tile => Tag("div", ("class", "tile"), Tag("strong", tile.Value), Tag("span", tile.Label))));

    /// <summary>The figures that a reader looks for first, in that order.</summary>
    private static IEnumerable<(string Label, string Value)> Tiles(Solution solution, FigureFormat format, bool hasUnits)
    {
        var (perTime, inTime) = hasUnits ? ("", "") : (", per time unit", ", in time units");
        Figures? spread = solution.HalfWidths;
        var growing = solution.Stations.Where(entry => entry.Value.Growth > 0).OrderByDescending(entry => entry.Value.Growth);
        foreach (var (name, station) in growing.Take(2))
        {
            double? half = spread?.Stations.GetValueOrDefault(name)?.Growth;
            yield return ($"jobs gained at {name}{perTime}", format.Of(Dimension.Rate, station.Growth, half));
        }

        foreach (var (name, figures) in solution.Classes.OrderByDescending(entry => entry.Value.ResponseTime).Take(1))
        {
            ClassFigures? half = spread?.Classes.GetValueOrDefault(name);
            yield return ($"mean response time of {name}{inTime}", format.Of(Dimension.Time, figures.ResponseTime, half?.ResponseTime));
            yield return ($"95th percentile of {name}{inTime}", format.Of(Dimension.Time, figures.P95, half?.P95));
            yield return ($"throughput of {name}{perTime}", format.Of(Dimension.Rate, figures.Throughput, half?.Throughput));
            yield return ($"loss of {name}", format.Percent(figures.Loss > 0 ? figures.Loss : null, half?.Loss));
        }

        var processors =
            solution.Processors.Select(entry => (entry.Key, Share: entry.Value, spread?.Processors.GetValueOrDefault(entry.Key)));
        var stations = solution.Stations.Select(entry =>
            (entry.Key, Share: entry.Value.Utilization, spread?.Stations.GetValueOrDefault(entry.Key)?.Utilization));
        var busiest = new[] { processors, stations }.SelectMany(kind => kind.OrderByDescending(each => each.Share).Take(1));
        foreach (var (name, share, half) in busiest.OrderByDescending(each => each.Share))
        {
            yield return ($"utilization of {name}", format.Percent(share, half));
        }

        foreach (var (name, value) in solution.Properties.Concat(solution.Measures.Select(entry => (entry.Key, entry.Value))))
        {
            yield return (name, format.Of(Dimension.None, value, spread?.Measures.GetValueOrDefault(name)));
        }

        foreach (var (component, variables) in solution.Components)
        {
            foreach (var (variable, mean) in variables)
            {
                yield return ($"mean of {component}.{variable}", format.Of(Dimension.None, mean));
            }
        }
    }
}
