using System.Collections.ObjectModel;
using Poise.Basics;

namespace Poise;

/// <summary>What traces and request logs do not say about themselves, and how to predict their figures.</summary>
public record MeasurementOptions
{
    /// <summary>The share of all requests that the files hold, or null if they hold all.</summary>
    public double? Sampled { get; init; }

    /// <summary>
    /// The headings of a CSV log's columns, by their role: <c>start</c>, <c>end</c>, <c>duration</c>, <c>name</c>, <c>service</c> or
    /// <c>status</c>. Common headings need not be named.
    /// </summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The unit of a CSV log's durations, such as <c>ms</c>, or null to take it from the file.</summary>
    public string? DurationUnit { get; init; }

    /// <summary>Paths such as <c>/users/{name}/orders</c>, which say what is an id and what is not. Rules judge the others.</summary>
    public IReadOnlyList<string> Routes { get; init; } = [];

    /// <summary>How to simulate the model. Unless this sets a precision or a number of events, the run is kept to a few seconds.</summary>
    public SimulationOptions Simulation { get; init; } = new();

    /// <summary>How long the whole call may take, or null for no limit. See <see cref="SolveOptions.TimeLimit"/>.</summary>
    public TimeSpan? TimeLimit { get; init; }

    internal SimulationOptions BoundedSimulation =>
        Simulation.HasPrecision ? Simulation : Simulation with { Events = Simulation.Events ?? Budgets.ComparisonEvents };
}

/// <summary>What a fit needs to know besides the measurements.</summary>
public sealed record FitOptions : MeasurementOptions
{
    /// <summary>How many requests a service could handle at once, by its name. Those of a request log are all at <c>app</c>.</summary>
    public IReadOnlyDictionary<string, int> Servers { get; init; } = ReadOnlyDictionary<string, int>.Empty;

    /// <summary>How many cores a service had, by its name. All of its own time is then taken to be computing.</summary>
    public IReadOnlyDictionary<string, double> Cores { get; init; } = ReadOnlyDictionary<string, double>.Empty;

    /// <summary>Whether the classes replay the recorded arrivals, in place of a fitted stream.</summary>
    public bool Replay { get; init; }
}
