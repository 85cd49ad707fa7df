namespace Poise;

/// <summary>How to seek the best choice.</summary>
public sealed record OptimizeOptions : StudyOptions
{
    /// <summary>
    /// What a choice must meet; with none, the model's targets. It need not be stable unless one of these, such as <c>stable</c>, says so.
    /// </summary>
    public IReadOnlyList<string> Conditions { get; init; } = [];

    /// <summary>The most candidates to solve. The default is 5,000, or 250 if they are simulated.</summary>
    public int? Budget { get; init; }
}
