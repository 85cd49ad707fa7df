using Poise.Basics;
using Poise.Models.Networks;
using Poise.Models.Prism;
using Poise.Results;
using Poise.Stability;

namespace Poise;

/// <summary>How to solve a model.</summary>
public sealed record SolveOptions
{
    /// <summary>The one method to use, or null for the cheapest that is exact.</summary>
    public SolutionMethod? Method { get; init; }

    /// <summary>Whether to refuse, in place of simulating or approximating, when no exact method fits.</summary>
    public bool ExactOnly { get; init; }

    /// <summary>
    /// The properties to ask of a PRISM model, such as <c>S=? [ n=0 ]</c>. With none, every label and reward is reported.
    /// </summary>
    public IReadOnlyList<string> Properties { get; init; } = [];

    /// <summary>
    /// The percentiles wanted of each class's response time, such as 99.9. They are exact where that fits, else simulated.
    /// </summary>
    public IReadOnlyList<double> Percentiles { get; init; } = [];

    /// <summary>The percentiles wanted of each class's waiting time.</summary>
    public IReadOnlyList<double> WaitingPercentiles { get; init; } = [];

    /// <summary>The time for <see cref="ClassFigures.Within"/> and <see cref="ClassFigures.WaitingWithin"/>, or null for none.</summary>
    public double? Within { get; init; }

    /// <summary>How to simulate, if it comes to that.</summary>
    public SimulationOptions Simulation { get; init; } = new();

    /// <summary>The most bytes of memory to use, or null for 70% of what the machine has.</summary>
    public long? MemoryLimit { get; init; }

    /// <summary>Further times like <see cref="Within"/>, each of which takes a solution of its own.</summary>
    internal IReadOnlyList<double> OtherTimes { get; init; } = [];

    /// <summary>
    /// How long the whole call may take, or null for no limit. At the limit it gives the best answer so far, with its larger error and a
    /// warning, or else a refusal. A result that the limit has cut short depends on the machine.
    /// </summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>What measures <see cref="TimeLimit"/>, if not the system's clock.</summary>
    internal TimeProvider? Clock { get; init; }

    /// <summary>What a study has already found out about the network's stability.</summary>
    internal StabilityFinding? Finding { get; init; }

    /// <summary>Whether the caller can estimate if no exact method fits, so that those get no more effort than usual.</summary>
    internal bool HasFallback { get; init; }

    /// <summary>A lower limit than usual on a network's chains, where a simulation may stand in.</summary>
    internal ChainBudget? LargestChain { get; init; }

    /// <summary>Is shown the figures of each truncation that is fairly good, but not yet the last.</summary>
    internal Action<Solution>? Preview { get; init; }

    internal bool AllowsChains => Method is not (SolutionMethod.Simulation or SolutionMethod.FlowBalance);

    /// <summary>What these options ask about the long run.</summary>
    internal LongRun Question => Percentiles.Count + WaitingPercentiles.Count == 0 && Within is null ? new LongRun() : new Percentiles
    {
        Levels = [.. Percentiles.Distinct().Order()],
        WaitingLevels = [.. WaitingPercentiles.Distinct().Order()],
        Within = Within,
        OtherTimes = OtherTimes,
    };

    internal void RequireFit(Model model)
    {
        if (Question is Percentiles && model is not Network)
        {
            throw new ModelException(
                model.Header.Location, "Only a network has requests, and so percentiles of their times.", "Leave them out.");
        }

        if (Percentiles.Concat(WaitingPercentiles).Any(level => level is not (> 0 and < 100)) || Within is not (null or >= 0))
        {
            throw new ModelException(
                model.Header.Location,
                "A percentile or a time is out of range.",
                "A percentile lies between 0 and 100, as in 99.9, and a time is not negative.");
        }

        if (Properties.Count > 0 && model is not PrismModel)
        {
            throw new ModelException(
                model.Header.Location,
                "Properties can be asked only of a PRISM model.",
                "Put the expression under 'measures' in the file.");
        }
    }

    internal Work StartWork(IProgress<WorkProgress>? progress, CancellationToken cancellation)
    {
        Work work = new Work { Progress = progress, Cancellation = cancellation }.Within(TimeLimit, Clock);
        return MemoryLimit is { } limit ? work with { MemoryBudget = limit } : work;
    }
}
