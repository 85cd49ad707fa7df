using static Poise.Models.Features.Feature;

namespace Poise.Models.Features;

/// <summary>
/// An allow-list: the features that a method gets right, or else refuses for reasons of its own. The lists here are closed. A new
/// feature goes into the list of each method that has learnt it.
/// </summary>
internal sealed class FeatureSet(params Feature[] features)
{
    /// <summary>Stations that jobs visit one at a time.</summary>
    public static FeatureSet PlainNetworks { get; } = new(
        FirstComeFirstServed, ProcessorSharing, LastComeFirstServed, Dropping, Repeating, Holding, SharedProcessors, WorkRates,
        PoissonArrivals, RenewalArrivals, ClosedPopulations, Routes, MeanVisits, Acceptance, PhaseTypeTimes, GeneralTimes, Environments,
        Measures);

    /// <summary>Those, with operations, priorities, patience and replicas.</summary>
    public static FeatureSet Services { get; } = PlainNetworks.With(
        Operations, Sends, EarlyReplies, Forwards, ParallelSteps, Timeouts, Retries, Cancellation, OptionalCalls, Priorities, Preemption,
        Patience, ServerRules, Replicas, LoadBalancing, ProcessorQueues, ProcessorPriorities, UnlimitedCores, RecordedArrivals);

    /// <summary>Components, each of whose moves sends a signal, answers one, or does neither.</summary>
    public static FeatureSet PlainComponents { get; } = new(Rules, Matrices, Signals, Measures);

    private Feature[] Members => features;

    public FeatureSet With(params Feature[] more) => new([.. features, .. more]);

    public FeatureSet With(FeatureSet more) => With(more.Members);

    public FeatureSet Without(Feature feature) => new(Array.FindAll(features, member => member != feature));

    public bool Contains(Feature feature) => Array.IndexOf(features, feature) >= 0;

    public bool Covers(Model model) => model.Features.All(use => Contains(use.Feature));

    /// <summary>The gate: why a method with this list may not run on a model, or null if it may.</summary>
    /// <param name="model">The model.</param>
    /// <param name="method">The method, as the start of a sentence.</param>
    public Refusal? Refuse(Model model, string method) => model.Features.FirstOrDefault(use => !Contains(use.Feature)) is { } unknown
        ? new(
            RefusalCause.NotApplicable,
            $"{method} does not cover {unknown.Name}, which {unknown.Part} uses ({unknown.Location}).",
            "'poise solve', with no method named and without --exact, picks one that does.")
        : null;
}
