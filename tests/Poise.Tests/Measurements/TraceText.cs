using System.Globalization;

namespace Poise.Tests.Measurements;

internal sealed record TestSpan(int Trace, int Id, int Parent, string Service, string Name, string Kind, double Start)
{
    public double End { get; set; }
}

/// <summary>Writes spans in each format of traces.</summary>
internal static class TraceText
{
    private static readonly string[] Kinds = ["server", "client", "producer", "consumer"];

    public static string Write(string format, List<TestSpan> spans)
    {
        // Each service has a clock of its own.
        static long Micro(TestSpan span, double time) => 1_700_000_000_000_000 + (long)(time * 1e6) + (span.Service[0] * 25_000);
        static string Hex(int id, int digits = 16) => id.ToString($"x{digits}", CultureInfo.InvariantCulture);
        static long Length(TestSpan span) => Micro(span, span.End) - Micro(span, span.Start);
        static string Otlp(TestSpan s) =>
            $"<'traceId':'{Hex(s.Trace, 32)}','spanId':'{Hex(s.Id)}','parentSpanId':'{(s.Parent == 0 ? "" : Hex(s.Parent))}',"
            + $"'name':'{s.Name}','kind':{Array.IndexOf(Kinds, s.Kind) + 2},'startTimeUnixNano':'{Micro(s, s.Start)}000',"
            + $"'endTimeUnixNano':'{Micro(s, s.End)}000'>";
        static string Jaeger(TestSpan s) =>
            $"<'traceID':'{Hex(s.Trace)}','spanID':'{Hex(s.Id)}','operationName':'{s.Name}','processID':'{s.Service}','references':["
            + (s.Parent == 0 ? "" : $"<'refType':'CHILD_OF','traceID':'{Hex(s.Trace)}','spanID':'{Hex(s.Parent)}'>")
            + $"],'startTime':{Micro(s, s.Start)},'duration':{Length(s)},'tags':[<'key':'span.kind','value':'{s.Kind}'>]>";

        // Client and server share an id. A server's own id is its client's plus 1.
        static string Zipkin(TestSpan s) =>
            $"<'traceId':'{Hex(s.Trace)}','id':'{Hex(s.Id & ~1)}','name':'{s.Name}','kind':'{s.Kind.ToUpperInvariant()}',"
            + (s.Kind == "server" ? "'shared':true," : s.Parent == 0 ? "" : $"'parentId':'{Hex(s.Parent & ~1)}',")
            + $"'timestamp':{Micro(s, s.Start)},'duration':{Length(s)},'localEndpoint':<'serviceName':'{s.Service}'>>";
        string processes = string.Join(',', spans.Select(span => span.Service).Distinct().Select(id => $"'{id}':<'serviceName':'{id}'>"));
        string text = format switch
        {
            "otlp" => string.Concat(spans.Chunk(200).SelectMany(batch => batch.GroupBy(span => span.Service)).Select(batch =>
                $"<'resourceSpans':[<'resource':<'attributes':[<'key':'service.name','value':<'stringValue':'{batch.Key}'>>]>,"
                + $"'scopeSpans':[<'spans':[{string.Join(',', batch.Select(Otlp))}]>]>]>\n")),
            "jaeger" => $"<'data':[{string.Join(",\n ", spans.GroupBy(span => span.Trace).Select(trace =>
                $"<'spans':[{string.Join(',', trace.Select(Jaeger))}],'processes':<{processes}>>"))}]>",
            _ => $"[{string.Join(",\n ", spans.Select(Zipkin))}]",
        };
        return text.Replace('\'', '"').Replace('<', '{').Replace('>', '}');
    }
}
