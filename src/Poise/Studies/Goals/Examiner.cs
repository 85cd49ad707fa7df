using Poise.Basics;
using Poise.Chains.Networks;
using Poise.Expressions;
using Poise.Models.Components;
using Poise.Models.Networks;
using Poise.Results;
using Poise.Solving;
using Poise.Stability;

namespace Poise.Studies;

/// <summary>
/// Holds points against the demands, each by the cheapest means that decides: its parameters, the theory of stability, a first look, a
/// solution, a simulation. The points nearest to overload cost most to solve, and a first look shows that they are the worst.
/// </summary>
internal sealed class Examiner
{
    /// <summary>A condition that is too close to call at the precision is followed down to this share of it.</summary>
    private const double FinestOfPrecision = 0.25;

    private readonly SolveOptions options;
    private readonly LongRun question;

    /// <exception cref="ModelException">The options rule out every method that gives what the demands name.</exception>
    public Examiner(Model model, Demands demands, SolveOptions options)
    {
        string[] named = [.. demands.Terms.OfType<FigureTerm>().Select(term => string.Join('.', term.Keys))];

        // Designs are ranked by their objective, which so gets all that a solve would. A verdict on one of many points gets a share.
        int runs = options.Simulation.HasPrecision || demands.Objective is { NeedsSolution: true } ? 1 : Budgets.PointsInOneBudgetOfEvents;
        options = options with { Simulation = options.Simulation with { Named = named, RunsInBudget = runs } };
        NamesFigures = named.Length > 0;
        Goal? percentile = demands.Goals.FirstOrDefault(goal => goal.Terms.Any(term => term is FigureTerm { IsPercentile: true }));
        (Demands, this.options, question) = (demands, options, percentile is null ? new LongRun() : demands.Asking(options).Question);
        Method[] methods = Planner.MethodsFor(model, question, options);
        Simulates = methods is [{ Kind: SolutionMethod.Simulation }];
        if (percentile is not null && methods.Length == 0)
        {
            throw new ModelException(
                new SourceLocation(percentile.Text, 0, 0),
                "None of the methods allowed gives this model's percentiles.",
                "Leave out the method or the demand for exactness.");
        }
    }

    public Demands Demands { get; }

    /// <summary>Whether every stable point will be simulated.</summary>
    public bool Simulates { get; }

    /// <summary>Whether the study has conditions on figures, which mostly fail well before stability does.</summary>
    public bool NamesFigures { get; init; }

    /// <summary>The relative half-width that simulations aim at.</summary>
    public double Precision => options.Simulation.Precision;

    private bool MaySimulate => options is { Method: null, ExactOnly: false };

    private SolveOptions Simulation => options with { Method = SolutionMethod.Simulation };

    /// <summary>What the parameters alone say of a point.</summary>
    public Trial Screen(Func<Model> build) => Guard(() => Demands.Judge(build(), null));

