using Poise.Cli.Running;
using Poise.Tests.Cli;
using Poise.Tests.Support;

namespace Poise.Tests.Solving;

/// <summary>The clock of these tests moves only when the work has come to a given point.</summary>
public class TimeLimitTests
{
    private const string Tandem = """
        stations: {a: {}, b: {}, c: {}}
        classes: {job: {arrival_rate: 1, route: [a, b, c], service: {a: 0.7, b: 0.6, c: 0.7}}}
        """;

    // The core has a load of 0.5.
    private const string Pools = """
        parameters: {load: 1}
        processors: {cpu: {cores: 1}}
        stations: {a: {servers: 2, processor: cpu}, b: {servers: 3, processor: cpu}}
        classes: {job: {arrival_rate: load, route: [a, b], service: {a: 0.2, b: 0.3}}}
        """;

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Fact]
    public void ATruncationThatIsCutShortStatesItsLargerError()
    {
        var clock = new Clock(step => step is { Stage: "Listing states", Done: > 30_000 } ? 1 : 0);
        Solution solution = Solver.Solve(TestModels.Parse(Tandem), clock.Limit(new() { Method = SolutionMethod.MarkovChain }), clock).Value;
        Assert.InRange(solution.Accuracy.RelativeError!.Value, 1e-8, 0.01);
        Close.To(0.7 / 0.3, solution.Stations["c"].Jobs, solution.Accuracy.RelativeError.Value);
        Assert.Contains(solution.Warnings, warning => warning.Contains("the time limit of 3600 s", StringComparison.Ordinal));
    }

    [Fact]
    public void ASimulationGetsTheTimeThatExactMethodsLeave()
    {
        var clock = new Clock(step => step.Stage == "Listing states" ? 0.6 : 0);
        SolveOptions options = clock.Limit(new() { Simulation = new() { Precision = 0.05 } });
        Solution solution = Solver.Solve(TestModels.Parse(Pools), options, clock).Value;
        Assert.Equal(SolutionMethod.Simulation, solution.Method);
        Assert.Contains("its share of the time limit", solution.Reason, StringComparison.Ordinal);
        Close.To(0.5, solution.Processors["cpu"], 0.05);
    }

    [Fact]
    public void WithNothingInHandItSaysWhy()
    {
        var clock = new Clock(_ => 1);
        Refusal? refusal = Solver.Solve(TestModels.Parse(Pools), clock.Limit(new() { ExactOnly = true }), clock).Refusal;
        Assert.Equal((RefusalCause.TooLarge, "There was no answer yet at the time limit of 3600 s."), (refusal?.Cause, refusal?.Reason));
    }

    [Fact]
    public void ALimitThatIsNotReachedChangesNothing() => Assert.Equal(
        Tool.Pipe(Pools, "solve", "-", "--json").Output, Tool.Pipe(Pools, "solve", "-", "--json", "--time-limit", "100h").Output);

    [Fact]
    public void ACallerWhoCancelsIsNotToldThatTheTimeRanOut() => Assert.ThrowsAny<OperationCanceledException>(() =>
        Solver.Solve(TestModels.Parse(Pools), new() { TimeLimit = Hour }, null, new CancellationToken(canceled: true)));

    [Fact]
    public void ASweepKeepsItsFinishedPoints()
    {
        var clock = new Clock(step => step is { Stage: "Sweeping", Done: 2 } ? 1 : 0);
        List<SweepPoint> points = [];
        var stop = Assert.Throws<RefusalException>(() => points.AddRange(
            Study.Sweep(TestModels.Parse(Pools), [Variation.Parse("load=0.1:1:0.1")], new() { Solve = clock.Limit(new()) }, clock)));
        Assert.StartsWith("Only 2 of 10 points were solved", stop.Refusal.Reason, StringComparison.Ordinal);
        Assert.Equal([0.05, 0.1], points.Select(point => Math.Round(point.Solution!.Processors["cpu"]!.Value, 9)));
    }

    [Theory]
    [InlineData("solve")]
    [InlineData("simulate")]
    [InlineData("check")]
    [InlineData("repair")]
    [InlineData("transient", "--at", "1")]
    [InlineData("sweep", "--vary", "load=1,2")]
    [InlineData("limit", "--of", "load")]
    [InlineData("export", "--out", "nowhere")]
    [InlineData("compare", "log.csv")]
    public void CommandsTakeOnlyAPositiveTime(string command, params string[] more)
    {
        Tool run = Tool.Pipe(Pools, [command, "-", .. more, "--time-limit", "0s"]);
        Assert.Equal(2, run.Exit);
        Assert.Contains("Write a positive time", run.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task APersonWhoWaitsIsShownALabelledEstimate()
    {
        var shown = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
        using var estimate = new QuickEstimate(TestModels.Parse(Pools), TimeSpan.Zero, null, shown.SetResult);
        string text = await shown.Task.WaitAsync(TimeSpan.FromMinutes(5), TestContext.Current.CancellationToken);
        Assert.StartsWith("Estimate from a brief simulation, while the exact work goes on", text, StringComparison.Ordinal);
        Assert.Contains("±", text, StringComparison.Ordinal);
    }

    [Fact]
    public void JsonGetsNoEstimate()
    {
        using var folder = new TemporaryFolder();
        Tool run = Tool.RunOn(
            terminal => terminal with { EstimateDelay = TimeSpan.Zero }, ["solve", folder.Write("pools.yaml", Pools), "--json"]);
        Assert.Equal((0, ""), (run.Exit, run.Error));
    }

    /// <param name="shareAt">The share of the time that is gone once some progress is reported.</param>
    private sealed class Clock(Func<WorkProgress, double> shareAt) : TimeProvider, IProgress<WorkProgress>
    {
        private long now;

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp() => now;

        public void Report(WorkProgress value) => now = Math.Max(now, (long)(shareAt(value) * Hour.Ticks));

        public SolveOptions Limit(SolveOptions options) => options with { TimeLimit = Hour, Clock = this };
    }
}
