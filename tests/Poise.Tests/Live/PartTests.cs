using System.Text.Json.Nodes;
using Poise.Live.Page;
using Poise.Live.Sessions;

namespace Poise.Tests.Live;

/// <summary>The parts of the live page that need no server.</summary>
public class PartTests
{
    private const string Network = """
        parameters: {calls: 200/h, peak: 3 * calls, talk: 2.5min, agents: 12, few: 2, room: inf, again: 0.3, speed: 1, tilt: -3}
        stations: {desk: {servers: agents, capacity: room, work_rate: speed * desk + 0 * tilt}, clerk: {servers: few}}
        classes:
          call: {arrival_rate: calls, routing: {start: {desk: 1}, desk: {clerk: again}}, service: {desk: talk, clerk: 1}}
        """;

    private const string Prism = """
        ctmc
        const int room = 8; const bool open = true; const double arrive = 2;
        module m n : [0..room]; [] open & n < room -> arrive : (n'=n+1); [] n > 0 -> 3 : (n'=n-1); endmodule
        """;

    [Theory]
    [InlineData(Network, "calls", "200/h", 0, 500, 5)]
    [InlineData(Network, "peak", "0.1666666667/s", 0, 0.5, 0.005)]
    [InlineData(Network, "talk", "2.5min", 0.05, 5, 0.05)]
    [InlineData(Network, "agents", "12", 1, 50, 1)]
    [InlineData(Network, "few", "2", 1, 8, 1)]
    [InlineData(Network, "room", "inf", 1, 20, 1)]
    [InlineData(Network, "again", "0.3", 0, 1, 0.005)]
    [InlineData(Network, "tilt", "-3", -10, 10, 0.05)]
    [InlineData(Prism, "room", "8", 0, 20, 1)]
    [InlineData(Prism, "open", "true", 0, 1, 1)]
    [InlineData(Prism, "arrive", "2", 0, 5, 0.05)]
    public void A_slider_keeps_the_files_unit_and_offers_what_the_model_takes(
        string text, string name, string shown, double min, double max, double step)
    {
        JsonObject slider = Slider.For(ModelFile.Parse(text, text == Prism ? "m.prism" : "m.yaml"), text.Length)
            .Single(each => each.Name == name).Describe();

        Assert.Equal(
            (shown, min, max, step),
            ((string?)slider["start"]!["text"], (double)slider["min"]!, (double)slider["max"]!, (double)slider["step"]!));
    }

    [Theory]
    [InlineData(20, 0.0, 25, 0.0, "+25%")]
    [InlineData(-4, 0.0, -5, 0.0, "\u221225%")]
    [InlineData(2, 0.0, 50, 0.0, "\u00d725")]
    [InlineData(0, 0.0, 3, 0.0, "up")]
    [InlineData(80, 1e-8, 80 + 1e-8, 1e-8, "same")]
    [InlineData(20, 0.3, 20.4, 0.4, "within the error")]
    [InlineData(100, 2.0, 150, 4.0, "+50 \u00b1 5%")]
    [InlineData(20, null, 25.13, 0.0, "about +26%")]
    public void A_change_claims_no_more_than_the_errors_allow(double from, double? error, double to, double? toError, string expected) =>
        Assert.Equal(expected, Comparison.Change((from, error), (to, toError)));

    [Fact]
    public async Task Only_the_newest_job_runs_and_one_that_made_way_runs_again()
    {
        var scheduler = new Scheduler(mostThreads: 1);
        using var release = new ManualResetEventSlim();
        int[] runs = new int[100];
        object first = new(), second = new();
        scheduler.Submit(first, cancellation =>
        {
            Interlocked.Increment(ref runs[0]);
            release.Wait(Served.Cap, CancellationToken.None);
            cancellation.ThrowIfCancellationRequested();
        });
        foreach (int job in Enumerable.Range(1, 99))
        {
            scheduler.Submit(second, _ => Interlocked.Increment(ref runs[job]));
        }

        release.Set();
        await Served.Until(() => scheduler.IsIdle);
        Assert.Equal([2, .. new int[98], 1], runs);
    }
}
