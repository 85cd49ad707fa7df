using Poise.Basics;
using Poise.Expressions;
using Poise.Stability;

namespace Poise.Studies;

/// <summary>
/// Watches the rough figures of one point as its solution narrows. It ends the work as soon as they decide, and has a simulation go on
/// while a condition is too close to call.
/// </summary>
/// <param name="demands">What is asked of the point.</param>
/// <param name="model">The model there.</param>
/// <param name="finding">What theory says of its stability.</param>
/// <param name="setsAside">Whether to stop at a first look that gives the objective this range.</param>
internal sealed class Race(Demands demands, Model model, StabilityFinding? finding, Func<Interval, bool>? setsAside)
{
    private const double Busy = 0.95;

    /// <summary>Whether the model is known to be stable, whatever a simulation shows.</summary>
    public bool IsStable { get; } =
        finding is SurelyStable || Demands.CannotOverload(model) || (finding is not SurelyUnstable && Examiner.IsPulledBack(model));

    /// <summary>The verdict, once rough figures have given one.</summary>
    public Trial? Decided { get; private set; }

    public bool Decides(Solution rough)
    {
        Decided = rough.Method != SolutionMethod.Simulation ? IsStable ? demands.JudgePreview(model, rough, setsAside) : null
            : BySimulation(rough) is { } seen ? Simulated(seen with { IsPreview = true }, rough)
            : null;
        return Decided is not null;
    }

    /// <summary>Whether the verdict hangs on a condition with no wide margin, whose figures are wider than a resolution.</summary>
    public bool IsTooClose(Solution run, double resolution)
    {
        var reading = new Reading(model, run) { IsPreview = true };
        Interval[] truths = [.. demands.Conditions.Select(condition => condition.RangeAt(reading))];
        return !truths.Any(truth => truth is { Low: 0, High: 0 })
            && NoiseOf(run, demands.Conditions.Where((_, index) => truths[index].HasZero)) > resolution;
    }

    /// <summary>Adds to a verdict what it means that it comes from a simulation.</summary>
    public Trial Simulated(Trial trial, Solution run) => trial with
    {
        Effort = Effort.Simulation,
        IsStabilityEstimated = !IsStable && finding is not SurelyUnstable,
        CannotOverload = Demands.CannotOverload(model),
        Noise = NoiseOf(run, demands.Conditions),
    };

    /// <summary>Whether a brief simulation is so far from overload that a longer one would find it stable too.</summary>
    private static bool HasRoomToSpare(Solution rough) => rough.Stability == StabilityStatus.Stable
        && !rough.Stations.Values.Select(station => station.Utilization).Concat(rough.Processors.Values).Any(share => share > Busy);

    private Trial? BySimulation(Solution rough)
    {
        // Rounds fall a little short of powers of two.
        bool IsAfter(long events) => rough.Events >= 0.9 * events;
        if (rough.Stability == StabilityStatus.Overloaded)
        {
            Trial? verdict = demands.NeedsStability ? demands.Judge(model, rough) : demands.JudgePreview(model, rough, null);
            return !IsStable && IsAfter(Budgets.EventsOfBriefLook) && verdict is { Status: TrialStatus.Fails } ? verdict : null;
        }

        // A queue that is too long already fails whether or not it is stable.
        Trial? seen = rough.Caveat is null || IsAfter(Budgets.EventsOfFirstLook) ? demands.JudgePreview(model, rough, setsAside) : null;
        return seen is { Holds: true } && !IsStable && !HasRoomToSpare(rough) ? null : seen;
    }

    private double NoiseOf(Solution run, IEnumerable<Goal> conditions)
    {
        var reading = new Reading(model, run);
        return conditions.SelectMany(goal => goal.Terms).OfType<FigureTerm>()
            .Select(term => reading.RangeOf(term) is var range && range.High > range.Low
                ? (range.High - range.Low) / Math.Abs(range.High + range.Low)
                : 0)
            .DefaultIfEmpty().Max();
    }
}
