using Poise.Basics;
using Poise.Expressions;
using Poise.Models;

namespace Poise.Studies;

/// <summary>Picks the best of the choices that were examined, and says how far that can be trusted.</summary>
internal sealed class ChoiceReport(Candidates candidates, Coverage coverage)
{
    public const int RunnersUp = 4;

    private const double Rounding = 1e-14;

    private readonly IReadOnlyDictionary<long, Trial> trials = candidates.Trials;
    private readonly IReadOnlyList<Goal> conditions = candidates.Examiner.Demands.Conditions;
    private readonly Grid grid = candidates.Grid;

    /// <exception cref="RefusalException">No choice is feasible.</exception>
    public Optimum ToOptimum()
    {
        long[] feasible = [.. trials.Keys.Where(point => candidates.IsFeasible(trials[point])).OrderBy(candidates.RankOf)];
        Trial top = feasible.Length > 0 ? trials[feasible[0]] : throw NothingFeasible();
        long[] equal = [.. feasible.Where(point => AreEqual(trials[point], top)).OrderBy(Preference)];
        long best = equal[0];
        long[] others = [.. equal.Skip(1), .. feasible.Except(equal)];
        long[] tied = [.. others.Where(point => equal.Contains(point) || AreIndistinct(trials[point], trials[best]))];
        long[] unanswered = [.. Rivals(top).Where(point => trials[point].Status == TrialStatus.Unknown)];
        double unranked = candidates.LeastCostSetAside;
        IEnumerable<long> next =
            others.Take(RunnersUp).Where(point => tied.Contains(point) || candidates.CostOf(trials[point]) <= unranked);
        Solution? solution = candidates.Complete(best);
        return new Optimum(CandidateAt(best) with { Solution = solution }, candidates.ModelAt(best), Search(top, unanswered.Length))
        {
            RunnersUp = [.. next.Select(point => CandidateAt(point) with { IsTied = tied.Contains(point) })],
            Ties = tied.Length,
            IsExhaustive = coverage is Coverage.Whole or Coverage.AllAsGood && unanswered.Length == 0,
            Warnings =
            [
                .. candidates.Examiner.Demands.Warnings, .. Gaps(unanswered), .. Doubts(best, [.. tied.Except(equal)]),
                .. Cautions(best, solution),
            ],
            Dimension = candidates.Objective.Tree is Variable only ? candidates.Objective.Terms[only.Slot].Dimension : Dimension.None,
        };
    }

    private static bool Overlap(Trial x, Trial y) => x.ObjectiveRange - y.ObjectiveRange is { HasZero: true };

    /// <summary>Whether two objectives are the same, as far as exact methods can tell.</summary>
    private static bool AreEqual(Trial x, Trial y) =>
        x.Objective == y.Objective
        || Math.Abs(x.Objective - y.Objective) <= Rounding * Math.Min(Math.Abs(x.Objective), Math.Abs(y.Objective))
        || (x.Replicates is null && y.Replicates is null && (x.ObjectiveRange - y.ObjectiveRange) is { IsBounded: true, HasZero: true });

    /// <summary>Replications share their random numbers between choices, so their differences vary far less than they do.</summary>
    private static bool AreIndistinct(Trial x, Trial y) => x.Replicates is { } first && y.Replicates is { } second
        && first.Minus(second).HalfWidth is var halfWidth && double.IsFinite(halfWidth)
            ? Math.Abs(x.Objective - y.Objective) <= halfWidth
            : Overlap(x, y);

    /// <summary>
    /// Among equals: the stable, then, at a known cost, the one with most to spare in its conditions, and then the smallest.
    /// </summary>
    private (bool, double, double, long) Preference(long point) => (
        trials[point].IsUnstable,
        candidates.Objective.NeedsSolution ? 0
            : -Math.Round(trials[point].Standings.Where((_, index) => conditions[index].NeedsSolution).Select(s => s.Slack).DefaultIfEmpty()
                .Min(), 8),
        grid.ValuesAt(point).Values.Sum(),
        point);

    /// <summary>The choices that are not feasible, and that would or might be better if they were.</summary>
    private IEnumerable<long> Rivals(Trial best) => trials.Keys.Order().Where(point =>
        !candidates.IsFeasible(trials[point]) && !(CostOf(point) >= candidates.CostOf(best)));

    // A refusal has no objective, even where the parameters give one.
    private double CostOf(long point) => candidates.CostOf(
        trials[point].Status == TrialStatus.Unknown ? candidates.Examiner.Screen(() => candidates.ModelAt(point)) : trials[point]);

    private Candidate CandidateAt(long point) => new(grid.ValuesAt(point), trials[point].Objective)
    {
        HalfWidth = trials[point].Replicates?.HalfWidth is { } halfWidth && double.IsFinite(halfWidth) ? halfWidth : null,
        Solution = trials[point].Solution,
    };

