using Poise.Basics;

namespace Poise.Studies;

/// <summary>Words what the searches for a limit have found, and says how far it can be trusted.</summary>
/// <param name="line">The parameter.</param>
/// <param name="demands">All that was asked.</param>
/// <param name="searches">A search for each condition, the dearest last.</param>
internal sealed class LimitReport(LimitLine line, Demands demands, IReadOnlyList<LimitSearch> searches)
{
    /// <summary>The widest relative gap without answers that still counts as a limit.</summary>
    private const double WidestGap = 0.02;

    /// <summary>The same for a gap in which simulations could not judge stability.</summary>
    private const double WidestUndecidedGap = 0.25;

    /// <summary>A gap too narrow to be worth a warning. The accuracy covers it.</summary>
    private const double SlightGap = 1e-6;

    public Limit WithoutLimit(LimitSearch search)
    {
        Probe highest = search.Probes.Passed[^1];
        if (search.Probes.All.FirstOrDefault(probe => probe.Value > highest.Value) is { } refused)
        {
            throw new RefusalException(
                RefusalCause.NoConvergence,
                $"Everything holds up to {Say(highest)}, but there is no answer at {Say(refused)}, so that is no limit. "
                    + refused.Trial.Obstacle,
                "Search a range that can be solved, or choose another method.");
        }

        RequireAllHold(highest, $"The search ended at {Say(highest)}.");
        Probe lowest = searches.Select(each => each.Probes.Passed[0]).MaxBy(probe => probe.Value)!;
        string reason = $"Every value that was tried from {Say(lowest)} to {Say(highest)} holds.";
        return new Limit(line.Parameter, LimitCause.None, reason, new Accuracy(AccuracyKind.Unknown, null))
        {
            HoldsAt = highest.Value,
            Search = Search(highest),
            IsInteger = line.IsInteger,
            Warnings = [.. WarningsUpTo(highest)],
        };
    }

    public RefusalException NothingHolds(LimitSearch search)
    {
        IList<Probe> all = search.Probes.All;
        string range = $"None of the {all.Count} values tried, from {Say(all[0])} to {Say(all[^1])}, is stable"
            + (demands.Conditions.Count > 0 ? " and meets the conditions." : ".");
        Probe[] refused = [.. all.Where(probe => probe.IsUnknown)];
        Probe? nearest = all.Where(probe => probe.Fails).MinBy(probe => (
            probe.Cause switch { LimitCause.Condition => 0, LimitCause.Stability => 1, _ => 2 },
            probe.Trial.Shortfall,
            Math.Abs(probe.Value - line.Own)));
        string miss = nearest is null ? "" : $" The nearest is {Say(nearest)}. {nearest.Trial.Obstacle}";
        string gaps = refused is [.., var last] ? $" {refused.Length} had no answer, such as {Say(last)}. {last.Trial.Obstacle}" : "";
        return new RefusalException(RefusalCause.Infeasible, range + miss + gaps, "Relax a condition, or change another parameter first.");
    }

