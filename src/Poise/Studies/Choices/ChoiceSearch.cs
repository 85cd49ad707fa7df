using Poise.Basics;

namespace Poise.Studies;

/// <summary>How much of the grid a search has covered.</summary>
internal enum Coverage
{
    /// <summary>Every choice was examined.</summary>
    Whole,

    /// <summary>The objective needs no figures, and every choice that was left out has a worse one.</summary>
    AllAsGood,

    /// <summary>A sample, and the surroundings of its best.</summary>
    Local,

    /// <summary>What the time limit allowed.</summary>
    CutShort,
}

/// <summary>Decides which choices to examine: all that matter if the budget allows, and otherwise those of a pattern search.</summary>
internal sealed class ChoiceSearch(Candidates candidates, int? givenBudget)
{
    private const int MostListed = 50_000;
    private const int SamplesPerAxis = 24;
    private const int Starts = 4;

    private readonly Grid grid = candidates.Grid;

    /// <summary>Whether the choices are simulated shows only once some have been, if the model is the cause.</summary>
    private int Budget => givenBudget
        ?? (candidates.Examiner.Simulates
            || candidates.Trials.Values.Count(trial => trial.Effort == Effort.Simulation) * 4 > candidates.Solved
            ? Budgets.CandidatesSimulated
            : Budgets.CandidatesSolved);

    private int Left => Math.Max(Budget - candidates.Solved, 0);

    public Coverage Run()
    {
        try
        {
            return Search();
        }
        catch (OperationCanceledException) when (candidates.Work.IsOutOfTime)
        {
            return Coverage.CutShort;
        }
    }

    private Coverage Search()
    {
        if (grid.Count > Math.Max(MostListed, givenBudget ?? 0))
        {
            SearchLocally(grid.Spread(SamplesPerAxis * grid.Variations.Count));
            return candidates.Trials.Count == grid.Count ? Coverage.Whole : Coverage.Local;
        }

        List<(long Point, double Cost)> open = candidates.Screen();
        IEnumerable<long> sample = grid.Spread(SamplesPerAxis * grid.Variations.Count).Intersect(open.Select(entry => entry.Point))
            .Concat(open.Where((_, index) => index % ((open.Count / SamplesPerAxis) + 1) == 0).Select(entry => entry.Point));
        if (!candidates.Objective.NeedsSolution)
        {
            return SearchByCost([.. open.OrderBy(entry => double.IsNaN(entry.Cost)).ThenBy(entry => entry.Cost)], sample);
        }

        if (open.Count > Budgets.CandidatesSimulated && open.Count <= Budget)
        {
            candidates.ExamineNew(sample, SamplesPerAxis);
        }

        if (open.Count <= Budget)
        {
            candidates.ExamineNew(open.Select(entry => entry.Point));
        }
        else
        {
            SearchLocally(sample);
        }

        return candidates.Trials.Count == grid.Count ? Coverage.Whole : Coverage.Local;
    }

    /// <summary>With the objective known in advance, the first feasible choice in its order is the best.</summary>
    private Coverage SearchByCost(List<(long Point, double Cost)> open, IEnumerable<long> sample)
    {
        double best = double.PositiveInfinity;
        int feasible = 0;
        foreach (var (_, trial) in candidates.Examine([.. open.Select(entry => entry.Point)]))
        {
            best = candidates.IsFeasible(trial) && ++feasible == 1 ? candidates.CostOf(trial) : best;
            bool hasRunnersUp = feasible > ChoiceReport.RunnersUp && candidates.CostOf(trial) > best;
            if (hasRunnersUp || (open.Count > Budget && Left <= (feasible > 0 ? 0 : Budget / 2)))
            {
                break;
            }
        }

        if (feasible == 0 && candidates.Trials.Count < grid.Count)
        {
            SearchLocally(sample);
            best = candidates.Trials.Values.Where(candidates.IsFeasible).Select(candidates.CostOf).DefaultIfEmpty(best).Min();
        }

        long[] rivals =
            [.. open.Where(entry => entry.Cost <= best && !candidates.Trials.ContainsKey(entry.Point)).Select(entry => entry.Point)];
        if (rivals.Length > Left)
        {
            return Coverage.Local;
        }

        candidates.ExamineNew(rivals);
        return candidates.Trials.Count == grid.Count ? Coverage.Whole : Coverage.AllAsGood;
    }

    /// <summary>From each of the best few of a sample, moves to the best neighbour, and halves the stride when none is better.</summary>
    private void SearchLocally(IEnumerable<long> sample)
    {
        candidates.ExamineNew(sample, Math.Min(Left, Math.Max(Left / 3, 1)));
        foreach (long start in candidates.Trials.Keys.OrderBy(candidates.RankOf).Take(Starts).ToList())
        {
            long point = start;
            int[] strides = [.. grid.Variations.Select(variation => Math.Max(variation.Values.Count / 8, 1))];
            while (Left > 0)
            {
                long[] around = [.. Neighbours(point, strides)];
                candidates.ExamineNew(around, Left);
                long next = around.Where(candidates.Trials.ContainsKey).Append(point).MinBy(candidates.RankOf);
                if (next == point && strides.All(stride => stride == 1))
                {
                    break;
                }

                (point, strides) = (next, next == point ? Array.ConvertAll(strides, stride => (stride + 1) / 2) : strides);
            }
        }
    }

    // Moves of two parameters at once let the search trade one pool against another along a binding condition.
    private IEnumerable<long> Neighbours(long point, int[] strides)
    {
        int[] place = grid.PlaceOf(point);
        (int Axis, int Step)[] moves = [.. strides.SelectMany((stride, axis) => new[] { (axis, -stride), (axis, stride) })];
        long After(params (int Axis, int Step)[] taken) => grid.PointAt([.. place.Select((index, axis) =>
            Math.Clamp(index + taken.Where(move => move.Axis == axis).Sum(move => move.Step), 0, grid.Variations[axis].Values.Count - 1))]);

        return moves.Select(move => After(move))
            .Concat(from first in moves from second in moves where first.Axis < second.Axis select After(first, second));
    }
}
