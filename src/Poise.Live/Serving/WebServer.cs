using System.Net;
using System.Net.Sockets;
using System.Net.WebSockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.AspNetCore.WebSockets;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;
using Poise.Live.Page;

namespace Poise.Live.Serving;

/// <summary>
/// Gives out the page's three fixed files, and accepts its socket. It is Kestrel without a host, so that no settings file or environment
/// variable can make it listen elsewhere.
/// </summary>
internal sealed class WebServer : IHttpApplication<HttpContext>, IDisposable
{
    public const int MostPages = 32;

    private const int MostConnections = 200;

    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(1);

    private readonly Func<WebSocket, CancellationToken, Task> converse;
    private readonly Dictionary<string, (string Type, string Text)> files = Assets.ByPath();
    private readonly CancellationTokenSource closing = new();
    private readonly WebSocketMiddleware sockets;
    private readonly KestrelServer kestrel;
    private int pages;

    /// <param name="port">The port, or 0 for any.</param>
    /// <param name="converse">Serves one page over its socket, until either side closes.</param>
    /// <exception cref="IOException">The port cannot be used.</exception>
    public WebServer(int port, Func<WebSocket, CancellationToken, Task> converse)
    {
        this.converse = converse;
        LeaveThreadsForRequests();
        NullLoggerFactory silent = NullLoggerFactory.Instance;
        var options = new KestrelServerOptions { AddServerHeader = false };
        (options.Limits.MaxConcurrentConnections, options.Limits.MaxRequestBodySize) = (MostConnections, 0);
        options.Limits.MaxRequestLineSize = Connection.MostBytes;
        ListenOptions? listener = null;
        options.Listen(IPAddress.Loopback, port, bound => (listener = bound).Protocols = HttpProtocols.Http1);
        sockets = new WebSocketMiddleware(Answer, Options.Create(new WebSocketOptions()), silent);
        kestrel = new(Options.Create(options), new SocketTransportFactory(Options.Create(new SocketTransportOptions()), silent), silent);
        try
        {
            kestrel.StartAsync(this, CancellationToken.None).GetAwaiter().GetResult();
        }
        catch (Exception exception) when (exception is IOException or SocketException)
        {
            kestrel.Dispose();
            throw new IOException(
                exception.InnerException is AddressInUseException
                    ? $"Port {port} is in use by another program, perhaps another 'poise serve'."
                    : $"Port {port} cannot be used: {exception.GetBaseException().Message.TrimEnd('.')}.",
                exception);
        }

        Address = new Uri($"http://{listener!.IPEndPoint}/");
    }

    public Uri Address { get; }

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public Task ProcessRequestAsync(HttpContext context) => sockets.Invoke(context);

    public void DisposeContext(HttpContext context, Exception? exception)
    {
    }

    public void Dispose()
    {
        closing.Cancel();
        using var patience = new CancellationTokenSource(Farewell);
        kestrel.StopAsync(patience.Token).GetAwaiter().GetResult();
        kestrel.Dispose();
    }

    // Solvers fill the pool, which then grows only slowly. The request that would cancel them must not wait for that.
    private static void LeaveThreadsForRequests()
    {
        ThreadPool.GetMinThreads(out int workers, out int completions);
        ThreadPool.SetMinThreads(Math.Max(workers, (2 * Environment.ProcessorCount) + 4), completions);
    }

    /// <summary>
    /// Another site can reach loopback through a name of its own that it points there, or by a request from its page. The first shows in
    /// Host, and the second in Origin. Host may have any port, as it has behind a tunnel.
    /// </summary>
    private static bool IsFromOwnPage(HttpRequest request) =>
        request.Host.Host.ToLowerInvariant() is "127.0.0.1" or "localhost" or "[::1]"
        && request.Headers.Origin.All(origin => $"http://{request.Host}".Equals(origin, StringComparison.OrdinalIgnoreCase));

    private static Task Refuse(HttpResponse response, int status, string why)
    {
        (response.StatusCode, response.ContentType) = (status, "text/plain; charset=utf-8");
        return response.WriteAsync($"{why}\n");
    }

    private Task Answer(HttpContext context)
    {
        var (request, response) = (context.Request, context.Response);
        (response.Headers.XContentTypeOptions, response.Headers.CacheControl) = ("nosniff", "no-store");
        if (!IsFromOwnPage(request))
        {
            return Refuse(response, StatusCodes.Status403Forbidden, $"Poise answers only its own page, at {Address}");
        }

        response.Headers["Cross-Origin-Resource-Policy"] = response.Headers["Cross-Origin-Opener-Policy"] = "same-origin";
        response.Headers.ContentSecurityPolicy =
            $"default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; connect-src 'self' ws://{request.Host}; "
            + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
        if (!HttpMethods.IsGet(request.Method) && !HttpMethods.IsHead(request.Method))
        {
            response.Headers.Allow = "GET, HEAD";
            return Refuse(response, StatusCodes.Status405MethodNotAllowed, "Nothing here can be changed.");
        }

        if (files.TryGetValue(request.Path.Value ?? "", out var file))
        {
            response.ContentType = $"{file.Type}; charset=utf-8";
            return response.WriteAsync(file.Text);
        }

        return request.Path == "/live" && context.WebSockets.IsWebSocketRequest
            ? Accept(context)
            : Refuse(response, StatusCodes.Status404NotFound, $"There is only the page at {Address}");
    }

    private async Task Accept(HttpContext context)
    {
        try
        {
            if (Interlocked.Increment(ref pages) > MostPages)
            {
                await Refuse(context.Response, StatusCodes.Status503ServiceUnavailable, "Too many pages are open.").ConfigureAwait(false);
                return;
            }

            using WebSocket socket = await context.WebSockets.AcceptWebSocketAsync().ConfigureAwait(false);
            await converse(socket, closing.Token).ConfigureAwait(false);
        }
        finally
        {
            Interlocked.Decrement(ref pages);
        }
    }
}
