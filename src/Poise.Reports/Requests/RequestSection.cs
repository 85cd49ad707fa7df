using System.Xml.Linq;
using OxyPlot.Axes;
using Poise.Basics;
using Poise.Models;
using Poise.Models.Networks;
using Poise.Reports.Charts;
using Poise.Results;
using Poise.Studies;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Requests;

/// <summary>The distribution of the response time, and where that time goes.</summary>
internal sealed class RequestSection(Findings findings)
{
    public const string Heading = "How long requests take";

    private static readonly double[] Told = [50, 95, 99, 99.9];

    private readonly bool hasUnits = findings.Model.Header.HasUnits;

    public XElement? Draw(Work work)
    {
        if (findings.Model is not Network network || findings.Solution.Stability is StabilityStatus.Overloaded or StabilityStatus.Critical)
        {
            return null;
        }

        Outcome<Solution> times = findings.ResponseTimes(work);
        XElement? law = times.Succeeded ? Distribution(times.Value) : null, spent = new TimeSpent(network, findings.Solution).Draw();
        return law is null && spent is null ? null : Section(
            "requests",
            Heading,
            Tag("div", ("class", "charts maps"), law, spent),
            times.Refusal is { } refusal ? Note($"The distribution of the response time is not drawn. {refusal}") : null,
            law is null ? null : WarningList.Draw(times.Value.Warnings
                .Where(text => text != Schedule.Ignored && !WarningList.IsOfPrecision(text))
                .ExceptBy(findings.Solution.Warnings.Select(WarningList.Pattern), WarningList.Pattern)));
    }

    private XElement? Distribution(Solution solution)
    {
        var all = solution.Classes.Where(each => each.Value.Percentiles.Values.Count(time => time > 0) > 1)
            .OrderByDescending(each => each.Value.P99).ToList();
        var shown = all.Take(Palette.MostSeries).ToList();
        if (shown.Count == 0)
        {
            return null;
        }

        // A target for a percentile is a point that the curve must pass above.
        var marks = (
            from target in findings.Solution.Targets
            where target.Bound is { Keys: ["classes", _, _], IsCeiling: true }
            let level = FigureTerm.LevelOf(target.Bound!.Keys[^1], "p")
            where level is not null && shown.Exists(each => each.Key == target.Bound!.Keys[1])
            select (Time: target.Bound!.Value, Label: $"p{Words.Number(level.Value, 12)} target")).Take(2).ToList();
        double longest = shown.Max(each => each.Value.Percentiles.Values.Max() ?? 0);
        marks.RemoveAll(mark => mark.Time is not > 0 || mark.Time > 3 * longest);
        double end = 1.04 * marks.Select(mark => mark.Time).Append(longest).Max();
        var (scale, title) = Units.Title("response time", Dimension.Time, hasUnits, end);
        var chart = new Chart(
            new LinearAxis { Title = title, Minimum = 0, Maximum = end * scale },
            Chart.WithGrid(new LinearAxis { Title = "answered by then (%)", Minimum = 0, Maximum = 102 }));
        chart.Rules([.. marks.Select(mark => (mark.Time * scale, mark.Label))]);
        var format = new FigureFormat(solution.Accuracy, hasUnits);
        string Time(string name, double level) => format.Of(
            Dimension.Time,
            solution.Classes[name].Percentiles.GetValueOrDefault(level),
            solution.HalfWidths?.Classes[name].Percentiles.GetValueOrDefault(level));
        foreach (var (style, (name, figures)) in shown.Index())
        {
            var spots = figures.Percentiles.Where(each => each.Value is not null).OrderBy(each => each.Key)
                .Select(each => (Level: each.Key, X: chart.X(each.Value!.Value * scale), Y: chart.Y(each.Key))).ToList();
            chart.Add(Tag(
                "g",
                ("class", "series"),
                Tag(
                    "polyline",
                    ("class", "curve"),
                    ("stroke", Palette.Colour(style)),
                    ("points", Points(spots.Select(at => (at.X, at.Y))))),
                spots.Where(spot => Told.Contains(spot.Level)).Select(spot => Palette.Marker(
                    style, spot.X, spot.Y, false, Tag("title", $"{name}, p{Words.Number(spot.Level)}: {Time(name, spot.Level)}")))));
        }

        string first = shown[0].Key;
        return Figure(
            "Distribution of the response time",
            chart.ToSvg("The share of requests that are answered within each time"),
            Sentences(
                $"Of the requests of '{first}' that succeed, half take up to {Time(first, 50)}, 95% up to {Time(first, 95)}, "
                    + $"and 99% up to {Time(first, 99)}.",
                all.Count > shown.Count ? $"These are the {shown.Count} slowest of {Words.Count(all.Count)} classes." : null,
                $"Method: {solution.Method.Word()}.",
                SolutionText.Describe(solution.Accuracy)),
            shown.Count == 1 ? null : Palette.Legend(shown.Select((each, style) => (Palette.Sample(style), each.Key))));
    }
}
