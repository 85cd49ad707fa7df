using System.Reflection;
using System.Reflection.Emit;

namespace Poise.Expressions;

/// <summary>An expression as machine code.</summary>
internal delegate double StateFunction(ReadOnlySpan<int> state);

/// <summary>
/// Compiles a bound expression through IL, which starts faster than System.Linq.Expressions does. An operation that occurs several times
/// is worked out once on each path, and never on a path that would not have read it.
/// </summary>
internal sealed class ExpressionCompiler
{
    // The JIT keeps no more than about this many variables in registers.
    private const int MostLocals = 512;

    private readonly ILGenerator il;
    private readonly List<Expression> guardedNodes = [];

    // Each operation, with a variable for its value if it occurs again.
    private readonly Dictionary<Operation, LocalBuilder?> locals = [];

    // The variables that every path to the present instruction has set, in the order of their setting.
    private readonly List<LocalBuilder> set = [];
    private int localCount;

    private ExpressionCompiler(ILGenerator il) => this.il = il;

    public static StateFunction Compile(Expression expression)
    {
        Type[] parameters = [typeof(Expression[]), typeof(ReadOnlySpan<int>)];
        var method = new DynamicMethod("formula", typeof(double), parameters, typeof(ExpressionCompiler), skipVisibility: true);
        var compiler = new ExpressionCompiler(method.GetILGenerator());
        compiler.FindRepeats(expression);
        compiler.Emit(expression);
        compiler.il.Emit(OpCodes.Ret);
        return method.CreateDelegate<StateFunction>(compiler.guardedNodes.ToArray());
    }

    private static MethodInfo MathMethod(string name, params Type[] parameters) => typeof(Math).GetMethod(name, parameters)!;

    private void FindRepeats(Expression expression)
    {
        if (expression is not Operation operation)
        {
            return;
        }

        if (!locals.TryAdd(operation, null))
        {
            locals[operation] ??= ++localCount <= MostLocals ? il.DeclareLocal(typeof(double)) : null;
            return;
        }

        foreach (Expression operand in operation.Operands)
        {
            FindRepeats(operand);
        }
    }

    private void Emit(Expression expression)
    {
        LocalBuilder? local = expression is Operation operation ? locals.GetValueOrDefault(operation) : null;
        if (local is null)
        {
            EmitAnew(expression);
            return;
        }

        if (!set.Contains(local))
        {
            EmitAnew(expression);
            il.Emit(OpCodes.Stloc, local);
            set.Add(local);
        }

        il.Emit(OpCodes.Ldloc, local);
    }

    private void EmitBranch(Expression expression)
    {
        int before = set.Count;
        Emit(expression);
        set.RemoveRange(before, set.Count - before);
    }

    private void EmitAnew(Expression expression)
    {
        switch (expression)
        {
            case Constant constant:
                il.Emit(OpCodes.Ldc_R8, constant.Value.Value);
                break;
            case Variable variable:
                il.Emit(OpCodes.Ldarga_S, (byte)1);
                il.Emit(OpCodes.Ldc_I4, variable.Slot);
                il.Emit(OpCodes.Call, typeof(ReadOnlySpan<int>).GetMethod("get_Item")!);
                il.Emit(OpCodes.Ldind_I4);
                il.Emit(OpCodes.Conv_R8);
                break;
            case Operation { Operator: Operator.If, Operands: [var condition, var yes, var no] }:
                EmitChoice(condition, yes, no);
                break;
            case Operation { Operator: Operator.And, Operands: [var first, var second] }:
                EmitChoice(first, new Operation(Operator.If, [second, 1, 0]), 0);
                break;
            case Operation { Operator: Operator.Or, Operands: [var first, var second] }:
                EmitChoice(first, 1, new Operation(Operator.If, [second, 1, 0]));
                break;
            case Operation { Operator: Operator.Not, Operands: [var only] }:
                EmitChoice(only, 0, 1);
                break;
            default:
                EmitArithmetic((Operation)expression);
                break;
        }
    }

