using System.Collections.Concurrent;
using Microsoft.Playwright;
using Poise.Tests.Support;

namespace Poise.Tests.Live;

/// <summary>A browser's tab on a live report. It must end with nothing in its console, and nothing loaded from elsewhere.</summary>
internal sealed class Visitor : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> complaints = [];

    private Visitor(IPage page, Uri address)
    {
        Page = page;
        page.SetDefaultTimeout((float)Served.Cap.TotalMilliseconds);
        page.Console += (_, message) => complaints.Enqueue(message.Text);
        page.PageError += (_, error) => complaints.Enqueue(error);
        page.Request += (_, request) =>
        {
            if (!request.Url.StartsWith(address.AbsoluteUri, StringComparison.Ordinal))
            {
                complaints.Enqueue(request.Url);
            }
        };
    }

    public IPage Page { get; }

    public static async Task<Visitor> Open(Chromium browser, Served served, string query = "", int width = 1280)
    {
        IPage page = await browser.NewPage(
            new() { ViewportSize = new() { Width = width, Height = 700 }, ReducedMotion = ReducedMotion.Reduce });
        var visitor = new Visitor(page, served.Live.Address);
        await visitor.Page.GotoAsync(served.Live.Address + query);
        return visitor;
    }

    public ILocator Box(string name) => Page.GetByRole(AriaRole.Textbox, new() { Name = name, Exact = true });

    public ILocator Slider(string name) => Page.GetByRole(AriaRole.Slider, new() { Name = name, Exact = true });

    public Task Press(string button) => Page.GetByRole(AriaRole.Button, new() { Name = button }).ClickAsync();

    public async Task Type(string name, string value)
    {
        await Box(name).FillAsync(value);
        await Page.Keyboard.PressAsync("Enter");
    }

    /// <summary>Waits until an element is shown that has a text.</summary>
    public Task Sees(string selector, string text = "") => Page.Locator(selector, new() { HasText = text }).First.WaitForAsync();

    /// <summary>Waits until the answer is up to date, and has a text.</summary>
    public Task SeesAnswer(string text) => Sees("body:not(.broken) #answer:not(.stale)", text);

    public Task SeesAddress(string query) => Page.Locator("html").EvaluateAsync(
        "async (_, query) => { while (location.search !== query) { await new Promise(go => setTimeout(go, 20)); } }", query)
        .WaitAsync(Served.Cap);

    public Task<bool> SeesDimmed(string selector) => Page.Locator(selector).EvaluateAsync<bool>("it => getComputedStyle(it).opacity < 0.6");

    public Task<string[]> ComparedRow(string label) => Page.Locator("#comparison tr", new() { HasText = label }).First
        .EvaluateAsync<string[]>("row => [...row.querySelectorAll('td')].map(cell => cell.textContent)");

    public async ValueTask DisposeAsync()
    {
        await Page.CloseAsync();
        Assert.Empty(complaints);
    }
}
