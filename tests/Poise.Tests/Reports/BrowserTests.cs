using Microsoft.Playwright;
using Poise.Tests.Support;

namespace Poise.Tests.Reports;

/// <summary>The page in headless Chromium.</summary>
public class BrowserTests(Chromium browser) : IClassFixture<Chromium>
{
    private const string Title = "<script>alert('x')</script> & \"quotes\" </title>";
    private const string Markup = "</svg><img src=x onerror=alert(1)>";
    private const string Formula = "服务器_{a}^{2} מעבד 😀";

    private const string TextOutsideItsPicture = """
        [...document.querySelectorAll('svg[role] text')].filter(text => {
            const inner = text.getBoundingClientRect(), outer = text.ownerSVGElement.getBoundingClientRect();
            return inner.left < outer.left - 4 || inner.right > outer.right + 4
                || inner.top < outer.top - 4 || inner.bottom > outer.bottom + 4;
        }).map(text => text.textContent)
        """;

    private static readonly string LongName = string.Concat(Enumerable.Repeat("very_long_", 20));

    [Fact]
    public async Task PagesLoadNothingLogNothingFitAPhoneAndKeepNamesAsText()
    {
        using var folder = new TemporaryFolder();
        IPage page = await browser.NewPage(new() { Offline = true });
        List<string> events = [];
        page.Request += (_, request) => events.Add(request.Url);
        page.Console += (_, message) => events.Add(message.Text);
        page.PageError += (_, error) => events.Add(error);
        string[] pages = [.. Pages().Select((html, index) => new Uri(folder.Write($"{index}.html", html)).AbsoluteUri)];
        foreach (string address in pages)
        {
            await page.GotoAsync(address);
            await page.EvaluateAsync("document.querySelectorAll('details').forEach(folded => folded.open = true)");
            foreach (var (width, media) in new[] { (320, Media.Screen), (700, Media.Print), (1200, Media.Screen) })
            {
                await page.SetViewportSizeAsync(width, 700);
                await page.EmulateMediaAsync(new() { Media = media });
                Assert.Empty(await page.EvaluateAsync<string[]>(TextOutsideItsPicture));
                Assert.Equal(1, await page.Locator(".diagram svg:visible").CountAsync());
                Assert.True(
                    await page.EvaluateAsync<int>("document.documentElement.scrollWidth") <= width, $"{address} is wider than {width}.");
            }

            Assert.Equal("solid", await page.EvaluateAsync<string>("getComputedStyle(document.querySelector('h2')).borderTopStyle"));
            Assert.Equal(0, await page.Locator("script, img, iframe, a").CountAsync());
        }

        Assert.Equal(pages, events);
        Assert.Equal(Title, await page.TitleAsync());
        Assert.Equal(Title, await page.Locator("h1").TextContentAsync());
        Assert.Superset(
            new HashSet<string> { Markup, Formula, LongName, "a\\u202eb" }, (await page.Locator("th").AllTextContentsAsync()).ToHashSet());

        // Even if markup did get into the page, its policy would stop a script.
        await Assert.ThrowsAsync<PlaywrightException>(() => page.AddScriptTagAsync(new() { Content = "document.title = 'ran'" }));
        Assert.Equal(Title, await page.TitleAsync());
    }

    private static IEnumerable<string> Pages()
    {
        yield return Report.Create(ModelFile.Parse(Studies.TargetTests.Queue("classes.job.p99 < 1155ms", "overall.within(1s) > 90%")))
            .Value.Html;
        yield return Drawn.Html(Drawn.Example("web-server.yaml"), null, "load=-20,40,80,130");
        yield return Drawn.Html(Drawn.Example("papers/two-layers-tandem.yaml"), null, "short_rate=0:0.5:0.025", "long_rate=0:0.3:0.02");
        yield return Drawn.Html(ModelFile.Parse(Drawn.SingleQueue), null, "load=5,9.99,15", "servers=1,2,inf");
        yield return Drawn.Html(Drawn.Example("papers/interacting-g-network.yaml"), null);
        yield return Drawn.Html(Drawn.Example("worker-pool.prism"), null, "room=1..4");
        yield return Drawn.Html(ModelFile.Parse(PageTests.Tandem(100)), null);
        yield return Drawn.Html(
            ModelFile.Parse($$"""
                name: '{{Title.Replace("'", "''")}}'
                parameters: {負荷: 3}
                processors: {cpu: {cores: 1} }
                stations:
                  '{{Markup}}': {processor: cpu, servers: 2, capacity: 4}
                  '{{Formula}}': {processor: cpu, capacity: 4}
                  {{LongName}}: {capacity: 4}
                classes:
                  "a\u202eb":
                    arrival_rate: 負荷
                    route: ['{{Markup}}', '{{Formula}}', {{LongName}}]
                    service: {'{{Markup}}': 0.1, '{{Formula}}': 0.05, {{LongName}}: 0.1}
                """),
            null,
            "負荷=1..3");
    }
}