    private void EmitChoice(Expression condition, Expression yes, Expression no)
    {
        Label otherwise = il.DefineLabel();
        Label end = il.DefineLabel();
        Emit(condition);
        if (!condition.IsWhole)
        {
            // NaN differs from itself, and is then left on the stack as the result.
            il.Emit(OpCodes.Dup);
            il.Emit(OpCodes.Dup);
            il.Emit(OpCodes.Bne_Un, end);
        }

        il.Emit(OpCodes.Ldc_R8, 0.0);
        il.Emit(OpCodes.Beq, otherwise);
        EmitBranch(yes);
        il.Emit(OpCodes.Br, end);
        il.MarkLabel(otherwise);
        EmitBranch(no);
        il.MarkLabel(end);
    }

    private void EmitArithmetic(Operation operation)
    {
        foreach (Expression operand in operation.Operands)
        {
            Emit(operand);
        }

        switch (operation.Operator)
        {
            case Operator.Negate:
                il.Emit(OpCodes.Neg);
                break;
            case Operator.Multiply or Operator.Divide:
                il.Emit(operation.Operator == Operator.Multiply ? OpCodes.Mul : OpCodes.Div);
                break;
            case Operator.Add or Operator.Subtract when operation.IsWhole:
                il.Emit(operation.Operator == Operator.Add ? OpCodes.Add : OpCodes.Sub);
                break;
            case Operator.Min or Operator.Max:
                il.Emit(OpCodes.Call, MathMethod(operation.Operator == Operator.Min ? "Min" : "Max", typeof(double), typeof(double)));
                break;
            case Operator.Abs or Operator.Exp or Operator.Log or Operator.Sqrt:
                il.Emit(OpCodes.Call, MathMethod(operation.Operator.ToString(), typeof(double)));
                break;
            case Operator.Power:
                il.Emit(OpCodes.Call, typeof(RoundedArithmetic).GetMethod(nameof(RoundedArithmetic.Power))!);
                break;
            case var comparison when operation is { IsComparison: true, IsWhole: true }:
                EmitWholeComparison(comparison);
                break;
            default:
                EmitGuarded(operation);
                break;
        }
    }

    private void EmitWholeComparison(Operator comparison)
    {
        il.Emit(comparison switch
        {
            Operator.Equal or Operator.NotEqual => OpCodes.Ceq,
            Operator.Less or Operator.GreaterOrEqual => OpCodes.Clt,
            _ => OpCodes.Cgt,
        });
        if (comparison is Operator.NotEqual or Operator.GreaterOrEqual or Operator.LessOrEqual)
        {
            il.Emit(OpCodes.Ldc_I4_0);
            il.Emit(OpCodes.Ceq);
        }

        il.Emit(OpCodes.Conv_R8);
    }

    private void EmitGuarded(Operation operation)
    {
        il.Emit(OpCodes.Ldarg_0);
        il.Emit(OpCodes.Ldc_I4, guardedNodes.Count);
        il.Emit(OpCodes.Ldelem_Ref);
        il.Emit(OpCodes.Ldarg_1);
        guardedNodes.Add(operation);
        string method = operation.Operator switch
        {
            Operator.Add => nameof(RoundedArithmetic.Add),
            Operator.Subtract => nameof(RoundedArithmetic.Subtract),
            Operator.Modulo => nameof(RoundedArithmetic.Modulo),
            Operator.Equal => nameof(RoundedArithmetic.Equal),
            Operator.NotEqual => nameof(RoundedArithmetic.NotEqual),
            Operator.Less or Operator.LessOrEqual => nameof(RoundedArithmetic.Less),
            Operator.Greater or Operator.GreaterOrEqual => nameof(RoundedArithmetic.Greater),
            Operator.Floor => nameof(RoundedArithmetic.Floor),
            _ => nameof(RoundedArithmetic.Ceiling),
        };
        il.Emit(OpCodes.Call, typeof(RoundedArithmetic).GetMethod(method)!);
    }
}
