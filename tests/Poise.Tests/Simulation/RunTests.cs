using Poise.Basics;
using Poise.Models.Networks;
using Poise.Simulation;
using Poise.Simulation.Engine;
using Poise.Simulation.Statistics;
using Poise.Tests.Support;

namespace Poise.Tests.Simulation;

/// <summary>Seeds, budgets and memory.</summary>
public sealed class RunTests
{
    private const string EveryFeature = """
        environment: {calm: {rush: 0.5}, rush: {calm: 1}}
        processors: {cpu: {cores: 2, speed: "if(rush, 2, 1)"}}
        stations:
          a: {servers: 2, processor: cpu, capacity: 9, when_full: repeat}
          b: {discipline: lcfs, processor: cpu, capacity: 3, when_full: hold}
          c: {discipline: ps, work_rate: 1 + c / 4, capacity: 5, when_full: repeat}
        classes:
          x:
            arrival_rate: 2 / (2 + jobs)
            routing: {start: {a: 1}, a: {b: "if(b < a, 0.8, 0.3)"}, b: {c: 0.5}}
            service: {a: {distribution: gamma, mean: 0.5, scv: 2}, b: {distribution: deterministic, mean: 0.5}, c: 1}
            accept: {b: 0.9}
          y: {population: 3, think: 2, route: [a, c], service: {a: 0.3, c: {distribution: uniform, low: 0.1, high: 1}}}
        measures: {crowded: jobs > 4}
        """;

    [Fact]
    public void OneSeedGivesOneResultOnAnyNumberOfThreads()
    {
        Network network = TestModels.ParseNetwork(EveryFeature);
        Solution Run(int threads, long seed) =>
            NetworkSimulator.Run(network, new SimulationOptions { Seed = seed, Precision = 0.1 }, new Work { Threads = threads }).Value;

        var alone = Run(threads: 1, seed: 5).Intervals();
        Assert.Equal(alone, Run(threads: 2, seed: 5).Intervals());
        Assert.Equal(alone, Run(threads: 7, seed: 5).Intervals());
        Assert.NotEqual(alone, Run(threads: 1, seed: 6).Intervals());
    }

    [Fact]
    public void DesignsThatShareASeedCanBeComparedInPairs()
    {
        static Estimate ResponseTime(string service)
        {
            Solution solution = Simulated.Run(Simulated.Queue("0.5", service), precision: 1e-6, events: 1 << 18);
            var estimate = Estimate.Mean(solution.Replications!.Value.Select(figures => figures.Classes["job"].ResponseTime!.Value));
            Close.To(estimate.Value, solution.Classes["job"].ResponseTime, 1e-12);
            return estimate;
        }

        Estimate slower = ResponseTime("1");
        Estimate gain = slower.Minus(ResponseTime("0.998"));
        Close.To(2 - (0.998 / 0.501), gain.Value, 0, "gain", 2 * gain.HalfWidth);
        Assert.InRange(gain.HalfWidth, 0, slower.HalfWidth / 20);
    }

    [Fact]
    public void AnEventAllocatesNothing()
    {
        var replication = new Replication(new Blueprint(TestModels.ParseNetwork(EveryFeature)), seed: 1);
        long BytesUpTo(int events)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            replication.Advance(events, int.MaxValue);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // A table grows only when a record is broken, so most stretches of a run allocate nothing at all.
        Assert.InRange(Enumerable.Range(1, 12).Count(stretch => BytesUpTo(50_000 * stretch) == 0), 7, 12);
    }

    [Fact]
    public void ARoundTakesTheSameMemoryHoweverLongItIs()
    {
        var blueprint = new Blueprint(TestModels.ParseNetwork(Simulated.Queue("0.5")));
        var experiment = new Experiment(blueprint, seed: 1, budget: 1 << 22, new Work { Threads = 1 });
        List<long> allocated = [];
        while (!experiment.IsOutOfEvents)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            experiment.RunRound();
            allocated.Add(GC.GetAllocatedBytesForCurrentThread() - before);
        }

