using Poise.Basics;
using Poise.Chains.Components;
using Poise.Chains.Networks;
using Poise.Models.Components;
using Poise.Models.Networks;
using Poise.Results;
using Poise.Stability;

namespace Poise.Solving;

/// <summary>One question on its way down the table of methods: what is allowed, what it may cost, and what has been tried.</summary>
internal sealed class Plan(Model model, Question question, SolveOptions options, Work work)
{
    private readonly Work whole = work;
    private StabilityFinding? finding = options.Finding;

    public Model Model => model;

    public Question Question => question;

    public SolveOptions Options => options;

    /// <summary>The share of the machine and of the time for the method that is being tried.</summary>
    public Work Work { get; set; } = work;

    public List<(Method Method, Attempt Attempt)> Log { get; } = [];

    /// <summary>The answer of an exact method, to which a completion may add.</summary>
    public Solution? Means { get; set; }

    /// <summary>What to answer if no further method does.</summary>
    public Solution? Fallback => (question is Percentiles ? null : Means) ?? (Unstable as ShownUnstable)?.Verdict;

    public bool IsForced => options.Method is not null;

    public bool MayEstimate => (!options.ExactOnly || options.HasFallback) && !IsForced;

    /// <summary>What theory says of a network's stability.</summary>
    public StabilityFinding Finding => finding ??= StabilityAnalysis.Assess(
        (Network)model, whole, options.AllowsChains, () => MayEstimate && PilotRun.IsCalm((Network)model, whole));

    /// <summary>The last sign of instability, if there has been one.</summary>
    public Unstable? Unstable => Log.Select(step => step.Attempt).OfType<Unstable>().LastOrDefault();

    /// <summary>Whether there are too many components for a search of their cuts or a long try of their joint chain.</summary>
    public bool HasTooManyComponents => !IsForced && model is ComponentModel components && JointSize.LooksHopeless(components);

    /// <summary>What the next chain may cost.</summary>
    public ChainBudget ChainBudget => Capped(
        Unstable is ShownUnstable or { Stations: [] } || HasTooManyComponents ? Budgets.ChainOfLittleHope
        : MayEstimate && model is Network network ? NetworkEffort.BeforeSimulating(network)
        : Budgets.ChainOfLastResort);

    /// <summary>
    /// The refusal that says most: a sign of instability, or that of the last method which fitted the model, or the last.
    /// </summary>
    public Refusal? Obstacle => (Unstable as SeemsUnstable)?.Refusal
        ?? Refusals.LastOrDefault(refusal => refusal.Cause != RefusalCause.NotApplicable) ?? Refusals.LastOrDefault();

    private IEnumerable<Refusal> Refusals =>
        Log.Where(step => Means is null || step.Method.Role is Role.Completion or Role.Estimate).Select(step => step.Attempt)
            .OfType<Refused>().Select(refused => refused.Refusal);

    /// <summary>A budget, within the caller's own where a simulation may stand in.</summary>
    public ChainBudget Capped(ChainBudget budget) => MayEstimate && model is Network ? budget.AtMost(options.LargestChain) : budget;

    public bool WasOverBudget(Method method) =>
        Log.Exists(step => ReferenceEquals(step.Method, method) && step.Attempt is Refused { Refusal.Cause: RefusalCause.TooLarge });
}
