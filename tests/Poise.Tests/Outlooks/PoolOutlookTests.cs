using Poise.Models.Outlooks;
using Poise.Tests.Support;

namespace Poise.Tests.Outlooks;

/// <summary>A pool of threads in front of a database that does 400 queries a second.</summary>
public class PoolOutlookTests
{
    private const string Retrying = ", timeout: 500ms, retries: 3";

    private static Model Tiers(string rate, int threads, string client, string query, string database = "servers: 4") =>
        TestModels.Parse($$$"""
            stations: {app: {servers: {{{threads}}} }, db: { {{{database}}} }}
            operations:
              get: {at: app, steps: [{work: 5ms}, {call: query{{{query}}} }]}
              query: {at: db, steps: [{work: {distribution: lognormal, mean: 10ms, scv: 1}}]}
            classes: {user: {arrival_rate: '{{{rate}}}', steps: [{call: get{{{client}}} }]}}
            """);

    private static Solution Simulate(Model model) =>
        Solver.Simulate(model, new SimulationOptions { Precision = 0.1, Events = 400_000 }).Value;

    // Behind a long queue, 8 threads send 16 queries a second.
    [Theory]
    [InlineData("150", "")]
    [InlineData("120", ", timeout: 2s, retries: 1")]
    public void FewThreadsCannotFeedARetryStorm(string rate, string client) =>
        Assert.True(Simulate(Tiers(rate, 8, client, Retrying)) is { Stability: StabilityStatus.Stable, Caveat: null, Regimes: [] });

    // 400 threads can send 800, and four attempts of each request come to 600.
    [Fact]
    public void ManyThreadsCan() => Assert.Equal("db", Tiers("150", 400, "", Retrying).Outlook.Escape?.Counts[0].Name);

    // With two queries at once, 8 threads send 32 a second and 200 threads send 800.
    [Theory]
    [InlineData(8, true)]
    [InlineData(200, false)]
    public void EachBranchOfAThreadCanRetry(int threads, bool recovers) => Assert.Equal(recovers, TestModels.Parse($$$"""
        stations: {app: {servers: {{{threads}}} }, db: {servers: 4}}
        operations:
          get: {at: app, steps: [{parallel: [{call: query{{{Retrying}}} }], copies: 2}]}
          query: {at: db, steps: [{work: 10ms}]}
        classes: {user: {arrival_rate: 80, steps: [{call: get}]}}
        """).Outlook.Recovers);

    // A client that gives up does not free its thread, so the database never has more than 8 queries.
    [Fact]
    public void ThreadsKeepADatabaseFromThrashing()
    {
        Outlook outlook = Tiers("150", 8, ", timeout: 2s", "", "work_rate: 'min(db, 4) / (1 + (db / 50)^2)'").Outlook;
        Assert.True(outlook is { Escape: null, Doubt: null, Traps: [] });
        Assert.InRange(outlook.PulledBackFrom(1), 1, 8);
    }

    // Once the queue is long, 440 or 450 requests come in a second. The threads alone could do 533.
    [Theory]
    [InlineData("150 * if(app > 100, 3, 1)", "", "")]
    [InlineData("110", ", timeout: 2s, retries: 3", "")]
    [InlineData("110", ", timeout: 2s, retries: 3", Retrying)]
    public void AStormQueuesInFrontOfTheThreads(string rate, string client, string query) =>
        Assert.Equal(StabilityStatus.Overloaded, Simulate(Tiers(rate, 8, client, query)).Stability);

    [Fact]
    public void AStormThatTheDatabaseCanTakePasses() =>
        Assert.True(Simulate(Tiers("90", 8, ", timeout: 2s, retries: 3", "")) is { Stability: StabilityStatus.Stable, Caveat: null });
}
