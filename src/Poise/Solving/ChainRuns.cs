using Poise.Basics;
using Poise.Chains;
using Poise.Chains.Components;
using Poise.Chains.Networks;
using Poise.Chains.Truncation;
using Poise.Models.Components;
using Poise.Models.Networks;
using Poise.Results;
using Poise.Stability;

namespace Poise.Solving;

/// <summary>The rows of the table that solve a model's whole chain.</summary>
internal static class ChainRuns
{
    public const int LargeCapacity = 64;

    public static Attempt Solve(Network network, Plan plan)
    {
        var chain = new NetworkChain(network);
        NetworkEffort.RequireRoom(chain, plan.ChainBudget);
        TruncatedChain result = Truncate(chain, plan, (plan.Question as LongRun)?.IsSettledBy);
        Outcome<Solution> outcome = ChainSolver.ToOutcome(chain, result);
        return chain.StationsOf(result.Growing) is { Length: > 0 } growing && plan.Finding is not SurelyStable
            ? new SeemsUnstable(growing, outcome.Refusal!)
            : outcome;
    }

    /// <summary>Adds to the plan's means the times that they lack.</summary>
    public static Attempt FollowRequests(Network network, Plan plan)
    {
        var asked = plan.Question as Percentiles;
        if (asked is null && (plan.Means!.Method == SolutionMethod.FlowBalance || !RequestTimes.LacksMeans(network, plan.Means)))
        {
            return new PassedOver("Little's law gives the mean times.");
        }

        ChainBudget budget = asked is null && !plan.Options.ExactOnly ? Budgets.TaggedChainForMeans
            : asked is null ? Budgets.TruncationBeforeSimulating
            : !plan.MayEstimate ? Budgets.ChainOfLastResort
            : NetworkEffort.ListsJobs(network) ? Budgets.ListedTagBeforeSimulating
            : Budgets.TruncationBeforeSimulating;
        return new Solved(new RequestTimes(network, plan.Means!, asked, plan.Capped(budget), plan.Work).Complete());
    }

    public static Attempt Solve(ComponentModel model, Plan plan)
    {
        const string Advice = "Use fewer components; 'poise check' says what stands in the way of a product form. If they reach few "
            + "of their combinations, the method markov-chain tries a much larger joint chain.";
        Outcome<Solution> outcome = Outcome.Catch(() =>
        {
            JointSize.Require(model, plan.ChainBudget, plan.Work);
            IChainModel chain = ComponentChain.Of(model);
            TruncatedChain result = Truncate(chain, plan);
            return ChainSolver.ToOutcome(chain, result with { Caveat = result.Caveat ?? Standstill.Of(model, result.Solved) });
        });
        return outcome.Refusal is { } refusal && plan.HasTooManyComponents
            ? new Refused(refusal with { Reason = $"No product form was found. {refusal.Reason}", Advice = Advice })
            : outcome;
    }

    /// <summary>Buffers too large to list may still be so seldom full that a truncation well short of them is as good.</summary>
    public static Attempt SolveWithShorterBuffers(Network network, Plan plan)
    {
        var bounds = new NetworkBounds(network);
        double[] sizes = [.. network.Stations.Select((_, station) => bounds.MostJobsAt(station)).Where(double.IsFinite)];
        double wholeStates = sizes.Aggregate(1.0, (states, size) => states * (size + 1));
        bool canShorten = network.Classes.Any(jobClass => jobClass.IsOpen)
            && network.Stations.Any(station => station.Capacity is >= LargeCapacity and not Station.Unlimited);
        if (!canShorten || wholeStates < Math.Min(plan.ChainBudget.MostStates, Budgets.FlatChainBeforeSimulating.MostStates))
        {
            return new PassedOver("No buffer is too large to list.");
        }

        const string Warning =
            "The truncation ends before some large buffers are full. Their losses are below the stated error, and count as 0.";
        var chain = new NetworkChain(network, largeCapacity: LargeCapacity);
        NetworkEffort.RequireRoom(chain, plan.ChainBudget);
        Outcome<Solution> outcome = ChainSolver.ToOutcome(chain, Truncate(chain, plan));
        return outcome is { Succeeded: true, Value: { Accuracy.Kind: AccuracyKind.Estimated } solution }
            ? new Solved(solution with { Warnings = [.. solution.Warnings, Warning] })
            : outcome;
    }

    // Percentiles need time after the means, so for them a truncation that took all the time is no answer.
    private static TruncatedChain Truncate(IChainModel chain, Plan plan, Func<Solution, bool>? isEnough = null) =>
        plan.Question is Percentiles
            ? TruncationSearch.Run(chain, plan.ChainBudget, plan.Work, isEnough)
            : TruncationSearch.RunInTime(chain, plan.ChainBudget, plan.Work, isEnough, plan.Options.Preview);
}