    /// <param name="build">Builds the model at the point.</param>
    /// <param name="work">Its share of the machine.</param>
    /// <param name="mostEffort">With <see cref="Effort.Theory"/>, a point that theory does not decide is left unknown.</param>
    /// <param name="setsAside">Whether to stop at a first look that gives the objective this range.</param>
    /// <param name="isSecondLook">Whether a brief simulation has been run already, and did not decide.</param>
    /// <param name="isPastExact">Whether an easier point had to be simulated, so that a brief simulation is worth a try.</param>
    /// <param name="resolution">The relative half-width beyond which a close condition is not worth more events, if that is known.</param>
    public Trial Examine(
        Func<Model> build,
        Work work,
        Effort mostEffort = Effort.Simulation,
        Func<Interval, bool>? setsAside = null,
        bool isSecondLook = false,
        bool isPastExact = false,
        double? resolution = null) => Guard(() =>
    {
        Model model = build();
        Trial trial = Demands.Judge(model, null);
        if (trial.Status != TrialStatus.Unknown)
        {
            return trial;
        }

        bool needsOnlyStability = Demands.Objective is null && trial.Standings.All(standing => standing.Holds == true);

        // A pool that is plainly too small is no choice, and the chain that gives its flows can be dear.
        bool isDear = (MaySimulate || Simulates) && HasDearChains(model);
        StabilityFinding? plain = isDear || (Demands.Objective is not null && model is Network { Operations.Count: > 0 })
            ? FindingOf(model, work, useChains: false)
            : null;
        if (plain is SurelyUnstable { Answer: var flows } && Demands.Judge(model, flows) is { Status: TrialStatus.Fails } miss)
        {
            return miss;
        }

        bool looksBriefly = !isSecondLook && (Simulates || (MaySimulate && (isPastExact || isDear)));
        Trial With(StabilityFinding? finding, Effort effort)
        {
            Solution? theory = (finding as SurelyStable)?.Flows ?? (finding as SurelyUnstable)?.Answer
                ?? (model is ComponentModel && model.Outlook.Escape is { } escape ? EscapeVerdict.Of(model, escape) : null);
            return theory is not null && Demands.Judge(model, theory) is var verdict && IsEnough(verdict) ? verdict
                : theory is null && needsOnlyStability && IsPulledBack(model) && !Demands.MayDeadlock(model)
                    ? trial with { Status = TrialStatus.Holds }
                : effort == Effort.Theory ? new Trial(TrialStatus.Unknown) { Obstacle = "Theory does not settle it." }
                : Solve(model, finding, work, setsAside, looksBriefly, resolution);
        }

        if (!isDear || !NamesFigures)
        {
            return With(FindingOf(model, work, useChains: true), mostEffort);
        }

        // A short simulation shows that a queue is too long for less than a chain takes to show that it is endless.
        Trial seen = With(plain, mostEffort);
        return seen.Status == TrialStatus.Unknown && mostEffort != Effort.Theory
            && With(FindingOf(model, work, useChains: true), Effort.Theory) is { Status: not TrialStatus.Unknown } settled ? settled : seen;
    });

    /// <summary>What a brief simulation says of a point, or null if the options allow none.</summary>
    public Trial? SimulateBriefly(Func<Model> build, Work work) => !MaySimulate && !Simulates ? null : Guard(() =>
    {
        Model model = build();
        SolveOptions brief = Simulation with { Simulation = options.Simulation with { Events = Budgets.EventsOfFirstLook } };
        return new Examiner(model, Demands with { Conditions = [] }, brief).Examine(() => model, work, isSecondLook: true);
    });

    /// <summary>What the solution that was found for other demands says of these, or null if it does not decide them.</summary>
    public Trial? Rejudge(Model model, Trial other) =>
        (other.IsPreview ? Demands.JudgePreview(model, other.Solution!, null) : Demands.Judge(model, other.Solution)) is
        { Status: TrialStatus.Holds or TrialStatus.Fails } trial
            ? trial with { Effort = other.Effort, IsStabilityEstimated = other.IsStabilityEstimated, CannotOverload = other.CannotOverload }
            : null;

    /// <summary>A point's solution in full, where theory or a first look gave only part of it.</summary>
    public Solution? Complete(Trial trial, Model model, Work work) =>
        !trial.IsPreview && (trial.Effort > Effort.Theory || trial.IsUnstable) ? trial.Solution
        : work.InTime(() => Planner.Solve(model, question, Simulates ? Simulation : options, work)) is { Succeeded: true } outcome
            ? outcome.Value
            : trial.Solution;

    public static bool IsPulledBack(Model model) => model is Network or ComponentModel && model.Outlook.IsStable;

    private static Trial Guard(Func<Trial> examine)
    {
        try
        {
            return examine();
        }
        catch (ModelException fault)
        {
            return new Trial(TrialStatus.Invalid) { Obstacle = fault.Summary };
        }
    }

    /// <summary>Whether the servers of some pool can stand in so many ways that a chain costs more than a brief simulation.</summary>
    private static bool HasDearChains(Model model) =>
        model is Network { Operations.Count: > 0 } network && new ListedSize(network) is var size
        && Enumerable.Range(0, network.Stations.Count).Any(station =>
            network.Stations[station].Servers != Station.Unlimited && size.PhasesWhenFull(station) > Budgets.DearSaturatedStates);

    private static StabilityFinding? FindingOf(Model model, Work work, bool useChains) => model is Network network
        && Outcome.Catch(() => Outcome.Of(StabilityAnalysis.Assess(network, work, useChains))) is { Succeeded: true } outcome
            ? outcome.Value
            : null;