        // The last round is 32 times as long. Only the histograms widen a little, as rarer times turn up.
        Assert.InRange(allocated[^1], 0, 2 * allocated[^6]);
        Assert.Equal(Experiment.KeptRounds, experiment.Run.Rounds);
    }

    [Fact]
    public void TheRunStopsAtThePrecision()
    {
        Solution solution = Simulated.Run(Simulated.Queue("0.5"), precision: 0.03, events: 1L << 40);
        Assert.All(solution.Intervals().Values, figure => Assert.InRange(figure.HalfWidth, 0, 0.03 * figure.Value));
        Assert.InRange(solution.Accuracy.RelativeError!.Value, 0.01, 0.03);
        Assert.Empty(solution.Warnings);
    }

    [Fact]
    public void UnlessAPrecisionIsGivenTheRunWorksToTheClassFigures()
    {
        Network network = TestModels.ParseNetwork("""
            stations: {a: {servers: inf}, b: {}}
            classes: {job: {arrival_rate: 1, routing: {start: {a: 1}, a: {b: 0.02}}, service: {a: 1, b: 0.1}}}
            """);
        double Error(SimulationOptions options, string path) =>
            NetworkSimulator.Run(network, options, new Work()).Value.Intervals()[path] is var (value, halfWidth) ? halfWidth / value : 0;
        Assert.InRange(Error(new(), "classes.job.p99"), 0, 0.01);
        Assert.InRange(Error(new(), "stations.b.jobs"), 0.01, 1);
        Assert.InRange(Error(new() { Named = ["stations.b.throughput"] }, "stations.b.throughput"), 0, 0.01);
    }

    [Theory]
    [InlineData(512)]
    [InlineData(100_000)]
    public void TheBudgetEndsARunAndSaysSo(long events)
    {
        Solution solution = Simulated.Run(Simulated.Queue("0.5"), precision: 0.001, events);
        Assert.InRange(solution.Events!.Value, 0.9 * events, events);
        solution.Warns("budget of events");
    }

    [Theory]
    [InlineData(0.01, 100)]
    [InlineData(0, 1000)]
    [InlineData(double.NaN, 1000)]
    public void OptionsOutOfRangeAreErrors(double precision, long events) =>
        Assert.Throws<ModelException>(() => Simulated.Run(Simulated.Queue("0.5"), precision, events));

    [Fact]
    public void TheWarmUpIsLeftOut()
    {
        // All 300 users start by thinking, and nearly all of them end up in the queue.
        Solution solution = Simulated.Run("""
            stations: {a: {}}
            classes: {user: {population: 300, think: 20, route: [a], service: {a: 1}}}
            """);
        solution.IsNear("stations.a.jobs", 280);
        solution.IsNear("classes.user.response_time", 280);
    }

    [Fact]
    public void AnOverloadedRunKeepsToItsMemory()
    {
        Network network = TestModels.ParseNetwork(Simulated.Queue("5"));
        var options = new SimulationOptions { Precision = 1e-6 };
        Solution solution = NetworkSimulator.Run(network, options, new Work { MemoryBudget = 40_000_000 }).Value;
        solution.IsNear("stations.a.growth", 4);
        solution.Warns("the most that it may hold");
        Assert.Equal(RefusalCause.TooLarge, NetworkSimulator.Run(network, options, new Work { MemoryBudget = 1000 }).Refusal?.Cause);
    }

    [Fact]
    public void QueueLengthsOfOneServerAreGeometric()
    {
        var options = new SimulationOptions { Precision = 1e-6, Events = 1 << 20, CountsQueues = true };
        double[] law = NetworkSimulator.Run(TestModels.ParseNetwork(Simulated.Queue("0.5")), options, new Work()).Value.QueueLengths!["a"];
        Close.To(1, law.Sum(), 1e-9);
        Assert.All(Enumerable.Range(0, 4), jobs => Close.To(Math.Pow(0.5, jobs + 1), law[jobs], 0.03));
    }

    [Fact]
    public void ACallerSeesTheRunNarrowAndCanAskForMore()
    {
        List<Solution> interim = [];
        var options = new SimulationOptions { Precision = 0.1, Interim = interim.Add, NeedsMore = run => run.Events < 500_000 };
        Solution solution = NetworkSimulator.Run(TestModels.ParseNetwork(Simulated.Queue("0.5")), options, new Work()).Value;
        Assert.InRange(solution.Events!.Value, 500_000, 1_000_000);
        Assert.InRange(interim[0].Events!.Value, 1, 100_000);
        Assert.True(interim[0].Accuracy.RelativeError > solution.Accuracy.RelativeError);
    }

    [Fact]
    public void ARunCanBeCancelled() => Assert.ThrowsAny<OperationCanceledException>(() =>
        Solver.Simulate(TestModels.Parse(Simulated.Queue("0.5")), cancellation: new CancellationToken(canceled: true)));
}
