using Poise.Basics;
using Poise.Models.Networks;

namespace Poise.Studies.Decisions;

/// <summary>What came of one change.</summary>
/// <param name="Change">The change.</param>
/// <param name="Solution">The changed model's solution with its targets, or null if it has none.</param>
/// <param name="Figure">The figure by which changes are ranked.</param>
internal sealed record Effect(Change Change, Solution? Solution, TargetResult? Figure)
{
    /// <summary>By how much the figure is better, relative to its size. Negative if it is worse, and NaN if it is not known.</summary>
    public double Gain { get; init; } = double.NaN;

    /// <summary>Whether the difference is beyond the errors of the two figures.</summary>
    public bool IsSure { get; init; }

    /// <summary>What it spoils, if anything, which rules it out.</summary>
    public string? Harm { get; init; }
}

/// <summary>Single changes, ranked by one figure at one load.</summary>
/// <param name="AtLoad">That load, if it is not the model's own.</param>
/// <param name="Before">The unchanged model there.</param>
/// <param name="Figure">Its figure.</param>
/// <param name="Effects">The best first.</param>
/// <param name="Untried">The number of further changes, of less busy parts.</param>
internal sealed record Ranking(double? AtLoad, Solution Before, TargetResult Figure, IReadOnlyList<Effect> Effects, int Untried)
{
    /// <summary>A smaller gain is not worth a change.</summary>
    public const double LeastGain = 0.01;

    /// <summary>Those that gave a figure to rank by.</summary>
    public IEnumerable<Solution> Solutions =>
        Effects.Where(effect => double.IsFinite(effect.Gain)).Select(effect => effect.Solution!).Prepend(Before);

    public Effect? Best => Effects is [{ Gain: >= LeastGain, IsSure: true, Harm: null } first, ..] ? first : null;

    /// <summary>The next best, if the errors of the figures leave open which of the two is better.</summary>
    public Effect? Rival => Best is { Figure: { } best } && Effects is [_, { Harm: null, Figure: { Value: not null } next } second, ..]
        && !ChangeStudy.Differ(best, next) ? second : null;
}

/// <summary>Finds which single change helps most, by solving the model with each.</summary>
internal sealed class ChangeStudy(Model model, Solution solution, Load? load, SolveOptions options)
{
    /// <summary>The loss from which on it says more than the response time of the requests that get through.</summary>
    private const double TellingLoss = 0.01;

    private readonly Targets targets = new(model, options);

    public static bool Differ(TargetResult first, TargetResult second) =>
        Math.Abs(first.Value - second.Value ?? double.NaN) is var gap && (double.IsInfinity(gap) || gap > ErrorOf(first) + ErrorOf(second));

