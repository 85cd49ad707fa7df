using System.Text.Json;
using Poise.Tests.Cli;

namespace Poise.Tests.Studies;

/// <summary>The queue is M/M/1 with a service rate of 10, so its response time is exponential with the rate 10 - load.</summary>
public class TargetTests
{
    private static readonly double P99 = Math.Log(100) / 4;

    public static string Queue(params string[] targets) => $$$"""
        parameters: {load: 6/s, servers: 1}
        stations: {a: {servers: servers}}
        classes: {job: {arrival_rate: load, route: [a], service: {a: 100ms} }}
        targets:
        {{{string.Join('\n', targets.Select(target => $"  - {target}"))}}}
        """;

    private static Solution Solve(string text, SolveOptions? options = null) => Solver.Solve(ModelFile.Parse(text), options).Value;

    [Fact]
    public void EachTargetHasItsValueAndVerdictWithoutFurtherOptions()
    {
        Solution solution = Solve(Queue(
            "classes.job.p99 < 1200ms", "1s > classes.job.p99_9", "classes.job.within(500ms) >= 80%", "overall.within(1s) > 99%",
            "classes.job.waiting_within (0) > 0.3", "2 * stations.a.jobs < 4"));
        double[] values = [P99, Math.Log(1000) / 4, 1 - Math.Exp(-2), 1 - Math.Exp(-4), 0.4, 3];
        Assert.All(solution.Targets.Zip(values), pair => Assert.Equal(pair.Second, pair.First.Value!.Value, 1e-7));
        Assert.Equal([true, false, true, false, true, true], solution.Targets.Select(target => target.Met));
        Assert.False(solution.MeetsTargets);
    }

    [Theory]
    [InlineData("stations.a.utilization <= 60%", true)]
    [InlineData("stations.a.utilization < 60%", false)]
    [InlineData("stable and classes.job.loss == 0", true)]
    [InlineData("stable and load > 7/s", false)]
    [InlineData("classes.job.p50 < 1ms or servers == 1", true)]
    public void TiesAndCompoundsAreOneTargetEach(string target, bool met) =>
        Assert.Equal(met, Assert.Single(Solve(Queue(target)).Targets).Met);

    [Fact]
    public void AnOverloadedQueueMissesItsTimesAndStillHasItsFlows()
    {
        Model model =
            ModelFile.Parse(Queue("classes.job.p99 < 1h", "classes.job.within(1s) > 1%", "classes.job.throughput > 9/s", "stable"));
        IReadOnlyList<TargetResult> targets = Solver.Solve(model.With("load", 12)).Value.Targets;
        Assert.Equal([false, false, true, false], targets.Select(target => target.Met));
        Assert.Equal(double.PositiveInfinity, targets[0].Value);
        Assert.Contains("not stable", targets[0].Reason);
    }

    [Fact]
    public void ASimulationLeavesOpenWhatItsIntervalCouldTurn()
    {
        Model model = ModelFile.Parse(Queue("classes.job.response_time < 250ms", "classes.job.p99 < 2s", "classes.job.p99 < 0.5s"));
        Solution solution = Solver.Simulate(model, new() { Events = 200_000 }).Value;
        Assert.Equal([null, true, false], solution.Targets.Select(target => target.Met));
        Assert.Equal(P99, solution.Targets[1].Value!.Value, 2 * solution.Targets[1].HalfWidth!.Value);
    }

    [Fact]
    public void AnApproximationDecidesNothing()
    {
        Solution solution = Solve(
            "targets: ['classes.job.throughput > 0.01']\n" + Reports.PageTests.Tandem(3), new() { Method = SolutionMethod.Approximate });
        Assert.Null(solution.Targets[0].Met);
        Assert.NotNull(solution.Targets[0].Value);
    }

    [Fact]
    public void PercentilesThatNoAllowedMethodGivesLeaveTheMeans()
    {
        string text = Queue("classes.job.p99 < 2s", "classes.job.response_time < 1s")
            .Replace("a: 100ms", "a: {distribution: lognormal, mean: 100ms, scv: 1}");
        Solution solution = Solve(text, new() { ExactOnly = true });
        Assert.Equal([null, true], solution.Targets.Select(target => target.Met));
        Assert.Equal(0.25, solution.Targets[1].Value!.Value, 1e-9);
    }

