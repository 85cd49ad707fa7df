using System.Runtime.InteropServices;
using Poise.Measurements.Reading;

namespace Poise.Measurements.Requests;

/// <summary>
/// Tells a call whose server's span was lost from a call to something that is not traced: nearly all calls of its name have one.
/// </summary>
internal sealed class LostSpans
{
    private const double Usually = 0.8;

    private readonly List<SpanRecord> spans;
    private readonly Dictionary<SpanName, (int All, int Alike, int Client, int Server)> calls = [];

    public LostSpans(List<SpanRecord> spans, int[] firstChild, int[] nextSibling)
    {
        this.spans = spans;
        long Gap(int client, int server) => spans[client].End - spans[client].Start - (spans[server].End - spans[server].Start);
        for (int index = 0; index < spans.Count; index++)
        {
            if (spans[index] is not { Kind: SpanKind.Client } span)
            {
                continue;
            }

            ref var call = ref CollectionsMarshal.GetValueRefOrAddDefault(calls, new(span.Service, span.Name, span.Peer), out _);
            call.All++;
            if (firstChild[index] is >= 0 and var child && nextSibling[child] < 0 && spans[child] is { Kind: SpanKind.Server } server
                && (call.Alike == 0 || (server.Service == spans[call.Server].Service && server.Name == spans[call.Server].Name)))
            {
                // The call with the least gap shows best how the two clocks differ.
                bool isCloser = call.Alike++ == 0 || Math.Abs(Gap(index, child)) < Math.Abs(Gap(call.Client, call.Server));
                (call.Client, call.Server) = isCloser ? (index, child) : (call.Client, call.Server);
            }
        }
    }

    /// <summary>How many spans were made up.</summary>
    public int Replaced { get; private set; }

    /// <summary>A span to stand for the server's, or null if such calls have none.</summary>
    public SpanRecord? ServerOf(SpanRecord client)
    {
        var call = calls[new(client.Service, client.Name, client.Peer)];
        if (call.Alike < Usually * call.All)
        {
            return null;
        }

        Replaced++;
        var (other, server) = (spans[call.Client], spans[call.Server]);
        long start = client.Start + (server.Start - other.Start), end = Math.Max(start, client.End + (server.End - other.End));
        return client with { Service = server.Service, Name = server.Name, Start = start, End = end };
    }
}