    /// <param name="limit">The limit of the load, if it is known. While the targets are met, changes matter most there.</param>
    /// <param name="work">The share of the machine.</param>
    /// <exception cref="RefusalException">There is no figure to rank by, or nothing to change.</exception>
    public Ranking Run(Limit? limit, Work work)
    {
        Goal[] goals = [.. Demands.Parse(model, options, []).Conditions];
        Goal? Ranks(Goal? goal) => goal?.Sides() is { IsCeiling: not null, Side.NeedsSolution: true } ? goal : null;
        var reading = new Reading(model, solution);
        Goal? tightest = goals.Where(goal => Ranks(goal) is not null && double.IsFinite(goal.Sides()!.Value.Side.ValueAt(reading)))
            .MinBy(goal => goal.StandingAt(reading).Slack);
        Goal? binding = limit is { Cause: LimitCause.Condition } ? Ranks(Array.Find(goals, goal => goal.Text == limit.Binding)) : null;
        bool isStable = solution.Stability == StabilityStatus.Stable;
        double? at = binding is not null && !(isStable && solution.MeetsTargets == false) ? limit!.Value : null;
        Goal yardstick = (at is not null ? binding : isStable ? tightest : null) ?? Usual();

        HashSet<string> named = [.. goals.SelectMany(goal => goal.Terms).OfType<ParameterTerm>().Select(term => term.Name)];
        List<Change> changes = Change.Candidates(load?.Model ?? model, solution, load?.Name, named);
        if (changes.Count == 0)
        {
            throw new RefusalException(
                RefusalCause.NotApplicable, "The model has nothing to change but its load.", "Make a parameter of what could change.");
        }

        // Percentiles cost many times what means do. At the limit, the search for the best change's own limit looks at them.
        bool needsPercentiles = at is null || yardstick.Terms.Any(term => term is FigureTerm { IsPercentile: true });
        (Solution, TargetResult) Solve(Model changed, Work share)
        {
            Model there = at is { } value ? changed.With(load!.Name, value) : changed;
            Solution found = targets.SolvePoint(there, options, share, needsPercentiles).Value;
            return (found, Targets.Judge(yardstick, new Reading(there, found), found));
        }

        var (before, figure) = Solve(load?.Model ?? model, work with { Progress = null });
        if (figure.Value is not { } value || !double.IsFinite(value))
        {
            throw new RefusalException(RefusalCause.NotApplicable, "The method gives no figure by which to compare changes.", "");
        }

        int sign = yardstick.Sides()!.Value.IsCeiling!.Value ? -1 : 1;
        Effect Try(long index, Work share)
        {
            Change change = changes[(int)index];
            try
            {
                var (after, own) = Solve(change.Build(), share);
                double difference = sign * (own.Value - value) ?? double.NaN;
                return new(change, after, own)
                {
                    Gain = difference == 0 ? 0 : difference / Math.Abs(value),
                    IsSure = Differ(figure, own),
                    Harm = HarmOf(before, after),
                };
            }
            catch (Exception fault) when (fault is ModelException or RefusalException)
            {
                bool deadlocks = fault is RefusalException { Refusal.Cause: RefusalCause.Deadlock };
                return new(change, null, null) { Harm = deadlocks ? "can deadlock" : "has no answer" };
            }
        }

        int count = Math.Min(changes.Count, Budgets.ChangesTried);
        List<Effect> effects = [];
        foreach (Effect effect in PointRunner.Run(count, work, Try))
        {
            effects.Add(effect);
            work.Report("Trying changes", effects.Count, count);
        }

        return new(at, before, figure, [.. effects.OrderByDescending(each => (each.Harm is null, each.Gain))], changes.Count - count);
    }

    private static double ErrorOf(TargetResult figure) => figure.Accuracy.Kind == AccuracyKind.Confidence
        ? figure.HalfWidth ?? double.PositiveInfinity
        : Math.Abs(figure.Value ?? 0) * Math.Max(figure.Accuracy.RelativeError ?? Ranking.LeastGain, Accuracy.Target);

    /// <summary>Refusing requests makes the others faster, and is no help.</summary>
    private static string? HarmOf(Solution before, Solution after)
    {
        double spread = (before.HalfWidths?.Overall?.Loss ?? 0) + (after.HalfWidths?.Overall?.Loss ?? 0);
        return before.Stability == StabilityStatus.Stable && after.Stability != StabilityStatus.Stable
                ? after.Stability == StabilityStatus.Undecided ? "may not be stable" : "is not stable"
            : before.Targets.Zip(after.Targets).Any(pair => pair.First.Met != false && pair.Second.Met == false) ? "misses a target"
            : after.Overall?.Loss - before.Overall?.Loss > spread + (TellingLoss / 2) ? "loses more requests"
            : null;
    }

    /// <summary>With no target to go by, a condition that only says which figure matters, and which way.</summary>
    private Goal Usual()
    {
        if (model is not Network network)
        {
            throw new RefusalException(RefusalCause.NotApplicable, "No target has a figure by which to compare changes.", "");
        }

        string subject = network.Classes is [var only] ? $"classes.{only.Name}" : "overall";
        string condition = solution.Overall?.Loss >= TellingLoss && solution.Stability == StabilityStatus.Stable ? $"{subject}.loss < 0"
            : solution is { Stability: StabilityStatus.Stable, Overall.ResponseTime: not null } ? $"{subject}.response_time < 0"
            : $"{subject}.throughput > 0";
        return Demands.Parse(model, options, [condition]).Conditions[0];
    }
}
