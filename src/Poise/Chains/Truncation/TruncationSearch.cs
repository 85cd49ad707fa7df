using Poise.Basics;

namespace Poise.Chains.Truncation;

/// <summary>Grows a truncation until the figures are good to <see cref="Accuracy.Target"/>, or it is plain that they will not be.</summary>
internal sealed class TruncationSearch
{
    // Walls are drawn from the tails of many directions, and need a better round than a box does.
    private const double RoughErrorForWalls = 1e-3;

    // An answer that the time limit cuts short must be as good as a simulation's.
    private const double TolerableError = 0.01;

    // More digits than are shown, for figures that get no stated error.
    private const double ErrorInDoubt = 1e-6;

    // A truncation that reaches the target is longer than a rough one by more than this, in each direction.
    private const double LeastStretch = 1.7;
    private const double RarePhase = 1e-6;
    private const int MostMisses = 3;

    private readonly IChainModel model;
    private readonly ChainBudget limits;
    private readonly RegionPlanner planner;
    private readonly Func<Solution, bool>? isEnough;
    private Work work;
    private Region region = Region.Whole;
    private Region unwalled = Region.Whole;
    private PastRound? previous;
    private WarmStart? start;
    private TruncatedChain? tolerable;

    // Whether the region only serves to size the next, and how many with walls have fallen short of their aim.
    private bool isRough;
    private int misses;

    private TruncationSearch(IChainModel model, ChainBudget limits, Work work, Func<Solution, bool>? isEnough) =>
        (this.model, this.limits, this.work, this.isEnough, planner) = (model, limits, work, isEnough, new RegionPlanner(model.Extents));

    private bool MayEndEarly { get; init; }

    private Action<Solution>? Preview { get; init; }

    private double Accepted => 0.8 * limits.Target;

    private double Aim => 0.2 * limits.Target;

    /// <summary>Searches to the end, unless <paramref name="isEnough"/> accepts the figures of a truncation that is too short.</summary>
    /// <exception cref="RefusalException">The chain is too large, deadlocks, or cannot be solved.</exception>
    public static TruncatedChain Run(IChainModel model, ChainBudget limits, Work work, Func<Solution, bool>? isEnough = null) =>
        new TruncationSearch(model, limits, work, isEnough).Run();

    /// <summary>
    /// The same, but a truncation that is too short and yet fairly good goes to <paramref name="preview"/>, and is the result if the time
    /// runs out.
    /// </summary>
    public static TruncatedChain RunInTime(
        IChainModel model, ChainBudget limits, Work work, Func<Solution, bool>? isEnough, Action<Solution>? preview)
    {
        var search = new TruncationSearch(model, limits, work, isEnough) { MayEndEarly = work.Deadline is not null, Preview = preview };
        try
        {
            return search.Run();
        }
        catch (OperationCanceledException) when (search is { work.IsOutOfTime: true, tolerable: { } last })
        {
            string error = Words.Number(ChainSolver.AccuracyOf(last).RelativeError!.Value, 2);
            return last with { Warnings = [$"The truncation stopped growing at {work.Deadline!.Name}, with an error of up to {error}."] };
        }
    }

    private TruncatedChain Run()
    {
        ExploredChain? chain = model.Extents.Count == 0 ? null : ExploreFirst();
        for (int round = 0; round < Budgets.TruncationRounds; round++, chain = null)
        {
            chain ??= Explore(limits.MostStates);
            var solved = SolvedChain.Of(chain, model.RewardCount, limits, work.Holding(start?.Bytes ?? 0), start?.For(chain), isRough);
            if ((chain.Cuts.Count == 0 ? new(solved, region, 0) : Judge(new Round(model, region, solved, previous, work))) is { } result)
            {
                // One that was meant only to size the next may turn out to be the last.
                return isRough && !solved.Vector.IsDirect && double.IsFinite(result.Error)
                    ? result with { Solved = SolvedChain.Of(chain, model.RewardCount, limits, work, () => solved.Vector.Probabilities) }
                    : result;
            }

            // A large chain that was eliminated is a grid, and so is the next.
            bool mayIterate = chain.States.Count <= Budgets.FirstTruncationStates || !solved.Vector.IsDirect;
            start = mayIterate ? new(chain.States, solved.Vector.Probabilities) : null;
        }

        throw Unsettled($"The figures did not settle in {Budgets.TruncationRounds} ever larger truncations");
    }

