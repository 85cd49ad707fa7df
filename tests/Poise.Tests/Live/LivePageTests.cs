using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Poise.Tests.Support;

namespace Poise.Tests.Live;

/// <summary>The real server, driven from headless Chromium. The expected figures are those of M/M/1 and M/M/2.</summary>
public sealed partial class LivePageTests(Chromium browser) : IClassFixture<Chromium>
{
    [Fact]
    public async Task Sliders_and_boxes_solve_again_and_the_address_holds_their_values()
    {
        using var served = new Served(options: new());
        await using Visitor user = await Visitor.Open(browser, served);
        await user.SeesAnswer("20 ms");
        await user.Sees("[data-state=done] #headroom", "100/s");
        Assert.Equal(0, await user.Page.Locator(".stale").CountAsync());

        // The page is dimmed in the very event that moves the slider.
        Assert.True(await user.Slider("load").EvaluateAsync<bool>("""
            slider => {
                slider.value = 75;
                slider.dispatchEvent(new Event('input'));
                return [...document.querySelectorAll('main > section')].every(section => getComputedStyle(section).opacity < 0.6);
            }
            """));
        await user.SeesAnswer("40 ms");
        Assert.Equal("75/s", await user.Box("load").InputValueAsync());
        Assert.False(await user.SeesDimmed("#answer"));

        await user.Box("load").ClearAsync();
        await user.Page.Keyboard.TypeAsync("3600/min\n");
        await user.SeesAnswer("25 ms");
        Assert.Equal("60", await user.Slider("load").InputValueAsync());

        // A bare number keeps the box's unit, and a value beyond the slider lengthens it.
        await user.Type("work", "2");
        await user.Type("load", "400");
        await user.SeesAnswer("10 ms");
        await user.SeesAddress("?load=400/s&work=2ms");
        Assert.Equal("400", await user.Slider("load").InputValueAsync());

        await user.Page.ReloadAsync();
        await user.SeesAnswer("400/s");
        Assert.Equal("2ms", await user.Box("work").InputValueAsync());
        await user.Press("Reset work to 10ms");
        await user.SeesAnswer("Overloaded");
        await user.Press("Reset all");
        await user.SeesAnswer("20 ms");
        await user.SeesAddress("");
    }

    [Fact]
    public async Task A_bad_value_gets_a_message_and_leaves_the_last_result_dimmed()
    {
        using var served = new Served();
        await using Visitor user = await Visitor.Open(browser, served, "?lode=3&load=75/s");
        await user.SeesAnswer("40 ms");
        await user.Sees("#notice", "no parameter 'lode'");

        await user.Type("load", "fast");
        await user.Sees(".message", "Unknown name 'fast'");
        Assert.Equal("true", await user.Box("load").GetAttributeAsync("aria-invalid"));
        await user.Sees("#answer", "40 ms");
        Assert.True(await user.SeesDimmed("#answer"));
        Assert.True(await user.Page.Locator("#download").IsDisabledAsync());

        await user.Type("load", "");
        await user.Type("servers", "1.5");
        await user.Sees("#problem pre", "app: {servers: servers}");

        await user.Type("servers", "2");
        await user.SeesAnswer("10.67 ms");
        Assert.Equal("", await user.Page.Locator("#problem").TextContentAsync());
    }

    [Fact]
    public async Task Saving_reloads_and_an_error_shows_its_line_over_the_last_good_result()
    {
        using var served = new Served();
        await using Visitor user = await Visitor.Open(browser, served, "?load=75/s");
        await user.SeesAnswer("40 ms");

        await File.WriteAllTextAsync(served.Path, Served.Queue.Replace("10ms", "5ms"));
        await user.SeesAnswer("of 8 ms");

        served.Save(Served.Queue.Replace("[app]", "[apq]"));
        await user.Sees("#problem", "queue.yaml, line 9");
        await user.Sees("#problem mark", "apq");
        await user.Sees("#status", "Out of date");
        await user.Sees("#answer", "of 8 ms");
        Assert.True(await user.SeesDimmed("#answer"));

        File.Delete(served.Path);
        await user.Sees("#problem", "There is no such file");

        // The slider's value gives way to the one that was just written.
        served.Save(Served.Queue.Replace("50/s", "90/s").Replace("servers: 1", "servers: 1\n  spare: 3"));
        await user.SeesAnswer("100 ms");
        Assert.Equal("3", await user.Box("spare").InputValueAsync());
        await user.SeesAddress("");
    }

