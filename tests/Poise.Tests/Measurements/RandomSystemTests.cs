using System.Text.RegularExpressions;
using Poise.Tests.Support;
using static Poise.Tests.Measurements.Fitting;

namespace Poise.Tests.Measurements;

/// <summary>The traces of random systems give back their structure, and their figures at a load that was not measured.</summary>
public class RandomSystemTests
{
    private static readonly string[] Formats = ["otlp", "jaeger", "zipkin"];

    private static readonly SimulationOptions Short = new() { Events = 600_000 };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    [InlineData(6)]
    public void Traces_give_the_system_back(int seed)
    {
        var system = new RandomSystem(seed);
        FittedModel fitted = Fit(TraceText.Write(Formats[seed % 3], system.Run(system.Load, 4000)), Knowing(system));

        Assert.Empty(fitted.LeftOut);
        Assert.Equal(system.Operations.Count, Regex.Count(fitted.Text, "    at: "));
        Assert.All(system.Operations, operation => HasItsSteps(operation, fitted.Text));
        HasItsPools(system, fitted.Model);
        Predicts(system, fitted.Model, 1.4);
    }

    [Theory]
    [InlineData(7)]
    [InlineData(8)]
    [InlineData(9)]
    public void A_busier_run_shows_the_pools(int seed)
    {
        using var folder = new TemporaryFolder();
        var system = new RandomSystem(seed);
        folder.Write("calm", TraceText.Write(Formats[seed % 3], system.Run(0.3 * system.Load, 500)));
        folder.Write("busy", TraceText.Write(Formats[(seed + 1) % 3], system.Run(1.45 * system.Load, 3000)));
        FittedModel fitted = Fitter.Fit([folder.PathOf("")], options: Brief).Value;

        HasItsPools(system, fitted.Model);
        Near(0.3 * system.Load, Assert.Single(fitted.Comparison.Value.OtherLoads).Load, 0.15);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(5)]
    public void A_sample_of_the_traces_is_enough_with_the_sizes(int seed)
    {
        var system = new RandomSystem(seed);
        var random = new Random(seed);
        var kept = system.Run(system.Load, 16_000).GroupBy(span => span.Trace).Where(_ => random.NextDouble() < 0.25);
        string text = TraceText.Write(Formats[seed % 3], [.. kept.SelectMany(trace => trace)]);
        FittedModel fitted = Fit(text, Knowing(system) with { Sampled = 0.25 });

        Predicts(system, fitted.Model, 1.4);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(6)]
    public void Lost_spans_do_not_change_the_system(int seed)
    {
        var system = new RandomSystem(seed);
        var random = new Random(seed);
        List<TestSpan> spans = system.Run(system.Load, 4000).FindAll(_ => random.NextDouble() > 0.01);
        FittedModel fitted = Fit(TraceText.Write(Formats[seed % 3], spans), Knowing(system));

        Assert.Contains("its parent", Assert.Single(fitted.LeftOut));
        Assert.Equal(system.Servers.Count, Regex.Count(fitted.Text, "{servers: "));
        Predicts(system, fitted.Model, 1.4);
    }

    [Fact]
    public void Compare_points_to_the_operation_that_is_wrong()
    {
        using var folder = new TemporaryFolder();
        var system = new RandomSystem(2);
        TestOperation leaf = system.Operations.Last(operation => operation.Steps.Count == 0);
        string[] files = [folder.Write("spans", TraceText.Write("zipkin", system.Run(0.5 * system.Load, 2000)))];
        FittedModel fitted = Fitter.Fit(files, "model.yaml", Knowing(system) with { Simulation = Short }).Value;
        folder.Write("model.samples.csv", fitted.Samples?.Text ?? "");
        string slower = Regex.Replace(fitted.Text, $"  {leaf.Name}:.*\n    at: .*\n    steps:\n", "$0      - wait: 4ms\n");

        Assert.All(fitted.Comparison.Value.Classes.Values, figures => Assert.True(figures["response_time"].Agrees));
        Model wrong = ModelFile.Load(folder.Write("model.yaml", slower));
        Assert.Contains($"{leaf.Name} at {leaf.Service} (", Fitter.Compare(wrong, files, new() { Simulation = Short }).Value.Finding);
    }

    private static FitOptions Knowing(RandomSystem system) => Brief with
    {
        Servers = system.Servers.Where(pool => pool.Value is not null).ToDictionary(pool => pool.Key, pool => pool.Value!.Value),
    };

    private static void HasItsPools(RandomSystem system, Model model) =>
        Assert.All(system.Servers, pool => Assert.Equal(pool.Value ?? double.PositiveInfinity, model.Parameters[$"{pool.Key}_servers"]));

    private static void HasItsSteps(TestOperation operation, string model)
    {
        string text = Regex.Match(model, $"  {operation.Name}:.*\n    at: {operation.Service}\n(    .*\n)+").Value;
        string[] lines = [.. text.Split('\n').Where(line => Regex.IsMatch(line, "call:|send:"))];
        Assert.True(text.Length > 0 && lines.Length == operation.Steps.Count, model);

        // A send takes no time, so its place among steps of the same instant does not show.
        foreach (var (step, line) in operation.Steps.OrderBy(step => step.Kind == "send" ? step.Callees[0].Name : "")
            .Zip(lines.OrderBy(line => line.Contains("send:", StringComparison.Ordinal) ? line.Split(' ')[^1] : "")))
        {
            double Number(string key) =>
                Regex.Match(line, $"{key}: ([0-9.]+)") is { Success: true } match ? double.Parse(match.Groups[1].Value, null) : 1;
            Assert.Contains($"{step.Kind}: ", line);
            Assert.All(step.Callees, callee => Assert.Contains(callee.Name, line));
            Assert.Equal(step.Count, Number(step.Kind == "parallel" ? "copies" : "times"));
            Assert.Equal(step.Chance, Number("probability"), 0.06);
        }
    }

    private static void Predicts(RandomSystem system, Model model, double factor)
    {
        var measured = system.Run(factor * system.Load, 40_000, onlyRoots: true).ToLookup(span => span.Name, span => span.End - span.Start);
        Solution predicted = Solver.Simulate(model.With("load", factor * system.Load), Short).Value;
        foreach (var times in measured)
        {
            Near(times.Average(), predicted.Classes[times.Key].ResponseTime, 0.1);
            Near(times.Order().ElementAt((int)(0.99 * times.Count())), predicted.Classes[times.Key].P99, 0.2);
        }
    }
}
