using Poise.Expressions;

namespace Poise.Models;

/// <summary>A parsed file, from which the model can be built again with other parameter values. Safe to share between threads.</summary>
internal interface IModelSource
{
    /// <summary>The file's name as the user gave it.</summary>
    string File { get; }

    /// <param name="settings">Parameter names, with the text that replaces their values.</param>
    /// <exception cref="ModelException">The model is invalid, or has no such parameter.</exception>
    Model Build(IReadOnlyDictionary<string, string> settings);
}

/// <summary>Settings under which the numbers that follow from some parameters keep their <see cref="Number.Origin"/>.</summary>
internal sealed class FreeSettings(IReadOnlyDictionary<string, string> settings, IReadOnlyList<string> free)
    : Dictionary<string, string>(settings)
{
    public IReadOnlyList<string> Free => free;
}

/// <summary>What a value measures, where a unit says so.</summary>
internal enum Dimension
{
    None,
    Time,
    Rate,
}

internal sealed record Parameter(string Name, Number Value, Dimension Dimension = Dimension.None);

/// <summary>A value of a model as it was written, with its names unbound. It has a name if other values can use it.</summary>
internal sealed record WrittenFormula(string? Name, Expression Tree);

/// <summary>A named expression of the state, whose long-run mean is wanted.</summary>
internal sealed record Measure(string Name, Formula Formula);

/// <summary>A condition on the figures that the model promises to meet.</summary>
internal sealed record Target(string Condition, SourceLocation Location);

/// <summary>What every kind of model has.</summary>
/// <param name="Source">Where the model came from.</param>
/// <param name="Settings">The parameter values that replaced those of the source.</param>
internal sealed record ModelHeader(IModelSource Source, IReadOnlyDictionary<string, string> Settings)
{
    public string? Name { get; init; }

    public IReadOnlyList<Parameter> Parameters { get; init; } = [];

    /// <summary>The changes of the parameters, in the order of their times. Only questions about time follow them.</summary>
    public IReadOnlyList<ScheduledChange> Schedule { get; init; } = [];

    public IReadOnlyList<Target> Targets { get; init; } = [];

    /// <summary>The values that are more than a number, from which a study learns how the model follows a parameter.</summary>
    public IEnumerable<WrittenFormula> Formulas { get; init; } = [];

    /// <summary>Whether any value carries a unit, which makes the second the unit of time.</summary>
    public bool HasUnits { get; init; }

    /// <summary>Whether the file's format has no way to give routes, so that a method which needs them may make them up.</summary>
    public bool CannotGiveRoutes { get; init; }

    /// <summary>What the reader noticed that is no error. Every result repeats these.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>
    /// The studies that the file itself asks for, or null if it has none; several make a grid. Reading the value raises a
    /// <see cref="ModelException"/> if one is at fault, which so stops a sweep and nothing else.
    /// </summary>
    public Lazy<IReadOnlyList<WhatIf>>? WhatIfs { get; init; }

    /// <summary>The file as a whole, for a fault that has no line.</summary>
    public SourceLocation Location => new(Source.File, 0, 0);
}
