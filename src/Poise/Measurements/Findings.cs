using Poise.Basics;
using Poise.Models.Networks;
using Table = System.Collections.Generic.IReadOnlyDictionary<
    string, System.Collections.Generic.IReadOnlyDictionary<string, Poise.ComparedFigure>>;

namespace Poise.Measurements;

/// <summary>Says whether measured and predicted figures agree, and where they part.</summary>
internal static class Findings
{
    /// <summary>How many figures can be judged, and how many of those differ.</summary>
    public static (int Judged, int Apart) Count(Table classes, Table operations)
    {
        bool?[] verdicts = [.. classes.Values.Concat(operations.Values).SelectMany(each => each.Values).Select(each => each.Agrees)];
        return (verdicts.Count(each => each is not null), verdicts.Count(each => each == false));
    }

    /// <summary>A difference begins at an operation whose own callees agree.</summary>
    public static string Judge(Table classes, Table operations, Network network, HashSet<(int Caller, int Callee)> calls)
    {
        var (judged, apart) = Count(classes, operations);
        if (apart == 0)
        {
            return judged == 0 ? "The data are too few to check the model against."
                : $"The model agrees with the measurements, in {Words.Count(judged, "figure")} out of {judged}.";
        }

        ComparedFigure? TimeOf(int index) =>
            index < 0 ? null : operations.GetValueOrDefault(network.Operations[index].Name)?["response_time"];
        static string By(ComparedFigure figure) =>
            $"{Words.Number(Math.Round(Math.Abs((figure.Predicted / figure.Measured ?? 1) - 1) * 100))}% too "
            + (figure.Predicted > figure.Measured ? "high" : "low");
        string[] sources =
        [
            .. Enumerable.Range(0, network.Operations.Count)
                .Where(index => TimeOf(index) is { Agrees: false, Measured: > 0 }
                    && !calls.Any(call => call.Caller == index && TimeOf(call.Callee)?.Agrees == false))
                .OrderByDescending(index => Math.Abs(TimeOf(index)!.Predicted - TimeOf(index)!.Measured ?? 0)
                    * operations[network.Operations[index].Name]["throughput"].Measured)
                .Take(3)
                .Select(index =>
                    $"{network.Operations[index].Name} at {network.Stations[network.Operations[index].Station].Name} "
                        + $"({By(TimeOf(index)!)})"),
        ];
        string where = classes.Values.Any(figures => figures["throughput"].Agrees == false)
            ? " The rates of the classes differ, so check the load and the mix first."
            : "";
        where += sources.Length > 0 ? $" They part in the time of {Words.List(sources)}."
            : operations.Where(each => each.Value["throughput"].Agrees == false).Select(each => each.Key).Take(3).ToArray()
                is [_, ..] counted
                ? $" They part in how often {Words.List(counted)} runs."
            : classes.Values.Any(figures => figures["response_time"].Agrees == false) ? " No single operation accounts for it."
            : where.Length == 0 ? " The means agree, so they part in the spread of the times." : "";
        return $"The model differs from the measurements in {apart} of {Words.Count(judged, "figure")}.{where}";
    }
}
