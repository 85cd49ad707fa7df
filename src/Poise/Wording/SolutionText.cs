using System.Globalization;
using Poise.Basics;
using Poise.Models;
using Poise.Results;

namespace Poise.Wording;

/// <summary>A solution as text: the answer in a sentence, the figures, and then how they were found.</summary>
internal sealed class SolutionText(Model model, Solution solution)
{
    private readonly FigureFormat format = new(solution.Accuracy, model.Header.HasUnits);
    private readonly FigureFormat exactly = new(new Accuracy(AccuracyKind.Exact, 0), model.Header.HasUnits);
    private readonly Figures? spread = solution.HalfWidths;

    public void Write(IPage page, IReadOnlyList<PlanStep>? plan = null)
    {
        if (solution.Targets.Count > 0)
        {
            new TargetText(solution, format.HasUnits).Write(page);
        }

        page.Headline(SolutionSummary.Of(solution, format) + PoolText.Of(model, solution, format));
        WriteTables(page);
        WriteFacts(page);
        if (plan is [_, ..])
        {
            page.Facts([.. plan.Select(step => (step.Method, step.Why))]);
        }
    }

    public void WriteTables(IPage page)
    {
        if (solution.Regimes.Count > 0)
        {
            new RegimeText(solution, format.HasUnits).WriteTable(page);
        }

        ClassRow[] classes =
        [
            .. solution.Classes.Select(entry => new ClassRow(entry.Key, entry.Value, spread?.Classes.GetValueOrDefault(entry.Key))),
            .. solution is { Classes.Count: > 1, Overall: { } all }
                ? [new ClassRow("overall", all, spread?.Overall)]
                : Array.Empty<ClassRow>(),
        ];
        page.Table(["Class", "Throughput", "Response time", "Queueing", "Jobs", "Loss"], classes.Select(MeanCells));
        WriteDistribution(page, "Response time", classes, of => of.Percentiles, of => of.Within);
        WriteDistribution(page, "Waiting time", classes, of => of.WaitingPercentiles, of => of.WaitingWithin);
        page.Table(
            ["Operation", "Throughput", "Response time", "Queueing", "Working", "Waiting", "Wasted"],
            solution.Operations.Select(entry => OperationCells(entry.Key, entry.Value)));
        page.Table(
            ["Station", "Throughput", "Time per visit", "Jobs", "Utilization", "Blocked", "Growth", "State"],
            solution.Stations.SelectMany(entry => StationRows(entry.Key, entry.Value)));
        page.Table(["Processor", "Utilization"], solution.Processors.Select(entry =>
            new[] { entry.Key, format.Percent(entry.Value, spread?.Processors.GetValueOrDefault(entry.Key)) }));
        page.Table(["Variable", "Mean"], solution.Components.SelectMany(component => component.Value.Select(variable =>
            new[] { $"{component.Key}.{variable.Key}", format.Of(Dimension.None, variable.Value) })));
        page.Table(["Signal", "Rate"], solution.Signals.Select(entry => new[] { entry.Key, format.Of(Dimension.Rate, entry.Value) }));
        page.Table(["Measure", "Mean"], solution.Measures.Select(entry =>
            new[] { entry.Key, format.Of(Dimension.None, entry.Value, spread?.Measures.GetValueOrDefault(entry.Key)) }));
        page.Table(
            ["Property", "Value"],
            solution.Properties.Select(entry => new[] { entry.Property, format.OfProperty(solution, entry.Property, entry.Value) }));
    }

    /// <summary>The parameters that were set. A plain number is in seconds, so they are shown as they were understood.</summary>
    public static string Settings(Model model)
    {
        var exactly = new FigureFormat(new Accuracy(AccuracyKind.Exact, 0), model.Header.HasUnits);
        string ValueOf(Parameter set) =>
            set.Dimension == Dimension.None ? Words.Number(set.Value.Value, 15) : exactly.Of(set.Dimension, set.Value.Value);
        return Words.List(model.Header.Parameters
            .Where(parameter => model.Header.Settings.ContainsKey(parameter.Name))
            .Select(set => $"{set.Name} = {ValueOf(set)}"));
    }

    public void WriteFacts(IPage page)
    {
        string settings = Settings(model);
        page.Facts(
            ("Model", (model.Name ?? model.Header.Source.File) + (settings.Length > 0 ? $", with {settings}" : "")),
            ("Method", solution.Method.Word()),
            ("Why", solution.Reason),
            ("Accuracy", Describe(solution.Accuracy)));
    }

