using System.Text.Json;
using Poise.Tests.Support;

namespace Poise.Tests.Simulation;

/// <summary>The simulator's intervals for services, against an independent solver and closed forms.</summary>
public sealed class ServiceLawTests
{
    [Fact]
    public void TheIntervalsCoverTheReferenceCases()
    {
        var coverage = new Coverage();
        foreach (string file in Directory.GetFiles(Path.GetDirectoryName(Repository.Case("services/fan-out"))!, "*.yaml").Order())
        {
            using var expected = JsonDocument.Parse(File.ReadAllText(Path.ChangeExtension(file, ".expected.json")));
            (string, double)[] exact =
            [
                .. expected.RootElement.EnumerateObject().Where(command => command.Name.StartsWith("solve", StringComparison.Ordinal))
                    .SelectMany(command => command.Value.EnumerateObject()).Select(figure => (figure.Name, figure.Value.GetDouble())),
            ];
            for (int seed = 0; seed < 4 * Simulated.Scale; seed++)
            {
                coverage.Add($"{file}, seed {seed}", Simulated.Run(ModelFile.Load(file), 0.1, 1 << 18, seed), exact);
            }
        }

        coverage.IsBetween(0.88, 0.995);
    }

    [Fact]
    public void ImpatientCallersFollowErlangA()
    {
        // The chain of the number of callers: births at 6, and deaths at 1 for each of 5 agents and 0.5 for each caller in the queue.
        (double weight, double total, double queue) = (1, 1, 0);
        for (int callers = 1; callers < 200; callers++)
        {
            weight *= 6 / (Math.Min(callers, 5) + (0.5 * Math.Max(0, callers - 5)));
            (total, queue) = (total + weight, queue + (weight * Math.Max(0, callers - 5)));
        }

        Solution solution = Simulated.Run("""
            stations: {a: {servers: 5}}
            classes: {job: {arrival_rate: 6, route: [a], service: {a: 1}, patience: {a: 2}}}
            """);
        double loss = 0.5 * queue / total / 6;
        solution.IsNear("classes.job.loss", loss);
        solution.IsNear("stations.a.throughput", 6 * (1 - loss));
        solution.IsNear("stations.a.jobs", (6 * (1 - loss)) + (queue / total));
    }

    // The mean work left of the job in service is (0.3 * 1 + 0.2 * 8) / 2 = 0.95, of which 0.15 is the urgent class's.
    [Theory]
    [InlineData("stations: {a: {discipline: priority}}", 1 + (0.95 / 0.7), 2 + (0.95 / 0.21))]
    [InlineData("stations: {a: {discipline: preemptive}}", 1 + (0.15 / 0.7), (2 / 0.7) + (0.95 / 0.21))]
    [InlineData("processors: {cpu: {discipline: priority}}", 1 + (0.95 / 0.7), 2 + (0.95 / 0.21))]
    [InlineData("processors: {cpu: {discipline: preemptive}}", 1 + (0.15 / 0.7), (2 / 0.7) + (0.95 / 0.21))]
    [InlineData("processors: {cpu: {discipline: fcfs}}", 1 + (0.95 / 0.3), 2 + (0.95 / 0.3))]
    public void PrioritiesFollowCobham(string server, double urgent, double plain)
    {
        Solution solution = Simulated.Run($$$"""
            {{{server}}}
            {{{(server.StartsWith('p') ? "stations: {a: {servers: inf, processor: cpu}}" : "")}}}
            operations: {long: {at: a, steps: [{work: 2}]}}
            classes:
              urgent: {arrival_rate: 0.3, priority: 1, route: [a], service: {a: {distribution: deterministic, mean: 1}} }
              plain: {arrival_rate: 0.2, steps: [{call: long}]}
            """);
        solution.IsNear("classes.urgent.response_time", urgent);
        solution.IsNear("classes.plain.response_time", plain);
        solution.IsNear("overall.response_time", (0.6 * urgent) + (0.4 * plain));
        solution.IsNear("classes.plain.waiting_time", server.StartsWith('p') ? 0 : plain - 2);
    }

    [Fact]
    public void ATwoWayForkJoinHasNelsonAndTantawisMean()
    {
        Solution solution = Simulated.Run("""
            stations: {a: {}, b: {}}
            operations: {left: {at: a, steps: [{work: 1}]}, right: {at: b, steps: [{work: 1}]}}
            classes: {job: {arrival_rate: 0.5, steps: [{parallel: [{call: left}, {call: right}]}]}}
            """, precision: 0.02);
        solution.IsNear("classes.job.response_time", (12 - 0.5) / 8 / (1 - 0.5));
        Assert.Null(solution.Classes["job"].WaitingTime);
    }

    [Fact]
    public void AFixedTimeoutCutsOffTheExponentialResponseTime()
    {
        static Solution Run(string cancel) => Simulated.Run($$$"""
            stations: {a: {}}
            operations: {handle: {at: a, steps: [{work: 1}]}}
            classes: {job: {arrival_rate: 0.5, steps: [{call: handle, timeout: 4, cancel: {{{cancel}}} }]}}
            """, precision: 0.02);

        double late = Math.Exp(-0.5 * 4);
        Solution kept = Run("false");
        kept.IsNear("classes.job.loss", late);
        kept.IsNear("operations.handle.wasted", late);
        kept.IsNear("operations.handle.response_time", 2);
        kept.IsNear("classes.job.response_time", 2 - (4 * late / (1 - late)));

        // Barrer, "Queuing with Impatient Customers and Ordered Service".
        Run("true").IsNear("classes.job.loss", 0.5 * late / (1 - (0.5 * late)));
    }

