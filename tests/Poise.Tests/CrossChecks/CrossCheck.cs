using Poise.Basics;
using Poise.Models;
using Poise.Models.Features;
using Poise.Models.Networks;
using Poise.ProductForms.StationBalance;
using Poise.Results;
using Poise.Solving;

namespace Poise.Tests.CrossChecks;

/// <summary>Solves one generated model by every method that fits it, and lists where they disagree with each other or with a law.</summary>
internal sealed class CrossCheck
{
    private const double Tick = 0.004;

    // 2.9 half-widths are about six standard errors, which chance alone does not reach in a million figures.
    private const double HalfWidths = 2.9;

    private static readonly SolutionMethod[] ExactMethods =
    [
        SolutionMethod.ProductForm, SolutionMethod.ConditionalProductForm, SolutionMethod.MatrixGeometric, SolutionMethod.MarkovChain,
        SolutionMethod.FlowBalance, SolutionMethod.ClosedForm,
    ];

    private static readonly SolveOptions Distributions = new() { Percentiles = [50, 90], WaitingPercentiles = [90], Within = 1.5 };

    // A small budget ends the few large chains early.
    private readonly Work work = new() { MemoryBudget = 6_000_000, Threads = 1 };
    private readonly Dice dice;

    public CrossCheck(int seed, bool ofServices = false)
        : this(seed, dice => ofServices ? RandomServices.Make(dice)
            : dice.Chance(0.8) ? RandomNetwork.Make(dice) : RandomComponents.Make(dice))
    {
    }

    public CrossCheck(int seed, Func<Dice, ModelSketch> make) => Sketch = make(dice = new Dice(seed));

    public ModelSketch Sketch { get; }

    public List<string> Faults { get; } = [];

    /// <summary>The methods that gave figures, by name.</summary>
    public List<(string Method, Solution Solution)> Answers { get; } = [];

    public bool Deadlocks { get; private set; }

    public void Run()
    {
        Model model = ModelFile.Parse(Sketch.Text);
        foreach (SolutionMethod method in ExactMethods)
        {
            Note(method.Word(), Solve(model, method));
        }

        if (model is Network network && FeatureSet.PlainNetworks.Covers(model))
        {
            // The classical algorithms come first among the product forms, and would hide this one.
            Note("station-balance", Outcome.Catch(() => StationBalanceSolver.Solve(network, work)));
        }

        if (Answers is not [var (name, reference), ..])
        {
            CheckDeadlock(model);
            return;
        }

        foreach (var (other, solution) in Answers.Skip(1))
        {
            Compare($"{other} against {name}", reference, solution, path => path, 1);
        }

        CheckLaws(reference);
        if (!Answers.Exists(answer => Warns(answer.Solution, "initial state") || Warns(answer.Solution, "order")))
        {
            CheckDisguise(reference);
            CheckSimulation(model, reference);
        }
    }

    /// <summary>A figure that is unknown or infinite agrees only with its like, and a NaN with nothing.</summary>
    internal static bool Agrees(double? expected, double? actual, double tolerance) =>
        expected == actual || (double.IsFinite(tolerance) && Math.Abs(expected - actual ?? double.NaN) <= tolerance);

    /// <summary>
    /// Whether a solution may lack a figure: it is not stable, gives only flows, or warns that Little's law does not give that time.
    /// The classical product form has no waiting time where closed classes share a station whose speed varies.
    /// </summary>
    private bool Excuses(Solution solution, Figure figure) => figure.Value is null
        && (solution.Stability != StabilityStatus.Stable
            || (solution.Method == SolutionMethod.ProductForm && figure.Keys is [.., "waiting_time"]
                && Sketch.Text.Contains("population", StringComparison.Ordinal))
            || (solution.Method == SolutionMethod.FlowBalance && figure.Dimension != Dimension.Rate)
            || (figure.Dimension == Dimension.Time && figure.Keys[0] != "stations" && Warns(solution, "Little's law does not give")));

