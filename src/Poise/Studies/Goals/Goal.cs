using Poise.Expressions;

namespace Poise.Studies;

/// <summary>How a condition stands at one point.</summary>
/// <param name="Holds">Whether it holds, or null if a figure that it needs is missing.</param>
/// <param name="Slack">By how much, relative to its sides: from -1 to 1, and negative where it fails.</param>
/// <param name="IsClose">Whether the error of the figures could turn the verdict.</param>
internal readonly record struct Standing(bool? Holds, double Slack, bool IsClose = false);

/// <summary>An objective or a condition.</summary>
/// <param name="Text">As the user wrote it.</param>
/// <param name="Tree">Its variables are positions among the terms.</param>
/// <param name="Terms">What it names.</param>
internal sealed record Goal(string Text, Expression Tree, IReadOnlyList<Term> Terms)
{
    public bool NeedsSolution => Terms.Any(term => term is FigureTerm or StabilityTerm);

    /// <summary>Of a single comparison: the side that names figures, the other side, and whether that is a ceiling or a floor.</summary>
    public (Goal Side, Goal Other, bool? IsCeiling)? Sides()
    {
        if (Tree is not Operation { IsComparison: true, Operands: [var first, var second], Operator: var relation })
        {
            return null;
        }

        (Goal left, Goal right) = (Part(first), Part(second));
        bool? isBelow = relation is Operator.Less or Operator.LessOrEqual ? true
            : relation is Operator.Greater or Operator.GreaterOrEqual ? false : null;
        return right.NeedsSolution && !left.NeedsSolution ? (right, left, !isBelow) : (left, right, isBelow);
    }

    /// <summary>Its value, or NaN if a figure that it needs is missing.</summary>
    public double ValueAt(Reading reading) => Evaluate(Tree, reading).Value;

    /// <summary>The values that the error of the figures allows.</summary>
    public Interval RangeAt(Reading reading) => Range(Tree, reading);

    public Standing StandingAt(Reading reading) => Judge(Tree, reading);

    /// <summary>What its terms come to, as in "classes.request.loss is 0.02".</summary>
    public IEnumerable<string> Account(Reading reading) =>
        Terms.Where(term => term is ParameterTerm or FigureTerm).Distinct().Select(reading.Describe);

    private static double Relative(double difference, double left, double right) =>
        double.IsInfinity(difference) ? Math.Sign(difference)
        : double.IsNaN(difference) ? 0
        : difference / (left == 0 || right == 0 ? 1 + Math.Abs(difference) : Math.Max(Math.Abs(left), Math.Abs(right)));

    private static Standing Negate(Standing standing) => standing with { Holds = !standing.Holds, Slack = -standing.Slack };

    // The weaker decides. A sure failure decides even beside a missing figure.
    private static Standing Both(Standing first, Standing second) => new(
        first.Holds & second.Holds,
        double.MinNumber(first.Slack, second.Slack),
        (first.IsClose || second.IsClose) && first is not { Holds: false, IsClose: false }
            && second is not { Holds: false, IsClose: false });

    private Goal Part(Expression tree)
    {
        int[] slots = [.. tree.Slots().Distinct()];
        return new(
            Text,
            tree.Substitute(leaf => new Variable(Array.IndexOf(slots, ((Variable)leaf).Slot))),
            Array.ConvertAll(slots, slot => Terms[slot]));
    }

    private Standing Judge(Expression tree, Reading reading) => tree switch
    {
        Operation { Operator: Operator.And, Operands: [var x, var y] } => Both(Judge(x, reading), Judge(y, reading)),
        Operation { Operator: Operator.Or, Operands: [var x, var y] } => Negate(Both(Negate(Judge(x, reading)), Negate(Judge(y, reading)))),
        Operation { Operator: Operator.Not, Operands: [var x] } => Negate(Judge(x, reading)),
        Operation { Operator: Operator.LessOrEqual, Operands: [var x, var y] } => AtMost(x, y, reading),
        Operation { Operator: Operator.GreaterOrEqual, Operands: [var x, var y] } => AtMost(y, x, reading),
        Operation { Operator: Operator.Less, Operands: [var x, var y] } => Negate(AtMost(y, x, reading)),
        Operation { Operator: Operator.Greater, Operands: [var x, var y] } => Negate(AtMost(x, y, reading)),
        Operation { Operator: Operator.Equal, Operands: [var x, var y] } => Both(AtMost(x, y, reading), AtMost(y, x, reading)),
        Operation { Operator: Operator.NotEqual, Operands: [var x, var y] } => Negate(Both(AtMost(x, y, reading), AtMost(y, x, reading))),
        _ => Evaluate(tree, reading) is { IsNaN: false, IsZero: var isZero }
            ? new(!isZero, isZero ? -1 : 1, Range(tree, reading) is { HasZero: true, IsPoint: false })
            : new(null, double.NaN),
    };

    // Sides that an exact method cannot tell apart count as equal, or rounding would decide whether a utilization of 0.8 is at most 0.8.
    private Standing AtMost(Expression left, Expression right, Reading reading)
    {
        (Number low, Number high) = (Evaluate(left, reading), Evaluate(right, reading));
        if (low.IsNaN || high.IsNaN)
        {
            return new(null, double.NaN);
        }

        double difference = (high - low).Value;
        Interval range = Range(right, reading) - Range(left, reading);
        bool isClose = !(low.IsExact && high.IsExact) && double.IsFinite(difference) && range is { HasZero: true, IsPoint: false };
        bool forgives = !reading.IsSimulated && !(low.IsExact && high.IsExact) && range.IsBounded;
        return new(low <= high || (forgives && isClose), Relative(forgives ? range.High : difference, low.Value, high.Value), isClose);
    }

    private Number Evaluate(Expression tree, Reading reading) =>
        ((Constant)tree.Substitute(leaf => reading.ValueOf(Terms[((Variable)leaf).Slot]))).Value;

    private Interval Range(Expression tree, Reading reading) => IntervalEvaluator.Range(tree, slot => reading.RangeOf(Terms[slot]));
}