    public static string Describe(Accuracy accuracy)
    {
        string? error = accuracy.RelativeError is { } relative and > 0 ? relative.ToString("0.#e0", CultureInfo.InvariantCulture) : null;
        return accuracy.Kind switch
        {
            AccuracyKind.Exact => error is null ? "Exact but for rounding." : $"Exact but for rounding (relative error {error}).",
            AccuracyKind.Estimated => error is null ? "The estimated error is below rounding." : $"Estimated relative error {error}.",
            AccuracyKind.Confidence => "\u00b1 gives the half-width of a 95% confidence interval.",
            _ => "Unknown: the figures are approximate, and their error has no bound.",
        };
    }

    private string[] MeanCells(ClassRow row) =>
    [
        row.Name,
        format.Of(Dimension.Rate, row.Figures.Throughput, row.Half?.Throughput),
        format.Of(Dimension.Time, row.Figures.ResponseTime, row.Half?.ResponseTime),
        row.Figures.WaitingTime is > 0 ? format.Of(Dimension.Time, row.Figures.WaitingTime, row.Half?.WaitingTime) : "",
        format.Of(Dimension.None, row.Figures.Jobs, row.Half?.Jobs),
        row.Figures.Loss is 0 ? "" : format.Percent(row.Figures.Loss, row.Half?.Loss),
    ];

    private void WriteDistribution(
        IPage page,
        string title,
        ClassRow[] classes,
        Func<ClassFigures, IReadOnlyDictionary<double, double?>> percentiles,
        Func<ClassFigures, double?> within)
    {
        double[] levels = [.. classes.SelectMany(row => percentiles(row.Figures).Keys).Distinct().Order()];
        double? time = classes.FirstOrDefault()?.Figures.WithinTime;
        string[] Cells(ClassRow row) =>
        [
            row.Name,
            .. levels.Select(level => format.Of(
                Dimension.Time,
                percentiles(row.Figures).GetValueOrDefault(level),
                row.Half is { } half ? percentiles(half).GetValueOrDefault(level) : null)),
            time is null ? "" : format.Percent(within(row.Figures), row.Half is { } width ? within(width) : null),
        ];
        page.Table(
            [
                title,
                .. levels.Select(level => level == 50 ? "Median" : $"p{Words.Number(level, 12)}"),
                $"Within {exactly.Of(Dimension.Time, time)}",
            ],
            classes.Where(row => within(row.Figures) is not null || percentiles(row.Figures).Values.Any(value => value is not null))
                .Select(Cells));
    }

    private string[] OperationCells(string name, OperationFigures figures)
    {
        OperationFigures? half = spread?.Operations.GetValueOrDefault(name);
        return
        [
            name,
            format.Of(Dimension.Rate, figures.Throughput, half?.Throughput),
            format.Of(Dimension.Time, figures.ResponseTime, half?.ResponseTime),
            format.Of(Dimension.Time, figures.WaitingTime, half?.WaitingTime),
            format.Of(Dimension.Time, figures.WorkingTime, half?.WorkingTime),
            figures.BlockedTime is 0 ? "" : format.Of(Dimension.Time, figures.BlockedTime, half?.BlockedTime),
            figures.Wasted is > 0 ? format.Percent(figures.Wasted, half?.Wasted) : "",
        ];
    }

    private IEnumerable<string[]> StationRows(string name, StationFigures station)
    {
        StationFigures? half = spread?.Stations.GetValueOrDefault(name);
        yield return
        [
            .. VisitCells(name, station, half),
            station.Utilization is null ? "" : format.Percent(station.Utilization, half?.Utilization),
            station.Blocked is > 0 ? format.Percent(station.Blocked, half?.Blocked) : "",
            station.Stability == StabilityStatus.Overloaded ? format.Of(Dimension.Rate, station.Growth, half?.Growth) : "",
            solution.Stability == StabilityStatus.Stable ? "" : station.Stability.Word(),
        ];
        foreach (var (visitor, figures) in station.Classes.Where(_ => station.Classes.Count > 1))
        {
            yield return [.. VisitCells($"  {visitor}", figures, half?.Classes.GetValueOrDefault(visitor)), "", "", "", ""];
        }
    }

    private string[] VisitCells(string name, VisitFigures figures, VisitFigures? half) =>
    [
        name,
        format.Of(Dimension.Rate, figures.Throughput, half?.Throughput),
        format.Of(Dimension.Time, figures.ResponseTime, half?.ResponseTime),
        format.Of(Dimension.None, figures.Jobs, half?.Jobs),
    ];

    private sealed record ClassRow(string Name, ClassFigures Figures, ClassFigures? Half);
}