    /// <summary>Whether a run says why it lacks a figure, or leaves out the flow of a class that an overload starves.</summary>
    private static bool RunExcuses(Solution run, Figure figure, double? exact) =>
        (figure.Dimension == Dimension.Time && Warns(run, "wait for ever"))
        || (figure.Value is null
            && ((figure.Keys is [.., "growth"] && Warns(run, "did not grow steadily"))
                || (figure.Keys is ["classes", var name, _] && run.Classes[name].Throughput == 0 && Warns(run, "never observed"))
                || (figure.Keys is [.., "throughput"] && exact == 0 && run.Stability == StabilityStatus.Overloaded)
                || Warns(run, "had not warmed up")));

    private static bool LosesJobs(Solution solution, string jobClass) => solution.Classes[jobClass].Loss > 0
        && (Warns(solution, $"'{jobClass}' loses jobs part way") || solution.Reason.Contains("tagged request", StringComparison.Ordinal));

    private static bool Warns(Solution solution, string words) =>
        solution.Warnings.Any(warning => warning.Contains(words, StringComparison.Ordinal));

    private Outcome<Solution> Solve(Model model, SolutionMethod? method) =>
        Planner.Solve(model, new SolveOptions { Method = method, ExactOnly = true }, work);

    private Outcome<Solution> Simulate(Model model) => Planner.Solve(
        model,
        (model is Network ? Distributions : new()) with
        {
            Method = SolutionMethod.Simulation,
            Simulation = new() { Precision = 0.03, Events = 150_000 },
        },
        work with { MemoryBudget = 200_000_000 });

    /// <summary>Overload is settled before a forced method runs, so several may give the very same answer.</summary>
    private void Note(string method, Outcome<Solution> outcome)
    {
        if (outcome.Succeeded && !Answers.Exists(answer => answer.Solution.Reason == outcome.Value.Reason))
        {
            Answers.Add((method == "station-balance" ? method : outcome.Value.Method.Word(), outcome.Value));
        }
    }

    private void Compare(string what, Solution reference, Solution other, Func<string, string> rename, double tick)
    {
        // A response time is a ratio of two figures.
        double error = 2 * (ErrorOf(reference) + ErrorOf(other));
        Dictionary<string, Figure> figures = other.List().ToDictionary(figure => figure.Path);
        Require(reference.Stability == other.Stability, $"{what}: {other.Stability}, not {reference.Stability}");
        CompareQueues(what, reference, other, rename);
        foreach (Figure figure in reference.List())
        {
            double unit = figure.Dimension switch { Dimension.Time => tick, Dimension.Rate => 1 / tick, _ => 1 };
            Figure second = figures[rename(figure.Path)];
            if (!Excuses(reference, figure) && !Excuses(other, second))
            {
                // A product form gives a waiting time as what is left of a response time.
                double? size = figure.Keys is [.., "waiting_time"]
                    ? figures[rename(figure.Path).Replace("waiting_", "response_")].Value / unit : null;
                Agree($"{what}: {figure.Path}", figure.Value, second.Value / unit, (error * Math.Abs(size ?? figure.Value ?? 0)) + 1e-14);
            }
        }
    }

    /// <summary>A figure that was not computed is excused, but a queue that one method finds infinite has no mean by another.</summary>
    private void CompareQueues(string what, Solution reference, Solution other, Func<string, string> rename)
    {
        foreach (var (name, first) in reference.Stations)
        {
            StationFigures[] both = [first, other.Stations[rename(name)]];
            Require(
                both.All(station => station.Stability == StabilityStatus.Stable) || both.All(station => station.Jobs is null),
                $"{what}: the queue at {name} is both finite and infinite");
        }
    }

    private void CheckLaws(Solution solution)
    {
        if (solution.Stability != StabilityStatus.Stable)
        {
            return;
        }

        foreach (var (name, jobClass) in solution.Classes)
        {
            if (jobClass.Throughput > 0 && !LosesJobs(solution, name) && !Sketch.BeyondLittle.Contains(name))
            {
                Law($"Little's law for {name}", jobClass.Jobs, jobClass.Throughput * jobClass.ResponseTime);
            }

            if (Sketch.ArrivalRates.TryGetValue(name, out double rate))
            {
                Law($"the flow into {name}", rate, jobClass.Throughput + (rate * jobClass.Loss));
            }
        }

        foreach (var ((jobClass, station), visits) in Sketch.Visits)
        {
            VisitFigures visit = solution.Stations[station].Classes[jobClass];
            Law($"the flow of {jobClass} through {station}", visits * solution.Classes[jobClass].Throughput, visit.Throughput);
            Law($"Little's law for {jobClass} at {station}", visit.Jobs, visit.Throughput * visit.ResponseTime);
        }

        void Law(string law, double? left, double? right) =>
            Agree(law, left, right, (4 * ErrorOf(solution) * left ?? 0) + 1e-14);
    }

