using Poise.Basics;
using Poise.Expressions;
using Poise.Models;
using Poise.Models.Networks;
using Poise.Results;
using Poise.Solving;

namespace Poise.Studies;

/// <summary>Solves a model for all that its targets name, and says how each of them stands.</summary>
internal sealed class Targets
{
    /// <summary>Up to this relative error, sides that cannot be told apart are a true tie, as a utilization of 0.8 is with 80%.</summary>
    private const double RoundingError = 10 * Accuracy.Target;

    private readonly Model model;
    private readonly Demands demands;

    /// <exception cref="ModelException">A target is malformed, or names what the model does not have.</exception>
    public Targets(Model model, SolveOptions options) => (this.model, demands) = (model, Demands.OfTargets(model, options));

    /// <summary>The model's solution, with its targets if it has any.</summary>
    /// <exception cref="ModelException">A target is at fault, or an expression of the model goes wrong in some state.</exception>
    public static Outcome<Solution> Solve(Model model, SolveOptions options, Work work) =>
        model.Header.Targets.Count == 0 ? Planner.Solve(model, options, work) : new Targets(model, options).Solve(options, work);

    /// <summary>Reads the targets without solving. A share may lack its time, which a later command can give.</summary>
    /// <exception cref="ModelException">A target is malformed, or names what the model does not have.</exception>
    public static void Validate(Model model)
    {
        if (model.Header.Targets.Count > 0)
        {
            Demands.OfTargets(model, new SolveOptions { Within = model is Network ? 0 : null });
        }
    }

    /// <summary>The options, asking also for what the targets name.</summary>
    public SolveOptions Asking(SolveOptions options)
    {
        SolveOptions own = demands.Asking(options);
        double[] times = [.. new[] { options.Within, own.Within }.OfType<double>().Concat(own.OtherTimes).Distinct()];
        return options with
        {
            Percentiles = [.. options.Percentiles, .. own.Percentiles],
            WaitingPercentiles = [.. options.WaitingPercentiles, .. own.WaitingPercentiles],
            Within = times.Length > 0 ? times[0] : null,
            OtherTimes = [.. times.Skip(1)],
            Simulation = options.Simulation with { Named = [.. demands.Terms.OfType<FigureTerm>().Select(term => term.Path)] },
        };
    }

    /// <summary>How each target stands by a solution of the model, or of the same model with other parameters.</summary>
    public TargetResult[] Judge(Solution solution, Model? there = null)
    {
        var reading = new Reading(there ?? model, solution);
        return [.. demands.Conditions.Select(goal => Judge(goal, reading, solution))];
    }

    /// <summary>
    /// Solves the model with other parameters, as one point of many: with its targets, but with no search for regimes, and without the
    /// percentiles if no method gives them or the caller can do without.
    /// </summary>
    public Outcome<Solution> SolvePoint(Model there, SolveOptions options, Work work, bool needsPercentiles = true)
    {
        SolveOptions asking = Asking(options);
        LongRun question = (needsPercentiles ? asking.Question : new LongRun()) with { IsSettledBy = _ => false };
        Outcome<Solution> outcome = Planner.Solve(there, question, asking, work);
        if (outcome.Refusal is { Cause: not RefusalCause.Deadlock } && question is Percentiles)
        {
            outcome = Planner.Solve(there, new LongRun { IsSettledBy = question.IsSettledBy }, asking, work);
        }

        return outcome.Succeeded ? Outcome.Of(outcome.Value with { Targets = Judge(outcome.Value, there) }) : outcome;
    }

    public static TargetResult Judge(Goal goal, Reading reading, Solution solution)
    {
        var (met, isClose, reason) = Verdict(goal, reading, solution);
        if (goal.Sides() is not var (side, other, isCeiling))
        {
            string account = Words.List(goal.Account(reading));
            return new(goal.Text)
            {
                Met = met,
                IsClose = isClose,
                Reason = reason ?? (met == false && account.Length > 0 ? $"Here {account}." : null),
            };
        }

        double value = side.ValueAt(reading);
        Interval range = side.RangeAt(reading);
        Term? term = side.Tree is Variable alone ? side.Terms[alone.Slot] : null;
        Term? against = other.Tree is Variable single ? other.Terms[single.Slot] : null;
        return new(goal.Text)
        {
            Met = met,
            IsClose = isClose,
            Reason = reason,
            Value = double.IsNaN(value) ? null : value,
            HalfWidth = reading.IsSimulated && double.IsFinite(value) && range.IsBounded ? (range.High - range.Low) / 2 : null,
            Accuracy = solution.Accuracy,
            Dimension = (term ?? against)?.Dimension ?? Dimension.None,
            IsShare = term is FigureTerm { IsShare: true } || against?.Name.EndsWith('%') == true,
            Bound = term is FigureTerm figure && isCeiling is { } isBelow && !other.NeedsSolution
                ? new(figure.Keys, figure.Time, other.ValueAt(reading), isBelow)
                : null,
        };
    }

