using System.Diagnostics;
using Poise.Basics;
using Poise.Models.Prism;
using Poise.Results;

namespace Poise.Solving;

/// <summary>Walks the table of methods until one answers, and words the result from its log of attempts.</summary>
internal static class Planner
{
    public const string NoProductForm = "No product form applies. ";

    // Under a time limit, the rest is kept for a simulation.
    private const double ShareOfExactMethods = 0.5;

    public static Outcome<Solution> Solve(Model model, SolveOptions options, Work work) => Solve(model, options.Question, options, work);

    public static Outcome<Solution> Solve(Model model, LongRun question, SolveOptions options, Work work)
    {
        options.RequireFit(model);
        Outcome<Solution> outcome = Answer((model as PrismModel)?.Asking(options.Properties) ?? model, question, options, work);
        if (outcome is not { Succeeded: true, Value: var solution })
        {
            return outcome;
        }

        // A search needs only to know whether each point holds.
        bool isSearch = question.IsVerdictEnough || question.IsSettledBy is not null || options.Finding is not null;
        solution = Foresight.Qualify(model, isSearch ? solution : WithRegimes(model, solution, options, work));
        solution = Bottleneck.Name(model, solution);
        if (question is Percentiles asked)
        {
            solution = asked.Fill(solution) with { HalfWidths = solution.HalfWidths is { } widths ? asked.Fill(widths) : null };
            IEnumerable<Outcome<Solution>> others = asked.OtherTimes.Select(time =>
                Solve(model, new Percentiles { Within = time, IsVerdictEnough = true }, options, work));
            solution = solution with { AtOtherTimes = [.. others.Where(other => other.Succeeded).Select(other => other.Value)] };
        }

        string[] caveats = solution.Caveat is { } caveat ? [caveat] : [];
        string[] warnings = [.. model.Header.Warnings, .. caveats, .. solution.Warnings, .. SteepMeasures.Warnings(model, solution)];
        return new(solution with { Warnings = [.. warnings.Distinct()] }) { Plan = outcome.Plan };
    }

    public static Outcome<T> Answer<T>(Model model, Question<T> question, SolveOptions options, Work work)
        where T : class
    {
        var plan = new Plan(model, question, options, work);
        bool sharesTime = work.Deadline is not null && plan.MayEstimate
            && MethodsFor(model, question, options).Any(method => method.Kind == SolutionMethod.Simulation);
        Work exactShare = sharesTime ? work.WithShareOfTime(ShareOfExactMethods) : work;
        foreach (Method method in Methods.Table.Where(method => method.IsFor(model) && method.Answers(question)))
        {
            if (plan.Means is not null && method.Role != Role.Completion && !(method.Role == Role.Estimate && question is Percentiles))
            {
                continue;
            }

            bool isLastChance = method.Kind == SolutionMethod.Simulation || (plan.Means is not null && question is not Percentiles);
            plan.Work = isLastChance ? work : exactShare;
            Attempt attempt = TryInTime(method, plan, work);
            plan.Log.Add((method, attempt));
            switch (attempt)
            {
                case Solved { Answer: Solution { Stability: StabilityStatus.Stable or StabilityStatus.Undecided } means }
                    when method.Role == Role.Exact:
                    plan.Means = means with { Reason = Excuse(method, plan) + means.Reason };
                    break;
                case Solved { Answer: Solution solution }:
                    return new((T)(object)(solution with { Reason = Excuse(method, plan) + solution.Reason })) { Plan = Explain(plan) };
                case Solved solved:
                    return new((T)solved.Answer) { Plan = Explain(plan) };
                case Refused { Refusal: { Cause: RefusalCause.Deadlock } deadlock }:
                    return new(deadlock) { Plan = Explain(plan) };
            }
        }

        return plan.Fallback is T answer
            ? new(answer) { Plan = Explain(plan) }
            : new(plan.Obstacle is { } obstacle ? WithWayOut(obstacle, plan) : NoMethod(plan)) { Plan = Explain(plan) };
    }

    /// <summary>The methods that the options leave for the figures which a question asks of a stable model.</summary>
    public static Method[] MethodsFor(Model model, Question question, SolveOptions options) =>
    [
        .. Methods.Table.Where(method => method.IsFor(model) && method.Answers(question))
            .Where(method => method.Role == Role.Estimate || method.Role == (question is Percentiles ? Role.Completion : Role.Exact))
            .Where(method => Forbids(options, method) is null && method.Understands.Covers(model)),
    ];

    private static Solution WithRegimes(Model model, Solution solution, SolveOptions options, Work work)
    {
        Outcome<Solution> outcome = work.InTime(
            () => Outcome.Of(new RegimeSearch(model, options, work).AddTo(solution)),
            "The model may have a second, congested regime. The search for it had not ended");
        return outcome.Succeeded || !work.IsOutOfTime ? outcome.Value
            : solution with { Caveat = $"{solution.Caveat} {outcome.Refusal.Reason}".TrimStart() };
    }