    /// <summary>A forced method gives the figures itself, and a miss is ranked by all its conditions where that is cheap.</summary>
    private bool IsEnough(Trial byTheory)
    {
        bool mayUseFlows = options.Method is null || !Demands.Terms.Any(term => term is FigureTerm);
        bool isMeasured = Demands.NeedsStability || Simulates || byTheory.Standings.All(standing => standing.Holds is not null);
        return byTheory.Holds ? mayUseFlows : byTheory.Status == TrialStatus.Fails && (byTheory.IsUnstable || (mayUseFlows && isMeasured));
    }

    private Trial Solve(
        Model model, StabilityFinding? finding, Work work, Func<Interval, bool>? setsAside, bool looksBriefly, double? resolution)
    {
        var race = new Race(Demands, model, finding, setsAside);
        SimulationOptions racing = options.Simulation.HasPrecision ? options.Simulation : options.Simulation with
        {
            UsualPrecision = Math.Max(Precision, resolution ?? 0),
            NeedsMore = run => race.IsTooClose(run, resolution ?? (FinestOfPrecision * Precision)),
        };
        Outcome<Solution> Run(SolveOptions how, long? events = null) => Planner.Solve(
            model,
            question with { IsVerdictEnough = true, IsSettledBy = race.Decides },
            how with { Finding = finding, Simulation = racing with { Events = events ?? racing.Events } },
            work);

        // For the verdict alone, a run near the edge would use its whole budget and be little the wiser.
        bool isLastLook = !race.IsStable && racing.Events is null && !Demands.Goals.Any(goal => goal.NeedsSolution);
        long brief = isLastLook ? Budgets.EventsOfFirstLook : Budgets.EventsOfBriefLook;
        Outcome<Solution>? outcome = null;
        if (looksBriefly && (isLastLook || !Simulates) && racing.Events is not < 4 * Budgets.EventsOfBriefLook
            && Run(Simulation, brief) is { Succeeded: true, Value: var look } && race.Decided is null && !race.Decides(look) && isLastLook)
        {
            outcome = Outcome.Of(look.Stability == StabilityStatus.Stable ? look with { Stability = StabilityStatus.Undecided } : look);
        }

        outcome ??= race.Decided is null ? Run(Simulates ? Simulation : options) : null;
        if (race.Decided is not null || outcome is null)
        {
            return race.Decided!;
        }

        if (outcome.Succeeded && MaySimulate && SimulationWouldHelp(model, outcome.Value))
        {
            outcome = Run(Simulation);
            if (race.Decided is not null)
            {
                return race.Decided;
            }
        }

        if (!outcome.Succeeded)
        {
            bool deadlocks = outcome.Refusal.Cause == RefusalCause.Deadlock;
            return new Trial(deadlocks ? TrialStatus.Fails : TrialStatus.Unknown)
            {
                Deadlocks = deadlocks,
                Effort = Simulates ? Effort.Simulation : Effort.Solution,
                Obstacle = outcome.Refusal.Reason,
            };
        }

        Trial trial = Demands.Judge(model, outcome.Value);
        trial = trial is { Status: TrialStatus.Unknown, IsUnstable: true } && !LacksAFigureThatExists(model, outcome.Value)
            ? trial with { Status = TrialStatus.Fails }
            : trial;
        return outcome.Value.Method == SolutionMethod.Simulation
            ? race.Simulated(trial, outcome.Value)
            : trial with { Effort = Effort.Solution, CannotOverload = Demands.CannotOverload(model) };
    }

    /// <summary>Means of the state need a steady state. Flows, and the queues that stay stable, have values without one.</summary>
    private bool LacksAFigureThatExists(Model model, Solution solution) => new Reading(model, solution) is var reading
        && Demands.Terms.OfType<FigureTerm>().Any(term => term.Keys[0] is not ("measures" or "components") && reading.ValueOf(term).IsNaN);

    /// <summary>It adds the stable queues of an overloaded network, and the response time of a class that loses jobs on its way.</summary>
    private bool SimulationWouldHelp(Model model, Solution solution)
    {
        var reading = new Reading(model, solution);
        return solution.Method != SolutionMethod.Simulation && Demands.Judge(model, solution).Status == TrialStatus.Unknown
            && Demands.Terms.OfType<FigureTerm>().Any(term => reading.ValueOf(term).IsNaN && (solution.Stability == StabilityStatus.Stable
                ? term.Keys is ["classes", var name, _] && solution.Classes[name].Throughput > 0
                : term.Keys[0] is "stations" or "classes" or "processors"));
    }
}
