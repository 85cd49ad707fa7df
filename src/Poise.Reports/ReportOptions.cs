namespace Poise;

/// <summary>What a report varies, and how it solves.</summary>
public sealed record ReportOptions : StudyOptions
{
    /// <summary>One variation gives curves, and two give a map of the stability regions. With none, a JMVA file's what-if is run.</summary>
    public IReadOnlyList<Variation> Variations { get; init; } = [];

    /// <summary>The parameter that stands for the load. With none, one is sought, or else all arrivals are scaled together.</summary>
    public string? Load { get; init; }

    /// <summary>Whether to leave out what takes many solutions: the headroom, the curves over the load and the changes.</summary>
    public bool FiguresOnly { get; init; }

    /// <summary>Measured figures to show beside the model's, from <see cref="Fitter.Compare"/>.</summary>
    public ModelComparison? Comparison { get; init; }
}
