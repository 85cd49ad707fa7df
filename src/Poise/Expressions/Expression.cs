namespace Poise.Expressions;

/// <summary>An immutable expression tree. Two trees are equal when they have the same structure.</summary>
internal abstract record Expression
{
    /// <summary>The deepest tree that is accepted, so that walking one cannot overflow the stack.</summary>
    public const int MostDepth = 1200;

    public virtual int Depth => 1;

    /// <summary>The number of nodes, with each repeat counted, up to the greatest integer.</summary>
    public virtual int Size => 1;

    /// <summary>Whether the value is always an integer that double arithmetic gets right.</summary>
    public virtual bool IsWhole => false;

    public static implicit operator Expression(long value) => new Constant(value);

    public static implicit operator Expression(Number value) => new Constant(value);

    public static Expression operator +(Expression x, Expression y) => Apply(Operator.Add, x, y);

    public static Expression operator -(Expression x, Expression y) => Apply(Operator.Subtract, x, y);

    public static Expression operator *(Expression x, Expression y) => Apply(Operator.Multiply, x, y);

    public static Expression operator /(Expression x, Expression y) => Apply(Operator.Divide, x, y);

    /// <summary>By halves, which keeps the tree shallow.</summary>
    public static Expression Sum(ReadOnlySpan<Expression> terms) =>
        terms.Length > 1 ? Sum(terms[..(terms.Length / 2)]) + Sum(terms[(terms.Length / 2)..]) : terms.IsEmpty ? 0 : terms[0];

    /// <summary>Makes an operation, and works out what does not depend on the state.</summary>
    public static Expression Apply(Operator @operator, params Expression[] operands)
    {
        var operation = new Operation(@operator, operands);
        return (@operator, operands) switch
        {
            _ when Array.TrueForAll(operands, operand => operand is Constant) => ExactEvaluator.Evaluate(operation, []),
            (Operator.If, [Constant { Value.IsNaN: false } condition, var yes, var no]) => condition.Value.IsZero ? no : yes,
            (Operator.And, [Constant { Value.IsZero: true }, _]) => 0,
            (Operator.Multiply, [Constant one, var other]) when one.Value == 1 => other,
            (Operator.Multiply or Operator.Divide, [var other, Constant one]) when one.Value == 1 => other,
            _ => operation,
        };
    }

    /// <summary>The tree with each name and variable replaced by what <paramref name="replace"/> gives for it.</summary>
    public Expression Substitute(Func<Expression, Expression> replace) => this switch
    {
        Operation operation => Apply(operation.Operator, [.. operation.Operands.Select(operand => operand.Substitute(replace))]),
        Constant => this,
        _ => replace(this),
    };

    /// <summary>The tree with each name replaced by a constant, a variable or another tree.</summary>
    public Expression Bind(Func<Name, Expression> resolve) => Substitute(leaf => leaf is Name name ? resolve(name) : leaf);

    /// <summary>This node and all below it.</summary>
    public IEnumerable<Expression> Nodes()
    {
        var pending = new Stack<Expression>([this]);
        while (pending.TryPop(out Expression? node))
        {
            yield return node;
            foreach (Expression operand in (node as Operation)?.Operands ?? [])
            {
                pending.Push(operand);
            }
        }
    }

    /// <summary>The slots of the state that the tree reads.</summary>
    public IEnumerable<int> Slots() => Nodes().OfType<Variable>().Select(variable => variable.Slot).Distinct();
}

internal sealed record Constant(Number Value) : Expression
{
    public override bool IsWhole => Value.IsInteger && Math.Abs(Value.Value) <= int.MaxValue;
}

/// <summary>A name as it was written, before it is bound. <c>a.voice</c> has two parts.</summary>
/// <param name="Parts">The parts between the dots, without quotes.</param>
/// <param name="Offset">Where it starts in the text.</param>
/// <param name="IsQuoted">Whether the first part was in quotes.</param>
internal sealed record Name(IReadOnlyList<string> Parts, int Offset, bool IsQuoted) : Expression
{
    public string Text => string.Join('.', Parts);
}

/// <summary>An integer that is read from a slot of the state.</summary>
internal sealed record Variable(int Slot) : Expression
{
    public override bool IsWhole => true;
}

/// <summary>An operator with its one, two or (for <c>if</c>) three operands.</summary>
internal sealed record Operation(Operator Operator, IReadOnlyList<Expression> Operands) : Expression
{
    // Kept once it is known, since the compiler looks up every node of a tree.
    private int hash;

    public override int Depth { get; } = 1 + Operands.Max(operand => operand.Depth);

    public override int Size { get; } = SizeOf(Operands);

    public override bool IsWhole { get; } =
        Operator is not (Operator.Divide or Operator.Power or Operator.Modulo or Operator.Exp or Operator.Log or Operator.Sqrt)
        && Operands.All(operand => operand.IsWhole);

    public bool IsComparison => Operator is >= Operator.Equal and <= Operator.GreaterOrEqual;

    public bool Equals(Operation? other) =>
        ReferenceEquals(this, other) || (other is not null && Operator == other.Operator && Operands.SequenceEqual(other.Operands));

    public override int GetHashCode() => hash != 0 ? hash : hash = Operands.Aggregate((int)Operator, HashCode.Combine);

    private static int SizeOf(IReadOnlyList<Expression> operands)
    {
        long size = 1;
        for (int i = 0; i < operands.Count; i++)
        {
            size += operands[i].Size;
        }

        return (int)Math.Min(size, int.MaxValue);
    }
}
