using System.Xml.Linq;
using Poise.Basics;
using Poise.Reports.Charts;
using Poise.Results;
using Poise.Studies;
using Poise.Studies.Decisions;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Decisions;

/// <summary>The three answers under the verdict: how much more load fits, what binds first, and which change helps most.</summary>
internal sealed class DecisionCards(Findings findings)
{
    public const string HeadroomHeading = "How much more load fits";
    public const string BindingHeading = "What gives way first";
    public const string ChangeHeading = "The change that helps most";

    private const string Unknown = "Not known";

    /// <summary>A limit that is a round number may be found just short of it.</summary>
    private const double Rounding = 2e-3;

    private bool HasUnits => findings.Model.Header.HasUnits;

    private Load Load => findings.Load!;

    /// <summary>A load, with the digits that a reader can use. A limit is rounded down, so that what is printed holds too.</summary>
    public static string Say(Load load, double value, int digits = 4, bool isLimit = false)
    {
        var (scale, unit) =
            new FigureFormat(new(AccuracyKind.Exact, 0), load.Model.Header.HasUnits).UnitFor(load.Parameter.Dimension, value);
        int whole = (int)Math.Log10(Math.Abs(value * scale) + 1) + 1;
        digits = Math.Max(digits, whole);
        double unitOfLast = Math.Pow(10, Math.Floor(Math.Log10(value * scale)) + 1 - digits);
        double shown = isLimit && value > 0 ? Math.Floor((value * scale / unitOfLast) + (5 * Rounding)) * unitOfLast : value * scale;
        return Words.Number(shown, digits) + (load.IsFactor ? "\u00d7" : unit);
    }

    public static string Describe(Change change, bool hasUnits) =>
        $"{(change.To > change.From ? "Raise" : "Lower")} {change.Subject} from {Units.Write(change.From, change.Dimension, hasUnits)} "
        + $"to {Units.Write(change.To, change.Dimension, hasUnits)}";

    public XElement Headroom(Work work)
    {
        Outcome<Limit> outcome = findings.Headroom(work);
        if (outcome.Refusal is { } refusal)
        {
            string answer = refusal.Cause != RefusalCause.Infeasible ? Unknown
                : findings.HasTargets ? "No load was found to meet the targets"
                : Demands.CannotOverload(findings.Model) ? "No hard limit"
                : "No load was found to be stable";
            return refusal.Cause == RefusalCause.Infeasible && findings.HasTargets
                ? Card("headroom", HeadroomHeading, answer, "At every load that was tried, a target is missed.", refusal.Reason)
                : Card("headroom", HeadroomHeading, answer, refusal.Reason, refusal.Advice);
        }

        Limit limit = outcome.Value;
        string recovery =
            limit.RecoversUpTo is { } safe ? $" Above {Say(Load, safe, 3, isLimit: true)}, a spike can leave it congested." : "";
        string? caution =
            limit.RecoversUpTo is { } most && !(most >= limit.Value) ? $"Safe only up to {Say(Load, most, 3, isLimit: true)}" : null;
        if (limit.Value is not { } value)
        {
            string text = recovery.Length > 0 ? $"Its queues stay finite at every load that was tried.{recovery}" : limit.Reason;
            return Card("headroom", HeadroomHeading, caution ?? "No limit was found", text, limit.Search, limit.Warnings);
        }

        string subject = Load.IsFactor ? "Arrivals" : Load.Name == "load" ? "The load" : $"'{Load.Name}'";
        string goal = findings.HasTargets ? "with every target met" : "before it overloads";
        bool holdsNow = findings.Solution is { MeetsTargets: not false, Stability: StabilityStatus.Stable or StabilityStatus.Undecided };
        bool isAtLimit = limit is { HoldsAt: { } low, FailsAt: { } high, IsInteger: false } && low <= Load.Own && Load.Own <= high;
        var (headline, detail) =
            isAtLimit || value == Load.Own
                ? ("None: it is at the limit", $"{subject} is {Say(Load, Load.Own)}, and can go up to {Say(limit)} {goal}.")
            : value < Load.Own
                ? (holdsNow ? $"Up to {Say(limit)}" : $"None: {Share(1 - (value / Load.Own), isUp: true)} must go",
                    $"{subject} is {Say(Load, Load.Own)}, and can go only up to {Say(limit)} {goal}.")
            : holdsNow && Load.Own > 0
                ? (Growth(limit), $"{subject} can rise from {Say(Load, Load.Own)} to {Say(limit)} {goal}.")
            : ($"Up to {Say(limit)}", $"{subject} is {Say(Load, Load.Own)}, and can be {Say(limit)} {goal}.");
        string scaled = Load.Model == findings.Model || Load.IsInteger ? "" : " All arrivals are scaled together.";
        return Card("headroom", HeadroomHeading, caution ?? headline, detail + recovery, HowFound(limit) + scaled, limit.Warnings);
    }

