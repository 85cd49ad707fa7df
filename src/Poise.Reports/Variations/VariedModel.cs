using Poise.Basics;
using Poise.Models.Networks;
using Poise.Results;
using Poise.Solving;
using Poise.Stability;
using Poise.Studies;

namespace Poise.Reports.Variations;

/// <summary>One point of the pictures.</summary>
/// <param name="Place">The index of its value on each axis.</param>
/// <param name="Solution">Its figures, if it has any.</param>
/// <param name="Failure">Why it has none.</param>
internal sealed record GridPoint(int[] Place, Solution? Solution, string? Failure)
{
    /// <summary>Solves a point, and keeps only what a picture needs.</summary>
    public static GridPoint Of(int[] place, Func<Outcome<Solution>> solve)
    {
        try
        {
            Outcome<Solution> outcome = Outcome.Catch(solve);
            return outcome.Succeeded
                ? new(place, outcome.Value with { Distribution = null, Replications = null }, null)
                : new(place, null, outcome.Refusal.ToString());
        }
        catch (ModelException fault)
        {
            return new(place, null, fault.Summary);
        }
    }
}

/// <summary>A model with the one or two parameters that a report varies.</summary>
internal sealed class VariedModel
{
    /// <summary>A larger map asks only for stability, which is mostly cheap, while figures near the edge of a region are dear.</summary>
    public const int MostPointsSolvedInFull = 150;

    private const int MostPoints = 12_000;
    private const int MostPointsOfACurve = 2_001;

    private readonly Model model;
    private readonly SolveOptions options;
    private readonly Grid grid;

    private VariedModel(Model model, IReadOnlyList<Variation> variations, SolveOptions options)
    {
        (this.model, this.options, grid) = (model, options, new Grid(variations));
        int most = variations.Count == 1 ? MostPointsOfACurve : MostPoints;
        if (variations.Count > 2 || grid.Count > most)
        {
            throw new ModelException(
                model.Header.Location,
                variations.Count > 2
                    ? $"A report can vary two parameters, but not {Words.Count(variations.Count)}."
                    : $"A report can draw {Words.Count(most)} points here, but not {Words.Count(grid.Count)}.",
                "Vary less, or use 'poise sweep', which writes any grid as CSV.");
        }

        Model sample = grid.BuildAtSomePoint(model.Header.Source, model.Header.Settings);
        Axes = [.. variations.Select(variation => VariedAxis.Of(variation, model, sample))];
        HasUnits = model.Header.HasUnits || sample.Header.HasUnits;
    }

    public IReadOnlyList<VariedAxis> Axes { get; }

    public bool HasUnits { get; }

    public bool IsSolvedInFull => Axes.Count == 1 || grid.Count <= MostPointsSolvedInFull;

    /// <summary>Null if nothing is varied. A fault in the file's own what-if costs only its pictures, and is added to the notes.</summary>
    /// <exception cref="ModelException">The variations that were asked for cannot be drawn.</exception>
    public static VariedModel? Of(Model model, ReportOptions options, List<string> notes)
    {
        try
        {
            IReadOnlyList<Variation> variations = options.Variations.Count > 0 ? options.Variations : Variation.InFile(model);

            // Curves show what the targets name. A map has no place for it.
            return variations.Count == 0 ? null : new VariedModel(
                model, variations, variations.Count == 1 ? new Targets(model, options.Solve).Asking(options.Solve) : options.Solve);
        }
        catch (ModelException fault) when (options.Variations.Count == 0)
        {
            notes.Add($"The file's what-if is not drawn. {fault.Summary}");
            return null;
        }
    }

    /// <summary>The points in the order of the axes, the last changing fastest.</summary>
    public List<GridPoint> Solve(Work work)
    {
        List<GridPoint> points = [];
        foreach (GridPoint point in PointRunner.Run(grid.Count, work, Solve))
        {
            points.Add(point);
            work.Report("Sweeping", points.Count, grid.Count);
        }

        return [.. points.DistinctBy(point => (point.Place[0], point.Place[^1])).OrderBy(point => (point.Place[0], point.Place[^1]))];
    }

    private GridPoint Solve(long index, Work work)
    {
        int[] place = [.. Axes.Zip(grid.ValuesAt(index).Values, (axis, value) => Array.IndexOf(axis.Values, value))];
        return GridPoint.Of(place, () => model.With(grid.SettingsAt(index)) is var there && IsSolvedInFull
            ? Planner.Solve(there, options, work)
            : Stability(there, work));
    }

    /// <summary>A solution with no more than the stations that are not stable, so that a large map takes little memory.</summary>
    private Outcome<Solution> Stability(Model there, Work work)
    {
        StabilityFinding? finding = there is Network network ? StabilityAnalysis.Assess(network, work, options.AllowsChains) : null;
        Solution found = finding switch
        {
            SurelyStable stable => stable.Flows,
            SurelyUnstable { IsComplete: true } unstable => unstable.Answer,
            _ => Planner.Solve(there, new LongRun { IsVerdictEnough = true }, options with { Finding = finding }, work).Value,
        };
        var troubled =
            new Figures { Stations = found.Stations.Where(station => station.Value.Stability != StabilityStatus.Stable).ToDictionary() };
        return Outcome.Of(
            new Solution(troubled, found.Method, "", found.Accuracy) { Stability = found.Stability, Warnings = found.Warnings });
    }
}
