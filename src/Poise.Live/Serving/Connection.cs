using System.Net.WebSockets;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Threading.Channels;

namespace Poise.Live.Serving;

/// <summary>
/// JSON messages to and from one page. A message replaces one on the same topic that is still unsent, so a page that reads slowly neither
/// holds up the work nor fills the memory.
/// </summary>
internal sealed class Connection(WebSocket socket)
{
    public const int MostBytes = 1 << 16;

    private readonly OrderedDictionary<string, JsonObject> unsent = [];
    private readonly Channel<bool> news = Channel.CreateBounded<bool>(1);

    /// <summary>Sends a message soon. Any thread may call it.</summary>
    public void Post(string topic, JsonObject message)
    {
        lock (unsent)
        {
            unsent.Remove(topic);
            unsent.Add(topic, message);
        }

        news.Writer.TryWrite(true);
    }

    /// <summary>Runs until the page leaves or sends something malformed, or the server closes.</summary>
    /// <param name="receive">Takes a message. It raises a <see cref="JsonException"/> for one that it does not understand.</param>
    /// <param name="closing">Says that the server closes.</param>
    public async Task Run(Action<JsonElement> receive, CancellationToken closing)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(closing);
        Task sending = Send(over.Token);
        try
        {
            await Receive(receive).ConfigureAwait(false);
        }
        catch (Exception exception) when (exception is JsonException || IsBreak(exception))
        {
            // No page of ours sends such a message, so there is nobody to explain it to.
        }

        await over.CancelAsync().ConfigureAwait(false);
        await sending.ConfigureAwait(false);
    }

    private static bool IsBreak(Exception exception) => exception is WebSocketException or IOException or OperationCanceledException;

    private async Task Receive(Action<JsonElement> receive)
    {
        byte[] buffer = new byte[MostBytes];
        for (int length = 0; length < buffer.Length;)
        {
            ValueWebSocketReceiveResult piece = await socket.ReceiveAsync(buffer.AsMemory(length), default).ConfigureAwait(false);
            length += piece.Count;
            if (piece.MessageType != WebSocketMessageType.Text)
            {
                return;
            }

            if (piece.EndOfMessage)
            {
                receive(JsonElement.Parse(buffer.AsSpan(0, length)));
                length = 0;
            }
        }
    }

    private async Task Send(CancellationToken over)
    {
        try
        {
            using CancellationTokenRegistration end = over.Register(() => news.Writer.TryComplete());
            await foreach (bool _ in news.Reader.ReadAllAsync(CancellationToken.None).ConfigureAwait(false))
            {
                while (!over.IsCancellationRequested && Next() is { } message)
                {
                    byte[] text = Encoding.UTF8.GetBytes(message.ToJsonString());
                    await socket.SendAsync(text, WebSocketMessageType.Text, endOfMessage: true, over).ConfigureAwait(false);
                }
            }

            await socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, CancellationToken.None).ConfigureAwait(false);
        }
        catch (Exception exception) when (IsBreak(exception))
        {
            socket.Abort();
        }
    }

    private JsonObject? Next()
    {
        lock (unsent)
        {
            return unsent.Count > 0 && unsent.Remove(unsent.GetAt(0).Key, out JsonObject? message) ? message : null;
        }
    }
}
