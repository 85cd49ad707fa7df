using System.Globalization;

namespace Poise.Benchmarks.Contests;

/// <summary>How the cost of <c>fit</c> grows with its input.</summary>
internal static class FitContests
{
    private const int SpansOfATrace = 5;
    private const double Rate = 200, Work = 0.004, Query = 0.003;

    public static IEnumerable<Row> Spans()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("poise-fit");
        try
        {
            (int Spans, Cost Cost)? before = null;
            foreach (int spans in new[] { 250_000, 1_000_000, 2_000_000 })
            {
                string traces = Path.Combine(folder.FullName, "traces.json");
                Write(traces, spans / SpansOfATrace);
                var (cost, result) = Bench.Ask("fit", traces, "--out", Path.Combine(folder.FullName, "model.yaml"));
                yield return new Row(
                    $"`fit` of {spans:N0} OTLP spans, with its comparison",
                    $"{cost}",
                    before is null ? "" : $"{before.Value.Spans:N0} spans",
                    $"{before?.Cost}",
                    before is null ? "" : $"{Row.Times(cost.Seconds / before.Value.Cost.Seconds)} as long",
                    Agreement.Of(0.03, (Work + (2 * Query), result.At("classes.GET_orders_id.response_time.predicted"))));
                before = (spans, cost);
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Writes a line for each batch of each service, as the Collector does. A request works, and makes two queries.</summary>
    private static void Write(string path, int traces)
    {
        var random = new Random(1);
        double Draw(double mean) => -mean * Math.Log(1 - random.NextDouble());
        using var file = new StreamWriter(path);
        List<string> shop = [], database = [];
        double now = 0;
        for (int count = 1; count <= traces; count++)
        {
            string trace = $"{random.NextInt64():x16}{random.NextInt64():x16}";
            long root = random.NextInt64();
            string Span(long id, long? parent, string name, int kind, double start, double end, string key, string value) => string.Create(
                CultureInfo.InvariantCulture,
                $$$"""
                {"traceId":"{{{trace}}}","spanId":"{{{id:x16}}}","parentSpanId":"{{{parent:x16}}}","name":"{{{name}}}","kind":{{{kind}}},
                "startTimeUnixNano":"{{{Nanoseconds(start)}}}","endTimeUnixNano":"{{{Nanoseconds(end)}}}","attributes":[
                {"key":"{{{key}}}","value":{"stringValue":"{{{value}}}"}},{"key":"server.port","value":{"intValue":"8080"}}],"status":{}}
                """).ReplaceLineEndings("");
            double time = (now += Draw(1 / Rate)) + Draw(Work);
            for (int query = 0; query < 2; query++)
            {
                var (id, end) = (random.NextInt64(), time + Draw(Query));
                shop.Add(Span(id, root, "query", 3, time, end, "peer.service", "database"));
                database.Add(Span(random.NextInt64(), id, "query", 2, time, end, "db.system", "postgresql"));
                time = end;
            }

            shop.Add(Span(root, null, $"GET /orders/{count}", 2, now, time, "http.request.method", "GET"));
            if (count % 100 == 0)
            {
                file.WriteLine(Batch("shop", shop));
                file.WriteLine(Batch("database", database));
                (shop, database) = ([], []);
            }
        }
    }

    private static long Nanoseconds(double time) => 1_700_000_000_000_000_000 + (long)(time * 1e9);

    private static string Batch(string service, List<string> spans) =>
        $$$"""{"resourceSpans":[{"resource":{"attributes":[{"key":"service.name","value":{"stringValue":"{{{service}}}"}}]},"""
        + $$"""
          "scopeSpans":[{"spans":[{{string.Join(',', spans)}}]}]}]}
          """;
}
