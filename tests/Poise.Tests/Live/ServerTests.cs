using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json;
using Poise.Cli;
using Poise.Live.Serving;
using Poise.Tests.Cli;

namespace Poise.Tests.Live;

/// <summary>What the server refuses, how it bounds its work, and how the command starts and ends.</summary>
public sealed class ServerTests : IDisposable
{
    private readonly Served served = new();
    private readonly HttpClient client = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Served.Cap };
    private readonly CancellationTokenSource cap = new(Served.Cap);

    public void Dispose()
    {
        served.Dispose();
        client.Dispose();
        cap.Dispose();
    }

    [Fact]
    public void It_listens_on_loopback_only() => Assert.Equal(
        [IPAddress.Loopback],
        IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Where(end => end.Port == served.Live.Address.Port)
            .Select(end => end.Address));

    [Theory]
    [InlineData("GET", "", null, null, 200)]
    [InlineData("GET", "live.js", "localhost:9000", "http://localhost:9000", 200)]
    [InlineData("GET", "", "rebound.example", null, 403)]
    [InlineData("GET", "", "localhost.example", "http://localhost.example", 403)]
    [InlineData("GET", "", null, "http://127.0.0.1:1", 403)]
    [InlineData("GET", "", null, "null", 403)]
    [InlineData("GET", "queue.yaml", null, null, 404)]
    [InlineData("GET", "..%2fqueue.yaml", null, null, 404)]
    [InlineData("GET", "live", null, null, 404)]
    [InlineData("PUT", "queue.yaml", null, null, 405)]
    public async Task It_serves_only_its_page_and_only_to_that(string method, string path, string? host, string? origin, int status)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), served.Live.Address + path) { Headers = { Host = host } };
        if (origin is not null)
        {
            request.Headers.Add("Origin", origin);
        }

        using HttpResponseMessage response = await client.SendAsync(request);

        Assert.Equal(status, (int)response.StatusCode);
        Assert.DoesNotContain("One queue", await response.Content.ReadAsStringAsync());
        Assert.Equal(status != 403, response.Headers.ToString().Contains("Content-Security-Policy: default-src 'none'; "));
    }

    [Fact]
    public async Task Another_site_gets_no_socket_and_pages_are_limited()
    {
        Assert.Contains("403", (await Assert.ThrowsAsync<WebSocketException>(() => Connect(served, "https://other.example"))).Message);

        ClientWebSocket[] pages = await Task.WhenAll(Enumerable.Range(0, WebServer.MostPages).Select(_ => Connect(served)));
        Assert.Contains("503", (await Assert.ThrowsAsync<WebSocketException>(() => Connect(served))).Message);
        Array.ForEach(pages, page => page.Dispose());
    }

    [Theory]
    [InlineData("{")]
    [InlineData("[]")]
    [InlineData("""{"type": "solve", "request": 1, "settings": {"load": 3}}""")]
    [InlineData("""{"type": "solve", "request": 1e99, "settings": {}}""")]
    [InlineData("""{"type": "write"}""")]
    public async Task A_malformed_message_ends_only_its_own_connection(string message)
    {
        using ClientWebSocket odd = await Connect(served), usual = await Connect(served);
        await Send(odd, message);
        await Assert.ThrowsAnyAsync<JsonException>(() => Await(odd, "top"));
        await Ask(usual, 1, "75/s");
        Assert.Contains("40 ms", await Await(usual, "top"));
    }

    [Fact]
    public async Task Of_a_flood_of_endless_work_the_last_is_answered_and_nothing_stays()
    {
        using var endless = new Served(options: Served.Endless);
        using (ClientWebSocket page = await Connect(endless))
        {
            for (int number = 1; number <= 2000; number++)
            {
                await Ask(page, number, $"{number}/min");
            }

            Assert.Contains("Not final", await Await(page, "top", 2000));
        }

        await Served.Until(() => endless.Live.Scheduler.IsIdle);
    }

    [Fact]
    public async Task A_model_that_takes_long_to_solve_exactly_gets_an_estimate_meanwhile()
    {
        // Two queues with blocking, and nine million states.
        using var large = new Served("""
            parameters: {load: 0.5}
            stations: {a: {capacity: 3000}, b: {capacity: 3000, when_full: hold}}
            classes: {job: {arrival_rate: load, route: [a, b], service: {a: {distribution: erlang, mean: 1, phases: 3}, b: 1}}}
            """);
        using ClientWebSocket page = await Connect(large);
        await Ask(page, 1, "0.99");

        Assert.Contains("Not final", await Await(page, "top"));
    }

    [Fact]
    public async Task A_refusal_is_explained()
    {
        var unfit = new SolveOptions { Method = SolutionMethod.ConditionalProductForm };
        using var refused = new Served(options: new() { Report = new() { Solve = unfit } });
        using ClientWebSocket page = await Connect(refused);
        await Ask(page, 1, "75/s");

        Assert.Contains("No trustworthy answer.", await Await(page, "problem"));
    }

    [Fact]
    public async Task A_sample_file_is_followed_too()
    {
        served.Folder.Write("times.csv", "0.002\n");
        using var sampled = LiveReport.Start(
            served.Folder.Write("sampled.yaml", Served.Queue.Replace("{app: work}", "{app: {distribution: samples, file: times.csv}}")));
        using ClientWebSocket page = await Connect(sampled);
        await Await(page, "file");
        served.Folder.Write("times.csv", "0.010\n");
        await Await(page, "file");
        await Ask(page, 1, "50/s");

        // M/D/1 at a load of a half.
        Assert.Contains("15 ms", await Await(page, "top"));
    }

    [Fact]
    public void The_command_explains_what_stops_it()
    {
        static void Refused(string why, params string[] arguments)
        {
            Tool run = Tool.Run(["serve", .. arguments]);
            Assert.Equal((2, ""), (run.Exit, run.Output));
            Assert.Contains(why, run.Error);
        }

        Refused("is in use by another program", served.Path, "--port", $"{served.Live.Address.Port}");
        Refused("from 0 to 65535", served.Path, "--port", "70000");
        Refused("cannot read a pipe", "-");
        Refused("no parameter 'lode'", served.Path, "--set", "lode=1");
        Refused("only of a PRISM model", served.Path, "--property", "S=? [ true ]");
    }

    [Fact]
    public async Task The_tool_finds_its_web_server_repeats_its_options_and_ends_at_Ctrl_C()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It needs GNU env and a POSIX signal.");
        string tool = typeof(PoiseApp).Assembly.Location;
        Assert.DoesNotContain("AspNetCore", await File.ReadAllTextAsync(Path.ChangeExtension(tool, "runtimeconfig.json")));
        string[] arguments = [tool, "serve", served.Path, "--port", "0", "--method=simulation", "--precision", "1e-9", "--threads", "1"];
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

        // Tests that a shell started in the background ignore Ctrl-C, and so would their children.
        using Process child = Process.Start(new ProcessStartInfo("env", ["--default-signal=INT", host, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        try
        {
            using ClientWebSocket page = await Connect(new Uri((await child.StandardOutput.ReadLineAsync(cap.Token))!.Split(' ')[^1]));
            await Ask(page, 1, "75/s");
            Assert.Contains(
                $"poise solve {served.Path} --set load=75/s --method simulation --precision 1e-9\\n", await Await(page, "model"));
            await Await(page, "top");

            Process.Start("/bin/sh", ["-c", $"kill -INT {child.Id}"]).Dispose();
            await child.WaitForExitAsync(cap.Token);
            Assert.Equal((130, "Stopped.\n"), (child.ExitCode, await child.StandardError.ReadToEndAsync()));
        }
        finally
        {
            child.Kill();
        }
    }

    private Task<ClientWebSocket> Connect(Served server, string? origin = null) => Connect(server.Live.Address, origin);

    private Task<ClientWebSocket> Connect(LiveReport live) => Connect(live.Address);

    private async Task<ClientWebSocket> Connect(Uri address, string? origin = null)
    {
        var socket = new ClientWebSocket { Options = { Proxy = null } };
        socket.Options.SetRequestHeader("Origin", origin ?? $"http://{address.Authority}");
        await socket.ConnectAsync(new Uri($"ws://{address.Authority}/live"), cap.Token);
        return socket;
    }

    private Task Send(ClientWebSocket socket, string text) =>
        socket.SendAsync(Encoding.UTF8.GetBytes(text), WebSocketMessageType.Text, endOfMessage: true, cap.Token);

    private Task Ask(ClientWebSocket socket, int request, string load) =>
        Send(socket, JsonSerializer.Serialize(new { type = "solve", request, settings = new { load } }));

    /// <summary>The next message of a type.</summary>
    private async Task<string> Await(ClientWebSocket socket, string type, int? request = null)
    {
        while (true)
        {
            using var reader = new StreamReader(WebSocketStream.CreateReadableMessageStream(socket));
            JsonElement message = JsonElement.Parse(await reader.ReadToEndAsync(cap.Token));
            if (message.GetProperty("type").ValueEquals(type) && (request is null || message.GetProperty("request").GetInt32() == request))
            {
                return message.GetRawText();
            }
        }
    }
}