    private static RefusalException Unsettled(string what) =>
        new(RefusalCause.NoConvergence, $"{what}: a mean may be infinite.", "Lower the load, or give the queues capacities.");

    private ExploredChain Explore(int mostStates)
    {
        ITransitionSystem system = model.Within(region);
        return Explorer.Explore(system, work, Math.Min(mostStates, limits.MostStatesOf(system.Variables.Count)));
    }

    private ExploredChain? TryExplore(int margin, int mostStates)
    {
        region = planner.First(margin);
        try
        {
            return Explore(mostStates);
        }
        catch (RefusalException exception) when (exception.Refusal.Cause == RefusalCause.TooLarge)
        {
            work.Report("Sizing the truncation", 0);
            return null;
        }
    }

    /// <summary>Sets the first region, and gives its chain if that is small.</summary>
    private ExploredChain? ExploreFirst()
    {
        if (model.Extents.MaxBy(extent => extent.Reach) is { Reach: > Budgets.FarthestListedSize } far)
        {
            return TryExplore(planner.FirstMargin, Budgets.StatesOfSparseTruncation) ?? throw new RefusalException(
                RefusalCause.TooLarge,
                $"A truncation would have to follow '{far.Name}' past {Words.Count(far.Reach)}, where a jump or a threshold lies.",
                Work.SmallerModelAdvice);
        }

        for (int margin = planner.FirstMargin; margin > RegionPlanner.LeastMargin; margin = margin * 2 / 3)
        {
            if (TryExplore(margin, Budgets.FirstTruncationStates) is { } chain)
            {
                return chain;
            }
        }

        region = planner.First(RegionPlanner.LeastMargin);
        return null;
    }

    /// <summary>Gives the result if this truncation is the last, and otherwise sets the next region.</summary>
    private TruncatedChain? Judge(Round round)
    {
        if (round is { Rising: [], Error: var error } && error <= Accepted)
        {
            return round.Accept();
        }

        if (region.Walls is not null && (round.Rising.Length > 0 || round.Edge.CutMass > previous!.CutMass / 2))
        {
            // The walls have penned the chain in, so this round says nothing of the model.
            (region, misses) = (unwalled, MostMisses);
            return null;
        }

        if (round is { Rising: [], Error: <= TolerableError })
        {
            // With an answer in hand, no time need be kept for another method.
            (tolerable, work) = MayEndEarly ? (round.Result, work.WithAllTime()) : (null, work);
            Preview?.Invoke(FiguresOf(round, ChainSolver.AccuracyOf(round.Result)));
        }

        Region next = planner.Next(region, round.Edge, Aim / round.Distrust, mostGrowth: 1e4, mayShrink: previous is null);
        if (round.Spilt > Aim)
        {
            double depth = 3 + Math.Log(Math.Min(round.Spilt, 1) / Aim);
            Region whole =
                planner.Stretched(next, extent => depth * round.SlowPhases.Max(phase => phase.Extent == extent ? phase.Length : 0));
            SlowPhase worst = round.SlowPhases.MaxBy(phase => phase.Beyond)!;

            // A phase that is common is met by a simulation, which is then the better way out.
            if (worst.Probability > RarePhase || StatesOf(whole, round) <= Math.Min(limits.MostStates, Budgets.StatesForRarePhase))
            {
                next = whole;
            }
            else if (round.Rising.Length > 0 || round.Error - round.Spilt <= Math.Max(Accepted, round.Spilt))
            {
                return round.CutShort(worst);
            }
        }

        (unwalled, misses) = (next, misses + (region.Walls is null || isRough ? 0 : 1));
        Hull? hull = limits.MayHaveWalls && round is { Rising: [], SlowPhases: [] } && misses < MostMisses
            && StatesOf(next, round) > Budgets.StatesWorthShaping
            ? Hull.Of(model.Extents, round.Result.Solved, round.Edge, next.Bounds, work)
            : null;
        next = hull?.Shape(next, Aim / (round.Distrust * (1 + misses))) ?? next;
        double predicted = StatesOf(next, round);
        if (EndBefore(predicted, round) is { } result)
        {
            return result;
        }

        MoveOn(round, next, hull, predicted);
        return null;
    }

