using Poise.Basics;
using Poise.Expressions;
using Poise.Models;
using Poise.Models.Features;
using Poise.Results;

namespace Poise.Studies;

/// <summary>The values of the terms at one point.</summary>
/// <param name="model">The model there.</param>
/// <param name="solution">Its solution, or null if only the parameters are known.</param>
/// <param name="replication">One replication of a simulation, whose figures are to stand in for the solution's.</param>
internal sealed class Reading(Model model, Solution? solution, Figures? replication = null)
{
    private const double LeastError = 1e-13;

    /// <summary>The relative half-width up to which a brief simulation is taken to have seen the long run.</summary>
    private const double Settled = 0.1;

    /// <summary>Losses and the like come in bursts, so a run that has seen few may be short of the truth by so many half-widths.</summary>
    private const double Burst = 30;

    /// <summary>With any other feature, a request may pass an endless queue by, or give up on it.</summary>
    private static readonly FeatureSet EveryRequestWaitsItsTurn = FeatureSet.PlainNetworks.With(Feature.Operations, Feature.Replicas);

    private readonly Dictionary<string, double?> figures = (replication ?? solution)?.ByPath() ?? [];
    private readonly Dictionary<string, double?>? halfWidths = solution?.HalfWidths?.ByPath();
    private readonly Dictionary<Solution, Reading> atOtherTimes = new(ReferenceEqualityComparer.Instance);

    /// <summary>Whether the solution is only a first look: a truncation that is too short, or a brief simulation.</summary>
    public bool IsPreview { get; init; }

    public bool IsSimulated => halfWidths is not null;

    /// <summary>Whether it is known only that the network is not stable, and not at which stations.</summary>
    private bool IsVerdictOnly => solution is { Method: SolutionMethod.FlowBalance, Accuracy.Kind: AccuracyKind.Unknown };

    /// <summary>NaN for a figure that was not computed, and infinity for one that an unstable queue makes infinite.</summary>
    public Number ValueOf(Term term) => term switch
    {
        UnitTerm unit => unit.Value,
        ParameterTerm => model.Header.Parameters.First(parameter => parameter.Name == term.Name).Value,
        _ when solution is null => Number.NaN,
        StabilityTerm { Station: null } => IsStable(solution.Stability),
        StabilityTerm { Station: { } station } => IsVerdictOnly ? Number.NaN : IsStable(solution.Stations[station].Stability),
        FigureTerm { Time: { } time } when time != TimeOf(solution) => At(time)?.ValueOf(term) ?? Number.NaN,
        _ when IsPreview && !IsSimulated && !FollowsLongestQueue((FigureTerm)term) => Number.NaN,
        _ => Number.Rounded(figures.GetValueOrDefault(PathOf(term))
            ?? (IsInfinite((FigureTerm)term) ? double.PositiveInfinity : double.NaN)),
    };

    /// <summary>Whether it is a share of requests within some time, of requests that meet an endless queue.</summary>
    public bool IsSwamped(Term term) =>
        solution is not null && term is FigureTerm { IsPercentile: true, IsShare: true } share && MeetsEndlessQueue(share);

    public Interval RangeOf(Term term)
    {
        if (term is FigureTerm { Time: { } time } && At(time) is { } other)
        {
            return other.RangeOf(term);
        }

        double value = ValueOf(term).Value;
        double error = term is not FigureTerm || !double.IsFinite(value) ? 0
            : halfWidths is not null ? halfWidths.GetValueOrDefault(PathOf(term)) ?? double.PositiveInfinity
            : Math.Abs(value) * Math.Max(solution!.Accuracy.RelativeError ?? 0, LeastError);
        return IsPreview && term is FigureTerm figure && double.IsFinite(value)
            ? CautiousRange(figure, value, error)
            : Interval.Point(value) + new Interval(-error, error);
    }

