namespace Poise.Expressions;

/// <summary>
/// Evaluates a bound expression to the same bits as its compiled form (<see cref="ExpressionCompiler"/>). Compiling takes as long as
/// some thousands of these evaluations, which a formula of a small model, or one among thousands, never needs.
/// </summary>
internal static class RoundedEvaluator
{
    public static double Evaluate(Expression expression, ReadOnlySpan<int> state)
    {
        if (expression is not Operation { Operator: var @operator, Operands: var operands } operation)
        {
            return expression is Variable variable ? state[variable.Slot] : ((Constant)expression).Value.Value;
        }

        double first = Evaluate(operands[0], state);
        return @operator switch
        {
            Operator.If or Operator.And or Operator.Or or Operator.Not when double.IsNaN(first) => first,
            Operator.If => Evaluate(operands[first == 0 ? 2 : 1], state),
            Operator.And => first == 0 ? 0 : AsTruth(Evaluate(operands[1], state)),
            Operator.Or => first == 0 ? AsTruth(Evaluate(operands[1], state)) : 1,
            _ when operands.Count == 1 => Unary(operation, first, state),
            _ => Binary(operation, first, Evaluate(operands[1], state), state),
        };
    }

    private static double Unary(Operation node, double x, ReadOnlySpan<int> state) => node.Operator switch
    {
        Operator.Negate => -x,
        Operator.Not => Truth(x == 0),
        Operator.Abs => Math.Abs(x),
        Operator.Floor => RoundedArithmetic.Floor(x, node, state),
        Operator.Ceiling => RoundedArithmetic.Ceiling(x, node, state),
        Operator.Exp => Math.Exp(x),
        Operator.Log => Math.Log(x),
        _ => Math.Sqrt(x),
    };

    private static double Binary(Operation node, double x, double y, ReadOnlySpan<int> state) => node.Operator switch
    {
        Operator.Add => node.IsWhole ? x + y : RoundedArithmetic.Add(x, y, node, state),
        Operator.Subtract => node.IsWhole ? x - y : RoundedArithmetic.Subtract(x, y, node, state),
        Operator.Multiply => x * y,
        Operator.Divide => x / y,
        Operator.Power => RoundedArithmetic.Power(x, y),
        Operator.Modulo => RoundedArithmetic.Modulo(x, y, node, state),
        Operator.Min => Math.Min(x, y),
        Operator.Max => Math.Max(x, y),
        Operator.Equal => node.IsWhole ? Truth(x == y) : RoundedArithmetic.Equal(x, y, node, state),
        Operator.NotEqual => node.IsWhole ? Truth(x != y) : RoundedArithmetic.NotEqual(x, y, node, state),
        Operator.Less => node.IsWhole ? Truth(x < y) : RoundedArithmetic.Less(x, y, node, state),
        Operator.LessOrEqual => node.IsWhole ? Truth(!(x > y)) : RoundedArithmetic.Less(x, y, node, state),
        Operator.Greater => node.IsWhole ? Truth(x > y) : RoundedArithmetic.Greater(x, y, node, state),
        _ => node.IsWhole ? Truth(!(x < y)) : RoundedArithmetic.Greater(x, y, node, state),
    };

    private static double AsTruth(double value) => double.IsNaN(value) ? value : Truth(value != 0);

    private static double Truth(bool value) => value ? 1 : 0;
}
