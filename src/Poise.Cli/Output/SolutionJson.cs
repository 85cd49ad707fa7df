using System.Text.Json;
using Poise.Results;

namespace Poise.Cli.Output;

/// <summary>A solution as JSON.</summary>
internal static class SolutionJson
{
    /// <summary>Writes the solution's fields into an open object.</summary>
    public static void WriteFields(Utf8JsonWriter json, Solution solution, IReadOnlyList<PlanStep>? plan = null)
    {
        json.WriteString("method", solution.Method.Word());
        json.WriteString("reason", solution.Reason);
        json.WriteAccuracy(solution.Accuracy);
        if (solution.States is { } states)
        {
            json.WriteNumber("states", states);
        }

        json.WriteString("stability", solution.Stability.Word());
        if (solution.Bottleneck is { } bottleneck)
        {
            json.WriteString("bottleneck", bottleneck);
        }

        if (solution.Targets.Count > 0)
        {
            json.WriteObjects("targets", solution.Targets, target =>
            {
                json.WriteString("condition", target.Condition);
                json.WriteFigure("value", target.Value);
                json.WritePropertyName("met");
                json.WriteRawValue(target.Met switch { true => "true", false => "false", null => "null" });
                json.WriteFigure("half_width", target.HalfWidth);
                json.WriteString("reason", target.Reason);
            });
        }

        WriteTree(json, solution.List(), solution);
        WriteProperties(json, solution);
        if (solution.Regimes.Count > 0)
        {
            json.WriteObjects("regimes", solution.Regimes, regime =>
            {
                json.WriteFigure("share", regime.Share);
                json.WriteFigure("mean_duration", regime.MeanDuration);
                WriteTree(json, regime.List(percentiles: true), null);
            });
        }

        if (solution.HalfWidths is { } halfWidths)
        {
            json.WriteStartObject("half_widths");
            WriteTree(json, halfWidths.List(percentiles: true), null);
            json.WriteEndObject();
        }

        if (plan is [_, ..])
        {
            json.WriteObjects("plan", plan, step =>
            {
                json.WriteString("method", step.Method);
                json.WriteBoolean("answered", step.Answered);
                json.WriteString("why", step.Why);
            });
        }

        json.WriteWarnings(solution.Warnings);
    }

    public static void WriteProperties(Utf8JsonWriter json, Figures figures)
    {
        if (figures.Properties.Count > 0)
        {
            json.WriteObjects("properties", figures.Properties, entry =>
            {
                json.WriteString("property", entry.Property);
                json.WriteFigure("value", entry.Value);
                if (entry.Value is not null && figures.Conditions.Contains(entry.Property))
                {
                    json.WriteBoolean("holds", entry.Value != 0);
                }
            });
        }
    }

    // The figures come in the order of the tree, so each object is opened once.
    public static void WriteTree(Utf8JsonWriter json, List<Figure> figures, Solution? withStability)
    {
        List<string> open = [];
        void CloseTo(int depth)
        {
            for (; open.Count > depth; open.RemoveAt(open.Count - 1))
            {
                json.WriteEndObject();
            }
        }

        foreach (var (keys, value, _) in figures.Where(figure => figure.Keys[0] != "properties"))
        {
            CloseTo(open.TakeWhile((key, depth) => depth < keys.Count - 1 && key == keys[depth]).Count());
            while (open.Count < keys.Count - 1)
            {
                json.WriteStartObject(keys[open.Count]);
                open.Add(keys[open.Count]);
                if (withStability is not null && open is ["stations", var station])
                {
                    json.WriteString("stability", withStability.Stations[station].Stability.Word());
                }
            }

            json.WriteFigure(keys[^1], value);
        }

        CloseTo(0);
    }
}