    [Fact]
    public async Task A_pinned_scenario_is_compared_with_other_values_and_with_an_edit()
    {
        using var served = new Served();
        await using Visitor user = await Visitor.Open(browser, served, "?load=60/s");
        await user.SeesAnswer("25 ms");
        await user.Press("Pin to compare");
        await user.Sees("#comparison", "These are the pinned values");

        await user.Type("load", "80/s");
        await user.Sees("#comparison:not(.stale)", "50 ms");
        Assert.Equal(["60/s", "80/s", ""], await user.ComparedRow("load"));
        Assert.Equal(["25 ms", "50 ms", "+100%"], await user.ComparedRow("request: response time"));

        await user.SeesAddress("?load=80/s&pin&pin:load=60/s");
        await user.Page.ReloadAsync();
        await user.Sees("#comparison", "+100%");

        served.Save(Served.Queue.Replace("{app: work}", "{app: work / 4}"));
        await user.Sees("#comparison", "earlier version of the file");
        Assert.Equal(["25 ms", "3.125 ms", "\u221287.5%"], await user.ComparedRow("request: response time"));

        await user.Press("Unpin");
        await user.SeesAddress("?load=80/s");
        Assert.Equal(0, await user.Page.Locator("#comparison").CountAsync());
    }

    [Fact]
    public async Task The_buttons_give_the_command_and_the_very_report_that_it_writes()
    {
        using var served = new Served(options: Served.Brief with { Settings = new Dictionary<string, string> { ["servers"] = "2" } });
        DateTime written = File.GetLastWriteTimeUtc(served.Path);
        await using Visitor user = await Visitor.Open(browser, served, "?load=2*30/s");
        await user.SeesAnswer("60/s");

        IDownload download = await user.Page.RunAndWaitForDownloadAsync(() => user.Press("Download report"));
        Assert.Equal("queue.html", download.SuggestedFilename);
        Assert.Equal(
            Report.Create(ModelFile.Load(served.Path).With("servers", 2).With("load", "2*30/s"), Served.Brief.Report).Value.Html,
            await File.ReadAllTextAsync(await download.PathAsync()));

        await user.Press("Command");
        string arguments = $"{served.Path} --set servers=2 --set 'load=2*30/s'";
        Assert.EndsWith($"poise solve {arguments}\npoise report {arguments} --out queue.html", await user.Page.InnerTextAsync("#command"));
        await user.Page.Context.GrantPermissionsAsync(["clipboard-read", "clipboard-write"]);
        await user.Press("Copy");
        await user.Sees("#notice", "copied");
        Assert.Contains("poise solve", await user.Page.EvaluateAsync<string>("navigator.clipboard.readText()"));
        Assert.Equal(written, File.GetLastWriteTimeUtc(served.Path));
        Assert.Equal(["queue.yaml"], served.Folder.FileNames);
    }

    [Fact]
    public async Task A_simulation_narrows_as_it_runs_until_a_change_or_leaving_cancels_it()
    {
        using var served = new Served(options: Served.Endless);
        await using (Visitor user = await Visitor.Open(browser, served))
        {
            async Task<(double Mean, double HalfWidth)> Estimate()
            {
                await user.SeesAnswer("\u00b1");
                GroupCollection found = Interval().Match(await user.Page.InnerTextAsync("#answer")).Groups;
                double Number(int group) => double.Parse(found[group].Value, CultureInfo.InvariantCulture);
                return (Number(1), Number(2));
            }

            var first = await Estimate();
            await user.Sees("#estimate", "Not final");
            var later = first;
            using var cap = new CancellationTokenSource(Served.Cap);
            for (; later.HalfWidth >= first.HalfWidth; later = await Estimate())
            {
                await Task.Delay(20, cap.Token);
            }

            Assert.Equal(20, later.Mean, 3 * later.HalfWidth);

            // Each of these runs would go on for ever, and no more than two can be under way.
            await user.Slider("load").PressAsync("ArrowLeft");
            await user.Page.Keyboard.PressAsync("ArrowLeft");
            await user.Type("load", "20/s");
            Assert.Equal(12.5, (await Estimate()).Mean, 2.0);
        }

        await Served.Until(() => served.Live.Scheduler.IsIdle);
    }

