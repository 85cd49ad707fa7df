using Poise.Basics;
using Poise.Chains.Truncation;
using Poise.Models.Networks;
using Poise.Numerics.Transient;
using Poise.Results;

namespace Poise.Chains.Networks;

/// <summary>
/// Adds to exact means what only a tagged request can give: distributions, and mean times where some requests fail part way.
/// </summary>
internal sealed class RequestTimes(Network network, Solution means, Percentiles? asked, ChainBudget budget, Work work)
{
    // A large chain has long queues, so a tag multiplies its states by more than this.
    private const int LeastGrowth = 5;

    private readonly List<Func<double>> errors = [];
    private SteadyChain? steady;
    private long states;
    private bool isDirect = true;

    /// <summary>Whether some mean time is missing for which there may be successes.</summary>
    public static bool LacksMeans(Network network, Solution solution) =>
        solution.Classes.Values.Any(of => of is { Throughput: > 0, ResponseTime: null })
        || network.Operations.Any(operation => LacksMeans(operation, solution.Operations[operation.Name]));

    /// <exception cref="RefusalException">A tagged chain is too large, or there is none.</exception>
    public Solution Complete()
    {
        ClassTimes?[] times = [.. network.Classes.Select((jobClass, index) => Follow(index, means.Classes[jobClass.Name]))];
        ClassFigures[] classes = [.. network.Classes.Select((jobClass, index) => WithMeans(means.Classes[jobClass.Name], times[index]))];
        bool allWait = Enumerable.Range(0, classes.Length).All(Waits);
        Solution solution = means with
        {
            Classes = NetworkMeans.Table(classes.Select((figures, index) =>
                (network.Classes[index].Name, WithDistributions(figures, times[index] is { } own ? [own] : [], Waits(index))))),
            Overall = WithDistributions(
                NetworkMeans.Together(classes, means.Overall?.Loss) is var all && allWait ? all : all with { WaitingTime = null },
                [.. times.OfType<ClassTimes>()],
                allWait),
            Operations = NetworkMeans.Table(network.Operations.Select((operation, index) =>
                (operation.Name, FollowIfRoom(index, means.Operations[operation.Name])))),
        };
        if (errors.Count == 0)
        {
            return solution;
        }

        double? error = (steady!.Accuracy.RelativeError * TailFactor()) + errors.Max(errorOf => errorOf());
        AccuracyKind kind = means.Accuracy.Kind;
        bool isExact = isDirect && steady.Accuracy.Kind == AccuracyKind.Exact;
        return solution with
        {
            Reason = $"{means.Reason} {(asked is null ? "The mean times of the requests that succeed" : "The distributions of the times")} "
                + $"come from following a tagged request through {Words.Count(states, "state")}.",
            Accuracy = new(
                error is null ? AccuracyKind.Unknown : isExact || kind != AccuracyKind.Exact ? kind : AccuracyKind.Estimated,
                error is { } added && means.Accuracy.RelativeError is { } before ? Math.Max(before, added) : null),
            Warnings = [.. means.Warnings.Except(NetworkMeans.MissingTimes(means)), .. NetworkMeans.MissingTimes(solution)],
        };
    }

    // A run that replies early may never reach its end.
    private static bool LacksMeans(ServiceOperation operation, OperationFigures figures) => figures.ResponseTime is null
        && (figures.Throughput > 0 || operation.Body.Descendants().Any(step => step is ReplyStep or ForwardStep));

    /// <summary>The share of the successes that come within a time, over classes in proportion to their throughputs.</summary>
    private static double ShareWithin((double Weight, PassageTime Time)[] laws, double time) =>
        laws.Sum(law => law.Weight * law.Time.Within(time) / law.Time.Passage.Probability) / laws.Sum(law => law.Weight);

    /// <summary>The quantile of a mixture lies between those of its parts.</summary>
    private static double Quantile((double Weight, PassageTime Time)[] laws, double share)
    {
        double[] own = [.. laws.Select(law => law.Time.Quantile(share))];
        double low = own.Min(), high = own.Max() == low || ShareWithin(laws, low) >= share ? low : own.Max();
        while (high - low > 1e-13 * high)
        {
            double middle = (low + high) / 2;
            (low, high) = ShareWithin(laws, middle) < share ? (middle, high) : (low, middle);
        }

        return high;
    }

    /// <summary>
    /// An error in the probabilities moves a far percentile the more, since few requests decide it. The tail is taken as exponential.
    /// </summary>
    private double TailFactor() => steady!.Accuracy.Kind == AccuracyKind.Exact || asked is null ? 1
        : asked.Levels.Concat(asked.WaitingLevels).Select(level => 1 - (level / 100)).Where(tail => tail < 0.5)
            .Select(tail => -1 / (tail * Math.Log(tail))).Append(1).Max();

    private SteadyChain SolveSteadyChain()
    {
        if (means.Distribution is ChainDistribution { System: NetworkSystem { Chain.CanCarryTag: true } system } solved
            && system.Chain.Network == network)
        {
            return new(system, solved.States, solved.Probabilities, means.Accuracy);
        }

        var chain = new NetworkChain(network, layout: new ChainLayout { IsForTags = true });
        ChainBudget share = budget with { MostStates = budget.MostStates / LeastGrowth };
        NetworkEffort.RequireRoom(chain, share);
        TruncatedChain result = TruncationSearch.Run(chain, share, work);
        Accuracy accuracy = ChainSolver.ToOutcome(chain, result).Value.Accuracy;
        ExploredChain explored = result.Solved.Chain;
        return new((NetworkSystem)explored.System, explored.States, result.Solved.Vector.Probabilities, accuracy);
    }

