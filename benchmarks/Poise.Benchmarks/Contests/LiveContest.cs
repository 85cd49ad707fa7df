using System.Diagnostics;
using System.Globalization;
using Microsoft.Playwright;

namespace Poise.Benchmarks.Contests;

/// <summary>How soon the live page shows a change, as a browser sees it.</summary>
internal static class LiveContest
{
    private const string Work = "`serve` of `web-server`: from moving the load's slider to the painted answer";

    // Moves the slider. Gives the seconds until the frame after the answer has come, and the mean response time that it shows.
    private const string Move = """
        async (slider, load) => {
            const start = performance.now();
            slider.value = load;
            slider.dispatchEvent(new Event('input'));
            const fresh = () => document.querySelector('#answer:not(.stale)') && !document.getElementById('estimate');
            await new Promise(go => new MutationObserver((_, watch) => fresh() && go(watch.disconnect()))
                .observe(document.querySelector('main'), { subtree: true, childList: true, attributes: true }));
            await new Promise(go => requestAnimationFrame(() => setTimeout(go)));
            const seconds = (performance.now() - start) / 1000;
            return [seconds, /response time of ([\d.]+) ms/.exec(document.getElementById('answer').textContent)[1] / 1000];
        }
        """;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(700);

    public static IEnumerable<Row> Run()
    {
        if (Executable.Find("chromium") is not { } chromium)
        {
            return [new Row(Work, "skipped: Chromium is not installed", "", "", "", null)];
        }

        string model = Bench.PathOf("examples/web-server.yaml");
        int[] loads = [.. Enumerable.Range(0, 11).Select(step => 55 + (5 * step)).Where(load => load != 80)];
        double[][] moves = Drive(chromium, model, loads).GetAwaiter().GetResult();
        double[] seconds = [.. moves.Select(move => move[0]).Order()];
        var (again, solved) = Bench.Ask("solve", model, "--set", string.Create(CultureInfo.InvariantCulture, $"load={loads[5]}/s"));
        return
        [
            Row.Of(
                $"{Work}, median of {loads.Length} loads from 55/s to 105/s (the slowest took {new Cost(seconds[^1])})",
                new Cost(seconds[seconds.Length / 2]),
                $"`solve` run again, at {loads[5]}/s",
                again,
                Agreement.Of(1e-3, (solved.At("classes.request.response_time"), moves[5][1]))),
        ];
    }

    private static async Task<double[][]> Drive(string chromium, string model, int[] loads)
    {
        using Process server = Bench.StartTool("serve", model, "--port", "0", "--no-open");
        try
        {
            string address = (await server.StandardOutput.ReadLineAsync())?.Split(' ')[^1] ?? throw new RunFailedException("serve ended.");
            using IPlaywright playwright = await Playwright.CreateAsync();
            await using IBrowser browser = await playwright.Chromium.LaunchAsync(
                new() { ExecutablePath = chromium, Args = ["--disable-gpu", "--disable-quic", "--disable-background-networking"] });
            IPage page = await browser.NewPageAsync();
            await page.GotoAsync(address);
            List<double[]> moves = [];
            foreach (int load in loads)
            {
                // The slow sections of the last value are still being worked on, as they are for a user, and must be cancelled.
                await page.Locator("#answer:not(.stale)").WaitForAsync();
                await Task.Delay(Pause);
                moves.Add(await page.GetByRole(AriaRole.Slider, new() { Name = "load" }).EvaluateAsync<double[]>(Move, load));
            }

            return [.. moves];
        }
        finally
        {
            server.Kill();
        }
    }
}
