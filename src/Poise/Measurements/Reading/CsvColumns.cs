using System.Text.RegularExpressions;
using Poise.Basics;
using Poise.Formats.Values;

namespace Poise.Measurements.Reading;

/// <summary>Which column of a CSV log plays which role: the one that the user names, or else one with a common heading.</summary>
internal sealed partial class CsvColumns(string[] headings, MeasurementOptions options)
{
    private static readonly (string Role, string Headings)[] Roles =
    [
        ("start", "start starttime started startedat begin arrival arrivaltime arrived timestamp ts time datetime date t"),
        ("end", "end endtime ended endedat finish finished finishtime completed departure"),
        ("duration", "duration elapsed elapsedtime responsetime resptime requesttime totaltime latency timetaken took dur rt metricvalue"),
        ("name", "label endpoint route operation name class path url uri request kind type"),
        ("service", "service servicename"),
        ("status", "success expectedresponse status statuscode responsecode code"),
    ];

    private readonly string[] keys = Array.ConvertAll(headings, Key);

    public string[] Headings => headings;

    /// <summary>The column in which k6 names what a row measures.</summary>
    public int Metric => Like("metricname");

    public bool IsK6 => Metric >= 0 && keys.Contains("metricvalue");

    public bool IsJMeter => keys.Contains("elapsed")
        && (headings.Contains("timeStamp") || (keys.Contains("timestamp") && keys.Contains("threadname")));

    /// <summary>Whether these are the headings of a log.</summary>
    public bool HasTime => Of("start") >= 0 || Of("end") >= 0;

    public static void Check(MeasurementOptions options)
    {
        if (options.Columns.Keys.Except(Roles.Select(role => role.Role)).FirstOrDefault() is { } unknown)
        {
            throw new ModelException(
                new("--column", 0, 0), $"Unknown role '{unknown}'.", Spelling.Advice(unknown, Roles.Select(role => role.Role)));
        }

        if (options.DurationUnit is { } unit && Unit.Seconds(unit) is null)
        {
            throw new ModelException(new("--unit", 0, 0), $"Unknown unit '{unit}'.", $"Write {Unit.Choices}.");
        }
    }

    /// <summary>The column of a role, or -1.</summary>
    public int Of(string role) => options.Columns.TryGetValue(role, out string? named)
        ? Find(named)
        : Array.Find(Roles, each => each.Role == role).Headings.Split(' ').Select(key => Array.IndexOf(keys, key))
            .FirstOrDefault(column => column >= 0 && !options.Columns.Values.Any(other => Find(other) == column), -1);

    public int Find(string heading) => Array.FindIndex(headings, each => each.Equals(heading, StringComparison.OrdinalIgnoreCase));

    /// <summary>The column with a heading of these letters, however it is spaced, or -1.</summary>
    public int Like(string letters) => Array.IndexOf(keys, letters);

    /// <summary>Whether a heading leaves open if its time is the start or the end.</summary>
    public bool IsVague(int column) => !options.Columns.ContainsKey("start") && keys[column] is "timestamp" or "ts" or "time" or "datetime";

    /// <summary>The unit with which a heading ends, in seconds, as in <c>duration_ms</c> or <c>Latency (s)</c>.</summary>
    public double? UnitOf(int column) => UnitSuffix().Match(headings[column]).Groups["unit"].Value.ToLowerInvariant() switch
    {
        "" => null,
        ['n', ..] => 1e-9,
        ['u' or '\u00b5', ..] or ['m', 'i', 'c', ..] => 1e-6,
        ['m', ..] => 1e-3,
        _ => 1,
    };

    private static string Key(string heading) => string.Concat(UnitSuffix().Replace(heading, "").Where(char.IsLetter)).ToLowerInvariant();

    [GeneratedRegex(
        @"(?:[ _.(\[\uff08-]|(?<=[a-z])(?=[A-Z]))(?<unit>(?i:[num\u00b5]?s|m?secs?|(nano|micro|milli)?(s|seconds)))[)\]\uff09]?\z")]
    private static partial Regex UnitSuffix();
}
