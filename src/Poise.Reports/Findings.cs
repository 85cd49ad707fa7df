using Poise.Basics;
using Poise.Models.Networks;
using Poise.Reports.Decisions;
using Poise.Results;
using Poise.Solving;
using Poise.Studies;
using Poise.Studies.Decisions;

namespace Poise.Reports;

/// <summary>
/// What a page computes besides the model's solution, each thing once. Short simulations and small chains bound the work, and the clock
/// stops what those do not.
/// </summary>
internal sealed class Findings(Model model, Solution? solution, ReportOptions options)
{
    /// <summary>The widest relative error with which a search that ran out of time still gives a limit.</summary>
    private const double WidestUnfinished = 0.03;

    private static readonly double[] Levels = [1, 5, 10, 20, 30, 40, 50, 60, 70, 80, 85, 90, 92.5, 95, 97, 98, 99, 99.5, 99.9];

    private readonly Dictionary<string, object> known = [];
    private readonly Lazy<Load?> load = new(() => Load.Of(model, options.Load));

    public Model Model => model;

    /// <summary>Only the sections of a model that has a solution may ask for it.</summary>
    public Solution Solution => solution!;

    public Load? Load => load.Value;

    public bool HasTargets => model.Header.Targets.Count > 0;

    /// <summary>Whether there is a decision to make: a network has requests to serve, and any other model needs targets.</summary>
    public bool HasDecision => solution is not null && (model is Network || HasTargets) && !options.FiguresOnly;

    /// <summary>Whether it has no targets and has a product form. Until that is checked, the method that solved it tells.</summary>
    public bool IsAboutItsForm => !HasTargets && (known.GetValueOrDefault("check") is Outcome<CheckResult> check
        ? Verdicts.VerdictSection.Holds(check)
        : solution?.Method is SolutionMethod.ProductForm or SolutionMethod.ConditionalProductForm);

    /// <summary>How the targets stand, if the model has a solution.</summary>
    public IReadOnlyList<TargetResult> Standings => solution?.Targets ?? [];

    /// <summary>The user's options, for one point of many.</summary>
    public SolveOptions Brief { get; } = options.Solve with
    {
        Simulation = options.Solve.Simulation with
        {
            Events = options.Solve.Simulation.Events ?? Budgets.EventsOfReportPoint,
            UsualPrecision = Budgets.PrecisionOfReportPoint,
        },
        LargestChain = Budgets.ChainOfReportPoint,
    };

    /// <summary>The same for models near this one. If it had to be simulated, no time is spent on their chains.</summary>
    public SolveOptions Nearby => solution is { Method: SolutionMethod.Simulation, Stability: StabilityStatus.Stable }
        ? Brief with { Method = SolutionMethod.Simulation }
        : Brief;

    /// <summary>The options for the one run through a schedule, which needs many more events.</summary>
    public SolveOptions ForTime => options.Solve with
    {
        Simulation = options.Solve.Simulation with { Events = options.Solve.Simulation.Events ?? Budgets.EventsOfReportTimeline },
    };

    /// <summary>
    /// Runs a study, and turns whatever stops it, but for the caller, into a refusal. A time limit replaces the patience.
    /// </summary>
    public static Outcome<T> Patiently<T>(Work work, Func<Work, T> compute)
        where T : class
    {
        Work share = work.Deadline is null
            ? work.Within(TimeSpan.FromSeconds(Budgets.SecondsOfReportStudy))
            : work.WithShareOfTime(Budgets.ShareOfTimeForReportStudy);
        try
        {
            share.Deadline!.HasPassed();
            share.Cancellation.ThrowIfCancellationRequested();
            return Outcome.Catch(() => Outcome.Of(compute(share)));
        }
        catch (OperationCanceledException) when (share.IsOutOfTime)
        {
            string reason = work.Deadline is { } limit ? $"It took more than its share of {limit.Name}."
                : $"The work was stopped after {Budgets.SecondsOfReportStudy} seconds.";
            return new(new Refusal(RefusalCause.TooLarge, reason, Work.MoreTimeAdvice));
        }
        catch (ModelException fault)
        {
            // Other loads and other states than the solution's own may be at fault. That does not spoil its figures.
            return new(new Refusal(RefusalCause.NotApplicable, fault.Errors[0].Cause, fault.Errors[0].Remedy));
        }
    }

