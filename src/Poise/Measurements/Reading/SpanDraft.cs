using System.Globalization;
using System.Text.RegularExpressions;

namespace Poise.Measurements.Reading;

/// <summary>A span whose fields and attributes are still coming, in any order.</summary>
internal partial struct SpanDraft
{
    public SpanRecord Span;
    public long? Start;
    public long? End;
    public long? Duration;
    public string? Name;
    public string? Service;

    /// <summary>Jaeger's key into the trace's table of processes.</summary>
    public string? Process;
    public string? Peer;

    private string? system;
    private string? route;
    private string? path;
    private string? method;

    public static SpanKind KindOf(string text) => text switch
    {
        "2" or "SPAN_KIND_SERVER" or "SERVER" or "server" => SpanKind.Server,
        "3" or "SPAN_KIND_CLIENT" or "CLIENT" or "client" => SpanKind.Client,
        "4" or "SPAN_KIND_PRODUCER" or "PRODUCER" or "producer" => SpanKind.Producer,
        "5" or "SPAN_KIND_CONSUMER" or "CONSUMER" or "consumer" => SpanKind.Consumer,
        _ => SpanKind.Internal,
    };

    /// <summary>
    /// Takes an attribute or tag, by the older or the newer of OpenTelemetry's semantic conventions, or by OpenTracing's.
    /// </summary>
    public void Take(string key, string value, Intake intake)
    {
        switch (key)
        {
            case "span.kind":
                Span.Kind = KindOf(value);
                break;
            case "error":
                Span.Failed |= value != "false";
                break;
            case "otel.status_code":
                Span.Failed |= value == "ERROR";
                break;
            case "http.status_code" or "http.response.status_code":
                Span.Failed |= value is ['5', _, _];
                break;
            case "peer.service" or "service.peer.name":
                Peer = value;
                break;
            case "db.system" or "db.system.name" or "db.type" or "messaging.system" or "rpc.service":
                system = value;
                break;
            case "http.route":
                route = value;
                break;
            case "url.path" or "http.target" or "http.path" or "http.url" or "url.full":
                path = value;
                break;
            case "http.method" or "http.request.method":
                method = value;
                break;
            case "sampler.param" when double.TryParse(value, CultureInfo.InvariantCulture, out double share) && share is > 0 and < 1:
                intake.StatedSampling = share;
                break;
            case "w3c.tracestate" when Threshold().Match(value) is { Success: true } match:
                double rejected = long.Parse(match.Groups[1].ValueSpan, NumberStyles.HexNumber, CultureInfo.InvariantCulture)
                    / Math.Pow(16, match.Groups[1].Length);
                intake.StatedSampling = rejected > 0 ? 1 - rejected : intake.StatedSampling;
                break;
        }
    }

    /// <summary>Stores the span, or counts it as left out.</summary>
    public bool Store(Intake intake)
    {
        End ??= Start + Duration;
        string? fault = Span.Trace == 0 || Span.Id == 0 ? "no trace id or span id"
            : Start is not > 0 || End is null or 0 ? "no start or no end, as if unfinished"
            : End < Start ? "the end is before the start" : null;
        if (fault is not null)
        {
            intake.Omit("span", fault);
            return false;
        }

        // Where the framework knows no route, it names a span by its method alone.
        string name = Name ?? "";
        bool isBare = name.Length == 0 || (method is not null && name.EndsWith(method, StringComparison.OrdinalIgnoreCase));
        name = Span.Kind == SpanKind.Server && (route ?? (isBare ? path : null)) is { Length: > 0 } target && name != target
            ? $"{method} {target}"
            : name;
        (Span.Start, Span.End, Span.Name) = (Start!.Value, End!.Value, intake.Names.Endpoint(name));
        Span.IsRoute = route is { Length: > 0 };
        Span.Service = intake.Names.Service(Service ?? Intake.DefaultService);
        Span.Peer = (Peer ?? system) is { Length: > 0 } peer ? intake.Names.Service(peer) : null;
        intake.Add(Span);
        return true;
    }

    // OpenTelemetry's probability samplers state the share that they reject, as a hexadecimal fraction.
    [GeneratedRegex(@"\bot=(?:[^,]*;)?th:([0-9a-f]{1,14})\b")]
    private static partial Regex Threshold();
}
