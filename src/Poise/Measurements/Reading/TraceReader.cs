using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;

namespace Poise.Measurements.Reading;

/// <summary>
/// Reads OTLP JSON, Jaeger's JSON and Zipkin v2 JSON. Their keys do not clash, so one table of which part lies within which serves all
/// three, and no format has to be chosen before its first span. Unknown keys are ignored, as OTLP demands.
/// </summary>
internal sealed class TraceReader(Intake intake) : JsonStream(intake)
{
    private readonly Part[] parts = new Part[MostDepth + 2];
    private readonly Dictionary<string, string> processes = [];

    // A resource or a table of processes may come after its spans.
    private readonly List<(int Index, string Process)> unplaced = [];
    private SpanDraft draft;
    private int level;
    private bool sawSpan;
    private string process = "";
    private (string? Key, string? Value) attribute;
    private (ulong Trace, ulong Id, bool Follows) reference;
    private ulong referredTrace;

    private enum Part
    {
        Other,

        /// <summary>A whole document, a trace of Jaeger's, or a span of Zipkin's.</summary>
        Top,
        ResourceSpans,
        Resource,
        ResourceAttribute,
        ScopeSpans,
        OtlpSpan,
        JaegerSpan,
        Attribute,
        AttributeValue,
        Status,
        Reference,
        Processes,
        Process,
        LocalEndpoint,
        RemoteEndpoint,
        Tags,
    }

    public void Read(Stream stream)
    {
        (level, sawSpan, parts[0]) = (0, false, Part.Top);
        Walk(stream);
        if (!sawSpan && Faults > 0)
        {
            throw Intake.Fault("The JSON is damaged or cut short before its first span.", "Export it again.", FirstFault);
        }

        Intake.Omit("file", "JSON without spans of OTLP, Jaeger or Zipkin v2", sawSpan ? 0 : 1, line: 1);
    }

    protected override void Open(string name, bool isArray)
    {
        Part part = name.Length == 0 ? parts[level] : Within(parts[level], name);
        parts[++level] = part;
        if (name == "binaryAnnotations" && parts[level - 1] == Part.Top)
        {
            throw Intake.Fault("These spans are in Zipkin's format v1.", "Export them from its /api/v2.");
        }

        if (isArray)
        {
            return;
        }

        if (part is Part.Top or Part.OtlpSpan or Part.JaegerSpan)
        {
            (draft, referredTrace) = (default, 0);
        }

        (attribute, reference) = (part == Part.AttributeValue ? attribute : default, default);
        process = part == Part.Process ? name : process;
    }

    protected override void Close(bool isArray)
    {
        Part part = parts[level--];
        switch (isArray ? Part.Other : part)
        {
            case Part.Attribute when attribute is ({ } key, { } value):
                draft.Take(key, value, Intake);
                break;
            case Part.ResourceAttribute when attribute is ("service.name", { } service):
                processes[""] = service;
                break;
            case Part.Reference when draft.Span.Parent == 0 || (draft.Span.Follows && !reference.Follows):
                (referredTrace, draft.Span.Parent, draft.Span.Follows) = reference;
                break;
            case Part.OtlpSpan:
                Store("OTLP", "");
                break;
            case Part.JaegerSpan:
                // A reference to another trace is a link, and no parent.
                draft.Span.Parent = referredTrace == 0 || referredTrace == draft.Span.Trace ? draft.Span.Parent : 0;
                Store("Jaeger", draft.Process);
                break;
            case Part.Top when draft.Span.Id != 0 && draft.Span.Trace != 0:
                Store("Zipkin", null);
                break;
            case Part.Top or Part.ResourceSpans:
                Place(Intake.DefaultService);
                break;
        }
    }

    protected override void Abandon()
    {
        Place(null);
        (level, draft) = (0, default);
    }

    protected override void Value(string name, ref Utf8JsonReader json)
    {
        switch (parts[level])
        {
            case Part.Top or Part.OtlpSpan or Part.JaegerSpan:
                Field(name, ref json);
                break;
            case Part.Attribute or Part.ResourceAttribute when name == "key":
                attribute.Key = Text(ref json);
                break;
            case Part.Attribute when name == "value":
            case Part.AttributeValue:
                attribute.Value = Text(ref json);
                break;
            case Part.Tags:
                draft.Take(name, Text(ref json), Intake);
                break;
            case Part.Status when name == "code":
                draft.Span.Failed |= Text(ref json) is "2" or "STATUS_CODE_ERROR";
                break;
            case Part.Reference:
                reference.Trace = name == "traceID" ? IdOf(ref json) : reference.Trace;
                reference.Id = name == "spanID" ? IdOf(ref json) : reference.Id;
                reference.Follows |= name == "refType" && Text(ref json) == "FOLLOWS_FROM";
                break;
            case Part.Process when name == "serviceName":
                processes[process] = Text(ref json);
                break;
            case Part.LocalEndpoint when name == "serviceName":
                draft.Service = Text(ref json);
                break;
            case Part.RemoteEndpoint when name == "serviceName":
                draft.Peer = Text(ref json);
                break;
        }
    }