    /// <summary>The load up to which the model is stable and meets its targets.</summary>
    public Outcome<Limit> Headroom(Work work) => HasTargets
        ? Once("headroom", () => LimitOf(Load?.Model, [], Brief with { LargestChain = Budgets.ChainOfHeadroom }, work))
        : Overload(work);

    /// <summary>The load up to which it is stable.</summary>
    public Outcome<Limit> Overload(Work work) => Once("overload", () =>
        Demands.CannotOverload(model) && !Demands.MayDeadlock(model) && Solution.Regimes.Count == 0
        ? new(new Refusal(
            RefusalCause.Infeasible,
            "Every queue has a bound, so it cannot overload: more load only makes requests slower, or loses more.",
            "A target for the response time or the loss would set a limit."))
        : LimitOf(Load?.Model, ["stable"], Brief, work));

    public Outcome<Ranking> Changes(Work work) => Once("changes", () =>
    {
        Limit? limit = HasTargets && Headroom(work) is { Succeeded: true } found ? found.Value : null;
        return Patiently(work, share => new ChangeStudy(model, Solution, Load, Nearby).Run(limit, share));
    });

    public Outcome<Limit> HeadroomAfter(Change change, Work work) =>
        Once($"after {change.Subject} {change.To}", () => LimitOf(change.Build(), [], Brief, work));

    public Outcome<CheckResult> Check(Work work) => Once("check", () => Patiently(work, share => Solver.Check(model, share)));

    /// <summary>A solution with enough percentiles to draw the distribution of the response time.</summary>
    public Outcome<Solution> ResponseTimes(Work work) => Once("times", () => Patiently(work, share =>
    {
        // The chart should not be rougher than the percentiles above it.
        SolveOptions how = Solution.Method == SolutionMethod.Simulation ? Brief with { Method = SolutionMethod.Simulation }
            : Solution.Overall?.Percentiles.Count > 0 ? options.Solve with { Simulation = Brief.Simulation }
            : Brief;
        return Planner.Solve(model, new Percentiles { Levels = Levels, IsVerdictEnough = true }, Counting(how), share).Value;
    }));

    /// <summary>A simulation with the distributions of the queues, if the options allow one.</summary>
    public Outcome<Solution>? CountedQueues(Work work) =>
        Solution.QueueLengths is not null ? Outcome.Of(Solution)
        : model is not Network || options.Solve is { ExactOnly: true } or { Method: not (null or SolutionMethod.Simulation) } ? null
        : known.GetValueOrDefault("times") is Outcome<Solution> { Succeeded: true, Value.QueueLengths: not null } done ? done
        : Once("queues", () => Patiently(work, share => Planner.Solve(
            model, new LongRun { IsVerdictEnough = true }, Counting(Brief) with { Method = SolutionMethod.Simulation }, share).Value));

    public static SolveOptions Counting(SolveOptions how) => how with { Simulation = how.Simulation with { CountsQueues = true } };

    private Outcome<Limit> LimitOf(Model? loaded, string[] conditions, SolveOptions how, Work work) =>
        loaded is null || Load is null
            ? new(new Refusal(
                RefusalCause.NotApplicable, "No parameter is known to stand for the load.", "Call one 'load', or name it with --load."))
            : Patiently(work, share =>
                Finished(new LimitStudy(loaded, Load.Name, new() { Solve = how, Conditions = conditions, IsRough = true }, share).Run()));

    /// <summary>The low end of a wide bracket is no limit, and what fails at its high end need not be the first to.</summary>
    private Limit Finished(Limit limit) => !limit.IsCutShort || limit.Accuracy.RelativeError <= WidestUnfinished ? limit
        : throw new RefusalException(
            RefusalCause.TooLarge,
            limit is { HoldsAt: { } low, FailsAt: { } high }
                ? $"The search ran out of time with the limit between {DecisionCards.Say(Load!, low, 3)} and "
                    + $"{DecisionCards.Say(Load!, high, 3)}."
                : "The search ran out of time.",
            Work.MoreTimeAdvice);

    private Outcome<T> Once<T>(string name, Func<Outcome<T>> compute)
        where T : class => (Outcome<T>)(known.GetValueOrDefault(name) ?? (known[name] = compute()));
}
