namespace Poise;

/// <summary>A way to find the long-run figures.</summary>
public enum SolutionMethod
{
    /// <summary>A product form: station balance, a classical network, or independent components.</summary>
    ProductForm,

    /// <summary>A product form given the cluster of the sender's state.</summary>
    ConditionalProductForm,

    /// <summary>The matrix-geometric method, for one unbounded direction.</summary>
    MatrixGeometric,

    /// <summary>The model's Markov chain, truncated if it is infinite.</summary>
    MarkovChain,

    /// <summary>The flow equations of an overloaded network.</summary>
    FlowBalance,

    /// <summary>Discrete-event simulation.</summary>
    Simulation,

    /// <summary>An approximation, for a closed network too large to solve exactly.</summary>
    Approximate,

    /// <summary>A formula for a single queue: Erlang A, or M/G/1 with or without priorities.</summary>
    ClosedForm,
}

/// <summary>Whether queues stay finite.</summary>
public enum StabilityStatus
{
    /// <summary>There is a steady state.</summary>
    Stable,

    /// <summary>The load is exactly at the limit: all work gets done, but mean queues are infinite.</summary>
    Critical,

    /// <summary>A queue grows for ever.</summary>
    Overloaded,

    /// <summary>The method could not tell whether queues stay finite. Any figures hold only if they do.</summary>
    Undecided,
}

/// <summary>What an error figure means.</summary>
public enum AccuracyKind
{
    /// <summary>Exact but for rounding.</summary>
    Exact,

    /// <summary>The error of a truncation or an iteration was estimated.</summary>
    Estimated,

    /// <summary>The figures have 95% confidence intervals.</summary>
    Confidence,

    /// <summary>The error is not known.</summary>
    Unknown,
}

/// <summary>How far to trust the figures.</summary>
/// <param name="Kind">What the error means.</param>
/// <param name="RelativeError">The relative error of the figures, or null if it is not known.</param>
public sealed record Accuracy(AccuracyKind Kind, double? RelativeError)
{
    /// <summary>The relative error that every method but simulation and approximation must reach.</summary>
    internal const double Target = 1e-9;
}

/// <summary>A model's long-run figures, with the method that found them and their accuracy.</summary>
public sealed record Solution : Figures
{
    internal Solution(Figures figures, SolutionMethod method, string reason, Accuracy accuracy)
        : base(figures) => (Method, Reason, Accuracy) = (method, reason, accuracy);

    /// <summary>The method that found the figures.</summary>
    public SolutionMethod Method { get; internal init; }

    /// <summary>Why that method applies and what it did, in sentences.</summary>
    public string Reason { get; internal init; }

    /// <summary>How far to trust the figures.</summary>
    public Accuracy Accuracy { get; internal init; }

    /// <summary>Whether the model as a whole has a steady state.</summary>
    public StabilityStatus Stability { get; internal init; }

    /// <summary>The station or processor that limits a network that is not stable.</summary>
    public string? Bottleneck { get; internal init; }

    /// <summary>
    /// The distant sets of states in which the model can stay for long, if it has several. The first is nearest the start.
    /// </summary>
    public IReadOnlyList<Regime> Regimes { get; internal init; } = [];

    /// <summary>How each of the model's targets stands. The points of a study leave this empty.</summary>
    public IReadOnlyList<TargetResult> Targets { get; internal init; } = [];

    /// <summary>False if a target is missed, true if there are some and all are met, and otherwise null.</summary>
    public bool? MeetsTargets => Targets.Count == 0 ? null : Targets.Aggregate((bool?)true, (all, target) => all & target.Met);

    /// <summary>The 95% half-width of each figure of a simulation.</summary>
    public Figures? HalfWidths { get; internal init; }

    /// <summary>The probabilities of the states, where the method gives them.</summary>
    public StationaryDistribution? Distribution { get; internal init; }

    /// <summary>What a reader of the figures should know.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>What is too grave to leave to the warnings, in sentences for the headline. It is among the warnings too.</summary>
    internal string? Caveat { get; init; }

    /// <summary>The solutions with the shares of requests within each further time that was asked about.</summary>
    internal IReadOnlyList<Solution> AtOtherTimes { get; init; } = [];

    /// <summary>The load that proves an overload whose flows are not known.</summary>
    internal double? LeastLoad { get; init; }

    /// <summary>The number of states that the method listed, if it listed any.</summary>
    internal long? States { get; init; }

    /// <summary>The number of events that a simulation took, warm-up included.</summary>
    internal long? Events { get; init; }

    /// <summary>If a simulation was asked for them: by stable station, the share of time with 0, 1, 2 and more jobs there.</summary>
    internal IReadOnlyDictionary<string, double[]>? QueueLengths { get; init; }

    /// <summary>
    /// A simulation's figures by replication, whose means are the figures. Replications of the same index share their random numbers
    /// between runs with one seed, so compare two designs by their differences.
    /// </summary>
    internal Lazy<IReadOnlyList<Figures>>? Replications { get; init; }
}