    /// <summary>The end of the whole time ends the plan too, unless it holds an answer that only lacks some figures.</summary>
    private static Attempt TryInTime(Method method, Plan plan, Work whole)
    {
        try
        {
            Outcome<Attempt> run = Outcome.Catch(() => Outcome.Of(Try(method, plan)));
            return run.Succeeded ? run.Value : new Refused(run.Refusal);
        }
        catch (OperationCanceledException) when (plan.Work.IsOutOfTime && (!whole.IsOutOfTime || plan.Fallback is not null))
        {
            string reason = $"The work took more than its share of {whole.Deadline!.Name}.";
            return new Refused(new(RefusalCause.TooLarge, reason, Work.MoreTimeAdvice));
        }
    }

    private static Attempt Try(Method method, Plan plan)
    {
        bool isUnstable = plan.Unstable is ShownUnstable or { Stations.Length: > 0 };
        string? why = Forbids(plan.Options, method) ?? method.Role switch
        {
            Role.Overload when !isUnstable => "It is for overloaded networks.",
            not Role.Overload when isUnstable => "It needs a steady state.",
            Role.Completion when plan.Means is null => "It needs exact means.",
            Role.Exact when plan is { MayEstimate: true, Question: Percentiles }
                && MethodsFor(plan.Model, plan.Question, plan.Options).All(other => other.Role == Role.Estimate) =>
                "No exact method gives this model's percentiles.",
            _ => method.Unless(plan),
        };
        return why is not null ? new PassedOver(why)
            : method.Understands.Refuse(plan.Model, method.Name) is { } refusal ? new Refused(refusal)
            : method.Run(plan);
    }

    private static string? Forbids(SolveOptions options, Method method) => method.Role switch
    {
        Role.Screening or Role.Completion or Role.Overload when options.Method == SolutionMethod.Simulation =>
            "A simulation was asked for.",
        _ when options.ExactOnly && method.Kind is SolutionMethod.Simulation or SolutionMethod.Approximate => "It is not exact.",
        Role.Screening or Role.Completion => null,
        Role.Overload when method.Kind != SolutionMethod.Simulation => null,
        _ => (options.Method ?? method.Kind) == method.Kind ? null : "Another method was asked for.",
    };

    /// <summary>Why no better method was used, as sentences to put before the reason.</summary>
    private static string Excuse(Method method, Plan plan) => method switch
    {
        _ when plan.IsForced => "",
        { Role: Role.Estimate } when plan.Obstacle is { } obstacle =>
            $"No exact method fits{(obstacle.Cause == RefusalCause.TooLarge ? " the default effort" : "")}. {obstacle.Reason} ",
        { Role: Role.Exact, Kind: SolutionMethod.MarkovChain } when plan.Log.Exists(step =>
            step.Method.Kind == SolutionMethod.ProductForm) =>
            NoProductForm,
        _ => "",
    };

    /// <summary>
    /// Adds the advice to simulate a model that is too large, but only if the simulator would take it and has not been tried.
    /// </summary>
    private static Refusal WithWayOut(Refusal refusal, Plan plan) =>
        refusal.Cause is RefusalCause.TooLarge or RefusalCause.NoConvergence && plan.Question is LongRun
        && Methods.Table.Any(method => method is { Kind: SolutionMethod.Simulation, Role: Role.Estimate } && method.IsFor(plan.Model)
            && method.Understands.Covers(plan.Model) && Forbids(plan.Options, method) is not null)
            ? refusal with { Advice = $"{refusal.Advice} 'poise simulate' estimates the figures." }
            : refusal;

    private static Refusal NoMethod(Plan plan) =>
        plan.Options is { ExactOnly: true, Method: SolutionMethod.Simulation or SolutionMethod.Approximate }
            ? new(
                RefusalCause.NotApplicable,
                "The method asked for is not exact.",
                "Leave out either the method or the demand for exactness.")
        : plan.Question is Percentiles
            ? new(RefusalCause.NotApplicable, "No method that was allowed gives this model's percentiles.", "Let Poise choose the method.")
            : new(
                RefusalCause.NotApplicable,
                $"The method {plan.Options.Method?.Word()} is not for this kind of model.",
                "Leave out the method.");

    /// <summary>A reason that stands beside its method's name need not begin with it.</summary>
    private static string WithoutName(Method method, string reason) =>
        reason.StartsWith($"{method.Name} does ", StringComparison.Ordinal) ? $"It{reason[method.Name.Length..]}" : reason;

    private static PlanStep[] Explain(Plan plan) =>
    [
        .. plan.Log.Select(step => new PlanStep(step.Method.Name, step.Attempt is Solved, step.Attempt switch
        {
            Solved => "It gave the answer.",
            Refused refused => WithoutName(step.Method, refused.Refusal.Reason),
            PassedOver passed => passed.Why,
            ShownUnstable => "It shows that the model is not stable, but gives no flows.",
            SeemsUnstable sign => sign.Refusal.Reason,
            _ => throw new UnreachableException(),
        })),
    ];
}