    [Fact]
    public async Task It_works_by_keyboard_at_the_width_of_a_phone_and_says_when_the_server_stops()
    {
        using var served = new Served();
        await using Visitor user = await Visitor.Open(browser, served, width: 320);
        await user.Sees("[data-state=done]");
        async Task Keys(params string[] keys)
        {
            foreach (string key in keys)
            {
                await user.Page.Keyboard.PressAsync(key);
            }
        }

        // From the button that folds the controls, past the box and slider of each parameter, to the pin.
        await Keys("Tab", "Tab", "Tab", "Tab", "Tab", "Tab", "Tab", "Tab", "Enter", "Shift+Tab", "ArrowRight");
        await user.Sees("#comparison", "10.67 ms");
        await user.Sees("[data-state=done]");
        Assert.Equal("servers", await user.Page.EvaluateAsync<string>("document.activeElement.ariaLabel"));
        Assert.InRange(await user.Page.EvaluateAsync<int>("document.documentElement.scrollWidth"), 0, 320);
        Assert.InRange((await user.Page.Locator("#panel").BoundingBoxAsync())!.Height, 100, 350);
        await user.Page.Locator("#fold").PressAsync("Space");
        Assert.False(await user.Slider("load").IsVisibleAsync());

        served.Live.Dispose();
        await user.Sees("#status", "The server has stopped");
        Assert.True(await user.SeesDimmed("#answer"));
        using var again = LiveReport.Start(served.Path, Served.Brief with { Port = served.Live.Address.Port });
        await user.Press("Connect again");
        await user.Sees("[data-state=done] #answer", "10.67 ms");
    }

    [Fact]
    public async Task Targets_follow_the_sliders_and_are_compared()
    {
        // The response time is exponential, so its 99th percentile is ln(100) times its mean.
        using var served = new Served($"{Served.Queue}\ntargets: ['classes.request.p99 < 100ms']");
        await using Visitor user = await Visitor.Open(browser, served, "?pin");
        await user.Sees("#answer .met", "92.1 ms");

        await user.Type("load", "60");
        await user.Sees("#answer .missed", "115.1 ms");
        await user.Sees("#comparison:not(.stale)", "115.1 ms");
        Assert.Equal(["1 of 1", "0 of 1", ""], await user.ComparedRow("Targets met"));
    }

    [Fact]
    public async Task A_PRISM_model_has_controls_for_its_constants_and_follows_its_property_file()
    {
        using var folder = new TemporaryFolder();
        using var served = new Served(
            """
            ctmc
            const double fail; const bool spare = false;
            module m down : bool; [] !down -> fail : (down'=true); [] down -> (spare ? 9 : 3) : (down'=false); endmodule
            """,
            new() { Settings = new Dictionary<string, string> { ["fail"] = "1" }, PropertiesPath = folder.Write("m.csl", "S=? [ down ]") },
            "m.prism");
        await using Visitor user = await Visitor.Open(browser, served);
        await user.SeesAnswer("is 0.25");

        await user.Slider("spare").PressAsync("ArrowRight");
        await user.SeesAnswer("is 0.1");
        Assert.Equal("true", await user.Box("spare").InputValueAsync());
        folder.Write("m.csl", "S=? [ !down ]");
        await user.SeesAnswer("is 0.9");
    }

    [Fact]
    public async Task Users_text_stays_text()
    {
        const string Markup = "<img src=x onerror=alert(1)>&=#";
        string model = Served.Queue.Replace("One queue", $"'{Markup}'").Replace("  work: 10ms", $"  work: 10ms\n  '{Markup}': 1");
        using var served = new Served(model);
        await using Visitor user = await Visitor.Open(browser, served, "?pin");
        await user.Type(Markup, "2");
        await user.Sees("#comparison th", Markup);
        await user.Sees("h1", Markup);
        await user.SeesAddress($"?{Uri.EscapeDataString(Markup).Replace("%28", "(").Replace("%29", ")")}=2&pin");

        await user.Type("load", Markup);
        served.Save($"{model}\n{Markup}: 1");
        await user.Sees("#problem pre", Markup);
        Assert.Equal((0, 1), (await user.Page.Locator("img").CountAsync(), await user.Page.Locator("script").CountAsync()));
    }

    [GeneratedRegex(@"response time of ([\d.]+) \u00b1 ([\d.]+) ms")]
    private static partial Regex Interval();
}
