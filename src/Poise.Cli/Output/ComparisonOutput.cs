using System.Text.Json;
using Poise.Measurements;
using Poise.Results;
using Table = System.Collections.Generic.IReadOnlyDictionary<
    string, System.Collections.Generic.IReadOnlyDictionary<string, Poise.ComparedFigure>>;

namespace Poise.Cli.Output;

/// <summary>Measured beside predicted figures, as text and as JSON.</summary>
internal static class ComparisonOutput
{
    public static void Write(Page page, ModelComparison comparison)
    {
        page.Headline(comparison.Finding);
        page.Paragraph(ComparisonText.Method);
        ComparisonText.WriteTables(page, comparison);
    }

    public static void WriteFields(Utf8JsonWriter json, ModelComparison comparison)
    {
        json.WriteString("method", comparison.Prediction.Method.Word());
        json.WriteString("stability", comparison.Prediction.Stability.Word());
        json.WriteFigure("load", comparison.Load);
        json.WriteString("finding", comparison.Finding);
        Write(json, "classes", comparison.Classes);
        Write(json, "operations", comparison.Operations);
        json.WriteStartArray("other_loads");
        foreach (ModelComparison other in comparison.OtherLoads)
        {
            json.WriteStartObject();
            WriteFields(json, other);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        if (comparison.WithoutStandstills is { } undisturbed)
        {
            json.WriteStartObject("without_standstills");
            WriteFields(json, undisturbed);
            json.WriteEndObject();
        }
    }

    private static void Write(Utf8JsonWriter json, string key, Table table)
    {
        json.WriteStartObject(key);
        foreach (var (part, figures) in table)
        {
            json.WriteStartObject(part);
            foreach (var (name, figure) in figures)
            {
                json.WriteStartObject(name);
                json.WriteFigure("measured", figure.Measured);
                json.WriteFigure("measured_half_width", figure.MeasuredHalfWidth);
                json.WriteFigure("predicted", figure.Predicted);
                json.WriteFigure("predicted_half_width", figure.PredictedHalfWidth);
                json.WritePropertyName("agrees");
                json.WriteRawValue(figure.Agrees switch { true => "true", false => "false", null => "null" });
                json.WriteEndObject();
            }

            json.WriteEndObject();
        }

        json.WriteEndObject();
    }
}
