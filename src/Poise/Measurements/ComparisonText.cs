using Poise.Basics;
using Poise.Models;
using Poise.Wording;

using Table = System.Collections.Generic.IReadOnlyDictionary<
    string, System.Collections.Generic.IReadOnlyDictionary<string, Poise.ComparedFigure>>;

namespace Poise.Measurements;

/// <summary>Measured beside predicted figures, for the terminal and the report alike.</summary>
internal static class ComparisonText
{
    public const string Method = "Predicted by simulation. Both sides have 95% intervals, and agree if they are within those or within 5%.";

    public static void WriteTables(IPage page, ModelComparison comparison)
    {
        var format = new FigureFormat(new Accuracy(AccuracyKind.Confidence, 1e-3), hasUnits: true);
        IEnumerable<string[]> Rows(Table table) => table.SelectMany(part => part.Value.Select((entry, index) =>
        {
            var (name, figure) = entry;
            Dimension dimension = name == "throughput" ? Dimension.Rate : Dimension.Time;
            return new[]
            {
                index == 0 ? part.Key : "",
                name.Replace('_', ' '),
                format.Of(dimension, figure.Measured, figure.MeasuredHalfWidth),
                format.Of(dimension, figure.Predicted, figure.PredictedHalfWidth),
                figure.Agrees switch { true => "yes", false => "NO", null => FigureFormat.Missing },
            };
        }));

        page.Table(["Class", "Figure", "Measured", "Predicted", "Agrees"], Rows(comparison.Classes));
        page.Table(["Operation", "Figure", "Measured", "Predicted", "Agrees"], Rows(comparison.Operations));
        foreach (ModelComparison other in comparison.OtherLoads)
        {
            page.Table([$"At {Words.Number(other.Load!.Value, 3)}/s", "Figure", "Measured", "Predicted", "Agrees"], Rows(other.Classes));
        }

        if (comparison.WithoutStandstills is { } undisturbed)
        {
            page.Table(["Without standstills", "Figure", "Measured", "Predicted", "Agrees"], Rows(undisturbed.Classes));
        }
    }
}