    /// <param name="search">The search with the earliest crossing, which has been narrowed.</param>
    public Limit Describe(LimitSearch search)
    {
        LimitBracket bracket = search.Bracket;
        (Probe low, Probe high, double value) = (bracket.Low, bracket.High, bracket.Value);
        string? condition = high.Condition is { } index ? search.Examiner.Demands.Conditions[index].Text : null;
        string reason = high.Cause switch
        {
            LimitCause.Condition => $"Beyond it, '{condition}' fails.",
            LimitCause.Stability when bracket.Edge is not null && !bracket.ReachesEdge =>
                "Beyond it, the model is too near to instability to be solved.",

            // The edge of stability is itself not stable.
            LimitCause.Stability => (line.IsInteger ? "Beyond it, " : "From there on, ")
                + char.ToLowerInvariant(high.Trial.Obstacle[0]) + high.Trial.Obstacle[1..],
            _ => $"Beyond it, the model is not valid. {high.Trial.Obstacle}",
        };
        RequireAllHold(low, $"The first crossing is at {line.Say(value)}. {reason}");
        List<string> warnings = [.. WarningsUpTo(low), .. GapAtCrossing(search)];
        bool isForeseen = bracket.Edge is not null;
        string approach = bracket.Edge is not var (edge, name) ? ""
            : $" Values above {Words.Number(low.Value, 7)} were too near the edge of stability to solve. "
                + (name is null ? "Theory puts it" : $"By its trend, the utilization of '{name}' reaches 100%")
                + $" at {Words.Number(edge, 7)}.";
        var (holds, fails) = bracket.SureEnds(line.Top);
        bool isGuessed = !isForeseen && high.Cause == LimitCause.Stability
            && (low.Trial.IsStabilityEstimated || high.Trial.IsStabilityEstimated);
        warnings.AddRange(Doubts(low, high, holds, fails, isGuessed));
        if (line.Own > (fails ?? high).Value && line.Own <= (line.Top ?? double.MaxValue)
            && searches.All(each => each.Probes.At(line.Own).Holds))
        {
            warnings.Add($"This is the first crossing. Everything holds again at the model's own value, {line.Say(line.Own)}.");
        }

        bool isInexact = isForeseen || search.Probes.Between(low, high).Count > 0;
        LimitSearch dearest = searches[^1];
        return new Limit(line.Parameter, high.Cause, reason, AccuracyOf(value, [low, high], isGuessed ? null : holds, fails, isInexact))
        {
            Value = value,
            Search = Search(low) + approach,
            Binding = condition ?? high.Trial.Solution?.Bottleneck ?? bracket.Edge?.Name,
            HoldsAt = holds?.Value,
            FailsAt = fails?.Value,
            IsInteger = line.IsInteger,
            Solution = high.Cause == LimitCause.Stability && !line.IsInteger
                ? low.Trial.Solution
                : dearest.Examiner.Complete(dearest.Probes.At(low.Value).Trial, line.ModelAt(low.Value), line.Work),
            Warnings = warnings,
        };
    }

    /// <summary>The crossing as far as it had been narrowed when the time ran out.</summary>
    /// <param name="areAllBegun">Whether every condition has a search.</param>
    /// <exception cref="RefusalException">None is known yet.</exception>
    public Limit SoFar(bool areAllBegun)
    {
        double? held = areAllBegun && searches.All(each => each.Probes.Passed.Count > 0)
            ? searches.Min(each => each.Probes.Passed[^1].Value)
            : null;
        if (searches.MinBy(each => each.FirstFailure) is not { Probes.Crossing: var (low, high) } search || !(held >= low.Value))
        {
            // The scan climbs from far below, and a value that it had reached there would read like a limit.
            throw new RefusalException(line.Work.OutOfTime(held is { } last && last > line.Own
                ? $"The values tried up to {line.Say(last)} hold, but the search had not reached a limit"
                : "The search had not reached a limit"));
        }

        var (holds, fails) = search.Bracket.SureEnds(line.Top, widenings: 0);
        string reason = $"At {Say(high)}: {high.Trial.Obstacle}";
        return new Limit(line.Parameter, high.Cause, reason, AccuracyOf(low.Value, [low, high], holds, fails, isInexact: true))
        {
            Value = low.Value,
            Search = Search(low),
            Binding = high.Condition is { } index ? search.Examiner.Demands.Conditions[index].Text : high.Trial.Solution?.Bottleneck,
            HoldsAt = holds?.Value,
            FailsAt = fails?.Value,
            IsInteger = line.IsInteger,
            IsCutShort = true,
            Solution = low.Trial.Solution,
            Warnings =
            [
                $"At {line.Work.Deadline!.Name} the search ended with the limit between {Say(holds ?? low)} and {Say(fails ?? high)}. "
                    + Work.MoreTimeAdvice,
                .. WarningsUpTo(low),
            ],
        };
    }

    private void RequireAllHold(Probe last, string context)
    {
        if (searches.Select(search => search.Probes.At(last.Value)).FirstOrDefault(probe => !probe.Holds) is { } other)
        {
            throw new RefusalException(
                other.IsUnknown ? RefusalCause.NoConvergence : RefusalCause.Infeasible,
                $"{context} But no value up to there is seen to meet all the conditions. At {Say(other)}: {other.Trial.Obstacle}",
                "Relax a condition, or search a later stretch with --from.");
        }
    }

    private IEnumerable<string> GapAtCrossing(LimitSearch search)
    {
        (Probe low, Probe high) = (search.Bracket.Low, search.Bracket.High);
        double width = (high.Value - low.Value) / Math.Max(Math.Abs(low.Value), Math.Abs(high.Value));
        if (search.Probes.Between(low, high) is [var refused, ..] all && width > SlightGap)
        {
            string gap =
                $"The limit lies between {Say(low)} and {Say(high)}, and there is no answer at {Say(refused)}. {refused.Trial.Obstacle}";
            bool isUndecided = search.Bracket.Edge is not null || all.TrueForAll(probe => probe.Trial.Solution is not null);
            yield return width <= (isUndecided ? WidestUndecidedGap : WidestGap) ? gap : throw new RefusalException(
                RefusalCause.NoConvergence, gap, "Take the lower value as a safe one, or add a condition that binds before it.");
        }
    }