    /// <summary>The result, if a truncation of so many states would be of no use.</summary>
    private TruncatedChain? EndBefore(double states, Round round)
    {
        if (round.Fading is [var fading, ..] && (states > Budgets.StatesOfFadingTail || round.Error <= ErrorInDoubt))
        {
            string growth = $"'{model.Extents[fading].Name}' grows, up to {Words.Count(region.Bounds[fading])}";
            return round is { Rising: [], Error: <= Round.RoughError }
                ? round.Result
                : throw Unsettled($"The probabilities change ever more slowly as {growth}");
        }

        if (states > Budgets.CheapTruncationStates && round.KeepsRising)
        {
            int[] growing = Array.FindAll(round.Rising, extent => double.IsInfinity(model.Extents[extent].PulledBackFrom()));
            return growing.Length > 0 ? round.Result with { Growing = growing } : null;
        }

        return states > Budgets.CheapTruncationStates && isEnough?.Invoke(FiguresOf(round, new(AccuracyKind.Unknown, null))) == true
            ? round.Result with { Error = double.PositiveInfinity }
            : null;
    }

    /// <summary>Goes on to the region that should be the last, or first to a smaller one by which to size it.</summary>
    private void MoveOn(Round round, Region next, Hull? hull, double predicted)
    {
        (Edge edge, int[] rising, isRough) = (round.Edge, round.Rising, false);
        double roughError = next.Walls is null ? Round.RoughError : RoughErrorForWalls;
        if (predicted > Budgets.CheapTruncationStates && round.KeepsRising)
        {
            next = planner.Stretched(next, extent => rising.Contains(extent) ? 1.01 * model.Extents[extent].PulledBackFrom() : 0);
            RequireRoom(next.Bounds.Max() == RegionPlanner.MostBound ? 1e9 + limits.MostStates : 0, edge);
        }
        else if (predicted > Budgets.FirstTruncationStates && round.Spilt <= Aim && (round.Error > roughError || rising.Length > 0))
        {
            next = unwalled = planner.Next(region, edge, roughError / 10, mostGrowth: 6, mayShrink: previous is null);
            (next, isRough) = (hull?.Shape(next, roughError / 5) ?? next, rising.Length == 0);
        }

        // The first round's forecast of the last region is too rough to give up on. That of the next, which is near, bounds it from below.
        double stretch = isRough && !next.IsBox ? Math.Pow(LeastStretch, edge.Tails.Count(tail => tail is not null)) : 1;
        RequireRoom(
            rising.Length > 0 ? StatesOf(next, round) : previous is null ? Math.Min(predicted, stretch * StatesOf(next, round)) : predicted,
            edge);
        (previous, region) = (round.ToPast(), next);
    }

    private double StatesOf(Region larger, Round round) =>
        planner.PredictStates(larger, round.Edge.Filled, round.Result.Solved.Chain.States.Count);

    private Solution FiguresOf(Round round, Accuracy accuracy) =>
        model.ToSolution(round.Result.Solved.Means, SolutionMethod.MarkovChain, "", accuracy);

    private void RequireRoom(double states, Edge edge)
    {
        if (states <= limits.MostStates)
        {
            return;
        }

        int slowest = Enumerable.Range(0, edge.Tails.Length).MaxBy(index => edge.Tails[index]?.Decay);
        string size = Words.Number(Math.Min(states, 1e100), 2), decay = Words.Number(edge.Tails[slowest]!.Decay, 4);
        string name = model.Extents[slowest].Name;
        throw new RefusalException(
            RefusalCause.TooLarge,
            $"A truncation that is good to {Words.Number(limits.Target)} would have over {size} states: "
            + (edge.Tails[slowest]!.Decay >= 1
                ? $"the likely sizes of '{name}' lie far out."
                : $"the probability changes by a factor of {decay} with each step of '{name}'."),
            Work.SmallerModelAdvice);
    }
}
