using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Poise.Measurements.Reading;

/// <summary>Takes ids, addresses and query strings out of names, and turns what is left into a word of a model file.</summary>
internal sealed partial class NameScrubber
{
    public const string Id = "id";

    private const int LongestInput = 300;
    private const int LongestWord = 64;
    private const int MostRemembered = 200_000;

    private static readonly string[] Keywords = ["null", "true", "false", "inf", "jobs", "start", "exit", "load", "and", "or", "not", "if"];

    private readonly Dictionary<string, string> endpoints = [];
    private readonly Dictionary<string, string> services = [];
    private readonly Dictionary<string, string> results = [];

    /// <summary>Letters and digits joined by underscores, which mean nothing to YAML, a terminal or a page.</summary>
    public static string Word(string name)
    {
        var word = new StringBuilder();
        foreach (char character in name)
        {
            if (char.IsLetter(character) || char.IsAsciiDigit(character))
            {
                word.Append(character);
            }
            else if (word.Length > 0 && word[^1] != '_' && !IsAccent(character))
            {
                word.Append('_');
            }
        }

        // Long names differ at their ends, as the methods of one gRPC service do.
        string text = word.ToString().TrimEnd('_');
        text = text.Length > LongestWord
            ? $"{text[..(LongestWord / 3)].TrimEnd('_')}_{text[^(2 * LongestWord / 3)..].TrimStart('_')}"
            : text;
        return text.Length == 0 ? "unnamed"
            : char.IsAsciiDigit(text[0]) ? $"_{text}"
            : Keywords.Contains(text, StringComparer.OrdinalIgnoreCase) ? $"{text}_" : text;
    }

    /// <summary>The name of a span or a request. The slashes of a path are kept.</summary>
    public string Endpoint(string name) => Remember(endpoints, WithoutNumbers(name), text =>
    {
        text = Address().Replace(Origin().Replace(Literal().Replace(text, ""), ""), Id);
        text = Token().Replace(IdSegment().Replace(Uuid().Replace(text, Id), Id), Id);
        return Host().Replace(Key().Replace(text, $" {Id}"), "host").Trim();
    });

    /// <summary>The name of a service, as a word. Of a host's name only the first label is kept.</summary>
    public string Service(string name) => Remember(services, name, text =>
    {
        text = Address().Replace(text[(text.IndexOf("://", StringComparison.Ordinal) is >= 0 and var at ? at + 3 : 0)..], "host");
        text = Host().Replace(text.Split('?')[0], host => host.Value.Split('.', ':')[0]);
        return Word(LongHex().Replace(Uuid().Replace(text, ""), ""));
    });

    private static bool IsAccent(char character) => char.GetUnicodeCategory(character) == UnicodeCategory.NonSpacingMark;

    // Most ids are numbers or query strings. Without them, a name is nearly always one that has been seen.
    private static string WithoutNumbers(string name)
    {
        name = name.IndexOf('?') is >= 0 and var query ? name[..query] : name;
        return name.AsSpan().ContainsAnyInRange('0', '9') ? Number().Replace(name, $"/{Id}") : name;
    }

    [GeneratedRegex("/[0-9]+(?=/|$)")]
    private static partial Regex Number();

    // The values of a statement or a query string, and a fragment.
    [GeneratedRegex(@"(?<!\p{L})['""].*|[=;].*|(?<=/\S*)#.*", RegexOptions.Singleline)]
    private static partial Regex Literal();

    [GeneratedRegex(@"\b[a-zA-Z][a-zA-Z0-9+]*://[^/\s]*")]
    private static partial Regex Origin();

    // Mail, IPv4 and IPv6.
    [GeneratedRegex(@"[\w.+-]+(@|%40)[\w.-]+|\d{1,3}([.-]\d{1,3}){3}(:\d+)?|(?<!\w)([0-9a-fA-F]{0,4}:){2,7}[0-9a-fA-F]{1,4}(?!\w)")]
    private static partial Regex Address();

    [GeneratedRegex(
        @"(?<![\w/.-])([\w-]+(\.[\w-]+)*:\d{2,5}|([a-z0-9-]+\.)+(com|net|org|io|dev|cloud|local|internal|svc|lan|corp|edu|gov|test|example)"
        + @"|([a-z0-9-]+\.){2,}[a-z]{2}|[a-z0-9-]+\.[a-z]{2}(?=/))(?![\w.])")]
    private static partial Regex Host();

    [GeneratedRegex("[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}")]
    private static partial Regex Uuid();

    // A part of a path that is a number, a long mixture with two digits, or as long as only a key is.
    [GeneratedRegex(@"(?<=/)(\d+|(?=[^/\s]{8})(?=[^/\s]*\d[^/\s]*\d)[^/\s]+|[A-Za-z0-9]{32,})(?=[/\s.]|$)")]
    private static partial Regex IdSegment();

    [GeneratedRegex(@"(?<![A-Za-z0-9])((?=(?:[A-Za-z]*\d){3})[A-Za-z0-9]+|[0-9a-f]{12,})(?![A-Za-z0-9])")]
    private static partial Regex Token();

    // What follows a noun in a key of a cache or in a label: user:ann, order #7, tenant-12.
    [GeneratedRegex(
        @"(?<=\b(user|account|customer|tenant|session|token|order|cart|item|product)s?)(:[^\s:/]+|[ _-]#?\d+\b)",
        RegexOptions.IgnoreCase)]
    private static partial Regex Key();

    [GeneratedRegex(@"(?<![A-Za-z0-9])(?=[a-f]*\d)[0-9a-f]{8,}(?![A-Za-z0-9])")]
    private static partial Regex LongHex();

    private string Remember(Dictionary<string, string> known, string name, Func<string, string> scrub)
    {
        if (known.TryGetValue(name, out string? result))
        {
            return result;
        }

        if (known.Count == MostRemembered)
        {
            known.Clear();
        }

        // A million spans then share a few strings.
        result = scrub(name.Length > LongestInput ? name[..LongestInput] : name);
        return known[name] = results.TryAdd(result, result) ? result : results[result];
    }
}