    private static (bool? Met, bool IsClose, string? Reason) Verdict(Goal goal, Reading reading, Solution solution)
    {
        Standing standing = goal.StandingAt(reading);
        FigureTerm[] figures = [.. goal.Terms.OfType<FigureTerm>()];
        bool isEndless = figures.Any(term => double.IsInfinity(reading.ValueOf(term).Value));
        bool isTie = !reading.IsSimulated && solution.Accuracy.RelativeError is not > RoundingError;
        string unstable = solution.Stability switch
        {
            StabilityStatus.Stable => "",
            StabilityStatus.Undecided => "It is not known whether queues stay finite.",
            _ => Instability.Describe(solution),
        };
        Term? missing = goal.Terms.FirstOrDefault(term => reading.ValueOf(term).IsNaN);
        return standing.Holds switch
        {
            _ when !goal.NeedsSolution => (standing.Holds, false, null),
            null when figures.Any(reading.IsSwamped) => (false, false, unstable),
            null => (null, false, $"{unstable} There is no value for {missing?.Name ?? "the expression"}.".TrimStart()),
            false when isEndless || figures.Length == 0 => (false, false, unstable.Length > 0 ? unstable : null),
            _ when figures.Length > 0 && solution.Accuracy.Kind == AccuracyKind.Unknown =>
                (null, false, "The figures are approximate, and their error has no bound."),
            _ when standing.IsClose && !isTie => (null, true, reading.IsSimulated
                ? "The bound lies within the confidence interval. A smaller --precision or more --events may decide it."
                : "The bound lies within the error of the figure."),
            true when solution.Stability == StabilityStatus.Undecided => (null, false, $"{unstable} It is met if they do."),
            true when solution is { Method: SolutionMethod.Simulation, Regimes.Count: > 0 } =>
                (null, false, "It is met while the system is calm, but after a spike it can stay congested."),
            true when solution is { Stability: StabilityStatus.Stable, Caveat: { } caveat }
                && solution.Accuracy.Kind != AccuracyKind.Exact => (null, false, $"It is met as computed. {caveat}"),
            var holds => (holds, false, null),
        };
    }

    private Outcome<Solution> Solve(SolveOptions options, Work work)
    {
        SolveOptions asking = Asking(options);
        if (options.Simulation is { HasPrecision: false })
        {
            // A simulation goes on past its usual precision while a target is too close to call.
            bool IsTooClose(Solution sofar) => sofar.Events < Budgets.EventsToDecideTarget && Judge(sofar).Any(target => target.IsClose);
            asking = asking with { Simulation = asking.Simulation with { NeedsMore = IsTooClose } };
        }

        Outcome<Solution> outcome = Planner.Solve(model, asking, work);
        string[] warnings = [.. demands.Warnings];

        // That the methods allowed give no percentiles leaves a target undecided, and is no reason to withhold the means.
        if (outcome.Refusal is { Cause: not RefusalCause.Deadlock } refusal && options.Question is not Percentiles
            && asking.Question is Percentiles)
        {
            outcome = Planner.Solve(model, options with { Simulation = asking.Simulation }, work);
            warnings = [.. warnings, $"The percentiles that the targets name were not found. {refusal.Reason}"];
        }

        if (outcome is not { Succeeded: true, Value: var solution })
        {
            return outcome;
        }

        TargetResult[] results = Judge(solution);
        if (LacksAFigure(solution, results) && options is { Method: null, ExactOnly: false }
            && Planner.Solve(model, asking with { Method = SolutionMethod.Simulation }, work) is { Succeeded: true, Value: var simulated }
            && simulated.Stability == solution.Stability)
        {
            results = [.. results.Zip(Judge(simulated), (exact, estimate) => exact is { Met: null, Value: null } ? estimate : exact)];
            warnings = [.. warnings, "The method gives no value for a figure that a target names, so that target was simulated."];
        }

        return new(solution with { Targets = results, Warnings = [.. solution.Warnings, .. warnings] }) { Plan = outcome.Plan };
    }

    /// <summary>A simulation has the response time of a class that loses jobs on its way, where following one was too dear.</summary>
    private bool LacksAFigure(Solution solution, TargetResult[] results) =>
        model is Network && solution is { Method: not SolutionMethod.Simulation, Stability: StabilityStatus.Stable }
        && results.Any(result => result is { Met: null, Value: null });
}
