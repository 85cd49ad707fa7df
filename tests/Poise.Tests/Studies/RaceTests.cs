using Poise.Basics;
using Poise.Studies;
using Poise.Tests.Simulation;
using Poise.Tests.Support;

namespace Poise.Tests.Studies;

/// <summary>Searches whose points are simulated spend their events near the boundary, and end.</summary>
public sealed class RaceTests
{
    private static readonly SolveOptions BySimulation = new() { Method = SolutionMethod.Simulation };

    [Fact]
    public void ALimitUnderALossHasThePrecision()
    {
        // M/M/1/8 loses (1 - r) r^8 / (1 - r^9) of its arrivals.
        double expected = MathNet.Numerics.RootFinding.Bisection.FindRoot(
            load => ((1 - load) * Math.Pow(load, 8) / (1 - Math.Pow(load, 9))) - 0.02, 0.1, 0.99, 1e-12);
        var options = new LimitOptions { Conditions = ["classes.job.loss < 2%"], Solve = BySimulation };
        Limit limit = Study.Limit(Queues.Pool.With("room", 8), "load", options, cancellation: TestContext.Current.CancellationToken).Value;
        Assert.InRange(expected, limit.HoldsAt!.Value, limit.FailsAt!.Value);
        Assert.InRange(limit.Accuracy.RelativeError!.Value, 0, 0.015);
    }

    [Fact]
    public void HedgedCallsHaveALimit()
    {
        // Both copies serve the same requests and stop together, so they are one server of rate 2, whose p95 is ln(20) / (2 - load).
        Model model = ModelFile.Parse("""
            parameters: {load: 0.5}
            stations: {a: {}, b: {}}
            operations: {first: {at: a, steps: [{work: 1}]}, second: {at: b, steps: [{work: 1}]}}
            classes:
              job: {arrival_rate: load, steps: [{parallel: [{call: first, cancel: true}, {call: second, cancel: true}], need: 1}]}
            """);
        var options = new LimitOptions
        {
            Conditions = ["classes.job.p95 < 3"],
            Solve = BySimulation with { Simulation = new() { UsualPrecision = 0.03 } },
        };
        Limit limit = Study.Limit(model, "load", options, cancellation: TestContext.Current.CancellationToken).Value;
        Close.To(2 - (Math.Log(20) / 3), limit.Value, 0.03);
    }

    [Fact]
    public void AQueueThatIsStillFillingFailsEarly()
    {
        Trial trial = Examine(Queues.Pool.With("load", 0.999), "classes.job.p99 < 20");
        Assert.Equal((TrialStatus.Fails, true), (trial.Status, trial.IsPreview));
        Assert.InRange(trial.Solution!.Events!.Value, 0, Budgets.EventsOfBriefLook);
    }

    [Fact]
    public void AChoiceThatTiesWithTheConditionIsRacedAndThenNamed()
    {
        // With one server the mean response time is exactly 2.
        var options = new OptimizeOptions { Conditions = ["classes.job.response_time < 2"], Solve = BySimulation };
        Optimum optimum = Study.Minimize(Queues.Pool, "size", Queues.Vary("size=1..2"), options).Value;
        Assert.Contains(optimum.Warnings, warning => warning.Contains("by less than the simulation's error", StringComparison.Ordinal));
        Assert.InRange(Examine(Queues.Pool, options.Conditions[0]).Noise, 0, 0.0025);
    }

    [Fact]
    public void AGivenPrecisionEndsATie()
    {
        Trial trial = Examine(Queues.Pool, "classes.job.response_time < 2", BySimulation with { Simulation = new() { Precision = 0.05 } });
        Assert.InRange(trial.Noise, 0.0025, 0.05);
    }

    [Fact]
    public void ALimitThatRunsOutOfTimeGivesItsBracket()
    {
        double expected = 1 - (Math.Log(20) / 5);
        var options = new LimitOptions { Conditions = ["classes.job.p95 < 5"] };
        int cutShort = 0;
        for (int readings = 1; readings < 900; readings += 1 + (readings / 16))
        {
            Work work = SteppingClock.Limit(readings);
            Outcome<Limit> outcome = work.InTime(() => Outcome.Of(new LimitStudy(Queues.Pool, "load", options, work).Run()));
            if (outcome is { Succeeded: true, Value: { Warnings: [var warning, ..] } limit })
            {
                cutShort++;
                Assert.Contains("time limit", warning, StringComparison.Ordinal);
                Assert.InRange(expected, limit.HoldsAt ?? 0, limit.FailsAt ?? 1);
            }
        }

        Assert.InRange(cutShort, 1, int.MaxValue);
    }

    [Fact]
    public void ASimulationThatRunsOutOfTimeGivesItsLastRound()
    {
        var options = new SimulationOptions { Precision = 1e-6 };
        Solution solution =
            Poise.Simulation.NetworkSimulator.Run(TestModels.ParseNetwork(Simulated.Queue("0.5")), options, SteppingClock.Limit(9)).Value;
        solution.Warns("time limit");
        solution.IsNear("classes.job.response_time", 2);
    }

    private static Trial Examine(Model model, string condition, SolveOptions? options = null) =>
        new Examiner(model, Demands.Parse(model, options ??= BySimulation, [condition]), options).Examine(() => model, new Work());

    /// <summary>Moves on by an hour whenever it is read, so that a time limit passes at one point of the work on any machine.</summary>
    private sealed class SteppingClock : TimeProvider
    {
        private long hours;

        public override long TimestampFrequency => 1;

        public static Work Limit(int readings) => new Work { Threads = 1 }.Within(TimeSpan.FromHours(readings), new SteppingClock());

        public override long GetTimestamp() => 3600 * hours++;
    }
}
