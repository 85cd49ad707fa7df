namespace Poise;

/// <summary>What stops a parameter from going higher.</summary>
public enum LimitCause
{
    /// <summary>Nothing did, as far as the search went.</summary>
    None,

    /// <summary>The model stops being stable.</summary>
    Stability,

    /// <summary>A condition stops holding.</summary>
    Condition,

    /// <summary>The model stops being valid, as when a probability passes 1.</summary>
    Validity,
}

/// <summary>How high a parameter can go, and what stops it there.</summary>
public sealed record Limit
{
    internal Limit(string parameter, LimitCause cause, string reason, Accuracy accuracy) =>
        (Parameter, Cause, Reason, Accuracy) = (parameter, cause, reason, accuracy);

    /// <summary>The parameter.</summary>
    public string Parameter { get; }

    /// <summary>
    /// The greatest value that was found to hold before the first that fails, or null if none fails. Where values near the edge of
    /// stability are too dear to solve it is that edge, and <see cref="HoldsAt"/> is the last that was solved.
    /// </summary>
    public double? Value { get; internal init; }

    /// <summary>The kind of obstacle.</summary>
    public LimitCause Cause { get; }

    /// <summary>The condition that binds, or the station or processor that does, if one can be named.</summary>
    public string? Binding { get; internal init; }

    /// <summary>What happens beyond the value, in sentences.</summary>
    public string Reason { get; }

    /// <summary>How closely the values below it were tried, in sentences.</summary>
    public string Search { get; internal init; } = "";

    /// <summary>How far to trust the value.</summary>
    public Accuracy Accuracy { get; }

    /// <summary>The greatest value that holds beyond the error of its figures, if one was found.</summary>
    public double? HoldsAt { get; internal init; }

    /// <summary>The next value that fails beyond the error of its figures, if one was found.</summary>
    public double? FailsAt { get; internal init; }

    /// <summary>
    /// The value up to which the model recovers by itself from any backlog, if above it a spike can leave it congested for long.
    /// </summary>
    public double? RecoversUpTo { get; internal init; }

    /// <summary>Whether only whole numbers were tried.</summary>
    public bool IsInteger { get; internal init; }

    /// <summary>
    /// The model's figures at the value. At the edge of stability, where queues have no bound, they may be only its flows.
    /// </summary>
    public Solution? Solution { get; internal init; }

    /// <summary>What a reader of the value should know.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Whether the time ran out, so that the value is only the low end of a bracket.</summary>
    internal bool IsCutShort { get; init; }
}