    private static Part Within(Part outer, string key) => (outer, key) switch
    {
        (Part.Top, "resourceSpans" or "resource_spans" or "batches") => Part.ResourceSpans,
        (Part.Top, "data" or "result" or "trace") => Part.Top,
        (Part.Top, "spans") => Part.JaegerSpan,
        (Part.Top, "processes") => Part.Processes,
        (Part.Top, "localEndpoint") or (Part.JaegerSpan, "process") => Part.LocalEndpoint,
        (Part.Top, "remoteEndpoint") => Part.RemoteEndpoint,
        (Part.Top, "tags") => Part.Tags,
        (Part.ResourceSpans, "resource") => Part.Resource,
        (Part.ResourceSpans, "scopeSpans" or "scope_spans" or "instrumentationLibrarySpans") => Part.ScopeSpans,
        (Part.Resource, "attributes") => Part.ResourceAttribute,
        (Part.ScopeSpans, "spans") => Part.OtlpSpan,
        (Part.OtlpSpan, "attributes") or (Part.JaegerSpan, "tags") => Part.Attribute,
        (Part.OtlpSpan, "status") => Part.Status,
        (Part.JaegerSpan, "references") => Part.Reference,
        (Part.Attribute or Part.ResourceAttribute, "value") => Part.AttributeValue,
        (Part.Processes, _) => Part.Process,
        _ => Part.Other,
    };

    // A whole number is read exactly, since a double is too short for the nanoseconds since 1970.
    private static long? Nanoseconds(ref Utf8JsonReader json, int perUnit) =>
        Utf8Parser.TryParse(json.ValueSpan, out long whole, out int digits) && digits == json.ValueSpan.Length
            ? whole >= 0 && whole < RequestLog.LatestTime / perUnit ? whole * perUnit : null
        : Utf8Parser.TryParse(json.ValueSpan, out decimal value, out int used) && used == json.ValueSpan.Length
            && Math.Abs(value) < RequestLog.LatestTime / perUnit
            ? (long)(value * perUnit)
        : null;

    /// <summary>
    /// A hash that is 0 for an id of zeros. Hex ids are equal in any letter case and with or without leading zeros, and a long trace id
    /// equals its lower half, which is all that older tracers pass on. Some exporters write base64.
    /// </summary>
    private ulong IdOf(ref Utf8JsonReader json)
    {
        ReadOnlySpan<byte> text = json.ValueIsEscaped ? Encoding.UTF8.GetBytes(Text(ref json)) : json.ValueSpan;
        bool isHex = text is not [.., (byte)'='];
        text = text.Length == 32 && text[16..].ContainsAnyExcept((byte)'0') ? text[16..] : text;
        text = isHex ? text.TrimStart((byte)'0') : text.TrimEnd((byte)'=').TrimStart((byte)'A');
        ulong hash = 0;
        foreach (byte character in text)
        {
            hash = (hash ^ (hash >> 29) ^ (uint)(isHex ? character | 0x20 : character)) * 0x9E3779B97F4A7C15;
        }

        return hash;
    }

    private void Field(string name, ref Utf8JsonReader json)
    {
        switch (name)
        {
            case "traceId" or "traceID" or "trace_id":
                draft.Span.Trace = IdOf(ref json);
                break;
            case "spanId" or "spanID" or "span_id" or "id":
                draft.Span.Id = IdOf(ref json);
                break;
            case "parentSpanId" or "parentSpanID" or "parent_span_id" or "parentId":
                draft.Span.Parent = IdOf(ref json) is not 0 and var parent ? parent : draft.Span.Parent;
                break;
            case "name" or "operationName":
                draft.Name = Text(ref json);
                break;
            case "kind":
                draft.Span.Kind = SpanDraft.KindOf(Text(ref json));
                break;
            case "startTimeUnixNano" or "start_time_unix_nano":
                draft.Start = Nanoseconds(ref json, 1);
                break;
            case "endTimeUnixNano" or "end_time_unix_nano":
                draft.End = Nanoseconds(ref json, 1);
                break;
            case "startTime" or "timestamp":
                draft.Start = Nanoseconds(ref json, 1000);
                break;
            case "duration":
                draft.Duration = Nanoseconds(ref json, 1000);
                break;
            case "traceState" or "trace_state" when json.ValueSpan.Length > 0:
                draft.Take("w3c.tracestate", Text(ref json), Intake);
                break;
            case "processID":
                draft.Process = Text(ref json);
                break;
        }
    }

    private void Store(string format, string? owner)
    {
        sawSpan = true;
        Intake.Formats.Add(format);
        if (draft.Store(Intake) && owner is not null && draft.Service is null)
        {
            unplaced.Add((Intake.Spans.Count - 1, owner));
        }

        draft = default;
    }

    private void Place(string? fallback)
    {
        foreach (var (index, owner) in unplaced)
        {
            string? service = processes.GetValueOrDefault(owner) ?? fallback;
            CollectionsMarshal.AsSpan(Intake.Spans)[index].Service = service is null ? null : Intake.Names.Service(service);
            Intake.Omit("span", "the document breaks off before it names the service", service is null ? 1 : 0);
        }

        unplaced.Clear();
        processes.Clear();
    }
}