    private void CheckDisguise(Solution reference)
    {
        if (Solve(ModelFile.Parse(Sketch.Disguised(dice)).With("tick", Tick), null) is { Succeeded: true } outcome)
        {
            Compare("renamed, reordered and in another unit", reference, outcome.Value, ModelSketch.Rename, Tick);
            Answers.Add(("disguised", outcome.Value));
        }
    }

    /// <summary>A deadlock that the chain proves may be too rare for a run to meet, but the simulator must then warn of it.</summary>
    private void CheckDeadlock(Model model)
    {
        if (Solve(model, null).Refusal?.Cause == RefusalCause.Deadlock)
        {
            Deadlocks = true;
            Require(
                Simulate(model) is not { Succeeded: true, Value: var simulated } || Warns(simulated, "deadlock"),
                "the chain deadlocks, and the simulation does not warn of it");
        }
    }

    private void CheckSimulation(Model model, Solution reference)
    {
        Outcome<Solution> outcome = Simulate(model);
        if (outcome is not { Succeeded: true, Value: var simulated })
        {
            Require(outcome.Refusal?.Cause != RefusalCause.Deadlock, $"only the simulation deadlocks: {outcome.Refusal}");
            return;
        }

        // So short a run may leave a queue near its limit undecided, and then says so.
        if (Warns(simulated, "cannot tell whether"))
        {
            return;
        }

        Answers.Add(("simulation", simulated));
        Require(
            reference.Stability == StabilityStatus.Stable == (simulated.Stability == StabilityStatus.Stable),
            $"the simulation is {simulated.Stability}, not {reference.Stability}");
        CompareQueues("simulation", reference, simulated, name => name);
        var tagged = model is Network && reference is { Stability: StabilityStatus.Stable, Method: not SolutionMethod.FlowBalance }
            ? Planner.Solve(model, Distributions with { ExactOnly = true }, work)
            : null;
        if (tagged is { Succeeded: true })
        {
            Answers.Add(("percentiles", reference = tagged.Value));
        }

        Dictionary<string, Figure> exact = reference.List().ToDictionary(figure => figure.Path);
        foreach (var (figure, halfWidth) in simulated.List().Zip(simulated.HalfWidths!.List(percentiles: true))
            .Where(pair => exact.ContainsKey(pair.First.Path)))
        {
            if (RunExcuses(simulated, figure, exact[figure.Path].Value) || Excuses(reference, exact[figure.Path]))
            {
                continue;
            }

            // The absolute term is for events too rare to show in so short a run.
            Agree($"simulation: {figure.Path}", exact[figure.Path].Value, figure.Value, (HalfWidths * halfWidth.Value ?? 0) + 5e-4);
        }
    }

    private void Agree(string what, double? expected, double? actual, double tolerance) =>
        Require(Agrees(expected, actual, tolerance), $"{what} is {actual:R}, not {expected:R} to within {tolerance:g2}");

    /// <summary>An exact method must say how exact it is, unless it only tells that the model is not stable.</summary>
    private double ErrorOf(Solution solution)
    {
        double? error = solution.Accuracy.RelativeError;
        bool givesFigures =
            solution.Stability == StabilityStatus.Stable || solution.List().Exists(figure => figure.Value is not (null or 0));
        Require(error < 1e-4 || !givesFigures, $"{solution.Method.Word()} gives its error as '{error:g2}'");
        return error ?? 0;
    }

    private void Require(bool holds, string fault)
    {
        if (!holds)
        {
            Faults.Add(fault);
        }
    }
}
