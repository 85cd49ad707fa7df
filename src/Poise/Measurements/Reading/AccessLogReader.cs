using System.Text.Json;
using System.Text.RegularExpressions;

namespace Poise.Measurements.Reading;

/// <summary>
/// Reads nginx's combined format with <c>$request_time</c> added, labelled tab-separated values, and a JSON object a line. nginx writes
/// a line when the request has ended, so the line's time is the end.
/// </summary>
internal static partial class AccessLogReader
{
    public static bool Recognises(string head) =>
        head.Split(['\r', '\n'], 6, StringSplitOptions.RemoveEmptyEntries).Take(5)
            .Any(line => Combined().IsMatch(line) || IsLabelled(line));

    /// <summary>Whether JSON has the keys of an access log, and not those of traces.</summary>
    public static bool RecognisesJson(string head) => TimeKey().IsMatch(head);

    public static void Read(RequestLog log)
    {
        int before = log.Intake.Spans.Count;
        while (log.ReadLine() is { } line)
        {
            if (Combined().Match(line) is { Success: true } match)
            {
                // Quoted text is the client's, and may look like anything.
                string rest = Quoted().Replace(line[match.Length..], " ");

                // Of several bare times, the others are those of the upstream server, which lie within it.
                Match time = Named().Match(rest) is { Success: true } named ? named
                    : Seconds().Matches(rest).MaxBy(each => RequestLog.Number(each.Value)) ?? Match.Empty;
                string end = Milliseconds().Match(rest) is { Success: true } exact ? exact.Value : match.Groups["time"].Value;
                Add(log, end, time.Groups["seconds"].Value, match.Groups["request"].Value, match.Groups["status"].Value);
            }
            else if (Fields(line) is { } fields)
            {
                string? First(params string[] labels) => labels.SelectMany(label => fields[label]).FirstOrDefault();
                Add(
                    log,
                    First("msec", "time", "time_iso8601", "time_local", "timestamp", "@timestamp")?.Trim('[', ']') ?? "",
                    First("reqtime", "request_time", "apptime", "upstream_response_time") ?? "",
                    First("req", "request") ?? $"{First("method", "request_method")} {First("uri", "request_uri", "path", "url")}",
                    First("status") ?? "");
            }
            else if (!string.IsNullOrWhiteSpace(line))
            {
                log.Omit("not a whole line of an access log");
            }
        }

        if (log.Intake.Spans.Count == before)
        {
            throw log.Intake.Fault("No line of this access log has a request time.", "Add $request_time $msec to nginx's log_format.", 1);
        }

        log.Intake.Formats.Add("nginx");
    }

    private static bool IsLabelled(string line) => line.Contains('\t') && TimeLabel().IsMatch(line);

    private static ILookup<string, string>? Fields(string line)
    {
        if (!line.StartsWith('{'))
        {
            return IsLabelled(line)
                ? line.Split('\t').Select(field => field.Split(':', 2)).ToLookup(pair => pair[0], pair => pair[^1])
                : null;
        }

        try
        {
            using var document = JsonDocument.Parse(line);
            return document.RootElement.EnumerateObject().ToLookup(field => field.Name, field => field.Value.ToString());
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    private static void Add(RequestLog log, string end, string seconds, string request, string status)
    {
        if (status == "101")
        {
            log.Omit("an upgrade, as to a WebSocket, whose time is that of the whole connection");
            return;
        }

        long? duration = RequestLog.Nanoseconds(RequestLog.Number(seconds), 1);
        log.Add(RequestLog.Stamp(end), isEnd: true, duration, request.Split(" HTTP/")[0], failed: status is ['5', _, _] or "499");
    }

    [GeneratedRegex(@"\A\s*\{[^{\n\r]*""(request_time|reqtime)"" ?:")]
    private static partial Regex TimeKey();

    [GeneratedRegex(@"\A[^\[""]*\[(?<time>[^\]]{10,40})\] +""(?<request>(?>(?:[^""\\]|\\.)*))"" (?<status>\d{3}) ")]
    private static partial Regex Combined();

    [GeneratedRegex(@"(\A|\t)(time|msec|time_iso8601|time_local):")]
    private static partial Regex TimeLabel();

    // The referrer, the user agent and the like. A quoted number is kept, and loses only its quotes.
    [GeneratedRegex(@"""(?:(?<=[ =]"")(?=\d+\.\d{3}"")|(?<=[ =]""\d+\.\d{3}"")|(?>(?:[^""\\]|\\.)*)"")")]
    private static partial Regex Quoted();

    [GeneratedRegex(@"\b(rt|request_time|reqtime)[=:] ?(?<seconds>\d+\.\d+)")]
    private static partial Regex Named();

    [GeneratedRegex(@"(?<=\s)(?<!= )(?<seconds>\d{1,6}\.\d{3,})(?=\s|\z)")]
    private static partial Regex Seconds();

    [GeneratedRegex(@"(?<=[\s=])\d{10}\.\d{3}(?=\s|\z)")]
    private static partial Regex Milliseconds();
}
