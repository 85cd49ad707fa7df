using System.Text.Json;
using Poise.Basics;
using Poise.Solving;

namespace Poise.Benchmarks.Contests;

/// <summary>The simulator's events a second on one core, and the everyday questions that it answers.</summary>
internal static class SimulatorContests
{
    public static IEnumerable<Row> AgainstSimPy()
    {
        var (ours, solution) = Simulate(ModelFile.Load(Bench.Model("mm1")));
        JsonElement? peer = Bench.PythonWith("simpy") is { } python
            ? JsonElement.Parse(python.Measure(Bench.Peer("simpy_mm1.py")).Output)
            : null;
        double? theirs = peer?.At("events") / peer?.At("seconds");
        double jobs = solution.Stations["server"].Jobs!.Value;

        // SimPy's short run has a standard error of about 2%.
        yield return new Row(
            "Simulating M/M/1, one core",
            Speed(ours),
            "SimPy",
            theirs is { } speed ? Speed(speed) : "skipped: not installed",
            ours / theirs is { } ratio ? $"{Row.Times(ratio)} as fast" : "",
            Agreement.Of(0.06, [.. Bench.Stored("mm1", _ => jobs), (peer?.At("mean_jobs") ?? jobs, jobs)]));

        var (services, tiers) = Simulate(ModelFile.Load(Bench.Model("three-tiers")).With("threads", 24));
        yield return new Row(
            "Simulating three tiers that call each other, one core",
            Speed(services),
            "M/M/1",
            Speed(ours),
            $"{Row.Times(ours / services)} the cost of an event",
            Agreement.Of(0.01, (200, tiers.Classes["order"].Throughput!.Value)));
    }

    public static IEnumerable<Row> ManyJobs()
    {
        Model model = ModelFile.Load(Bench.Model("sharing-jobs"));
        double few = Simulate(model.With("in_service", 10)).EventsPerSecond;
        var (many, solution) = Simulate(model.With("in_service", 10_000));
        yield return new Row(
            "Simulating 10,000 jobs in service, one core",
            Speed(many),
            "10 jobs in service",
            Speed(few),
            $"{Row.Times(few / many)} the cost of an event",
            Agreement.Of(0.01, (1, solution.Classes["job"].Throughput!.Value)));
    }

    public static IEnumerable<Row> Questions()
    {
        const string Mean = "classes.order.response_time", Tail = "classes.order.p99", Condition = $"{Tail} < 450ms";
        string tiers = Bench.Model("three-tiers");
        Cost small = Bench.Ask("solve", Bench.PathOf("examples/web-server.yaml")).Cost;
        var (one, solved) = Bench.Ask("solve", tiers, "--set", "threads=24");

        // No exact method fits, so the figures to agree with come from longer runs.
        yield return Longer(
            "`solve three-tiers`, mean and p99 to 1%", one, "`web-server`", small,
            Agreement.Of(0.02, (0.1242, solved.At(Mean)), (0.4227, solved.At(Tail))));

        var (search, best) = Bench.Ask("optimize", tiers, "--choose", "threads=2..40", "--minimize", "threads", "--subject-to", Condition);
        yield return Longer(
            "`optimize` of its threads, 2..40", search, "That one solve", one, Agreement.Of(0, (24, best.At("choice.threads"))));

        var (climb, limit) = Bench.Ask("limit", tiers, "--of", "load", "--subject-to", Condition);
        yield return Longer("`limit` of its load", climb, "That one solve", one, Agreement.Of(0.015, (259, limit.At("value"))));

        const string Time = "classes.req.response_time";
        var (tied, even) = Bench.Ask("simulate", Bench.Model("shortest-of-four"), "--events", "1e6");
        var (untied, first) = Bench.Ask("simulate", Bench.Model("first-shortest-of-four"), "--events", "1e6");
        yield return Longer(
            "`simulate shortest-of-four --events 1e6`", tied, "The same without ties", untied,
            Agreement.Of(0.05, (first.At(Time), even.At(Time))));
    }

    private static Row Longer(string work, Cost ours, string other, Cost theirs, Agreement agreement) =>
        new(work, $"{ours}", other, $"{theirs}", $"{Row.Times(ours.Seconds / theirs.Seconds)} as long", agreement);

    private static string Speed(double eventsPerSecond) => $"{Words.Number(eventsPerSecond / 1e6, 3)} million events/s";

    private static (double EventsPerSecond, Solution Solution) Simulate(Model model)
    {
        var options = new SolveOptions { Method = SolutionMethod.Simulation, Simulation = new() { Precision = 1e-9, Events = 16_000_000 } };
        var (cost, solution) = Cost.OfCall(() => Planner.Solve(model, options, new Work { Threads = 1 }).Value);
        return (solution.Events!.Value / cost.Seconds, solution);
    }
}