    private bool Waits(int jobClass) => !NetworkMeans.HasParallelSteps(network, jobClass);

    private TaggedChain? Tag(Subject subject)
    {
        var chain = new TaggedChain(steady ??= SolveSteadyChain(), subject, budget, work);
        states += chain.CanSucceed ? chain.Problem.Matrix.StateCount : 0;
        return chain.CanSucceed ? chain : null;
    }

    private ClassTimes? Follow(int jobClass, ClassFigures figures)
    {
        if (!(figures.Throughput > 0) || (asked is null && figures.ResponseTime is not null)
            || Tag(Subject.OfClass(jobClass)) is not { } chain)
        {
            return null;
        }

        bool hasWaiting = Waits(jobClass);
        PassageTime? response = asked is { Levels.Count: > 0 } or { Within: not null } ? Time(chain.Problem) : null;
        PassageTime? waiting = hasWaiting && asked is ({ WaitingLevels.Count: > 0 } or { Within: not null })
            ? Time(chain.Problem with { Clock = chain.StatesOf(OperationReward.Waiting) })
            : null;
        double[]? occupancy = figures.ResponseTime is null || (hasWaiting && figures.WaitingTime is null)
            ? TimesOfSuccesses(response?.Passage ?? new Passage(chain.Problem, work))
            : null;
        double? meanWait = hasWaiting && occupancy is not null ? TimeIn(occupancy, chain.StatesOf(OperationReward.Waiting)) : null;
        return new(figures.Throughput.Value, response, waiting, occupancy?.Sum(), meanWait);
    }

    /// <summary>The times of an operation are not worth losing those of the classes for.</summary>
    private OperationFigures FollowIfRoom(int operation, OperationFigures figures) =>
        Outcome.Catch(() => Outcome.Of(Follow(operation, figures))) is { Succeeded: true } outcome ? outcome.Value : figures;

    private OperationFigures Follow(int operation, OperationFigures figures)
    {
        if (!LacksMeans(network.Operations[operation], figures) || Tag(Subject.OfOperation(operation)) is not { } chain)
        {
            return figures;
        }

        double[] occupancy = TimesOfSuccesses(new Passage(chain.Problem, work));
        return figures with
        {
            ResponseTime = occupancy.Sum(),
            WaitingTime = TimeIn(occupancy, chain.StatesOf(OperationReward.Waiting)),
            WorkingTime = TimeIn(occupancy, chain.StatesOf(OperationReward.Working)),
            BlockedTime = TimeIn(occupancy, chain.StatesOf(OperationReward.Blocked)),
        };
    }

    private static double TimeIn(double[] occupancy, bool[] states) => occupancy.Where((_, state) => states[state]).Sum();

    /// <summary>The mean time that a success spends in each state: that of any request, times its chance of success from there.</summary>
    private double[] TimesOfSuccesses(Passage passage)
    {
        double probability = passage.Probability;
        double[] chances = passage.Chances();
        double[] occupancy = [.. passage.Times.Select((time, state) => passage.Running[state] ? time * chances[state] / probability : 0)];
        double error = passage.RelativeError;
        errors.Add(() => error);
        isDirect &= passage.IsDirect;
        return occupancy;
    }

    private PassageTime Time(PassageProblem problem)
    {
        var time = new PassageTime(problem, work);
        errors.Add(() => time.RelativeError);
        return time;
    }

    private static ClassFigures WithMeans(ClassFigures figures, ClassTimes? times) => figures with
    {
        ResponseTime = figures.ResponseTime ?? times?.MeanResponse,
        WaitingTime = figures.WaitingTime ?? times?.MeanWait,
    };

    private ClassFigures WithDistributions(ClassFigures figures, ClassTimes[] classes, bool hasWaiting)
    {
        if (asked is null)
        {
            return figures;
        }

        (double, PassageTime)[]? Laws(Func<ClassTimes, PassageTime?> of) =>
            classes.Length > 0 && classes.All(times => of(times) is not null)
                ? [.. classes.Select(times => (times.Throughput, of(times)!))] : null;
        SortedDictionary<double, double?> Levels((double, PassageTime)[]? laws, IEnumerable<double> levels) =>
            new(levels.ToDictionary(level => level, level => laws is null ? null : (double?)Quantile(laws, level / 100)));
        double? Within((double, PassageTime)[]? laws) => asked.Within is not { } time ? null
            : laws is not null ? Math.Min(1, ShareWithin(laws, time)) * (1 - figures.Loss)
            : figures is { Throughput: 0, Loss: > 0 } ? 0
            : null;
        var (response, waiting) = (Laws(times => times.Response), hasWaiting ? Laws(times => times.Waiting) : null);
        return figures with
        {
            Percentiles = Levels(response, asked.Levels),
            WaitingPercentiles = Levels(waiting, asked.WaitingLevels),
            Within = Within(response),
            WaitingWithin = hasWaiting ? Within(waiting) : null,
        };
    }

    private sealed record ClassTimes(
        double Throughput, PassageTime? Response, PassageTime? Waiting, double? MeanResponse, double? MeanWait);
}
