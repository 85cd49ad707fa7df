using System.Globalization;
using Poise.Expressions;
using Poise.Models;

namespace Poise.Studies;

/// <summary>Something that an objective or a condition can name.</summary>
internal abstract record Term(string Name, Dimension Dimension);

internal sealed record ParameterTerm(string Name, Dimension Dimension) : Term(Name, Dimension);

/// <summary>A figure, with the keys of its result path.</summary>
internal sealed record FigureTerm(string Name, Dimension Dimension, IReadOnlyList<string> Keys) : Term(Name, Dimension)
{
    /// <summary>For a share of requests within some time, that time.</summary>
    public double? Time { get; init; }

    public string Path => string.Join('.', Keys);

    public bool NeedsTime => IsOfRequests && Keys[^1] is "within" or "waiting_within";

    /// <summary>Whether it is read off the distribution of a time.</summary>
    public bool IsPercentile => (IsOfRequests && IsQuantile) || NeedsTime;

    public bool IsShare => Keys is ["stations" or "processors", _, "utilization" or "blocked"] or ["operations", _, "wasted"]
        || (IsOfRequests && Keys[^1] is "loss" or "within" or "waiting_within");

    /// <summary>Whether it grows without bound when a queue does.</summary>
    public bool FollowsQueue => (IsOfRequests && IsQuantile)
        || Keys is ["stations" or "classes" or "overall" or "operations", .., "jobs" or "response_time" or "waiting_time"];

    private bool IsOfRequests => Keys is ["classes", _, _] or ["overall", _];

    private bool IsQuantile => (LevelOf(Keys[^1], "p") ?? LevelOf(Keys[^1], "waiting_p")) is not null;

    /// <summary>The level in the key of a percentile, as 99.9 in <c>p99_9</c>. Null for any other key.</summary>
    public static double? LevelOf(string key, string prefix) => key.StartsWith(prefix, StringComparison.Ordinal)
        && double.TryParse(
            key[prefix.Length..].Replace('_', '.'), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double level)
        && level is > 0 and < 100 ? level : null;
}

/// <summary>Whether a station is stable or, with none, the whole model.</summary>
internal sealed record StabilityTerm(string Name, string? Station) : Term(Name, Dimension.None);

/// <summary>A number with a unit, in base units.</summary>
internal sealed record UnitTerm(string Name, Dimension Dimension, Number Value) : Term(Name, Dimension);