    /// <summary>Says how closely the values up to one that holds were tried, since nothing is proved of those in between.</summary>
    private string Search(Probe last)
    {
        static double Widest(double[] values) => values.Zip(values.Skip(1), (first, second) => second - first).DefaultIfEmpty().Max();
        double[] held = searches
            .Select(search => search.Probes.Passed.Select(probe => probe.Value).Where(value => value <= last.Value).ToArray())
            .MaxBy(Widest)!;
        return line.IsInteger && Widest(held) <= 1
            ? $"Every whole number from {Words.Number(held[0], 15)} to {Words.Number(last.Value, 15)} was tried."
            : $"On the way up {Words.Count(held.Length, "value")} held, starting at {Words.Number(held[0], 3)}, in steps of up to "
                + $"{Words.Number(Widest(held), 2)}. A failure within a step is not ruled out.";
    }

    private Accuracy AccuracyOf(double value, Probe[] ends, Probe? holds, Probe? fails, bool isInexact)
    {
        // The figures of a model that is not stable may be unknown while the verdict is certain.
        AccuracyKind kind = ends.Max(probe => probe.Trial.Solution?.Accuracy.Kind switch
        {
            null => AccuracyKind.Exact,
            _ when probe.Trial is { IsUnstable: true, IsStabilityEstimated: true } => AccuracyKind.Estimated,
            AccuracyKind.Unknown when probe.Trial.IsUnstable => AccuracyKind.Exact,
            AccuracyKind.Unknown when probe.Trial.IsPreview => AccuracyKind.Estimated,
            { } own => own,
        });
        if (holds is null || fails is null || kind == AccuracyKind.Unknown)
        {
            return new Accuracy(AccuracyKind.Unknown, null);
        }

        // Where whole numbers are tried, the one after the limit is meant to fail.
        double error = Math.Max(value - holds.Value, fails.Value - value - (line.IsInteger ? 1 : 0));
        return new Accuracy(
            kind == AccuracyKind.Exact && isInexact ? AccuracyKind.Estimated : kind,
            error == 0 ? 0 : error / (value == 0 ? 1 : Math.Abs(value)));
    }

    private IEnumerable<string> Doubts(Probe low, Probe high, Probe? holds, Probe? fails, bool isGuessed)
    {
        if (isGuessed)
        {
            yield return "Only a simulation has judged stability here, and it cannot tell slight overload from a long queue. "
                + "The value is rough.";
        }

        if (holds is null || fails is null)
        {
            yield return "The condition stays within the error of its figures far from this value, so the value has no bound on its error.";
        }
        else if (line.IsInteger && low.Trial.Effort == Effort.Simulation && (holds != low || fails != high))
        {
            yield return $"The simulations cannot tell {Say(low)} from its neighbours. "
                + $"It is sure only that {Say(holds)} holds and {Say(fails)} fails.";
        }
    }

    private IEnumerable<string> WarningsUpTo(Probe last)
    {
        IEnumerable<string> gaps = searches.SelectMany(search => search.Probes.All.SkipWhile(probe => !probe.Holds))
            .Where(probe => probe.IsUnknown && probe.Value < last.Value).Take(1)
            .Select(probe => $"There is no answer at {Say(probe)}, so an earlier crossing may have been missed. {probe.Trial.Obstacle}");
        IEnumerable<string> steps = searches.Select(search => search.StepsLeftFrom).Where(from => from < last.Value).Order().Take(1)
            .Select(from => $"The model jumps at too many values to try them all. From {line.Say(from!.Value)} on, a failure just beside "
                + "a jump may have been missed: search on from there with --from.");
        IEnumerable<string> lows = searches.SelectMany(search => search.Probes.All.TakeWhile(probe => !probe.Holds))
            .Where(probe => probe.Trial.Status == TrialStatus.Fails && probe.Value != 0).OrderBy(probe => probe.Value).TakeLast(1)
            .Select(probe => $"Low values fail too, such as {Say(probe)}. {probe.Trial.Obstacle}");
        return [.. demands.Warnings, .. gaps, .. steps, .. lows];
    }

    private string Say(Probe probe) => line.Say(probe.Value);
}
