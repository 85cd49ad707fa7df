namespace Poise.Expressions;

/// <summary>How far a window of states must go to see every case of a formula.</summary>
/// <param name="Size">A value past the thresholds that were found; 0 if there are none.</param>
/// <param name="IsComplete">False if there are further ones, as with <c>floor(n / 10)</c>, or they lie too far out.</param>
internal readonly record struct Reach(int Size, bool IsComplete)
{
    public static Reach None { get; } = new(0, true);

    public static Reach Farthest(IEnumerable<Reach> all) => all.Aggregate(None, (x, y) => x.And(y));

    public Reach And(Reach other) => new(Math.Max(Size, other.Size), IsComplete && other.IsComplete);
}

/// <summary>Finds where formulas stop changing their case as counts grow.</summary>
/// <param name="rangeOf">The values that each slot of the state can take.</param>
internal sealed class Thresholds(Func<int, Interval> rangeOf)
{
    private const int Farthest = 1 << 29;

    /// <summary>A size past the thresholds of all unbounded slots.</summary>
    public Reach ReachOf(Expression tree) =>
        Reach.Farthest(tree.Slots().Where(slot => !rangeOf(slot).IsBounded).Select(slot => ReachOf(tree, slot)));

    /// <summary>
    /// A size of one slot past every threshold that concerns it. A border between two unbounded slots, as in <c>a &gt; 9 * b</c>,
    /// never ends: it counts as passed once the window shows it at b = 0 and b = 1.
    /// </summary>
    public Reach ReachOf(Expression tree, int slot)
    {
        Reach reach = Reach.Farthest(tree.Nodes().OfType<Operation>().Where(node => IsSwitch(node) && Reads(node, slot))
            .Select(node => ReachOfSwitch(node, slot)));
        return !reach.IsComplete && ConstantFrom(tree, [slot]) is { } size ? new Reach(Math.Max(reach.Size, size + 1), true) : reach;
    }

    /// <summary>A size such that the tree does not depend on these slots once each is at least that. Null unless that is certain.</summary>
    public int? ConstantFrom(Expression tree, IReadOnlyCollection<int> growing) => DegreeFrom(tree, growing, 0);

    /// <summary>As <see cref="ConstantFrom"/>, for being affine in the slots. The coefficients may depend on other slots.</summary>
    public int? AffineFrom(Expression tree, IReadOnlyCollection<int> growing) => DegreeFrom(tree, growing, 1);

    private static bool Reads(Expression tree, int slot) => tree.Nodes().Any(node => node is Variable variable && variable.Slot == slot);

    private static bool IsStepped(Operation node) => node.Operator is Operator.Floor or Operator.Ceiling or Operator.Modulo;

    private static bool IsSwitch(Operation node) =>
        node.IsComparison || (IsStepped(node) && (node.Operator == Operator.Modulo || !node.Operands[0].IsWhole))
        || node.Operator is Operator.Min or Operator.Max or Operator.Abs or Operator.If or Operator.Not or Operator.And or Operator.Or;

    /// <summary>The expressions whose signs choose the node's case. For a staircase, those of its first two steps.</summary>
    private static Expression[] Borders(Operation node) => node switch
    {
        { Operator: Operator.Modulo, Operands: [var x, var y] } => [x - (2 * y)],
        { Operator: Operator.Floor or Operator.Ceiling, Operands: [var x] } => [x - 2, x + 2],
        { Operator: Operator.And or Operator.Or } => [.. node.Operands],
        { Operands: [var x, var y] } => [x - y],
        _ => [node.Operands[0]],
    };

    /// <summary>The least size that passes a test which all greater sizes pass too, with one added against rounding.</summary>
    private static int? Least(Func<int, bool> passes)
    {
        if (passes(0))
        {
            return 0;
        }

        if (!passes(Farthest))
        {
            return null;
        }

        (int low, int high) = (0, 1);
        while (!passes(high))
        {
            (low, high) = (high, 2 * high);
        }

        while (high - low > 1)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = passes(middle) ? (low, middle) : (middle, high);
        }

