using System.Collections.ObjectModel;

namespace Poise;

/// <summary>Where a live report listens, and what it starts from.</summary>
public sealed record LiveReportOptions
{
    /// <summary>The port on 127.0.0.1, or 0 for any that is free.</summary>
    public int Port { get; init; }

    /// <summary>Values for parameters, written as in a model file. The page's controls start from these.</summary>
    public IReadOnlyDictionary<string, string> Settings { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>A PRISM property file, which is watched as the model is.</summary>
    public string? PropertiesPath { get; init; }

    /// <summary>How to solve, and what the report varies.</summary>
    public ReportOptions Report { get; init; } = new();

    /// <summary>The options as they were typed, without <c>--set</c>, by the command that takes them. Null outside the tool.</summary>
    internal IReadOnlyDictionary<string, string[]>? Flags { get; init; }
}