    public string Describe(Term term)
    {
        double value = ValueOf(term).Value;
        string unit = !model.Header.HasUnits ? "" : term.Dimension switch { Dimension.Time => " s", Dimension.Rate => "/s", _ => "" };
        Reading source = term is FigureTerm { Time: { } time } ? At(time) ?? this : this;
        string spread = source.halfWidths?.GetValueOrDefault(PathOf(term)) is { } width ? $" \u00b1 {Words.Number(width, 2)}" : "";
        return double.IsNaN(value) ? $"{term.Name} has no value"
            : double.IsPositiveInfinity(value) ? $"{term.Name} is infinite"
            : IsPreview && RangeOf(term) is { IsBounded: false, Low: > 0 and var least }
                ? $"{term.Name} is over {Words.Number(least, 2)}{unit}"
            : $"{term.Name} is {Words.Number(value, spread.Length > 0 ? 4 : 6)}{spread}{unit}";
    }

    private static string PathOf(Term term) => (term as FigureTerm)?.Path ?? term.Name;

    private static double? TimeOf(Solution solution) => solution.Classes.Values.FirstOrDefault()?.WithinTime;

    /// <summary>The reading that has the shares within one of the further times that were asked about.</summary>
    private Reading? At(double time) => solution?.AtOtherTimes.FirstOrDefault(other => TimeOf(other) == time) is not { } found ? null
        : atOtherTimes.GetValueOrDefault(found) ?? (atOtherTimes[found] = new Reading(model, found) { IsPreview = IsPreview });

    private static Number IsStable(StabilityStatus status) =>
        status == StabilityStatus.Undecided ? Number.NaN : status == StabilityStatus.Stable ? 1 : 0;

    /// <summary>Cutting a long queue short, or ending its run early, understates it, and nothing says by how much.</summary>
    private Interval CautiousRange(FigureTerm term, double value, double halfWidth)
    {
        // The error of a queue's figure is skewed: a short run is far more often well below the truth than well above it.
        double low = value - ((term.FollowsQueue ? 2 : 3) * halfWidth);
        return !IsSimulated ? Interval.From(value / 2)
            : !(halfWidth > 0) ? Interval.Everything
            : halfWidth <= Settled * Math.Abs(value) && solution!.Stability != StabilityStatus.Undecided ? new(low, value + (3 * halfWidth))
            : term.FollowsQueue ? Interval.From(Math.Max(low, 0))
            : term.IsShare && solution!.Stability == StabilityStatus.Stable
                ? new(low, value + (Burst * halfWidth))
            : Interval.Everything;
    }

    // What a truncation does to the other queues is not known.
    private bool FollowsLongestQueue(FigureTerm term) =>
        term.FollowsQueue && solution!.Stations.MaxBy(station => station.Value.Jobs) is var (name, longest)
        && 2 * longest.Jobs >= solution.Stations.Values.Sum(station => station.Jobs)
        && term.Keys switch
        {
            ["classes", var visitor, _] => longest.Classes.ContainsKey(visitor),
            ["stations", var station, ..] => station == name,
            _ => false,
        };

    private bool IsInfinite(FigureTerm term) => term.FollowsQueue && MeetsEndlessQueue(term);

    private bool MeetsEndlessQueue(FigureTerm term) => IsStable(solution!.Stability).IsZero && term.Keys switch
    {
        ["classes" or "overall", ..] when !EveryRequestWaitsItsTurn.Covers(model) => false,
        ["classes", var name, _] when IsVerdictOnly => solution.Stations.Values.All(station => station.Classes.ContainsKey(name)),
        ["classes", var name, _] =>
            solution.Stations.Values.Any(station => station.Stability != StabilityStatus.Stable && station.Classes.ContainsKey(name)),
        ["overall", _] => true,
        ["operations", ..] => false,
        _ => !IsVerdictOnly && solution.Stations[term.Keys[1]].Stability != StabilityStatus.Stable,
    };
}