    [Fact]
    public void WaitingTimesFollowErlangC()
    {
        var options = new SolveOptions
        {
            Method = SolutionMethod.Simulation,
            Simulation = new() { Precision = 0.05 },
            WaitingPercentiles = [20, 97.5],
            Within = 2,
        };
        Model model = TestModels.Parse(Simulated.Queue("1.5", station: "servers: 2"));
        Solution solution = Solver.Solve(model, options, cancellation: TestContext.Current.CancellationToken).Value;
        const double Waits = 9.0 / 14;
        solution.IsNear("classes.job.waiting_time", Waits / 0.5);
        solution.IsNear("classes.job.waiting_p20", 0);
        solution.IsNear("overall.waiting_p97_5", Math.Log(Waits / 0.025) / 0.5);
        solution.IsNear("classes.job.waiting_within", 1 - (Waits * Math.Exp(-1)));
    }

    // Mitzenmacher, "The Power of Two Choices in Randomized Load Balancing": 1 + 0.5^2 + 0.5^6 + 0.5^14 in the limit.
    [Theory]
    [InlineData("random", 2)]
    [InlineData("two-choices", 1.265686)]
    [InlineData("shortest-queue", 1)]
    public void AThousandReplicasAreNearTheirLimit(string balance, double responseTime)
    {
        Solution solution = Simulated.Run(Simulated.Queue("500", station: $"replicas: 1000, balance: {balance}"), 0.03, 1 << 22);
        Close.To(responseTime, solution.Classes["job"].ResponseTime, 0.015);
        Close.To(0.5, solution.Stations["a"].Utilization, 0.015);
    }

    [Fact]
    public void ClassesThatGoFirstKeepTheirFiguresUnderOverload()
    {
        Solution solution = Simulated.Run("""
            stations: {a: {discipline: preemptive}}
            classes:
              urgent: {arrival_rate: 0.5, priority: 1, route: [a], service: {a: 1}}
              plain: {arrival_rate: 1, route: [a], service: {a: 1}}
            """);
        Assert.Equal(StabilityStatus.Overloaded, solution.Stability);
        solution.IsNear("classes.urgent.response_time", 2);
        solution.IsNear("classes.plain.throughput", 0.5);
        Assert.Null(solution.Classes["plain"].ResponseTime);
    }

    [Theory]
    [InlineData(2, "inf", "app", 2 / 1.1)]
    [InlineData(40, "2", "database", 2)]
    public void BlockedTimeCountsTowardsOverload(int threads, string connections, string bottleneck, double carried)
    {
        Solution solution = Simulated.Run($$$"""
            stations: {app: {servers: {{{threads}}} }, database: {servers: {{{connections}}} }}
            operations:
              page: {at: app, steps: [{work: 0.1}, {call: query}]}
              query: {at: database, steps: [{work: 1}]}
            classes: {job: {arrival_rate: 3, steps: [{call: page}]}}
            """);
        Assert.Equal((StabilityStatus.Overloaded, bottleneck), (solution.Stations["app"].Stability, solution.Bottleneck));
        solution.IsNear("classes.job.throughput", carried);
        solution.IsNear("stations.app.blocked", 1 - (0.1 * carried / threads));
        Assert.Null(solution.Operations["page"].ResponseTime);
    }

    [Theory]
    [InlineData("1", "'if(rush, 3, 0.75)'")]
    [InlineData("'if(rush, 2, 1)'", "1")]
    [InlineData("'1 + (jobs > 3)'", "'1 + jobs / 4'")]
    public void RulesOfReplicasAgreeWithTheChain(string servers, string speed)
    {
        Model model = TestModels.Parse($$"""
            environment: {calm: {rush: 0.5}, rush: {calm: 1} }
            processors: {host: {replicas: 3, cores: 1.5, speed: {{speed}} } }
            stations: {a: {replicas: 3, servers: {{servers}}, capacity: 3, processor: host} }
            classes: {job: {arrival_rate: 3, route: [a], service: {a: 1} } }
            """);
        Solution exact = Methods.Forced(SolutionMethod.MarkovChain, model).Value, run = Simulated.Run(model, 0.02);
        run.IsNear("stations.a.jobs", exact.Stations["a"].Jobs!.Value);
        run.IsNear("classes.job.loss", exact.Classes["job"].Loss!.Value);
        run.IsNear("processors.host.utilization", exact.Processors["host"]!.Value);
    }

    [Fact]
    public void AQueueThatALongTimeoutWillStopIsNotCalledOverloaded()
    {
        Solution solution = Simulated.Run("""
            stations: {a: {}}
            operations: {handle: {at: a, steps: [{work: 1}]}}
            classes: {job: {arrival_rate: 2, steps: [{call: handle, timeout: 500, cancel: true}]}}
            """, events: 1 << 22);
        Assert.Equal(StabilityStatus.Stable, solution.Stability);
        solution.IsNear("classes.job.loss", 0.5);
    }
}
