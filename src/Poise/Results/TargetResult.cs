using Poise.Models;

namespace Poise;

/// <summary>How one of a model's targets stands.</summary>
public sealed class TargetResult
{
    internal TargetResult(string condition) => Condition = condition;

    /// <summary>The condition, as the model has it.</summary>
    public string Condition { get; }

    /// <summary>
    /// The side of the comparison that names figures. It is infinite behind an overloaded queue, and null if it is not known or the
    /// condition is not a single comparison.
    /// </summary>
    public double? Value { get; internal init; }

    /// <summary>The 95% half-width of a simulated value.</summary>
    public double? HalfWidth { get; internal init; }

    /// <summary>Whether it is met. Null if the error of the figures could turn that, or a figure is missing.</summary>
    public bool? Met { get; internal init; }

    /// <summary>In sentences, why it is undecided, or why it is missed where the value does not show that. Otherwise null.</summary>
    public string? Reason { get; internal init; }

    /// <summary>The accuracy of the solution that gave the value.</summary>
    internal Accuracy Accuracy { get; init; } = new(AccuracyKind.Unknown, null);

    internal Dimension Dimension { get; init; }

    internal bool IsShare { get; init; }

    /// <summary>The figure, if the condition holds just one against a bound.</summary>
    internal TargetBound? Bound { get; init; }

    /// <summary>Whether more precise figures might decide it.</summary>
    internal bool IsClose { get; init; }
}

/// <summary>A figure that is held against a number.</summary>
/// <param name="Keys">The figure's result path.</param>
/// <param name="Time">For a share of requests within some time, that time.</param>
/// <param name="Value">The number.</param>
/// <param name="IsCeiling">Whether the figure must stay below it, and not above.</param>
internal sealed record TargetBound(IReadOnlyList<string> Keys, double? Time, double Value, bool IsCeiling);
