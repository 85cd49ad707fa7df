using Poise.Basics;
using Poise.Models.Prism;

namespace Poise.Studies;

/// <summary>
/// Finds how high a parameter can go. Each condition has its own first crossing, and the limit is the least of them, so that a further
/// condition cannot raise it.
/// </summary>
internal sealed class LimitStudy
{
    private readonly Model model;
    private readonly SolveOptions options;
    private readonly LimitLine line;
    private readonly Demands demands;
    private readonly Examiner stability;
    private readonly Examiner[] examiners;
    private readonly List<LimitSearch> searches = [];

    /// <exception cref="ModelException">There is no such parameter, the range is empty, or a condition is malformed.</exception>
    public LimitStudy(Model model, string parameter, LimitOptions options, Work work)
    {
        (this.model, this.options, line) = (model, options.Solve, new LimitLine(model, parameter, options, work));
        demands = Demands.Parse(model, options.Solve, options.Conditions) with { NeedsStability = true };
        stability = new Examiner(model, demands with { Conditions = [] }, options.Solve)
        {
            NamesFigures = demands.Terms.Any(term => term is FigureTerm),
        };

        // The cheap ones go first, so that the dear ones have less of the range to cover.
        examiners = demands.Conditions.Count == 0 ? [stability] :
        [
            .. demands.Conditions.Select(condition => new Examiner(model, demands with { Conditions = [condition] }, options.Solve))
                .OrderBy(examiner => (examiner.Demands.Conditions[0].NeedsSolution, examiner.Simulates, NeedsPercentiles(examiner))),
        ];
    }

    private double FirstFailure => searches.Select(search => search.FirstFailure).DefaultIfEmpty(double.PositiveInfinity).Min();

    /// <exception cref="RefusalException">No value holds, or those near the limit have no answer.</exception>
    public Limit Run()
    {
        var report = new LimitReport(line, demands, searches);
        Limit limit;
        try
        {
            limit = Search(report);
        }
        catch (OperationCanceledException) when (line.Work.IsOutOfTime)
        {
            limit = report.SoFar(areAllBegun: searches.Count >= examiners.Length);
        }

        return limit with { RecoversUpTo = RecoveryLimit.Find(line, Math.Max(limit.FailsAt ?? limit.Value ?? line.Own, line.Own)) };
    }

    private static bool NeedsPercentiles(Examiner of) => of.Demands.Terms.Any(term => term is FigureTerm { IsPercentile: true });

    private Limit Search(LimitReport report)
    {
        Wall? wall = model is PrismModel ? null : Wall.Find(line, stability);
        foreach (Examiner examiner in examiners)
        {
            var search = new LimitSearch(line, examiner, options, wall, searches);
            searches.Add(search);

            // Percentiles are dear, so a rough search takes one that holds where another condition ends to hold below that too.
            if (line.IsRough && NeedsPercentiles(examiner)
                && searches.MinBy(each => each.FirstFailure)!.Probes.Crossing is { High.Cause: LimitCause.Condition, Low: var last }
                && search.Probes.At(last.Value).Holds)
            {
                continue;
            }

            search.Scan(FirstFailure);
            if (double.IsInfinity(FirstFailure) && search.Probes.Passed.Count == 0)
            {
                throw report.NothingHolds(search);
            }

            // Exact percentiles cost most at the top of their range, so a cheap crossing is narrowed before it caps that range.
            if (search.Probes.Crossing is { High.Cause: LimitCause.Condition, Low.Trial.Effort: not Effort.Simulation }
                && !NeedsPercentiles(examiner) && examiners.Any(other => NeedsPercentiles(other) && !other.Simulates))
            {
                search.Bracket.Narrow();
                search.Bracket.Round();
            }
        }

        CheckStability(wall);
        if (double.IsInfinity(FirstFailure))
        {
            LimitSearch shortest = searches.MinBy(search => search.Probes.Passed[^1].Value)!;
            searches.ForEach(search => search.Probes.At(shortest.Probes.Passed[^1].Value));
            if (double.IsInfinity(FirstFailure))
            {
                return report.WithoutLimit(shortest);
            }
        }

        return report.Describe(Narrow());
    }

    /// <summary>A simulation can stay for ever in the calm states of an unstable model, which an exact method sees through.</summary>
    private void CheckStability(Wall? wall)
    {
        if (wall is { IsSharp: true } || stability.Simulates || !examiners.All(examiner => examiner.Simulates))
        {
            return;
        }

        var search = new LimitSearch(line, stability, options, wall, []);
        if (searches[0].Probes.Passed is [var first, ..] && search.Probes.At(first.Value).Trial.Effort != Effort.Simulation)
        {
            search.Scan(FirstFailure);
            searches.Insert(0, search);
        }
    }

    /// <summary>Narrows the earliest crossing, until every other condition has been tried at the value that it gives.</summary>
    private LimitSearch Narrow()
    {
        for (LimitSearch best = searches.MinBy(search => search.FirstFailure)!; ;)
        {
            best.Bracket.Narrow();
            best.Bracket.Round();
            (double low, double high) = (best.Bracket.Low.Value, best.Bracket.High.Value);
            searches.ForEach(search => search.Probes.At(low));
            LimitSearch[] rivals = [.. searches.Where(search => search != best && search.FirstFailure <= high)];
            Array.ForEach(rivals, rival => rival.Bracket.Narrow());
            if (rivals.Where(rival => rival.Bracket.Value < best.Bracket.Value).MinBy(rival => rival.Bracket.Value) is not { } earlier)
            {
                return best;
            }

            best = earlier;
        }
    }
}