    private string Search(Trial best, int unanswered)
    {
        int unsteady = Rivals(best).Count(point =>
            trials[point] is { Status: TrialStatus.Fails, IsUnstable: true } trial
                && trial.Standings.All(standing => standing.Holds != false));
        string omitted =
            unsteady > 0 ? $" Left out as not stable, and so without a figure that is asked for: {Words.Count(unsteady)}." : "";
        string all = Words.Count(grid.Count, "choice"), examined = Words.Count(trials.Count);
        int glimpsed = trials.Values.Count(trial => trial is { IsPreview: true, Holds: false });
        string previews = glimpsed > 0 ? $" A short truncation or simulation ruled out {Words.Count(glimpsed)} by a wide margin." : "";
        return coverage switch
        {
            Coverage.Local =>
                $"Not exhaustive: {examined} of {all} were examined, from a sample and a local search. A better one may exist.",
            Coverage.CutShort =>
                $"Not exhaustive: {examined} of {all} were examined by {candidates.Work.Deadline!.Name}. A better one may exist.",
            _ when unanswered > 0 => $"Not exhaustive: {Words.Count(unanswered)} of {all} had no answer, and might be better.",
            Coverage.AllAsGood => $"Exhaustive: {examined} of {all} were examined, and all others have a worse objective.",
            _ => $"Exhaustive: every one of {all} was examined.",
        } + previews + omitted;
    }

    private RefusalException NothingFeasible()
    {
        if (coverage == Coverage.CutShort)
        {
            return new(candidates.Work.OutOfTime($"With {Words.Count(trials.Count, "choice")} examined, none was known to be feasible"));
        }

        long nearest = trials.Keys.MinBy(candidates.RankOf);
        Trial trial = trials[nearest];
        long[] unanswered = [.. trials.Keys.Order().Where(point => trials[point].Status == TrialStatus.Unknown)];
        if (trial.Status is TrialStatus.Unknown or TrialStatus.Invalid)
        {
            return new(
                RefusalCause.NotApplicable, $"No choice has an answer. With {Say(nearest)}: {trial.Obstacle}", "Try 'poise solve' on it.");
        }

        string scope = coverage == Coverage.Whole
            ? $"None of the {Words.Count(grid.Count, "choice")}"
            : $"The search was not exhaustive. None of the {Words.Count(trials.Count)} examined of {Words.Count(grid.Count, "choice")}";
        string lack =
            trial.Holds ? "has a finite objective" : conditions.Count == 0 ? "gives the objective a value" : "meets the conditions";
        return new(
            RefusalCause.Infeasible,
            string.Join(' ', [$"{scope} {lack}. The nearest miss is {Say(nearest)}. {trial.Obstacle}".TrimEnd(), .. Gaps(unanswered)]),
            coverage == Coverage.Whole ? "Widen the choices, or relax a condition." : "Raise the budget, or relax a condition.");
    }

    private IEnumerable<string> Gaps(long[] unanswered) => unanswered.Take(1).Select(point =>
        $"There is no answer for {Words.Count(unanswered.Length, "choice")}, such as {Say(point)}. {trials[point].Obstacle}"
        + (trials[point].IsUnstable ? " The condition 'stable' rules such a choice out." : ""));

    private IEnumerable<string> Doubts(long best, long[] indistinct)
    {
        const string Remedy = "A finer precision, or more events, may decide.";
        if (indistinct.Length > 0)
        {
            yield return $"By simulation, {Say(best)} cannot be told apart from {SayAll(indistinct)}. {Remedy}";
        }

        foreach (Goal condition in conditions.Where((_, index) =>
            trials[best].Effort == Effort.Simulation && trials[best].Standings[index].IsClose))
        {
            yield return $"The best choice meets '{condition.Text}' by less than the simulation's error. {Remedy}";
        }

        long[] narrow = [.. Rivals(trials[best])
            .Where(point => trials[point] is { Status: TrialStatus.Fails, Effort: Effort.Simulation, IsPreview: false } trial
            && trial.Standings.All(standing => standing.Holds == true || standing.IsClose) && double.IsFinite(trial.Objective))];
        if (narrow.Length > 0)
        {
            yield return $"A better objective misses the conditions by less than the simulation's error: {SayAll(narrow)}. {Remedy}";
        }
    }

    private IEnumerable<string> Cautions(long best, Solution? solution)
    {
        if (candidates.Work.IsOutOfTime)
        {
            yield return $"At {candidates.Work.Deadline!.Name} the search ended with the best choice so far. {Work.MoreTimeAdvice}";
        }

        if (solution is { Stability: not StabilityStatus.Stable })
        {
            yield return $"The best choice is not stable. {Instability.Describe(solution)} The condition 'stable' rules that out.";
        }

        if (trials.Values.Any(trial => trial.Solution?.Method == SolutionMethod.Approximate))
        {
            yield return "Some choices were ranked by approximate figures, whose error has no bound.";
        }

        long[] invalid = [.. trials.Keys.Order().Where(point => trials[point].Status == TrialStatus.Invalid)];
        if (invalid is [var first, ..])
        {
            yield return $"The model is not valid for {Words.Count(invalid.Length, "choice")}, such as {Say(first)}. "
                + trials[first].Obstacle;
        }

        foreach (var (variation, value) in grid.Variations.Zip(grid.ValuesAt(best).Values))
        {
            if (candidates.Objective.NeedsSolution && variation.Values.Count > 2 && double.IsFinite(value)
                && value == variation.Values.Max())
            {
                yield return $"'{variation.Name}' is at the top of its range, so a larger value may be better still.";
            }
        }
    }

    private string SayAll(long[] points) =>
        string.Join("; ", points.Take(RunnersUp).Select(Say))
        + (points.Length > RunnersUp ? $"; and {points.Length - RunnersUp} more" : "");

    private string Say(long point) =>
        string.Join(", ", grid.ValuesAt(point).Select(entry => $"{entry.Key} = {Words.Number(entry.Value, 15)}"));
}
