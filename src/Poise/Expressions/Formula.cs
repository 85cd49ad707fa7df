using System.Runtime.CompilerServices;
using Poise.Basics;

namespace Poise.Expressions;

/// <summary>The values that a formula may take.</summary>
internal enum FormulaRange
{
    /// <summary>Any finite number.</summary>
    Finite,

    /// <summary>Finite and not negative.</summary>
    Rate,

    /// <summary>From 0 to 1.</summary>
    Probability,
}

/// <summary>Puts a state into words for a message, such as <c>a = 2, b = 0</c>.</summary>
internal delegate string StateDescriber(ReadOnlySpan<int> state);

/// <summary>Where a formula comes from.</summary>
/// <param name="Role">What it is, as the start of a sentence: "The work rate of station 'a'".</param>
/// <param name="Text">The formula as the user wrote it.</param>
/// <param name="Location">Where it was written.</param>
internal sealed record FormulaSource(string Role, string Text, SourceLocation Location)
{
    /// <summary>How its language chooses between two values, for advice.</summary>
    public string Conditional { get; init; } = "if(condition, value, otherwise)";
}

/// <summary>A bound expression of the state, which reports a value out of its range as a fault in the model.</summary>
internal sealed class Formula
{
    // Evaluating this many nodes takes about as long as compiling a formula.
    private const int NodesBeforeCompiling = 30_000;

    private readonly StateDescriber describe;
    private readonly double lowest;
    private readonly double highest;
    private readonly double constant = double.NaN;
    private StateFunction? compiled;
    private long nodesEvaluated;

    /// <exception cref="ModelException">The expression is a constant out of range.</exception>
    public Formula(Expression tree, FormulaRange range, FormulaSource source, StateDescriber describe)
    {
        (Tree, Range, Source, this.describe) = (tree, range, source, describe);
        lowest = range == FormulaRange.Finite ? double.MinValue : 0;
        highest = range == FormulaRange.Probability ? 1 : double.MaxValue;
        if (tree is Constant)
        {
            Constant = EvaluateExactly([]);
            constant = Constant.Value.Value;
        }
    }

    public Expression Tree { get; }

    public FormulaRange Range { get; }

    public FormulaSource Source { get; }

    /// <summary>The value, if it is the same in every state.</summary>
    public Number? Constant { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Evaluate(ReadOnlySpan<int> state)
    {
        if (!double.IsNaN(constant))
        {
            return constant;
        }

        // A value out of range may be so by rounding alone, so ask again exactly.
        double value = compiled is { } function ? function(state) : EvaluateUncompiled(state);
        return value >= lowest && value <= highest ? value : EvaluateExactly(state).Value;
    }

    public Number EvaluateExactly(ReadOnlySpan<int> state)
    {
        const double Rounding = 1e-14;
        Number value = ExactEvaluator.Evaluate(Tree, state);
        double rounded = value.Value;
        if (rounded >= lowest && rounded <= highest)
        {
            return value;
        }

        return Range == FormulaRange.Probability && !value.IsExact && rounded is > -Rounding and < 1 + Rounding
            ? (Number)(long)Math.Round(rounded)
            : throw Fault(rounded, state);
    }

    /// <summary>Another formula of the same state.</summary>
    public Formula Derive(Expression tree, FormulaRange range, string role) => new(tree, range, Source with { Role = role }, describe);

    /// <summary>Threads may miscount, or both compile. Every way gives the same value.</summary>
    private double EvaluateUncompiled(ReadOnlySpan<int> state) => (nodesEvaluated += Tree.Size) < NodesBeforeCompiling
        ? RoundedEvaluator.Evaluate(Tree, state)
        : (compiled = ExpressionCompiler.Compile(Tree))(state);

    private ModelException Fault(double value, ReadOnlySpan<int> state)
    {
        string where = Tree is Constant ? "" : $" in the state {describe(state)}";
        string remedy = !double.IsFinite(value)
            ? $"Guard any division by zero, or other undefined step, with {Source.Conditional}."
            : Range == FormulaRange.Probability
                ? "It must lie from 0 to 1."
                : "It must not be negative; max(0, ...) keeps it so.";
        string shown = double.IsNaN(value) ? "not a number (NaN)" : double.IsInfinity(value) ? "infinite" : Words.Number(value, digits: 15);
        return new ModelException(Source.Location, $"{Source.Role} is {shown}{where}.", remedy);
    }
}
