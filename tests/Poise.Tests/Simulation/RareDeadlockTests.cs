using Poise.Tests.Support;

namespace Poise.Tests.Simulation;

/// <summary>The chain sees every state, so it says whether a run that meets no deadlock should warn of one.</summary>
public class RareDeadlockTests
{
    private const string Loop = "routing: {start: {a: 1}, a: {b: 0.5}, b: {a: 1}}";

    [Theory]
    [InlineData(true, "a: {capacity: 9, when_full: hold}, b: {capacity: 9, when_full: hold}", "route: [a, b, a]")]
    [InlineData(true, "a: {capacity: 9, when_full: hold}, b: {capacity: 9, when_full: repeat}", "route: [a, b, a]")]
    [InlineData(true, "a: {capacity: 9, when_full: repeat}, b: {capacity: 9, when_full: repeat}", "route: [a, b, a]")]
    [InlineData(true, "a: {capacity: 9, when_full: hold}, b: {capacity: 9, when_full: hold}", Loop)]
    [InlineData(true, "a: {capacity: 9, when_full: repeat}, b: {capacity: 9, when_full: hold}", Loop)]
    [InlineData(true, "a: {capacity: 9, work_rate: b < 9}, b: {capacity: 9, work_rate: a < 9}", "routing: {start: {a: 0.5, b: 0.5}}")]
    [InlineData(true, "a: {capacity: 9}, b: {capacity: 9}", "route: [a, b, a], accept: {a: a < 9, b: b < 9}")]
    [InlineData(true, "a: {capacity: 9}, b: {capacity: 9}", "route: [a, b], accept: {exit: b.job < 9}")]
    [InlineData(true, "a: {capacity: 9}, b: {capacity: 9}", "route: [a, b], accept: {exit: job < 9}")]
    [InlineData(false, "a: {capacity: 9, when_full: repeat}, b: {capacity: 9, when_full: repeat}", Loop)]
    [InlineData(false, "a: {capacity: 9, when_full: hold}, b: {capacity: 9, when_full: repeat}", "route: [a, a, b, b]")]
    [InlineData(false, "a: {capacity: 9, when_full: hold}, b: {capacity: 9}", "route: [a, b, a]")]
    [InlineData(false, "a: {capacity: 9, work_rate: b == 0}, b: {capacity: 9}", "route: [a, b]")]
    [InlineData(false, "a: {capacity: 9}, b: {capacity: 9}", "route: [a, b], accept: {b: b < 9}")]
    public void OneOpenClass(bool deadlocks, string stations, string route) =>
        Compare(deadlocks, $"stations: {{{stations}}}\nclasses: {{job: {{arrival_rate: 0.02, {route}, service: {{a: 1, b: 1}}}}}}");

    [Theory]
    [InlineData(true, "work_rate: {a: a.x < 9}")]
    [InlineData(true, "accept: {exit: a.x + a.y < 9}")]
    [InlineData(false, "work_rate: {a: a.y == 0}")]
    public void TwoClasses(bool deadlocks, string rule) => Compare(deadlocks, $$$"""
        stations: {a: {capacity: 9, discipline: ps}}
        classes:
          x: {arrival_rate: 0.02, route: [a], {{{rule}}}, service: {a: 1}}
          y: {arrival_rate: 0.02, route: [a], service: {a: 1}}
        """);

    [Theory]
    [InlineData(true, "max(0, 10 - cpu)")]
    [InlineData(false, "max(0, 11 - cpu)")]
    [InlineData(false, "up")]
    public void ASharedProcessor(bool deadlocks, string speed) => Compare(deadlocks, $$$"""
        environment: {up: {down: 0.1}, down: {up: 1}}
        processors: {cpu: {cores: 1, speed: '{{{speed}}}'}}
        stations: {a: {servers: 5, capacity: 5, processor: cpu}, b: {servers: 5, capacity: 5, processor: cpu}}
        classes: {job: {arrival_rate: 0.02, route: [a, b], service: {a: 1, b: 1}} }
        """);

    [Theory]
    [InlineData(true, 12)]
    [InlineData(false, 11)]
    public void AClosedLoopNeedsJobsEnoughToFillIt(bool deadlocks, int population) => Compare(deadlocks, $$$"""
        stations: {a: &held {capacity: 4, when_full: hold}, b: *held, c: *held}
        classes: {job: {population: {{{population}}}, think: 1000, route: [a, b, c, a], service: {a: 1, b: 1, c: 1}} }
        """);

    [Theory]
    [InlineData("a: {capacity: 9}, b: {capacity: 9}", "start: {a: 0.5, b: 0.5}, a: {a: a == 9}")]
    [InlineData("a: {capacity: 9}, b: {capacity: 9}", "start: {a: 1}, a: {b: 1}, b: {a: jobs >= 9}")]
    public void JobsThatMayGoRoundForEverAreWarnedOf(string stations, string routing) => Assert.True(WarnsOfDeadlock(
        $"stations: {{{stations}}}\nclasses: {{job: {{arrival_rate: 0.02, routing: {{{routing}}}, service: {{a: 1, b: 1}}}}}}"));

    [Theory]
    [InlineData(true, 2)]
    [InlineData(false, 0)]
    public void ARepeatedJobCanTakeTheProcessorFromTheOneItWaitsFor(bool deadlocks, int priority) => Compare(deadlocks, $$$"""
        processors: {cpu: {cores: 1, discipline: preemptive}}
        stations:
          a: {processor: cpu, processor_priority: {{{priority}}}}
          b: {processor: cpu, capacity: 1, when_full: repeat}
        classes: {job: {population: 2, think: 1e9, route: [a, b], service: {a: 1, b: 1}} }
        """);

    private static void Compare(bool deadlocks, string model)
    {
        Outcome<Solution> exact = Solver.Solve(TestModels.Parse(model), new() { Method = SolutionMethod.MarkovChain });
        Assert.Equal(deadlocks ? RefusalCause.Deadlock : null, exact.Refusal?.Cause);
        Assert.Equal(deadlocks, WarnsOfDeadlock(model));
    }

    private static bool WarnsOfDeadlock(string model) =>
        Simulated.Run(model, precision: 0.01, events: 200_000).Warnings
            .Any(warning => warning.Contains("deadlock", StringComparison.Ordinal));
}
