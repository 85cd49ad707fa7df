using System.Xml.Linq;
using Poise.Basics;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Variations;

/// <summary>The figures as curves over one parameter.</summary>
internal sealed class CurveSection(VariedAxis axis, IReadOnlyList<GridPoint> points)
{
    private const int MostCharts = 12;
    private const int MostRunsTold = 6;

    /// <param name="now">The solution of the model as it stands, if it has one.</param>
    public XElement Draw(Solution? now)
    {
        Topic[] all = [.. Topic.Of(points)], topics = [.. all.Take(MostCharts)];
        var charts = new CurveCharts(axis, points) { Targets = now?.Targets ?? [] };
        return Section(
            "curves",
            $"As {axis.Name} varies",
            Tag("p", ("class", "lead"), Summary()),
            charts.Key(),
            Tag("div", ("class", "charts"), topics.Select(charts.Draw)),
            all.Length > MostCharts ? Note($"These are {MostCharts} of {Words.Count(all.Length)} charts. 'poise sweep' has more.") : null,
            PointNotes.Of([axis], points, now?.Warnings ?? []),
            charts.Table(topics));
    }

    private string Summary()
    {
        string[] runs = [.. PointNotes.Runs(points, PointNotes.State).Select(run =>
            $"{PointNotes.State(points[run.First])} {(run.First == run.Last ? "at" : "from")} {axis.Write(run.First, run.Last)}")];
        string more = runs.Length > MostRunsTold ? "; and so on, as in the table" : "";
        return $"Of the values tried: {string.Join("; ", runs.Take(MostRunsTold))}{more}.";
    }
}
