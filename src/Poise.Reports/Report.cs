using Poise.Basics;
using Poise.Reports;
using Poise.Reports.Variations;

namespace Poise;

/// <summary>A model's answer in words and pictures, as one HTML page that has no scripts and loads nothing.</summary>
public sealed class Report
{
    private Report(string html, Solution? solution, IReadOnlyList<string> warnings) =>
        (Html, Solution, Warnings) = (html, solution, warnings);

    /// <summary>The whole page. Save it as UTF-8.</summary>
    public string Html { get; }

    /// <summary>The figures of the model as it stands. Null if it has none, and only some of its variations do.</summary>
    public Solution? Solution { get; }

    /// <summary>The warnings at the top of the page.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Solves and studies a model, and draws the page. It is refused if there are no trustworthy figures at all.</summary>
    /// <exception cref="ModelException">An expression of the model goes wrong, or the variations cannot be drawn.</exception>
    public static Outcome<Report> Create(
        Model model, ReportOptions? options = null, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        options ??= new ReportOptions();
        Work work = options.StartWork(progress, cancellation);
        return work.InTime(() => Outcome.Of(Create(model, options, work)));
    }

    private static Report Create(Model model, ReportOptions options, Work work)
    {
        // Faults in the options show before any work is done.
        var page = new ReportPage(model, null, options);
        Outcome<Solution> outcome = ReportPage.Solve(model, options.Solve, work);
        Solution? solution = outcome.Succeeded ? outcome.Value : null;
        page = solution is null ? page : new ReportPage(model, solution, options);
        IReadOnlyList<GridPoint> points = page.Points(work);
        GridPoint[] failed = [.. points.Where(point => point.Failure is not null)];
        if (!outcome.Succeeded && failed.Length == points.Count)
        {
            throw new RefusalException(outcome.Refusal);
        }

        string share = $"{Words.Count(failed.Length)} of {Words.Count(points.Count, "point")}";
        page.Warnings =
        [
            .. outcome.Succeeded ? [] : new[] { $"No trustworthy answer. {outcome.Refusal}" },
            .. page.Warnings,
            .. failed.Take(1).Select(first => $"No figures for {share}. The first: {first.Failure}"),
        ];
        return new Report(page.Write(work), solution, page.Warnings);
    }
}
