using System.Text.Json;
using Poise.Models.Networks;
using Poise.Tests.Studies;
using Poise.Tests.Support;

namespace Poise.Tests.Simulation;

/// <summary>The runs stop by their own rule, so any bias from warm-up or from stopping early shows here.</summary>
public sealed class CoverageTests
{
    private const double Precision = 0.1;
    private const double Load = 0.6;

    [Fact]
    public void IntervalsCoverTheStableCases()
    {
        var coverage = new Coverage();
        long seed = 0;
        foreach (string file in Directory.GetFiles(Repository.PathOf("tests/Poise.Tests/Cases"), "*.yaml").Order(StringComparer.Ordinal))
        {
            JsonElement expected = JsonElement.Parse(File.ReadAllText(Path.ChangeExtension(file, "expected.json")));

            // A simulation needs a route, and one visit to one station is one.
            if (TestModels.Parse(File.ReadAllText(file).Replace("visits: {pool: 1}", "route: [pool]", StringComparison.Ordinal))
                is not Network network || !expected.TryGetProperty("solve", out JsonElement figures)
                || (figures.TryGetProperty("stability", out JsonElement status) && status.GetString() != "stable"))
            {
                continue;
            }

            (string, double)[] exact = [.. figures.EnumerateObject().Where(figure => figure.Value.ValueKind == JsonValueKind.Number)
                .Select(figure => (figure.Name, figure.Value.GetDouble()))];

            for (int run = 0; run < 3 * Simulated.Scale; run++)
            {
                Solution solution = Simulated.Run(network, Precision, 1 << 21, ++seed);
                Assert.Equal(StabilityStatus.Stable, solution.Stability);
                coverage.Add(Path.GetFileName(file), solution, exact);
            }
        }

        coverage.IsBetween(0.91, 0.985);
    }

    [Fact]
    public void IntervalsCoverMM1WithItsExponentialResponseTime() => Cover(
        "1", secondMoment: 2, firstSeed: 1 << 20, level => -Math.Log(1 - level) / (1 - Load));

    [Fact]
    public void IntervalsCoverMD1WithErlangsWaitingTimes() => Cover(
        "{distribution: deterministic, mean: 1}", secondMoment: 1, firstSeed: 2 << 20, level => 1 + WaitInMD1(level));

    [Fact]
    public void IntervalsCoverMG1WithGammaWork() => Cover("{distribution: gamma, mean: 1, scv: 2}", secondMoment: 3, firstSeed: 3 << 20);

    [Fact]
    public void IntervalsCoverMG1WithLognormalWork() =>
        Cover("{distribution: lognormal, mean: 1, scv: 1}", secondMoment: 2, firstSeed: 4 << 20);

    // Two Erlang C queues, which Burke's theorem makes independent, and a pool whose threads only wait.
    [Fact]
    public void ControlledIntervalsCoverBusyPools()
    {
        Model model = TestModels.Parse("""
            stations: {a: {servers: 4}, b: {}, pool: {servers: 12}}
            operations: {page: {at: pool, steps: [{wait: 10}]}}
            classes:
              job: {arrival_rate: 1, route: [a, b], service: {a: 3.2, b: 0.7}}
              user: {arrival_rate: 1, steps: [{call: page}]}
            """);
        double waits = Queues.ErlangC(12, 10);

        // The sum of an exponential service of rate 0.1 and, for those who wait, an exponential wait of rate 0.2.
        double Percentile(double level) => MathNet.Numerics.RootFinding.Bisection.FindRoot(
            time => ((1 + waits) * Math.Exp(-0.1 * time)) - (waits * Math.Exp(-0.2 * time)) - (1 - level), 0, 200, 1e-10);
        (string, double)[] exact =
        [
            ("classes.job.response_time", Queues.ResponseTime(4, 1, 3.2) + Queues.ResponseTime(1, 1, 0.7)),
            ("stations.a.jobs", Queues.ResponseTime(4, 1, 3.2)), ("stations.b.jobs", Queues.ResponseTime(1, 1, 0.7)),
            ("classes.user.response_time", Queues.ResponseTime(12, 1, 10)), ("classes.user.waiting_time", 5 * waits),
            ("classes.user.p50", Percentile(0.5)), ("classes.user.p95", Percentile(0.95)), ("classes.user.p99", Percentile(0.99)),
        ];
        var coverage = new Coverage();
        for (int run = 0; run < 25 * Simulated.Scale; run++)
        {
            coverage.Add("busy pools", Simulated.Run(model, Precision, 1 << 21, (5 << 20) + run), exact);
        }

        coverage.IsBetween(0.89, 0.995);
    }

    [Fact]
    public void ControlsNarrowTheIntervalOfABusyQueue()
    {
        // The time average of the jobs in M/M/1 has the variance 2 r (1 + r) / (1 - r)^4 over the time (Whitt, "Planning Queueing
        // Simulations").
        const double Busy = 0.8, Events = 1 << 21;
        double plain = 2 * Math.Sqrt(2 * Busy * (1 + Busy) / Math.Pow(1 - Busy, 4) / (Events / 2 / Busy));
        Solution solution = Simulated.Run(Simulated.Queue("0.8"), precision: 1e-6, (long)Events);
        solution.IsNear("stations.a.jobs", 4);
        Assert.InRange(solution.Intervals()["stations.a.jobs"].HalfWidth, 0, plain / 2);
    }

    [Fact]
    public void APercentileAtAnAtomIsExact()
    {
        // At load 0.3, 70% of the jobs do not wait.
        Solution solution = Simulated.Run(Simulated.Queue("1", "{distribution: deterministic, mean: 0.3}"));
        Assert.Equal((0.3, 0), solution.Intervals()["classes.job.p50"]);
    }

    private static void Cover(string service, double secondMoment, long firstSeed, Func<double, double>? percentile = null)
    {
        // The Pollaczek-Khinchine formula.
        double response = 1 + (Load * secondMoment / (2 * (1 - Load)));
        List<(string, double)> exact =
        [
            ("classes.job.response_time", response), ("stations.a.jobs", Load * response),
            ("classes.job.throughput", Load), ("stations.a.utilization", Load),
        ];
        if (percentile is not null)
        {
            exact.AddRange(
                ("classes.job.p50", percentile(0.5)), ("classes.job.p95", percentile(0.95)), ("classes.job.p99", percentile(0.99)));
        }

        Model model = TestModels.Parse(Simulated.Queue("0.6", service));
        var coverage = new Coverage();
        for (int run = 0; run < 40 * Simulated.Scale; run++)
        {
            coverage.Add(service, Simulated.Run(model, Precision, 1 << 21, firstSeed + run), exact);
        }

        coverage.IsBetween(0.87, 1);
    }

    /// <summary>Inverts Erlang's formula: P(W ≤ t) = (1 - ρ) Σ (ρ (k - t))^k / k! exp(-ρ (k - t)), for k from 0 to t.</summary>
    private static double WaitInMD1(double level) => MathNet.Numerics.RootFinding.Bisection.FindRoot(
        time => ((1 - Load) * Enumerable.Range(0, (int)time + 1).Sum(k =>
            Math.Pow(Load * (k - time), k) / MathNet.Numerics.SpecialFunctions.Factorial(k) * Math.Exp(-Load * (k - time)))) - level,
        0,
        10,
        1e-10);
}