    [Theory]
    [InlineData("classes.job.p99 < 1200ms", 0, JsonValueKind.True)]
    [InlineData("classes.job.p99 < 1100ms", 4, JsonValueKind.False)]
    public void RequireSetsTheExitCode(string target, int exit, JsonValueKind met)
    {
        Tool run = Tool.Pipe(Queue(target), "solve", "-", "--require", "--json");
        JsonElement only = run.At("targets")[0];
        Assert.Equal((exit, target, met), (run.Exit, only.GetProperty("condition").GetString(), only.GetProperty("met").ValueKind));
        Assert.Equal(P99, only.GetProperty("value").GetDouble(), 1e-7);
        Tool plain = Tool.Pipe(Queue(target), "solve", "-");
        Assert.Equal(0, plain.Exit);
        Assert.StartsWith(exit == 0 ? "The target is met." : "The target is missed.", plain.Output);
    }

    [Fact]
    public void RequireFailsOnWhatIsUndecidedAndRefusesToCheckNothing()
    {
        Assert.Equal(4, Tool.Pipe(Queue("classes.job.response_time < 250ms"), "simulate", "-", "--require", "--events", "200000").Exit);
        Assert.Equal(2, Tool.Pipe(Queue(), "solve", "-", "--require").Exit);
    }

    [Theory]
    [InlineData("classes.jbo.p99 < 1s", "Did you mean 'classes.job.p99'?")]
    [InlineData("classes.job.p99", "Compare it with something")]
    [InlineData("classes.job.p99 < 5/s", "Compare like with like")]
    [InlineData("classes.job.within > 80%", "classes.job.within(20s)")]
    [InlineData("classes.job.within(3/s) > 80%", "is no time")]
    [InlineData("{p99: 1s}", "must be a single value")]
    [InlineData("classes.job.p99 <", "")]
    public void ABadTargetHasItsLineAndARemedy(string target, string advice)
    {
        Tool run = Tool.Pipe(Queue("stable", target), "solve", "-");
        Assert.Equal(2, run.Exit);
        Assert.StartsWith("<stdin>:6:", run.Error);
        Assert.Contains(advice, run.Error);
    }

    [Theory]
    [InlineData("check")]
    [InlineData("sweep", "--vary", "load=1,2")]
    [InlineData("transient", "--at", "1")]
    [InlineData("limit", "--of", "load", "--subject-to", "stable")]
    public void ACommandThatHasNoUseForTargetsStillShowsABadOne(string command, params string[] options)
    {
        Tool run = Tool.Pipe(Queue("stable", "classes.jbo.p99 < 1s"), [command, "-", .. options]);
        Assert.Equal(2, run.Exit);
        Assert.StartsWith("<stdin>:6:", run.Error);
        Assert.Contains("classes.job.p99", run.Error);
        Assert.Equal(0, Tool.Pipe(Queue("classes.job.within > 80%"), [command, "-", .. options]).Exit);
    }

    [Fact]
    public void LimitAndOptimizeUseTargetsUnlessTheyAreGivenConditions()
    {
        Model model = ModelFile.Parse(Queue("classes.job.within(1s) > 90%", "classes.job.within(2s) > 99.9%"));
        Assert.Equal(10 - (Math.Log(1000) / 2), Study.Limit(model, "load").Value.Value!.Value, 1e-5);
        Assert.Equal(10, Study.Limit(model, "load", new() { Conditions = ["stable"] }).Value.Value!.Value, 1e-5);

        // At this load one server meets the first target and misses the second.
        Assert.Equal(2, Study.Minimize(model.With("load", 7), "servers", [Variation.Parse("servers=1..4")]).Value.Best.Objective);
    }

    [Fact]
    public void ComponentsAndBuiltNetworksHaveTargetsAndTheWordIsStillAName()
    {
        Solution parts = Solve("""
            targets: components.q.n.mean < 2
            components:
              q:
                variables: {n: 0..inf}
                transitions: [{rate: 1, set: {n: n + 1}}, {when: n > 0, rate: 2, set: {n: n - 1}}]
            """);
        Assert.Equal((1, true), (Math.Round(parts.Targets[0].Value!.Value, 7), parts.MeetsTargets));
        Model built = new NetworkBuilder().Parameter("targets", 3).Station("a")
            .Class("job", job => job.ArrivalRate("targets").Route("a").Service("a", 0.25)).Target("classes.job.jobs < targets + 1").Build();
        Assert.Equal(3, Solver.Solve(built).Value.Targets[0].Value!.Value, 1e-9);
    }
}