    public XElement Binding(Work work)
    {
        Outcome<Limit> headroom = findings.Headroom(work);
        if (headroom is not { Succeeded: true, Value: { Value: not null } limit })
        {
            return BindingNow(isLimitOpen: headroom.Refusal?.Cause is RefusalCause.TooLarge or RefusalCause.NoConvergence);
        }

        if (limit.Cause != LimitCause.Condition)
        {
            string cause = limit.Cause == LimitCause.Validity ? "The model's own range"
                : limit.Binding is { } name && limit.Reason.Contains($"'{name}'", StringComparison.Ordinal) ? Capital(Resource(name))
                : "Stability";
            string before = findings.HasTargets ? " No target fails before that." : "";
            return Card("binding", BindingHeading, cause, $"The limit is {Say(limit)}. {limit.Reason}{before}", HowFound(limit));
        }

        TargetResult? target = findings.Solution.Targets.FirstOrDefault(each => each.Condition == limit.Binding);
        string? bound = target?.Bound is null ? null : new TargetText(findings.Solution, HasUnits).Bound(target);
        string reaches = bound is null ? $"It fails beyond {Say(limit)}."
            : limit.IsInteger ? $"It misses its target of {bound} once '{Load.Name}' is above {Say(limit)}."
            : $"It reaches its target of {bound} at {Say(limit)}.";
        string? busiest = limit.Solution is { } there && Busiest(there) is var (part, share)
            ? $"The busiest part is then {Resource(part)}, at {share}."
            : null;
        Outcome<Limit>? overload = findings.Model is Models.Prism.PrismModel ? null : findings.Overload(work);
        Limit? wall = overload is { Succeeded: true, Value: { Value: not null, Cause: LimitCause.Stability } found } ? found : null;
        string? beyond = wall is null ? null
            : $"At {Say(wall)} it overloads{(wall.Binding is { } full ? $", as {Resource(full)} is full" : "")}.";
        return Card(
            "binding",
            BindingHeading,
            target?.Bound is null ? limit.Binding ?? "A target" : $"The {FigureNames.Of(target, HasUnits)}",
            Sentences(reaches, busiest, beyond),
            wall is null ? "Found by the same search." : $"The point of overload: {Lower(HowFound(wall))}",
            wall?.Warnings.Except(limit.Warnings).Select(warning => $"Of the point of overload: {Lower(warning)}"));
    }

    public XElement BestChange(Work work)
    {
        Outcome<Ranking> outcome = findings.Changes(work);
        if (outcome.Refusal is { } refusal)
        {
            return Card("change", ChangeHeading, Unknown, refusal.Reason, refusal.Advice);
        }

        Ranking ranking = outcome.Value;
        var text = new TargetText(findings.Solution, HasUnits);
        string figure = FigureNames.Of(ranking.Figure, HasUnits);
        int digits = ranking.Before.HalfWidths is null ? 4 : 3;
        string where = ranking.AtLoad is { } at
            ? $"At {(Load.IsInteger ? $"{Load.Name} = " : "")}{Say(Load, at, digits, isLimit: true)} it"
            : "It";
        string method = $"Tried {Words.Count(ranking.Effects.Count, "small change")}, by "
            + $"{Words.List(ranking.Solutions.Select(each => each.Method.Word()).Distinct(), "or")}. "
            + SolutionText.Describe(ranking.Solutions.Select(each => each.Accuracy).MaxBy(each => (each.Kind, each.RelativeError))!);
        if (ranking.Best is not { Figure: { } after } best)
        {
            string reason = ranking.Effects.Any(effect => effect is { Gain: >= Ranking.LeastGain, Harm: null })
                ? $"No change improves the {figure} by more than the error of the figures."
                : $"No change improves the {figure} by {Share(Ranking.LeastGain)} without harm elsewhere.";
            return Card("change", ChangeHeading, "None of those tried", reason, method);
        }

        string effect = $"{where} takes the {figure} from {text.Value(ranking.Figure)} to {text.Value(after)}.";
        string? cure = findings.Solution.MeetsTargets == false && ranking.AtLoad is null
            ? best.Solution!.MeetsTargets switch { true => "All targets are then met.", false => "That is not yet enough.", null => null }
            : null;
        Limit? before = findings.Headroom(work) is { Succeeded: true, Value: { Value: not null } own } ? own : null;
        Limit? limit = before is not null && findings.HeadroomAfter(best.Change, work) is { Succeeded: true, Value.Value: not null } found
            ? found.Value
            : null;
        string? room = limit is null ? null
            : limit.FailsAt <= before!.HoldsAt ? $"But the limit would fall to {Say(limit)}. {limit.Reason}"
            : $"The limit would be {Say(limit)}.";
        method += limit is not null && IsRough(limit) ? $" The new limit: {Lower(HowFound(limit))}" : "";
        string? rival = ranking.Rival is { } next ? $"To {Lower(Describe(next.Change, HasUnits))} does as well, within the error." : null;
        return Card("change", ChangeHeading, Describe(best.Change, HasUnits), Sentences(effect, cure, room, rival), method);
    }

