using System.Xml.Linq;
using Poise.Basics;
using Poise.Models;
using Poise.Reports.Charts;
using Poise.Reports.Variations;
using Poise.Results;
using Poise.Solving.Time;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Timelines;

/// <summary>The figures through time, for a model with a schedule.</summary>
internal static class TimelineSection
{
    public const string Heading = "Through the schedule";

    private const int Steps = 60;
    private const int MostCharts = 6;
    private const int MostChangesTold = 6;

    public static XElement Draw(Findings findings, Work work)
    {
        Model model = findings.Model;
        double[] changes = [.. model.Header.Schedule.Select(change => change.Time)];
        Outcome<TransientSolution> outcome = Findings.Patiently(work, share => TransientRuns.Solve(
            model, Schedule.UsualTimes(changes, Steps), new() { Solve = findings.ForTime }, share).Value);
        if (!outcome.Succeeded)
        {
            return Section("timeline", Heading, Note($"The schedule could not be followed. {outcome.Refusal}"));
        }

        TransientSolution course = outcome.Value;
        GridPoint[] points =
        [
            .. course.Points.Select((point, index) =>
                new GridPoint([index], new Solution(point, course.Method, "", course.Accuracy) { HalfWidths = point.HalfWidths }, null)),
        ];
        var axis = new VariedAxis("time", course.Points.Select(point => point.Time), Dimension.Time, model.Header.HasUnits)
        {
            Range = (0, course.Points[^1].Time),
        };
        var charts = new CurveCharts(axis, points) { Marks = changes, Targets = findings.Standings };
        IEnumerable<string> told = model.Header.Schedule.Take(MostChangesTold).Select(change =>
            $"at {Units.Write(change.Time, Dimension.Time, model.Header.HasUnits)}, "
            + Words.List(change.Settings.Select(setting => $"{setting.Parameter} = {setting.Value}")));
        string more = changes.Length > MostChangesTold ? "; and so on" : "";
        return Section(
            "timeline",
            Heading,
            Tag("p", ("class", "lead"), new TransientText(model, course).Summary()),
            Tag("p", $"The dashed lines mark the changes: {string.Join("; ", told)}{more}."),
            Tag("div", ("class", "charts"), Topic.Of(points).OrderBy(topic => topic.Heading != "Jobs")
                .Take(MostCharts).Select(charts.Draw)),
            charts.Key(),
            Note($"The run starts empty. Method: {course.Method.Word()}. {SolutionText.Describe(course.Accuracy)}"),
            WarningList.Draw(course.Warnings.Except(model.Header.Warnings)));
    }
}
