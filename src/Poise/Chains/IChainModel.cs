using Poise.Models.Outlooks;

namespace Poise.Chains;

/// <summary>A direction in which a model's states may be unbounded, such as the length of a queue. It counts from 0.</summary>
/// <param name="Name">What it counts, for messages.</param>
/// <param name="Reach">A size past every threshold and every second mode that concerns this direction.</param>
internal sealed record Extent(string Name, int Reach)
{
    /// <summary>
    /// A size from which the moves stay the same as this extent grows, but for a shift of one variable. Null unless that is certain.
    /// A <see cref="Region"/> may give such an extent any bound up to 2^28, at no cost.
    /// </summary>
    public int? UniformFrom { get; init; }

    /// <summary>A size from which every reward is affine in this extent, whatever the others are. Null unless that is certain.</summary>
    public int? AffineFrom { get; init; }

    /// <summary>Whether it is certain that no formula makes the rates drift on as this extent grows.</summary>
    public bool HasSteadyTail { get; init; }

    /// <summary>The least factor by which one more unit multiplies the states: above 1 where the order of a queue matters.</summary>
    public int Branching { get; init; } = 1;

    /// <summary>The second modes of all the model's counts.</summary>
    public IReadOnlyList<Trap> Traps { get; private init; } = [];

    /// <summary>Whether the outlook denies every truncation of the model a stated error.</summary>
    public bool IsInDoubt { get; private init; }

    /// <summary>Works out a size beyond which it is surely pulled back, or cannot go. Infinite if none is known.</summary>
    public Func<double> PulledBackFrom { get; init; } = () => double.PositiveInfinity;

    /// <summary>The same, with what an outlook says of the station or variable that it counts.</summary>
    public Extent Under(Outlook outlook, int owner) => this with
    {
        Reach = Math.Max(Reach, outlook.ReachOf(owner)),
        Traps = outlook.Traps,
        IsInDoubt = outlook.Doubt is not null,
        PulledBackFrom = () => outlook.PulledBackFrom(owner),
    };
}

/// <summary>A model as a Markov chain, perhaps infinite: the one statement of its meaning that all chain methods use.</summary>
internal interface IChainModel
{
    /// <summary>Empty if the model declares itself finite.</summary>
    IReadOnlyList<Extent> Extents { get; }

    /// <summary>How many rewards <see cref="IStateExpander.Observe"/> gives.</summary>
    int RewardCount { get; }

    /// <summary>The names that a measure may use, with their slots in <see cref="IStateExpander.View"/>.</summary>
    IReadOnlyDictionary<string, int> Names { get; }

    /// <summary>The chain, kept inside a region. A move that would leave it is changed or left out, and marked as cut.</summary>
    ITransitionSystem Within(Region region);

    /// <summary>The figures that follow from the long-run means of the rewards.</summary>
    /// <exception cref="RefusalException">The means show a deadlock.</exception>
    Solution ToSolution(ReadOnlySpan<double> means, SolutionMethod method, string reason, Accuracy accuracy);
}
