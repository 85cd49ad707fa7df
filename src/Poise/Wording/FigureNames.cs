using Poise.Models;

namespace Poise.Wording;

/// <summary>Puts result paths into plain words.</summary>
internal static class FigureNames
{
    /// <summary>"mean response time of order", for <c>classes.order.response_time</c>.</summary>
    public static string Of(IReadOnlyList<string> keys) => keys switch
    {
        ["measures" or "properties", var name] => name,
        ["components", var component, var variable, _] => $"mean of {component}.{variable}",
        ["stations", var station, "classes", var visitor, var key] => $"{Noun(key)} of {visitor} at {station}",
        ["stations", var station, "jobs" or "response_time"] => $"{Noun(keys[^1])} at {station}",
        ["overall", var key] => $"{Noun(key)} of all requests",
        _ => $"{Noun(keys[^1])} of {keys[1]}",
    };

    /// <summary>What a target holds against its bound, or its condition if that is more than one figure.</summary>
    public static string Of(TargetResult target, bool hasUnits) => target.Bound switch
    {
        null => target.Condition,
        { Time: { } time, Keys: var keys } =>
            $"share of {(keys[0] == "overall" ? "all requests" : keys[1])} {(keys[^1] == "within" ? "answered" : "started")} within "
            + new FigureFormat(new(AccuracyKind.Exact, 0), hasUnits).Of(Dimension.Time, time),
        { Keys: var keys } => Of(keys),
    };

    private static string Noun(string key) => key switch
    {
        "response_time" or "waiting_time" or "working_time" or "blocked_time" or "jobs" => $"mean {key.Replace('_', ' ')}",
        "blocked" or "wasted" => $"{key} share",
        "p50" => "median response time",
        ['p', >= '0' and <= '9', ..] => $"{key.Replace('_', '.')} response time",
        _ when key.StartsWith("waiting_p", StringComparison.Ordinal) => $"{key["waiting_".Length..].Replace('_', '.')} waiting time",
        _ => key.Replace('_', ' '),
    };
}
