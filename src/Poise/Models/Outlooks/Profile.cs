using Poise.Expressions;

namespace Poise.Models.Outlooks;

/// <summary>A stretch of sizes in which a count is not pulled back, past sizes at which it is.</summary>
/// <param name="Rest">The size from which it was pulled back before.</param>
/// <param name="Start">The first size of the stretch.</param>
/// <param name="End">The size from which it is pulled back again; null if it never is.</param>
/// <param name="Fall">About how far the logarithm of the probabilities falls from the rest to the start.</param>
/// <param name="Rise">About how far it rises from the start to the end, or to the greatest size.</param>
internal sealed record Stretch(double Rest, double Start, double? End, double Fall, double Rise)
{
    /// <summary>A size from which a way back is next to impossible, or else the last of the stretch.</summary>
    public double NoReturn { get; init; }
}

/// <summary>
/// The flows along one line through the sizes. They are taken at sizes that double, and more closely where they turn, or where interval
/// arithmetic over the sizes between cannot rule out a turn.
/// </summary>
internal sealed class Profile
{
    /// <summary>The last size at which a double tells neighbouring sizes apart with ease.</summary>
    public const double Far = 1L << 50;

    private const double DenseUpTo = 1 << 20;
    private const double SearchedUpTo = 1 << 24;
    private const double SparseStride = 32;
    private const double SearchResolution = 1.0 / 32;
    private const double TurnResolution = 1.0 / 1024;
    private const double MostLogLoad = 30;
    private const double FinalClimb = 40;

    // At a load of 1 - c / n the probabilities fall as n^-c. The mean is finite only if c > 2, and long jumps need more than that.
    private const double LeastPower = 16;

    private readonly Func<Interval, Flow> flowAt;
    private readonly bool searches;
    private readonly List<(double Size, Flow Flow)> samples = [];

    /// <param name="flowAt">The flows over a range of sizes.</param>
    /// <param name="most">The last size to look at.</param>
    /// <param name="searches">Whether to search between the samples for a narrow stretch.</param>
    public Profile(Func<Interval, Flow> flowAt, double most, bool searches)
    {
        Ripple = most >= Far ? Ripple.Of(flowAt) : null;
        flowAt = Ripple?.Smoothed(flowAt) ?? flowAt;
        (this.flowAt, this.searches) = (flowAt, searches);
        foreach (double size in SizesUpTo(most))
        {
            // Where sizes cannot be told apart, a narrow range stands for them.
            Flow flow = flowAt(size > Far ? new Interval(size, size * (1 + 1e-9)) : size);
            if (size > DenseUpTo && IsLostInRounding(flow))
            {
                double Margin(Flow at) => Math.Abs(at.Load - 1);
                Fades = double.IsInfinity(most) && Last.Size * Margin(Last.Flow) < LeastPower
                    && Margin(flowAt(Last.Size / 2)) > 1.5 * Margin(Last.Flow);
                break;
            }

            if (samples.Count > 0)
            {
                Refine(samples[^1], (size, flow));
            }

            samples.Add((size, flow));

            // The likely flows over a range take the delays of its shortest queue, so the far end is asked too.
            if (flow.IsInward && flowAt(new Interval(size, most)).IsInward && (double.IsInfinity(most) || flowAt(most).IsInward))
            {
                break;
            }

            // No state lies past a size at which nothing comes.
            if (samples.FindIndex(sample => sample.Flow.In.High == 0) is >= 0 and var barrier && searches)
            {
                samples.RemoveRange(barrier + 1, samples.Count - barrier - 1);
                break;
            }
        }
    }

    public (double Size, Flow Flow) Last => samples[^1];

    /// <summary>Whether the two flows draw level so fast that it decides nothing which is the greater.</summary>
    public bool Fades { get; }

    /// <summary>Null unless the flows go on changing from size to size. The profile is then no bound.</summary>
    public Ripple? Ripple { get; }

    /// <summary>The size from which the count is pulled back for good. Infinite if there is none.</summary>
    public double InwardFrom => HoldsFrom(flow => flow.IsInward);

    /// <summary>The size from which it is surely pushed outward for good. Infinite if there is none.</summary>
    public double OutwardFrom => HoldsFrom(flow => flow.IsOutward);

