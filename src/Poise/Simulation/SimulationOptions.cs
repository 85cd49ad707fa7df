namespace Poise;

/// <summary>How to simulate.</summary>
public sealed record SimulationOptions
{
    private readonly double? precision;

    /// <summary>One seed gives one result, whatever the number of cores. Models run with one seed share their random numbers.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>
    /// The relative half-width of the 95% intervals at which the run stops. It must be positive. If it is set, all figures are held to
    /// it. If not, it is 0.01 for the figures of classes, measures, and whatever a condition names.
    /// </summary>
    public double Precision { get => precision ?? UsualPrecision; init => precision = value; }

    /// <summary>The most events to simulate, or null for a budget that takes up to about a minute on one core.</summary>
    public long? Events { get; init; }

    internal bool HasPrecision => precision is not null;

    /// <summary>The precision of the class figures if none is given.</summary>
    internal double UsualPrecision { get; init; } = 0.01;

    /// <summary>Unless the events are given, how many runs share the usual budget. A power of 2.</summary>
    internal int RunsInBudget { get; init; } = 1;

    /// <summary>The result paths that conditions and objectives name.</summary>
    internal IReadOnlyList<string> Named { get; init; } = [];

    /// <summary>Is shown the figures each time that a long run has doubled. If it says yes, they are the answer.</summary>
    internal Func<Solution, bool>? IsSettledBy { get; init; }

    /// <summary>Is shown the figures once they have the precision. While it says yes and events are left, the run goes on.</summary>
    internal Func<Solution, bool>? NeedsMore { get; init; }

    /// <summary>Is shown the figures so far each time that a run from empty has doubled, unless that run is a point of a search.</summary>
    internal Action<Solution>? Interim { get; init; }

    /// <summary>Whether to give <see cref="Solution.QueueLengths"/>.</summary>
    internal bool CountsQueues { get; init; }
}
