using Poise.Basics;
using Poise.Chains.Truncation;
using Poise.Models;

namespace Poise.Chains.Time;

/// <summary>Finds a model's figures at given times from its chain, which is truncated as far out as the model can get by then.</summary>
internal sealed class TransientChain(ChainCourse course, TransientTask task, Work work)
{
    private const double FirstTolerance = 1e-13;
    private const double LeastTolerance = 1e-40;
    private const double Aim = Accuracy.Target / 10;
    private const int MostRounds = 60;

    // What evaluating the rates and summing the rewards add to the solver's own rounding.
    private const double Rounding = 1e-13;

    private Region region = GrowingRegion.First(course.Chains);

    /// <exception cref="RefusalException">The chain is too large, or has no long run to start from.</exception>
    public TransientSolution Solve(ChainBudget budget)
    {
        double startError = task.StartsSteady && region.Bounds.Length > 0 ? FitLongRun(budget) : 0;
        TransientPass pass = Grow(FirstTolerance, budget);
        Region used = region;

        // What may be left out depends on how small the figures are, so small ones are found again with less, if that is cheap.
        double wanted = Aim / 10 * pass.Snapshots.Where(IsRough).Select(snapshot => snapshot.Smallest).DefaultIfEmpty(1).Min();
        ChainBudget spare = Budgets.ChainOfLittleHope;
        wanted = pass.IsTruncated ? Math.Max(wanted, LeastTolerance) : wanted;
        if (pass.Snapshots.Exists(IsRough) && pass.Operations < spare.MostOperations / 4
            && Outcome.Catch(() => Outcome.Of(Grow(wanted, spare))) is { Succeeded: true } finer)
        {
            (pass, used) = (finer.Value, region);
        }

        double slack = pass.Snapshots[^1].Slack;
        double share = pass.Snapshots.Max(snapshot => snapshot.Slack == 0 ? 0 : Math.Min(snapshot.Slack / snapshot.Smallest, 3 * Aim));
        var accuracy = new Accuracy(
            pass.IsTruncated || pass.IsIterated ? AccuracyKind.Estimated : AccuracyKind.Exact,
            (2 * (pass.RelativeError + share)) + startError + Rounding);
        string size = !pass.IsTruncated ? $"The Markov chain has {Words.Count(pass.States, "state")}"
            : $"The Markov chain was truncated to {Words.Count(pass.States, "state")} ({ChainSolver.Sizes(course.Chains[0], used)}), "
                + $"which it leaves with a probability below {Words.Number(Math.Max(1.1 * slack, 1e-280), 2)}";
        TransientPoint[] points =
            [.. pass.Snapshots.Zip(task.Times, (at, time) => new TransientPoint(time, course.FiguresOf(at.Period, at.Means)))];
        return new TransientSolution(points, SolutionMethod.MarkovChain, $"{size}, and was followed by {pass.Algorithm}.", accuracy)
        {
            Warnings = !pass.Snapshots.Exists(IsRough) ? [] :
            [
                $"Up to {Words.Number(slack, 2)} of the probability was left out. A figure that rests on events rarer than "
                + $"{Words.Number(slack / Accuracy.Target, 1)} has a larger relative error than is stated, and may come out as 0.",
            ],
        };
    }

    private static bool IsRough(Snapshot snapshot) => snapshot.Slack > Math.Max(3 * Aim * snapshot.Smallest, 1e-270);

    private double FitLongRun(ChainBudget budget)
    {
        // The course will leave the shape of the long run, so its region must be one that can grow in any direction.
        TruncatedChain longRun = TruncationSearch.Run(course.Chains[0], budget with { MayHaveWalls = false }, work);
        region = longRun.Growing.Count == 0 ? GrowingRegion.AtLeast(longRun.Region, region) : throw NoLongRun();
        return longRun.Error;
    }

    public static RefusalException NoLongRun() => new(
        RefusalCause.NotApplicable,
        "The unchanged model is not stable, so it has no steady state to start from.",
        "Start it empty, or give it a lower load and raise that in the schedule.");

    private TransientPass Grow(double tolerance, ChainBudget budget)
    {
        for (int round = 0; round < MostRounds && budget.MostOperations > 0; round++)
        {
            TransientPass pass = new TransientPass(course, task, region, tolerance, budget, work).Run();
            if (pass.Larger is null)
            {
                return pass;
            }

            (region, budget) = (pass.Larger, budget with { MostOperations = budget.MostOperations - pass.Operations });
        }

        throw new RefusalException(
            RefusalCause.TooLarge,
            $"In the time asked, the model leaves every truncation that was tried, up to {ChainSolver.Sizes(course.Chains[0], region)}.",
            "Ask for a shorter time, or give the queues capacities.");
    }
}
