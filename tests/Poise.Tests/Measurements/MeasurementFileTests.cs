using System.IO.Compression;
using System.Text;
using Poise.Tests.Cli;
using Poise.Tests.Support;
using static Poise.Tests.Measurements.Fitting;

namespace Poise.Tests.Measurements;

public class MeasurementFileTests
{
    private static readonly List<TestSpan> Spans = new RandomSystem(1).Run(20, 6);

    public static TheoryData<string> Formats => ["otlp", "jaeger", "zipkin", "csv", "nginx", "nginx-json", "jmeter", "k6"];

    [Theory]
    [MemberData(nameof(Formats))]
    public void A_file_means_the_same_however_it_was_saved(string format)
    {
        using var folder = new TemporaryFolder();
        string text = Example(format), expected = Fit(text).Text;
        foreach (var (page, hasMark, lineEnd, isPacked) in new[]
        {
            (65001, true, "\r\n", false), (1200, true, "\r\n", true), (1201, false, "\n", false), (12000, true, "\r", false),
            (1252, false, "\r\n", true),
        })
        {
            Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page);
            using (FileStream file = File.Create(folder.PathOf("DATA")))
            using (Stream stream = isPacked ? new GZipStream(file, CompressionLevel.Fastest) : file)
            {
                stream.Write([.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(text.ReplaceLineEndings(lineEnd))]);
            }

            Assert.Equal(expected, Fitter.Fit([folder.PathOf("")], options: Brief).Value.Text);
        }
    }

    [Fact]
    public void A_spreadsheet_may_use_semicolons_and_decimal_commas() => Assert.Equal(
        Fit(Example("csv")).Text, Fit($"My test\n\n{Example("csv").Replace(',', ';').Replace('.', ',')};;\n").Text);

    [Fact]
    public void A_spreadsheet_may_respell_the_headings() => Assert.Equal(
        Fit(Example("k6")).Text,
        Fit(Example("k6").Replace("metric_name,timestamp,metric_value", "Metric Name,Timestamp,Metric Value")).Text);

    [Fact]
    public void Thousands_are_not_taken_for_fractions() =>
        Assert.Contains("'1.250'", Assert.Throws<ModelException>(() => Fit("start;duration_ms\n1;980\n2;1.250\n")).Message);

    [Theory]
    [MemberData(nameof(Formats))]
    public void A_mutated_file_gives_a_model_or_a_reason(string format)
    {
        using var folder = new TemporaryFolder();
        string[] pieces =
            ["", "\"", "{", "[", "]", "}", ",", "\n", "-", "0", "9999999999", "1e308", "null", "\\ud800", "\u001b[2J", "é", ": #"];
        var random = new Random(1);
        int models = 0;
        for (int round = 0; round < 35; round++)
        {
            string text = Example(format);
            for (int edits = random.Next(1, 4); edits > 0; edits--)
            {
                int at = random.Next(text.Length), cut = Math.Min(text.Length - at, random.Next(4) * random.Next(12));
                text = text.Remove(at, cut).Insert(at, pieces[random.Next(pieces.Length)]);
            }

            Tool run = Tool.Run("fit", folder.Write("data", text), "--out", folder.PathOf("m.yaml"), "--events", "2000");
            Assert.True(
                run.Exit is 0 or 2 or 3 && !run.Error.Contains("do not fit into", StringComparison.Ordinal), $"{run.Error}\n{text}");
            Assert.DoesNotContain('\u001b', run.Output + run.Error);
            models += run.Exit == 0 ? 1 : 0;
        }

        Assert.InRange(models, 10, 35);
    }

    [Fact]
    public void What_is_left_out_is_counted()
    {
        string whole = TraceText.Write("otlp", Spans), first = whole.Split('\n')[0];
        string orphan = TraceText.Write("otlp", [new TestSpan(99, 2, 4, "app", "query", "client", 1) { End = 2 }]);
        FittedModel fitted = Fit($"{whole}{first[..40]}\n{first}\n{orphan}{first[..40]}");

        Assert.Contains("Fitted to 6 requests", fitted.Text);
        Assert.All(
            ["not valid JSON", "1 document: cut short", $"{first.Split("traceId").Length - 1} spans: a repeat", "1 span: its parent"],
            reason => Assert.Contains(fitted.LeftOut, line => line.Contains(reason, StringComparison.Ordinal)));
    }

    [Fact]
    public void A_message_is_sent_and_not_waited_for() => Assert.Contains("- send: mail\n", Fit("""
        [{"traceId":"1","id":"1","kind":"SERVER","name":"order","timestamp":1000,"duration":900,"localEndpoint":{"serviceName":"a"}},
         {"traceId":"1","id":"2","parentId":"1","kind":"PRODUCER","timestamp":1100,"duration":9,"localEndpoint":{"serviceName":"a"}},
         {"traceId":"1","id":"3","parentId":"2","kind":"CONSUMER","name":"mail","timestamp":1200,"duration":50}]
        """).Text);

    [Theory]
    [InlineData("timeStamp,elapsed,label,responseCode,responseMessage,threadName,dataType,success,bytes\n")]
    [InlineData("")]
    public void JMeter_counts_no_time_twice(string headings)
    {
        FittedModel fitted = Fit(headings + """
            1700000000000,30,Home,200,OK,Users 1-1,text,true,9
            1700000000000,10,Home-0,302,Found,Users 1-1,text,true,9
            1700000000010,20,Home-1,200,OK,Users 1-1,text,true,9
            1700000000030,50,Pay,200,OK,Users 1-1,text,true,9
            1700000000000,80,Visit,200,"Number of samples in transaction : 2, number of failing samples : 0",Users 1-1,,true,18
            """);

        Assert.Equal([0.03, 0.05], Means(fitted));
        Assert.Equal(["2 lines", "1 line"], fitted.LeftOut.Select(text => text.Split(':')[0]));
    }

    [Theory]
    [InlineData("""::1 - - [06/Sep/2015:05:58:05 +0900] "GET /a HTTP/2.0" 200 5 "-" "curl" 0.200 0.250""")]
    [InlineData("""::1 - - [2015-09-06T05:58:05+09:00] "GET /a HTTP/1.1" 200 5 "-" "-" 53 0.250 [shop] [] 10.2.1.5:80 9 0.200 200""")]
    [InlineData("""::1 - - [06/Sep/2015:05:58:05 +0900] "GET /a HTTP/1.1" 200 5 "-" "curl" uct="0.001" rt=0.250 urt="0.200" """)]
    [InlineData("""{"msec": "1441486685.123", "request_method": "GET", "request_uri": "/a?b=c", "status": 200, "request_time": 0.250}""")]
    [InlineData("metric_name,timestamp,metric_value,name\ngrpc_req_duration,2023-01-05T09:45:41.088631123+01:00,250.000000,/a.B/C")]
    public void A_request_time_is_found(string text) => Assert.Equal([0.25], Means(Fit(text)));

    [Fact]
    public void A_sampling_threshold_is_noticed() => Assert.Contains("--sampled 0.25", Fit("""
        {"resourceSpans": [{"scopeSpans": [{"spans": [{"traceId": "1", "spanId": "1", "traceState": "ot=th:c", "kind": 2,
         "startTimeUnixNano": 1000, "endTimeUnixNano": "2000"}]}]}]}
        """).Text);

    [Fact]
    public void A_fit_never_replaces_its_input()
    {
        using var folder = new TemporaryFolder();
        string path = folder.Write("log.yaml", Example("csv"));

        Assert.Equal((2, Example("csv")), (Tool.Run("fit", path, "--out", path).Exit, File.ReadAllText(path)));
    }

    [Fact]
    public void Every_public_sample_gives_a_model()
    {
        using var folder = new TemporaryFolder();
        Assert.All(Directory.GetFiles(Repository.Public("traces")).Where(path => !path.EndsWith(".tsv", StringComparison.Ordinal)), path =>
        {
            Assert.Equal(0, Tool.Run("fit", path, "--out", folder.PathOf("m.yaml"), "--events", "20000").Exit);
            Assert.Contains("load", ModelFile.Load(folder.PathOf("m.yaml")).Parameters.Keys);
        });
    }

    [Theory]
    [InlineData("jaeger-dsb-hotel-load25.json")]
    [InlineData("jaeger-dsb-hotel-load150.json")]
    public void The_hotel_is_reproduced(string name)
    {
        var options = new FitOptions { Sampled = 0.3, Simulation = new() { Events = 500_000 } };
        var figures = Fitter.Fit([Repository.Public($"traces/{name}")], options: options).Value.Comparison.Value.Classes.Values.Single();

        Assert.Equal((true, true, null), (figures["response_time"].Agrees, figures["p95"].Agrees, figures["p99"].Measured));
    }

    private static IEnumerable<double> Means(FittedModel fitted) =>
        fitted.Comparison.Value.Classes.Values.Select(figures => Math.Round(figures["response_time"].Measured!.Value, 6));

    private static string Rows(string headings, Func<int, string> line) =>
        headings + string.Concat(Enumerable.Range(10, 12).Select(row => $"{line(row)}\n"));

    private static string Example(string format) => format switch
    {
        "csv" => "start,duration (s),name\n" + string.Concat(Spans.Select(span =>
            FormattableString.Invariant($"{span.Start:F4},{span.End - span.Start:F4},\"café {span.Service}\"\n"))),
        "nginx" => Rows("", row => $"::1 - - [06/Sep/2015:05:58:{row} +0900] \"GET /a/{row} HTTP/1.1\" 200 5 \"-\" \"curl\" rt=0.0{row}"),
        "nginx-json" => Rows("", row => $$"""{"msec":"14414866{{row}}.123","request":"GET /a HTTP/1.1","request_time":0.0{{row}}}"""),
        "jmeter" => Rows("timeStamp,elapsed,label,success\n", row => $"17000000{row}001,{row},Home,{(row > 10 ? "true" : "false")}"),
        "k6" => Rows("metric_name,timestamp,metric_value,name\n", row => $"http_req_duration,17000000{row},{row}.5,https://a.test/b"),
        _ => TraceText.Write(format, Spans),
    };
}
