using Poise.Basics;

namespace Poise.Chains.Truncation;

/// <summary>What is kept of a round for the next to compare with, once its chain is let go.</summary>
internal sealed record PastRound(double[] Means, double Error, double CutMass, double[] Decays, int[] Bounds);

/// <summary>One solved truncation, and what it shows beside the one before it.</summary>
internal sealed class Round
{
    /// <summary>Above this error the measured decay is too rough to size an expensive chain by.</summary>
    public const double RoughError = 0.03;

    private const double NearUnderflow = 1e-250;

    private readonly IChainModel model;
    private readonly PastRound? before;

    public Round(IChainModel model, Region region, SolvedChain solved, PastRound? before, Work work)
    {
        (this.model, this.before, Edge) = (model, before, new Edge(model, region, solved, work));
        Rising = Where((tail, _) => tail.Decay >= 1);
        bool IsPastItsLikelySizes(int extent) => model.Extents[extent].PulledBackFrom() <= region.Bounds[extent] / 2;
        SlowPhases = Array.TrueForAll(Rising, IsPastItsLikelySizes) ? Edge.SlowPhases(work) : [];
        Spilt = SlowPhases.Sum(Edge.ErrorOf);
        Distrust = before is { Error: > Accuracy.Target and < RoughError } ? Math.Max(1, ChangeSince(before, solved) / before.Error) : 1;
        Result = new TruncatedChain(solved, region, (Distrust * Edge.Error) + Spilt);
    }

    public Edge Edge { get; }

    public TruncatedChain Result { get; }

    public double Error => Result.Error;

    /// <summary>The extents whose probabilities do not fall off.</summary>
    public int[] Rising { get; }

    public List<SlowPhase> SlowPhases { get; }

    /// <summary>The part of the error that comes from the slow phases.</summary>
    public double Spilt { get; }

    /// <summary>The factor, at least 1, by which the last estimate fell short of the change that followed it.</summary>
    public double Distrust { get; }

    /// <summary>Probabilities that rise ever more slowly may peak further out, as in a large pool. These rose as fast last time.</summary>
    public bool KeepsRising => Array.Exists(Rising, extent =>
        before?.Decays[extent] is >= 1 and var decay && Math.Log(Edge.Tails[extent]!.Decay) >= (0.9 * Math.Log(decay)) - 1e-6);

    /// <summary>
    /// The extents in doubt whose probabilities change as a power of the size. Their logarithm then changes by as much over a far
    /// greater length, so no truncation is long enough.
    /// </summary>
    public int[] Fading => Where((tail, extent) =>
        model.Extents[extent].IsInDoubt && before is not null && Edge.Region.Bounds[extent] is var bound
        && bound >= 2 * before.Bounds[extent]
        && Math.Log(tail.Decay) * bound / (Math.Log(before.Decays[extent]) * before.Bounds[extent]) is > 0.7 and < 1.4);

    public PastRound ToPast() => new(
        Result.Solved.Means, Edge.Error + Spilt + Result.Solved.Vector.RelativeError, Edge.CutMass,
        Array.ConvertAll(Edge.Tails, tail => tail?.Decay ?? 0), Edge.Region.Bounds);

    /// <summary>The result, as the last.</summary>
    public TruncatedChain Accept()
    {
        const string Warning = "Some states beyond the truncation are passed through only at the start. The figures assume that the model "
            + "comes back from them, and does not grow for ever.";
        double[] probabilities = Result.Solved.Vector.Probabilities;
        bool isCutAtTheStart =
            Edge.Error == 0 || (probabilities[0] == 0 && Result.Solved.Chain.Cuts.Any(cut => probabilities[cut.State] == 0));
        return isCutAtTheStart && Edge.Tails.All(tail => tail is not { Faintest: < NearUnderflow })
            ? Result with { Warnings = [Warning] }
            : Result;
    }

    /// <summary>The result, if no truncation can hold a slow phase. A measure that is not affine may gain any amount there.</summary>
    public TruncatedChain CutShort(SlowPhase phase)
    {
        Extent extent = model.Extents[phase.Extent];
        bool isKnown = Error < RoughError && extent.AffineFrom is not null;
        string caveat = $"In a rare, slow phase '{extent.Name}' grows by about {Words.Number(phase.Length, 2)}, which no "
            + "truncation can hold. The figures may be "
            + (isKnown ? $"off by {Words.Number(Error, 2)} of their size." : "far too low.");
        double[] means = (isKnown ? SlowPhases.Select(Edge.MeansOf) : [])
            .Aggregate(Result.Solved.Means, (sums, added) => [.. sums.Zip(added, (sum, term) => sum + term)]);
        return Result with
        {
            Solved = Result.Solved with { Means = means },
            Error = isKnown ? Error : double.PositiveInfinity,
            Caveat = caveat,
        };
    }

    private static double ChangeSince(PastRound past, SolvedChain solved) =>
        solved.Means.Select((mean, reward) => Math.Abs(mean - past.Means[reward]) / solved.Magnitudes[reward])
            .Where(double.IsFinite).DefaultIfEmpty().Max();

    private int[] Where(Func<Tail, int, bool> test) =>
        [.. Enumerable.Range(0, Edge.Tails.Length).Where(extent => Edge.Tails[extent] is { } tail && test(tail, extent))];
}
