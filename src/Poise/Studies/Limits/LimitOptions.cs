namespace Poise;

/// <summary>How to seek a parameter's limit.</summary>
public sealed record LimitOptions : StudyOptions
{
    /// <summary>What must hold besides stability, such as <c>classes.request.p99 &lt; 50ms</c>. With none, the model's targets.</summary>
    public IReadOnlyList<string> Conditions { get; init; } = [];

    /// <summary>The least value to try. The default is 0, or the model's own value if that is negative.</summary>
    public double? From { get; init; }

    /// <summary>The greatest value to try, or null for one far above the model's own.</summary>
    public double? To { get; init; }

    /// <summary>Whether to try only whole numbers. That is also done when the model accepts no others.</summary>
    public bool IsInteger { get; init; }

    /// <summary>Whether a few digits will do, and points that take a solution are to be few.</summary>
    internal bool IsRough { get; init; }
}
