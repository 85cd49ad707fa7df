using System.Globalization;
using Poise.Tests.Support;
using static Poise.Tests.Measurements.Fitting;

namespace Poise.Tests.Measurements;

/// <summary>Logs of a known system give back its structure, and its figures at a load that was not measured.</summary>
public class RoundTripTests
{
    private static readonly SimulationOptions Short = new() { Events = 1_000_000 };

    private static readonly FitOptions TwoServers = Brief with { Servers = new Dictionary<string, int> { ["app"] = 2 } };

    [Theory]
    [InlineData("csv")]
    [InlineData("jmeter")]
    [InlineData("k6")]
    [InlineData("nginx")]
    public void A_log_is_replayed_through_its_pool(string format)
    {
        // M/M/2 with 100 ms of work, measured at 75%. At 50%, its mean is 100 ms / (1 - 0.5^2).
        FittedModel fitted = Fit(Log(format, FirstCome(15, 20_000)), TwoServers);

        Near(15, fitted.Model.Parameters["load"], 0.03);
        Near(0.1 / 0.75, Solver.Solve(fitted.Model.With("load", 10)).Value.Overall!.ResponseTime, 0.04);
    }

    [Fact]
    public void A_sample_of_a_log_gives_the_mean_by_a_formula()
    {
        var random = new Random(2);
        FittedModel fitted = Fit(
            Log("csv", FirstCome(12, 60_000).Where(_ => random.NextDouble() < 0.2)),
            TwoServers with { Sampled = 0.2 });

        Near(0.1 / 0.75, Solver.Simulate(fitted.Model.With("load", 10), Short).Value.Overall!.ResponseTime, 0.08);
        Assert.Contains(fitted.Guesses, guess => guess.Contains("by a formula", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_log_is_replayed_through_shared_cores(bool isGiven)
    {
        // M/M/1 under processor sharing with 50 ms of work, measured at 60%. At 80%, its mean is 50 ms / 0.2.
        var random = new Random(3);
        List<double> starts = [];
        List<(double, double)> rows = [];
        for (double now = 0; rows.Count < 30_000;)
        {
            double rate = starts.Count > 0 ? 32 : 12;
            now += random.Exponential(1 / rate);
            int leaver = random.NextDouble() * rate < 12 ? -1 : random.Next(starts.Count);
            starts.AddRange(leaver < 0 ? [now] : []);
            rows.AddRange(leaver < 0 ? [] : [(starts[leaver], now)]);
            starts.RemoveRange(Math.Max(leaver, 0), leaver < 0 ? 0 : 1);
        }

        FittedModel fitted = Fit(Log("csv", rows), isGiven ? Brief with { Cores = new Dictionary<string, double> { ["app"] = 1 } } : Brief);

        Assert.Equal(!isGiven, fitted.Text.Contains("app_cores: 1  # GUESS", StringComparison.Ordinal));
        Near(0.25, Solver.Solve(fitted.Model.With("load", 16)).Value.Overall!.ResponseTime, 0.1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(6)]
    public void Samples_at_several_loads_show_the_size_of_the_pool(int servers)
    {
        using var folder = new TemporaryFolder();
        var random = new Random(servers);
        double start = 0;
        foreach (double busy in new[] { 0.3, 0.6, 0.85 })
        {
            // The files follow each other without a pause.
            var rows = FirstCome(10 * busy * servers, 30_000, servers, start).ToList();
            folder.Write($"{busy * 100:F0}.csv", Log("csv", rows.Where(_ => random.NextDouble() < 0.1)));
            start = rows[^1].Start;
        }

        FittedModel fitted = Fitter.Fit([folder.PathOf("")], options: Brief with { Sampled = 0.1 }).Value;

        Assert.Contains($"app_servers: {servers}  # GUESS", fitted.Text);
        Near(0.1, Solver.Simulate(fitted.Model.With("load", 0.01), Short).Value.Overall!.ResponseTime, 0.04);
        Assert.Equal(2, fitted.Comparison.Value.OtherLoads.Count);
    }

    [Fact]
    public void Times_that_grow_as_no_queue_does_give_no_pool()
    {
        using var folder = new TemporaryFolder();
        var random = new Random(7);
        foreach (var (load, mean) in new[] { (20, 0.1), (40, 0.15), (80, 0.16) })
        {
            double now = 1000 * load;
            folder.Write($"{load}", Log("csv", Enumerable.Range(0, 3000).Select(_ =>
                (now += random.Exponential(10.0 / load), now + random.Exponential(mean)))));
        }

        FittedModel fitted = Fitter.Fit([folder.PathOf("")], options: Brief with { Sampled = 0.1 }).Value;

        Assert.Equal(["load", "app_servers"], fitted.Model.Parameters.Keys);
        Assert.Equal(double.PositiveInfinity, fitted.Model.Parameters["app_servers"]);
        Assert.Contains(fitted.Guesses, guess => guess.Contains("no pool or cores explain", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Files_of_the_same_time_are_one_system_unless_each_has_its_pool(bool areApart)
    {
        using var folder = new TemporaryFolder();
        var rows = FirstCome(15, 8000).ToList();
        folder.Write("a", Log("csv", areApart ? rows : rows.Where((_, index) => index % 2 == 0)));
        folder.Write("b", Log("csv", areApart ? FirstCome(6, 3000, start: 1) : rows.Where((_, index) => index % 2 == 1)));
        Model model = Fitter.Fit([folder.PathOf("")], options: TwoServers).Value.Model;

        Near(15, model.Parameters["load"], 0.04);
        Near(0.1, Solver.Simulate(model.With("load", 0.01), Short).Value.Overall!.ResponseTime, 0.04);
    }

    [Fact]
    public void A_sample_gives_the_shape_of_the_work_without_the_waits()
    {
        // Work that is even between 50 and 150 ms has a p95 of 145 ms.
        var random = new Random(2);
        var rows = FirstCome(12, 40_000, work: source => 0.05 + (0.1 * source.NextDouble())).Where(_ => random.NextDouble() < 0.2);
        FittedModel fitted = Fit(Log("csv", rows), TwoServers with { Sampled = 0.2 });
        ClassFigures alone = Solver.Simulate(fitted.Model.With("load", 0.01), Short).Value.Overall!;

        Near(0.1, alone.ResponseTime, 0.03);
        Near(0.145, alone.P95, 0.12);
    }

    [Fact]
    public void The_network_in_a_client_log_is_no_work()
    {
        // M/M/2 with 100 ms of work, 40 ms away. At 85%, its mean is 100 ms / (1 - 0.85^2) + 40 ms.
        var rows = FirstCome(10, 20_000).Select(row => (row.Start - 0.02, row.End + 0.02));
        FittedModel fitted = Fit(Log("jmeter", rows), TwoServers);

        Near(0.4, Solver.Simulate(fitted.Model.With("load", 17), Short).Value.Overall!.ResponseTime, 0.1);
    }

    [Fact]
    public void Compare_tells_when_the_whole_system_stood_still()
    {
        // The machine's clock loses 3 s after each 300 s, while requests go on coming.
        using var folder = new TemporaryFolder();
        var random = new Random(6);
        List<(double, double)> rows = [];
        for (var (now, free) = (0.0, 0.0); rows.Count < 30_000;)
        {
            now += random.Exponential(0.05);
            free = Math.Max(free, (300 * Math.Floor(now / 303)) + Math.Min(300, now % 303)) + random.Exponential(0.02);
            rows.Add((now, free + (3 * Math.Floor(free / 300))));
        }

        Model model = ModelFile.Parse("""
            parameters: {load: 20/s}
            stations: {app: {}}
            classes: {pay: {arrival_rate: load, route: [app], service: {app: 20ms}}}
            """);
        ModelComparison comparison = Fitter.Compare(model, [folder.Write("log", Log("csv", rows))], new() { Simulation = Short }).Value;

        Assert.Contains("In 4 standstills, 12 s in all", comparison.Finding);
        Near(0.02 / 0.6, comparison.WithoutStandstills!.Classes["pay"]["response_time"].Measured, 0.04);
    }

    [Fact]
    public void Bursts_are_fitted_or_replayed()
    {
        // 10/s for a mean of 4 s, and 60/s for a mean of 1 s.
        var random = new Random(4);
        List<(double, double)> rows = [];
        for (var (now, isBurst) = (0.0, false); rows.Count < 40_000;)
        {
            double rate = isBurst ? 60 : 10, total = rate + (isBurst ? 1 : 0.25);
            now += random.Exponential(1 / total);
            bool arrives = random.NextDouble() * total < rate;
            rows.AddRange(arrives ? [(now, now + 0.015)] : []);
            isBurst ^= !arrives;
        }

        string truth = """
            environment: {calm: {burst: 0.25}, burst: {calm: 1}}
            stations: {app: {}}
            classes: {job: {arrival_rate: 'if(burst, 60, 10)', route: [app], service: {app: {distribution: deterministic, mean: 0.015}}}}
            """;
        double? Wait(Model model) => Solver.Simulate(model, Short).Value.Overall!.ResponseTime;
        double expected = Wait(ModelFile.Parse(truth))!.Value;

        Near(expected, Wait(Fit(Log("csv", rows)).Model.With("app_servers", 1)), 0.25);
        Near(expected, Wait(Fit(Log("csv", rows), Brief with { Replay = true }).Model.With("app_servers", 1)), 0.1);
    }

    [Fact]
    public void Times_of_no_simple_shape_are_kept_as_samples()
    {
        var random = new Random(5);
        double now = 0;
        FittedModel fitted = Fit(Log("csv", Enumerable.Range(0, 5000).Select(index =>
            (now += random.Exponential(1), now + (index % 10 == 0 ? 0.3 : 0.01)))));
        ClassFigures figures = Solver.Simulate(fitted.Model, Short).Value.Overall!;

        Assert.Equal("model.samples.csv", fitted.Samples?.Path);
        Near(0.039, figures.ResponseTime, 0.03);
        Near(0.3, figures.P99, 0.02);
    }

    private static IEnumerable<(double Start, double End)> FirstCome(
        double load, int count, int servers = 2, double start = 0, Func<Random, double>? work = null)
    {
        var random = new Random(1 + (int)start);
        double[] free = new double[servers];
        for (double now = start; count-- > 0; Array.Sort(free))
        {
            now += random.Exponential(1 / load);
            yield return (now, free[0] = Math.Max(now, free[0]) + (work?.Invoke(random) ?? random.Exponential(0.1)));
        }
    }

    private static string Log(string format, IEnumerable<(double Start, double End)> rows)
    {
        const double Epoch = 1_700_000_000;
        var (heading, line) = format switch
        {
            "csv" => ("start,duration_ms,endpoint\n", "{0:F6},{3:F3},/pay"),
            "jmeter" => ("timeStamp,elapsed,label,success\n", "{4:F0},{3:F0},pay,true"),
            "k6" => ("metric_name,timestamp,metric_value,name\n", "vus,{5:F0},1,\nhttp_req_duration,{5:F0},{3:F3},https://shop.test/pay"),
            _ => ("", "10.0.0.1 - - [14/Nov/2023:22:13:20 +0000] \"GET /pay?card=1 HTTP/1.1\" 200 5 \"-\" \"curl 1.234 \" {2:F3} {1:F3}"),
        };
        return heading + string.Join('\n', rows.OrderBy(row => row.End).Select(row => string.Format(
            CultureInfo.InvariantCulture,
            line,
            Epoch + row.Start,
            Epoch + row.End,
            row.End - row.Start,
            (row.End - row.Start) * 1e3,
            (Epoch + row.Start) * 1e3,
            (Epoch + row.End) * 1e3)));
    }
}
