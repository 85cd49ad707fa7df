using Poise.Tests.Cli;
using Poise.Tests.Simulation;
using Poise.Tests.Support;

namespace Poise.Tests.Outlooks;

/// <summary>Models that are calm at first, and whose long run is decided far from there.</summary>
public class FarStateTests
{
    private static readonly SolveOptions Exactly = new() { ExactOnly = true };

    public static string PathOf(string name) => Repository.PathOf($"tests/Poise.Tests/Outlooks/Models/{name}.yaml");

    public static Model Load(string name) => ModelFile.Load(PathOf(name));

    [Fact]
    public void AModeAtTheEndOfALargeBufferIsFollowed()
    {
        Solution solution = Solver.Solve(Load("far-mode-finite"), Exactly).Value;
        double[] law = BirthAndDeath.Law(400, _ => 0.3, n => 0.1 + (0.9 / (1 + Math.Pow(n / 100.0, 8))));
        Close.To(399.4999, BirthAndDeath.Mean(law), 1e-6);
        Close.To(BirthAndDeath.Mean(law), solution.Stations["db"].Jobs, 1e-9);
        Close.To(law[400], solution.Classes["job"].Loss, 1e-9);
    }

    [Theory]
    [InlineData("far-overload")]
    [InlineData("far-overload-components")]
    [InlineData("retry-storm-unbounded")]
    [InlineData("slowing-server")]
    public void RatesThatDriftForEverAreAnOverload(string name)
    {
        Solution solution = Solver.Solve(Load(name), Exactly).Value;
        Assert.Equal(StabilityStatus.Overloaded, solution.Stability);
        Assert.Contains("grows for ever", solution.Reason, StringComparison.Ordinal);
        Assert.DoesNotContain("guess", string.Concat(solution.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("a: {}", "arrival_rate: '0.5 + log(1 + a) / 100', route: [a], service: {a: 1}")]
    [InlineData("a: {}", "arrival_rate: 0.5, route: [a], service: {a: 1}, accept: {exit: '1 / (1 + a / 3000)'}")]
    [InlineData(
        "a: {}, b: {}", "arrival_rate: 0.3, routing: {start: {a: 1}, a: {b: 1}, b: {a: '0.9 * b / (b + 900)'}}, service: {a: 0.1, b: 1}")]
    [InlineData("a: {work_rate: 'if(min(a, b) >= 50, 0.1, 1)'}, b: {work_rate: 'if(min(a, b) >= 50, 0.1, 1)'}",
        "arrival_rate: 1, routing: {start: {a: 0.5, b: 0.5}}, service: {a: 1, b: 1}")]
    [InlineData("a: {work_rate: 'if(a > 1e12, 0.1, 1)'}", "arrival_rate: 0.5, route: [a], service: {a: 1}")]
    public void AnEscapeIsFoundThroughEveryKindOfFormula(string stations, string jobs) => Assert.Equal(
        StabilityStatus.Overloaded,
        Solver.Solve(TestModels.Parse($"stations: {{{stations}}}\nclasses: {{job: {{{jobs}}}}}"), Exactly).Value.Stability);

    [Theory]
    [InlineData("""
        stations: {a: {work_rate: 'if(a > 50, 0.1, 1)'}}
        classes:
          job: {interarrival: {distribution: deterministic, mean: 1}, route: [a], service: {a: {distribution: uniform, low: 0, high: 1}}}
        """)]
    [InlineData("""
        processors: {cpu: {cores: 1}}
        stations: {a: {servers: 10, processor: cpu}}
        operations: {slow: {at: a, steps: [{work: 0.8}, {wait: 3}]}}
        classes: {job: {arrival_rate: 1, steps: [{call: slow, retries: 1}]}}
        """)]
    [InlineData("""
        stations: {a: {}}
        operations: {both: {at: a, steps: [{parallel: [{work: 1}, {work: 1}]}]}}
        classes: {job: {arrival_rate: 0.55, steps: [{call: both, retries: 1}]}}
        """)]
    public void AStableModelIsNotSaidToEscape(string model) => Assert.Null(TestModels.Parse(model).Outlook.Escape);

    [Fact]
    public void WhatCannotBeFollowedIsUndecided()
    {
        Tool run = Tool.Pipe("""
            stations: {a: {}, b: {}}
            classes:
              x: {arrival_rate: 'if(b > 3, 0.3 + (a / 1000) ^ 6, 0.3)', route: [a], service: {a: 1}}
              y: {arrival_rate: 0.5, route: [b], service: {b: 1}}
            """, "solve", "-", "--json");
        Assert.Equal(("undecided", "unknown"), (run.At("stability").GetString(), run.At("accuracy.kind").GetString()));
        Assert.Contains("turning for the worse", run.At("warnings")[0].GetString(), StringComparison.Ordinal);
    }

    [Fact]
    public void ARareOutageIsWithinTheStatedError()
    {
        Solution solution = Solver.Solve(Load("rare-outage")).Value;
        Close.To(1.000072, solution.Stations["a"].Jobs, 1e-6);
        Assert.InRange(solution.Accuracy.RelativeError!.Value, 0, 1e-3);
    }

    [Fact]
    public void StiffPhasesAreWithinTheStatedErrorAndTheLoadIsNotBlamed()
    {
        Solution solution = Solver.Solve(Load("stiff-phases")).Value;
        Close.To(505051.5150, solution.Stations["s"].Jobs, solution.Accuracy.RelativeError!.Value, absolute: 1e-4);
        Assert.Contains("slowest phases", Assert.Single(solution.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void AJointThresholdIsInsideTheWindow() =>
        Assert.Equal(Verdict.Fails, Solver.Check(Load("joint-threshold")).StationBalance.Verdict);

    [Fact]
    public void ASlowdownThatNeedsAnotherLongQueueIsNoOverload()
    {
        Solution solution = Solver.Solve(Load("joint-slowdown")).Value;
        Assert.Equal((StabilityStatus.Stable, 0), (solution.Stability, solution.Warnings.Count));
        Close.To(1, solution.Stations["a"].Jobs, 1e-9);
    }

    [Fact]
    public void AHugePoolIsNotCalledUnstable() =>
        Assert.Equal(RefusalCause.TooLarge, Solver.Solve(Load("billion-servers"), Exactly).Refusal?.Cause ?? RefusalCause.TooLarge);

    [Fact]
    public void ADeadlockOfComponentsLeadsTheAnswer() =>
        Assert.StartsWith(
            "Caution: it ends in a state with no move", Tool.Run("solve", PathOf("pool-deadlock")).Output, StringComparison.Ordinal);

    [Fact]
    public void AnEnvironmentThatOnlyAMeasureReadsKeepsTheProductForm() =>
        Close.To(2.0 / 3 * 57 / 63, Methods.Chosen(SolutionMethod.ProductForm, Load("idle-environment")).Measures["m"], 1e-12);

    [Fact]
    public void ASimulationThatMissedARareLongJobSaysSoFirst()
    {
        Tool run = Tool.Run("simulate", PathOf("rare-long-job"), "--events", "1e6");
        Assert.StartsWith("Caution: the run was too short for a rare branch", run.Output, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("x: {arrival_rate: 0.5, route: [a], service: {a: 1}}, y: {arrival_rate: 1e-9, route: [a], service: {a: 1e5}}", true)]
    [InlineData("x: {arrival_rate: 0.5, routing: {start: {a: 1}, a: {b: 1e-9}}, service: {a: 1, b: 1e9}}", true)]
    [InlineData("x: {arrival_rate: 0.5, routing: {start: {a: 1}, a: {b: 1e-9}}, service: {a: 1, b: 10}}", false)]
    public void SoDoesOneThatMissedARareClassOrRoute(string classes, bool matters) => Assert.Equal(
        matters, Simulated.Run($"stations: {{a: {{}}, b: {{servers: inf}}}}\nclasses: {{{classes}}}", events: 1 << 18).Caveat is not null);

    [Fact]
    public void ACalmRunOfAModelThatEscapesIsNotCalledStable()
    {
        Solution solution = Simulated.Run(Load("retry-storm-unbounded"), events: 1 << 18);
        Assert.Equal((StabilityStatus.Overloaded, null), (solution.Stability, solution.Stations["s"].Jobs));
        Close.To(1, solution.Regimes[0].Stations["s"].Jobs, 0.1);
    }

    [Fact]
    public void QueuesThatStarveEachOtherAreOverloaded()
    {
        Solution solution = Simulated.Run(Load("rybko-stolyar"), events: 1 << 21);
        Assert.Equal(StabilityStatus.Overloaded, solution.Stability);
        Close.To(1.0 / 3, solution.Stations.Values.Sum(station => station.Growth), 0.25);
    }

    [Fact]
    public void ARunThatIsTooShortIsNotCalledCritical() => Assert.Contains(
        Simulated.Run(Load("shortest-of-four"), events: 10_000).Stability, new[] { StabilityStatus.Stable, StabilityStatus.Undecided });

    [Theory]
    [InlineData("limit", "--of", "p", "--subject-to", "stations.s.utilization < 0.506", "--from", "1e-11", "--to", "1e-9")]
    [InlineData("sweep", "--vary", "p=1e-10,2e-10")]
    [InlineData("optimize", "--choose", "p=1e-10,2e-10", "--minimize", "stations.s.jobs")]
    public void WarningsReachTheTopOfTheJson(string command, params string[] options) => Assert.Contains(
        "slowest phases", Tool.Run([command, PathOf("stiff-phases"), "--json", .. options]).At("warnings").ToString(),
            StringComparison.Ordinal);

    [Fact]
    public void OrdinaryModelsHaveNothingBeyond()
    {
        string[] folders = ["examples", "tests/Poise.Tests/Cases"];
        IEnumerable<string> files =
            folders.SelectMany(folder => Directory.GetFiles(Repository.PathOf(folder), "*.yaml", SearchOption.AllDirectories));
        string[] troubled =
        [
            .. from file in files
               where !file.Contains("storm", StringComparison.Ordinal) && !file.Contains("regimes", StringComparison.Ordinal)
               let outlook = ModelFile.Load(file).Outlook
               let reach = Enumerable.Range(0, 8).Max(outlook.ReachOf)
               where outlook.Doubt is not null || !outlook.Recovers || reach > 64
               select $"{Path.GetFileName(file)}: reach {reach}, {outlook.Doubt} {outlook.Escape} {string.Join(' ', outlook.Traps)}",
        ];
        Assert.True(troubled.Length == 0, string.Join('\n', troubled));
    }
}