    /// <summary>The first size at which it is pulled back, or null.</summary>
    public double? Rest => samples.FindIndex(sample => sample.Flow.IsInward) is >= 0 and var first ? samples[first].Size : null;

    /// <summary>The sizes that double, and then grow faster, up to a greatest one.</summary>
    public static IEnumerable<double> SizesUpTo(double most)
    {
        for (double size = 1; size < most; size = size < DenseUpTo ? 2 * size : size < Far ? SparseStride * size : size * size)
        {
            yield return size;
        }

        if (double.IsFinite(most))
        {
            yield return most;
        }
    }

    public IEnumerable<Stretch> Stretches()
    {
        for (int rest = Next(0, isInward: true); rest < samples.Count;)
        {
            int start = Next(rest, isInward: false), end = Next(start, isInward: true);
            if (start < samples.Count)
            {
                double? endSize = end < samples.Count ? samples[end].Size : null;
                yield return new(samples[rest].Size, samples[start].Size, endSize, -Climb(rest, start - 1), Climb(start - 1, end - 1))
                {
                    NoReturn =
                        samples[Enumerable.Range(start, end - start).FirstOrDefault(at => Climb(start - 1, at) > FinalClimb, end - 1)].Size,
                };
            }

            rest = end;
        }
    }

    /// <summary>The size from which the flows get no worse by more than a share.</summary>
    public double SettledFrom(double share)
    {
        (double worstGain, double worstLoad) = (double.NegativeInfinity, 0);
        for (int index = samples.Count - 1; index >= 0; index--)
        {
            Flow flow = samples[index].Flow;
            if (flow.IsBetterThan(worstGain, worstLoad, share))
            {
                return samples[index + 1].Size;
            }

            (worstGain, worstLoad) = (double.MaxNumber(worstGain, flow.Gain), double.MaxNumber(worstLoad, flow.Load));
        }

        return 0;
    }

    // Far out, flows that approach each other become equal, and quotients of huge terms overflow. Neither is a change in the model.
    private bool IsLostInRounding(Flow flow) => Math.Abs(flow.Load - 1) < 1e-9 || (Last.Size >= Far && Last.Flow.IsKnown && !flow.IsKnown);

    private double HoldsFrom(Func<Flow, bool> holds) =>
        holds(Last.Flow) && !Fades ? samples[samples.FindLastIndex(sample => !holds(sample.Flow)) + 1].Size : double.PositiveInfinity;

    private int Next(int from, bool isInward) =>
        samples.FindIndex(from, sample => sample.Flow.IsInward == isInward) is >= 0 and var found ? found : samples.Count;

    /// <summary>The sum of the logarithm of the load over the sizes, as for a birth-and-death process.</summary>
    private double Climb(int from, int to)
    {
        double LogLoad(int index) => samples[index].Flow.Load is var load && double.IsNaN(load)
            ? MostLogLoad
            : Math.Clamp(Math.Log(load), -MostLogLoad, MostLogLoad);

        double sum = 0;
        for (int index = from + 1; index <= to; index++)
        {
            double width = samples[index].Size - samples[index - 1].Size;
            sum += width == 1 ? LogLoad(index) : width * (LogLoad(index - 1) + LogLoad(index)) / 2;
        }

        return sum;
    }

    private void Refine((double Size, Flow Flow) low, (double Size, Flow Flow) high)
    {
        bool turns = low.Flow.IsInward != high.Flow.IsInward || low.Flow.IsOutward != high.Flow.IsOutward;
        double finest = Math.Max(1, low.Size * (turns ? TurnResolution : SearchResolution));
        if (high.Size - low.Size <= finest || high.Size > Far || !(turns || MayHideATurn(low, high.Size)))
        {
            return;
        }

        double size = Math.Max(low.Size + 1, Math.Floor(Math.Sqrt(low.Size * high.Size)));
        (double, Flow) middle = (size, flowAt(size));
        Refine(low, middle);
        samples.Add(middle);
        Refine(middle, high);
    }

    private bool MayHideATurn((double Size, Flow Flow) low, double high) =>
        searches && low.Size < SearchedUpTo && (low.Flow.IsInward
            ? !flowAt(new Interval(low.Size, high)).IsInward
            : low.Flow.IsOutward && !flowAt(new Interval(low.Size, high)).IsOutward);
}