        return high + 1;
    }

    /// <summary>0 for a tree that does not read the slots, 1 for one that is affine in them, and 2 for any other.</summary>
    private static int Degree(Expression tree, IReadOnlyCollection<int> growing)
    {
        if (tree is not Operation operation)
        {
            return tree is Variable variable && growing.Contains(variable.Slot) ? 1 : 0;
        }

        int[] degrees = [.. operation.Operands.Select(operand => Degree(operand, growing))];
        return operation.Operator switch
        {
            Operator.Negate or Operator.Add or Operator.Subtract => degrees.Max(),
            Operator.Multiply => Math.Min(2, degrees.Sum()),
            Operator.Divide when degrees[1] == 0 => degrees[0],
            Operator.If when degrees[0] == 0 => degrees.Max(),
            _ => degrees.Max() == 0 ? 0 : 2,
        };
    }

    private int? DegreeFrom(Expression tree, IReadOnlyCollection<int> growing, int degree) => Least(size =>
    {
        Interval RangeBeyond(int slot) => growing.Contains(slot) ? Interval.From(size) : rangeOf(slot);
        return Degree(IntervalEvaluator.Narrow(tree, RangeBeyond).Tree, growing) <= degree;
    });

    /// <summary>
    /// The other unbounded slots are held at 0 and at 1, which finds borders such as a * b > 500. They are left free, which finds a
    /// corner such as min(a, b) >= 25 or if(b > 5, a, 0) > 300. And they grow along with this one, for a * b / (a + b) > 25.
    /// </summary>
    private Reach ReachOfSwitch(Operation node, int slot)
    {
        bool readsOthers = node.Slots().Any(other => other != slot && !rangeOf(other).IsBounded);
        Func<int, Interval, Interval>[] placings = [(_, _) => 0, (_, _) => 1, (other, _) => rangeOf(other), (_, own) => own];
        return Reach.Farthest(placings.Take(readsOthers ? placings.Length : 1).Select(others => ReachAlong(node, slot, others)));
    }

    /// <summary>The node's last threshold along one slot, given the range of each other unbounded slot for a range of this one.</summary>
    private Reach ReachAlong(Operation node, int slot, Func<int, Interval, Interval> others)
    {
        Interval Along(Expression border, Interval values) => IntervalEvaluator.Range(
            border, other => other == slot ? values : rangeOf(other).IsBounded ? rangeOf(other) : others(other, values));

        bool IsEndlessStair(Expression tree) =>
            tree is Operation step && IsStepped(step) && !Along(step.Operands[0], Interval.From(Farthest)).IsBounded;

        Reach reach = Reach.Farthest(Borders(node).Select(border => LastCrossing(
            values => Along(border, values), isAlone: others(slot, Farthest) != Farthest, mayRepeat: border.Nodes().Any(IsEndlessStair))));
        return IsEndlessStair(node) ? reach with { IsComplete = false } : reach;
    }

    private static Reach LastCrossing(Func<Interval, Interval> border, bool isAlone, bool mayRepeat)
    {
        // A truth value that is 0 or 1 by other slots has the same range everywhere, and so no threshold here.
        static bool IsDecided(Interval range) => !range.HasZero || range.IsPoint;
        static (int, int) Signs(Interval range) => (Math.Sign(range.Low), Math.Sign(range.High));
        if (Least(size => IsDecided(border(Interval.From(size)))) is { } proved)
        {
            return new Reach(proved, true);
        }

        // A border such as a - 2 * floor(a / 2) has no last crossing. The staircase in it sees to its first two rounds.
        if (mayRepeat)
        {
            return new Reach(0, false);
        }

        // Intervals cannot see terms cancel, as in a / (a + 1). Sample the signs instead, densely near 0.
        int last = 0;
        (int, int) signs = Signs(border(Interval.Point(0)));
        for (int size = 1; size < Farthest; size += 1 + (size / 16))
        {
            (int, int) next = Signs(border(Interval.Point(size)));
            (last, signs) = (next == signs ? last : size + 1, next);
        }

        // Slots that grow together are followed only as far as a double tells a from a + 1.
        bool turnsFurtherOut =
            Enumerable.Range(3, isAlone ? 28 : 2).Select(step => border(Interval.Point(Math.ScaleB(Farthest, step * step))))
            .Any(range => range != Interval.Everything && (range.Low > 0 ? signs.Item1 <= 0 : range.High < 0 ? signs.Item2 >= 0
                : (range.High > 0 && signs.Item2 < 0) || (range.Low < 0 && signs.Item1 > 0)));
        return new Reach(last, last < Farthest / 4 && !turnsFurtherOut);
    }
}
