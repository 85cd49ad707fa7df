using Poise.Expressions;

namespace Poise.Models.Outlooks;

/// <summary>A queue's length, or a component's variable less its least value.</summary>
/// <param name="Name">What it counts, for messages.</param>
/// <param name="Owner">The index of its station, or its slot among the components' variables.</param>
/// <param name="Most">Its greatest size, perhaps infinite.</param>
internal sealed record Count(string Name, int Owner, double Most)
{
    /// <summary>The value that has the size 0.</summary>
    public int Least { get; init; }

    /// <summary>Whether chance alone can take it to any size. Regular arrivals of bounded work may never form a queue.</summary>
    public bool CanBunch { get; init; } = true;

    /// <summary>
    /// Whether it includes jobs that wait for those of other counts on its processor. Where all are large, its flows then mistake
    /// waiting for work.
    /// </summary>
    public bool IncludesOthers { get; init; }
}

/// <summary>Bounds on what fills a count and on what drains it, per time unit and in one unit, while it stays at some size.</summary>
internal readonly record struct Flow(Interval In, Interval Out)
{
    // Flows that are this close may be equal but for rounding.
    private const double Closeness = 1e-12;

    /// <summary>Whether the count is surely pulled back, or at least cannot grow.</summary>
    public bool IsInward => In.High == 0 || In.High < (1 - Closeness) * Out.Low;

    public bool IsOutward => In.Low > (1 + Closeness) * Out.High;

    public bool IsKnown => IsInward || IsOutward;

    /// <summary>The most that it gains per time unit.</summary>
    public double Gain => In.High - Out.Low;

    /// <summary>The most that comes for each unit that goes.</summary>
    public double Load => In.High == 0 ? 0 : In.High / Out.Low;

    /// <summary>
    /// Whether a gain and a load are worse than these by a share. Both must rise: the gain alone does when all rates shrink together, and
    /// the load alone when the outflow has all but stopped.
    /// </summary>
    public bool IsBetterThan(double gain, double load, double share) =>
        gain > Gain + (share * (In.High + Out.Low)) && load > (1 + (2 * share)) * Load;

    public static Flow operator +(Flow x, Flow y) => new(x.In + y.In, x.Out + y.Out);

    public static Flow operator *(double share, Flow flow) => new(share * flow.In, share * flow.Out);
}

/// <summary>What is assumed of everything but the counts: the environment, the mix of classes in a queue, and the fate of calls.</summary>
/// <param name="IsBound">Whether the flows must be bounds. If not, they are the likely values, so that a change in them shows.</param>
/// <param name="Environment">The environment's state, or one of the two constants.</param>
/// <param name="Class">The one class that fills the queues, or null for all in equal parts. Bounds hold for any mix.</param>
internal readonly record struct Setting(bool IsBound, int Environment, int? Class = null)
{
    public const int AnyEnvironment = -1;
    public const int MeanEnvironment = -2;

    /// <summary>Bounds that hold in every state.</summary>
    public static Setting Worst { get; } = new(true, AnyEnvironment);

    /// <summary>Bounds on the mean over the environment, which decides the fate of a very long queue.</summary>
    public static Setting LongRun { get; } = new(true, MeanEnvironment);

    public static Setting Typical { get; } = new(false, MeanEnvironment);
}

/// <summary>A model as counts that fill and drain. It is all that an <see cref="Outlook"/> knows of the model.</summary>
internal interface IDriftModel
{
    IReadOnlyList<Count> Counts { get; }

    /// <summary>Whether anything but the number of busy servers makes the rates depend on the counts.</summary>
    bool Drifts { get; }

    /// <summary>Whether the model is stable if each count by itself is pulled back. Loops among queues can defeat that.</summary>
    bool IsStableIfEachIs { get; }

    /// <summary>The settings in which the flows may be other than the typical ones.</summary>
    IEnumerable<Setting> SpecialSettings { get; }

    /// <summary>A size of a count that is past its thresholds.</summary>
    int ThresholdOf(int count);

    /// <summary>The flows of one count, while all counts lie in a box.</summary>
    Flow At(int count, Interval[] sizes, Setting setting);
}
