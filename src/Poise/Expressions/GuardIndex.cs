using System.Runtime.InteropServices;

namespace Poise.Expressions;

/// <summary>
/// Finds which of many guards may hold in a state, without reading them all. A guard that compares variables with constants is false
/// outside a box. The boxes are kept in a tree, in which each node parts those below a value of one variable from those above it, and
/// passes the rest to a third branch. Safe to share between threads.
/// </summary>
internal sealed class GuardIndex
{
    private const int MostInLeaf = 8;
    private const int MostLopsided = 64;

    private readonly List<Side>[] boxes = [];
    private readonly Node root;

    public GuardIndex(IReadOnlyList<Expression> guards)
    {
        if (guards.Count > MostInLeaf)
        {
            boxes = [.. guards.Select(BoxOf)];
        }

        root = Build([.. Enumerable.Range(0, guards.Count)]);
    }

    /// <summary>The numbers of the guards, in order, that are not surely 0. They last until the next use of the scratch list.</summary>
    public ReadOnlySpan<int> Candidates(ReadOnlySpan<int> state, List<int> scratch)
    {
        if (root is Leaf all)
        {
            return all.Guards;
        }

        scratch.Clear();
        Collect(root, state, scratch);
        scratch.Sort();
        return CollectionsMarshal.AsSpan(scratch);
    }

    /// <summary>The same for a range of states, whose ends need not be whole.</summary>
    public List<int> CandidatesIn(Func<int, Interval> range)
    {
        List<int> found = [];
        for (var pending = new Stack<Node>([root]); pending.TryPop(out Node? node);)
        {
            if (node is not Fork fork)
            {
                found.AddRange(((Leaf)node).Guards);
                continue;
            }

            pending.Push(fork.Rest);
            if (!(range(fork.Slot).Low >= fork.Value))
            {
                pending.Push(fork.Below);
            }

            if (!(range(fork.Slot).High <= fork.Value - 1))
            {
                pending.Push(fork.Above);
            }
        }

        found.Sort();
        return found;
    }

    private static void Collect(Node node, ReadOnlySpan<int> state, List<int> found)
    {
        for (; node is Fork fork; node = fork.Rest)
        {
            Collect(state[fork.Slot] < fork.Value ? fork.Below : fork.Above, state, found);
        }

        found.AddRange(((Leaf)node).Guards);
    }

    /// <summary>A first operand that is not whole may be NaN. That fault must be met, so the second then excludes nothing.</summary>
    private static List<Side> BoxOf(Expression guard) => guard switch
    {
        Operation { Operator: Operator.And, Operands: [var first, var second] } =>
            first.IsWhole ? Intersection(BoxOf(first), BoxOf(second)) : BoxOf(first),
        Operation { Operator: Operator.Or, Operands: [var first, var second] } => Hull(BoxOf(first), BoxOf(second)),
        Operation { Operator: Operator.Not, Operands: [Variable variable] } => [new(variable.Slot, 0, 0)],
        Operation { IsComparison: true, IsWhole: true, Operator: var comparison, Operands: [Variable variable, Constant limit] } =>
            BoxOf(comparison, variable.Slot, (long)limit.Value.Value, isMirrored: false),
        Operation { IsComparison: true, IsWhole: true, Operator: var comparison, Operands: [Constant limit, Variable variable] } =>
            BoxOf(comparison, variable.Slot, (long)limit.Value.Value, isMirrored: true),
        _ => [],
    };

    private static List<Side> BoxOf(Operator comparison, int slot, long limit, bool isMirrored)
    {
        int gap = comparison is Operator.Less or Operator.Greater ? 1 : 0;
        return comparison == Operator.NotEqual ? []
            : comparison == Operator.Equal ? [new(slot, limit, limit)]
            : (comparison is Operator.Less or Operator.LessOrEqual) != isMirrored ? [new(slot, long.MinValue, limit - gap)]
            : [new(slot, limit + gap, long.MaxValue)];
    }

    private static List<Side> Intersection(List<Side> box, List<Side> other)
    {
        foreach (Side side in other)
        {
            if (box.FindIndex(known => known.Slot == side.Slot) is >= 0 and var at)
            {
                box[at] = new(side.Slot, Math.Max(side.Low, box[at].Low), Math.Min(side.High, box[at].High));
            }
            else
            {
                box.Add(side);
            }
        }

        return box;
    }

    private static List<Side> Hull(List<Side> box, List<Side> other) =>
        [.. box.Join(other, a => a.Slot, b => b.Slot, (a, b) => new Side(a.Slot, Math.Min(a.Low, b.Low), Math.Max(a.High, b.High)))];

    /// <summary>The value with the most sides wholly below it and as many wholly at or above it, and that number.</summary>
    private static (long Value, int Parted) BestCut(List<Side> sides)
    {
        long[] lows = new long[sides.Count], highs = new long[sides.Count];
        for (int i = 0; i < sides.Count; i++)
        {
            (lows[i], highs[i]) = (sides[i].Low, Math.Max(sides[i].Low, sides[i].High));
        }

        Array.Sort(lows);
        Array.Sort(highs);
        int parted = 0;
        while (parted < sides.Count && highs[parted] < lows[^(parted + 1)])
        {
            parted++;
        }

        return (parted > 0 ? lows[^parted] : 0, parted);
    }

    private Node Build(List<int> guards)
    {
        var (slot, value, parted) = guards.Count > MostInLeaf ? BestCut(guards) : default;
        if (parted <= guards.Count / MostLopsided)
        {
            return new Leaf([.. guards]);
        }

        List<int> below = [], above = [], rest = [];
        foreach (int guard in guards)
        {
            Side? side = boxes[guard].Find(side => side.Slot == slot);
            (side is null ? rest : side.Low >= value ? above : side.High < value ? below : rest).Add(guard);
        }

        return new Fork(slot, value, Build(below), Build(above), Build(rest));
    }

    private (int Slot, long Value, int Parted) BestCut(List<int> guards)
    {
        Dictionary<int, List<Side>> bySlot = [];
        foreach (int guard in guards)
        {
            foreach (Side side in boxes[guard])
            {
                (bySlot.TryGetValue(side.Slot, out List<Side>? sides) ? sides : bySlot[side.Slot] = []).Add(side);
            }
        }

        (int Slot, long Value, int Parted) best = default;
        foreach (List<Side> sides in bySlot.Values)
        {
            var (value, parted) = BestCut(sides);
            best = parted > best.Parted ? (sides[0].Slot, value, parted) : best;
        }

        return best;
    }

    /// <summary>The range of one variable in a box.</summary>
    private sealed record Side(int Slot, long Low, long High);

    private abstract record Node;

    private sealed record Leaf(int[] Guards) : Node;

    private sealed record Fork(int Slot, long Value, Node Below, Node Above, Node Rest) : Node;
}
