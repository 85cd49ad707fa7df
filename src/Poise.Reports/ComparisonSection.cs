using System.Xml.Linq;
using Poise.Measurements;
using Poise.Models;
using Poise.Reports.Charts;
using Poise.Reports.Markup;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports;

/// <summary>Measured against predicted, at the measured load.</summary>
internal static class ComparisonSection
{
    public const string Heading = "Measured against predicted";

    private const int MostCharts = 4;

    private static readonly FigureFormat Format = new(new Accuracy(AccuracyKind.Confidence, 1e-3), hasUnits: true);

    public static XElement Draw(ModelComparison comparison)
    {
        var tables = new HtmlPage();
        ComparisonText.WriteTables(tables, comparison);
        return Section(
            "measured",
            Heading,
            Tag("p", ("class", "lead"), comparison.Finding),
            Tag("div", ("class", "charts maps"), comparison.Classes
                .OrderByDescending(each => each.Value.GetValueOrDefault("throughput")?.Measured)
                .Take(MostCharts).Select(each => Pairs(each.Key, each.Value))),
            Tag("div", ("class", "tables"), tables.Blocks),
            Note(Sentences(
            [
                comparison.Load is { } load ? $"Both sides are at the measured load, {Format.Of(Dimension.Rate, load)}." : null,
                ComparisonText.Method,
                $"The data: {comparison.Source}.",
                .. comparison.LeftOut.Select(text => $"Left out: {text}"),
            ])),
            WarningList.Draw(comparison.Warnings));
    }

    private static XElement? Pairs(string name, IReadOnlyDictionary<string, ComparedFigure> figures)
    {
        var times = figures.Where(each => each.Key != "throughput" && each.Value is { Measured: > 0, Predicted: > 0 }).ToList();
        double longest = times.Select(each => Math.Max(each.Value.Measured!.Value, each.Value.Predicted!.Value)).DefaultIfEmpty().Max();
        (string, XElement, string) Row(string label, double? time, string kind) =>
            (label, Bars.Of(Bars.Piece(0, 100 * time!.Value / longest, kind)), Format.Of(Dimension.Time, time));
        return times.Count == 0 ? null : Figure(
            $"Response times of {name}",
            Bars.List(times.SelectMany(each => (each.Key == "response_time" ? "mean" : each.Key) is var label ? new[]
            {
                Row($"{label}, measured", each.Value.Measured, "away"),
                Row($"{label}, predicted", each.Value.Predicted, "served"),
            } : [])),
            "");
    }
}