    private static XElement Card(
        string id, string heading, string answer, string text, string method, IEnumerable<string>? warnings = null) =>
        Tag(
            "section",
            ("id", id),
            ("class", "card"),
            Tag("h2", heading),
            Tag("strong", answer),
            Tag("p", text),
            method.Length > 0 ? Note(method) : null,
            WarningList.Draw(warnings ?? []));

    private static string Capital(string text) => char.ToUpperInvariant(text[0]) + text[1..];

    private static string Lower(string text) => char.ToLowerInvariant(text[0]) + text[1..];

    /// <summary>Room is rounded down, and what must go is rounded up.</summary>
    private static string Share(double share, bool isUp = false)
    {
        double scale = share < 0.1 ? 10 : 1, units = 100 * share * scale;
        double percent = (isUp ? Math.Ceiling(units - Rounding) : Math.Floor(units + Rounding)) / scale;
        return percent == 0 ? "under 0.1%" : $"{Words.Number(percent)}%";
    }

    private static bool IsRough(Limit limit) => limit.Accuracy.RelativeError is not <= 1e-4;

    private static (string Name, string Share)? Busiest(Solution solution)
    {
        var format = new FigureFormat(new(AccuracyKind.Unknown, null), hasUnits: false);
        var (name, share) = solution.Processors.Select(entry => (entry.Key, Share: entry.Value))
            .Concat(solution.Stations.Select(entry => (entry.Key, Share: entry.Value.Utilization)))
            .DefaultIfEmpty().MaxBy(part => part.Share ?? -1);
        return share is null ? null : (name, format.Percent(share));
    }

    /// <summary>With no limit to go by, what is worst as things stand.</summary>
    /// <param name="isLimitOpen">Whether there may be a limit that was not found, so that the busiest part would be a guess.</param>
    private XElement BindingNow(bool isLimitOpen)
    {
        Solution now = findings.Solution;
        string? busiest = Busiest(now) is var (name, share) ? $"The busiest part is {Resource(name)}, at {share}." : null;
        string method = $"From the solution at today's load, by {now.Method.Word()}.";
        return now.Targets.FirstOrDefault(target => target.Met == false) is { } missed
                ? Card(
                    "binding",
                    BindingHeading,
                    missed.Bound is null ? missed.Condition : $"The {FigureNames.Of(missed, HasUnits)}",
                    Sentences("It misses its target already.", busiest),
                    method)
            : (now.Bottleneck ?? (isLimitOpen ? null : Busiest(now)?.Name)) is { } part
                ? Card(
                    "binding",
                    BindingHeading,
                    Capital(Resource(part)),
                    now.Bottleneck is null ? $"It is the busiest part today, at {Busiest(now)!.Value.Share}." : "It is full already.",
                    method)
            : Card("binding", BindingHeading, Unknown, Sentences("That needs the limit of the load.", busiest), busiest is null ? "" : method);
    }

    private string Resource(string name) => findings.Solution.Processors.ContainsKey(name) ? $"processor '{name}'" : $"station '{name}'";

    private string Growth(Limit limit)
    {
        double ratio = limit.Value!.Value / Load.Own;
        string amount = ratio >= 3 ? $"{Words.Count((long)(ratio + Rounding))} times as much" : $"{Share(ratio - 1)} more";
        amount = ratio is >= 3 and < 10 ? $"{Words.Number(Math.Floor((10 * ratio) + Rounding) / 10)} times as much" : amount;
        return Capital(IsRough(limit) ? $"about {amount}" : amount);
    }

    private string Say(Limit limit) =>
        (IsRough(limit) ? "about " : "") + Say(Load, limit.Value!.Value, IsRough(limit) ? 3 : 4, isLimit: true);

    private string HowFound(Limit limit)
    {
        string method = limit.Solution is { } solution ? $"Searched by {solution.Method.Word()}" : "Searched";
        return limit switch
        {
            { Accuracy.RelativeError: null } => $"{method}; the error has no bound.",
            { HoldsAt: { } low, FailsAt: { } high } when IsRough(limit) || limit.IsInteger =>
                $"{method}: it holds at {Say(Load, low)} and fails at {Say(Load, high)}"
                + (limit.Accuracy.Kind == AccuracyKind.Confidence ? ", each with 95% confidence." : "."),
            _ => $"{method}, to within 0.01%.",
        };
    }
}
