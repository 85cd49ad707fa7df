using Poise.Basics;
using Poise.Expressions;
using Poise.Models.Components;

namespace Poise.Chains.Components;

/// <summary>
/// What one component does in a state: the one statement of its meaning, from which the joint chain and the product forms are made.
/// It holds scratch space, so each thread needs its own.
/// </summary>
internal sealed class LocalRules
{
    // Probabilities that sum to within this of 1 are taken to sum to 1.
    private const double Rounding = 1e-13;

    private readonly Component component;
    private readonly StateVariable[] ranges;
    private readonly RuleList own;
    private readonly RuleList sending;
    private readonly Dictionary<int, RuleList> responses;
    private readonly List<int> candidates = [];
    private readonly RuleTransition[] tooLong;
    private readonly int[] scope;
    private readonly int[] target;
    private readonly long widestRange;
    private int terms;

    /// <param name="component">The component.</param>
    /// <param name="ranges">Its variables, as truncated.</param>
    public LocalRules(Component component, IReadOnlyList<StateVariable> ranges)
    {
        (this.component, this.ranges) = (component, [.. ranges]);
        own = new([.. component.Transitions.Where(transition => !transition.IsResponse)]);
        sending = new(Array.FindAll(own.Transitions, transition => transition.Signal != Transition.NoSignal));
        responses = component.Transitions.Where(t => t.IsResponse).GroupBy(t => t.Signal)
            .ToDictionary(g => g.Key, g => new RuleList([.. g]));
        RuleTransition[] rules = [.. component.Transitions.OfType<RuleTransition>()];
        int indices = rules.Select(rule => rule.Each.Count).DefaultIfEmpty().Max();
        (scope, target) = (new int[ranges.Count + indices], new int[ranges.Count]);
        widestRange = ranges.Select(range => (long)range.High - range.Low).DefaultIfEmpty().Max();
        tooLong = Array.FindAll(
            rules, rule => ComponentExtents.BatchesOf(component, rule).Any(sizes => sizes.IsTooLongFor(widestRange)));
    }

    /// <summary>A component's variables, with each unbounded one cut off at its bound above its least value.</summary>
    public static StateVariable[] Truncate(Component component, IReadOnlyList<int> bounds)
    {
        int next = 0;
        return [.. component.Variables.Select(variable => new StateVariable(
            component.Name,
            variable.Low,
            variable.High ?? (int)Math.Clamp((long)variable.Low + bounds[next++], variable.Initial, int.MaxValue),
            IsUnbounded: variable.High is null))];
    }

    /// <summary>Lists the moves that the component makes on its own, with their rates. Loops are among them, as they may send.</summary>
    public void ListMoves(ReadOnlySpan<int> state, LocalMoves moves) => List(own, state, moves);

    /// <summary>Lists those of its own moves that send a signal.</summary>
    public void ListSends(ReadOnlySpan<int> state, LocalMoves moves) => List(sending, state, moves);

    /// <summary>Lists the responses to a signal. Their probabilities sum to 1, since staying as it is counts as one.</summary>
    public void ListResponses(ReadOnlySpan<int> state, int signal, LocalMoves moves)
    {
        RuleList rules = responses.GetValueOrDefault(signal, RuleList.Empty);
        double total = List(rules, state, moves);
        if (total > 1 + Rounding)
        {
            throw new ModelException(
                rules.Transitions[0].Location,
                $"The responses of component '{component.Name}' to this signal have probabilities that sum to {Words.Number(total, 15)} "
                + $"in the state {component.Describe(state)}.",
                "They may sum to at most 1. Give each a 'probability' (the default is 1), or a 'when' that excludes the others.");
        }

        if (total < 1 - Rounding)
        {
            moves.Add(state, 1 - total, signal);
        }
    }

    private double List(RuleList rules, ReadOnlySpan<int> state, LocalMoves moves)
    {
        moves.Clear();
        state.CopyTo(scope);
        double total = 0;
        foreach (int candidate in rules.Index.Candidates(state, candidates))
        {
            Transition transition = rules.Transitions[candidate];
            terms = 0;
            total += transition is RuleTransition rule ? AddRule(rule, 0, moves) : AddRow((MatrixTransition)transition, moves);
        }

        return total;
    }

    private double AddRow(MatrixTransition matrix, LocalMoves moves)
    {
        double total = 0;
        foreach (var (to, weight) in matrix.Rows.GetValueOrDefault(scope[0], []))
        {
            target[0] = to;
            moves.Add(target, weight, matrix.Signal);
            total += weight;
        }

        return total;
    }

    /// <summary>Adds a rule's moves for all values of its indices from <paramref name="depth"/> on, and gives their total weight.</summary>
    private double AddRule(RuleTransition rule, int depth, LocalMoves moves)
    {
        if (depth == rule.Each.Count)
        {
            return AddMove(rule, moves);
        }

        EachIndex index = rule.Each[depth];
        var sum = new IndexSum(rule, scope, ranges.Length + depth);
        if (depth == 0 && sum.IsDisabled())
        {
            return 0;
        }

        int low = EndOf(index.Low);
        if (index.High is { } high)
        {
            return AddTerms(rule, depth, low, EndOf(high) + 1L, moves);
        }

        // Terms that reach new states are kept however small, so that an unlikely state has its whole inflow.
        for (long done = 0, end = IndexSum.FirstBlock; ; (done, end) = (end, 2 * end))
        {
            int before = moves.Count;
            sum.AddBlock(AddTerms(rule, depth, low + done, low + end, moves));
            if (sum.IsComplete(low + end, keepSmallTerms: moves.Count > before && done <= widestRange))
            {
                return sum.Total > 0 && tooLong.Contains(rule) ? throw BatchSizes.TooLong(rule) : sum.Total;
            }
        }
    }

    private double AddTerms(RuleTransition rule, int depth, long from, long end, LocalMoves moves)
    {
        double total = 0;
        for (long value = from; value < end; value++)
        {
            if (++terms > IndexSum.MostTerms)
            {
                throw IndexSum.TooLong(rule, $"component '{component.Name}' in the state {component.Describe(scope)}");
            }

            scope[ranges.Length + depth] = (int)value;
            total += AddRule(rule, depth + 1, moves);
        }

        return total;
    }

    private double AddMove(RuleTransition rule, LocalMoves moves)
    {
        if (rule.When.Evaluate(scope) == 0 || rule.Weight.Evaluate(scope) is not (> 0 and var weight))
        {
            return 0;
        }

        scope.AsSpan(0, target.Length).CopyTo(target);
        bool isCut = false;
        for (int i = 0; i < rule.Sets.Count; i++)
        {
            (int variable, Formula formula) = rule.Sets[i];
            double value = WholeValue(formula);
            StateVariable range = ranges[variable];
            if (value < range.Low || (value > range.High && !range.IsUnbounded))
            {
                throw OutOfRange(formula, component.Variables[variable], value);
            }

            isCut |= value > range.High;
            target[variable] = (int)Math.Min(value, range.High);
        }

        moves.Add(target, weight, rule.Signal, rule.Relayed, isCut);
        return weight;
    }

    private int EndOf(Formula formula) => WholeValue(formula) is var value && Math.Abs(value) <= IndexSum.FarthestEnd
        ? (int)value
        : throw new ModelException(
            formula.Source.Location, $"{formula.Source.Role} is {Words.Number(value)}.", "Use a smaller value, or inf.");

    private double WholeValue(Formula formula)
    {
        double value = formula.Evaluate(scope);
        return double.IsInteger(value) ? value
            : formula.EvaluateExactly(scope) is { IsInteger: true } exact ? exact.Value
            : throw new ModelException(
                formula.Source.Location,
                $"{formula.Source.Role} is {Words.Number(value, 17)} in the state {component.Describe(scope)}.",
                "It must be a whole number; floor(...) makes it one.");
    }

    private ModelException OutOfRange(Formula formula, ComponentVariable variable, double value) => new(
        formula.Source.Location,
        $"Component '{component.Name}' sets '{variable.Name}' to {Words.Number(value, 15)} in the state {component.Describe(scope)}, "
        + $"outside its range {Words.Number(variable.Low, 15)}..{Words.Number(variable.High ?? double.PositiveInfinity, 15)}.",
        "Add a 'when' that rules this out, or widen the range.");

    /// <summary>Transitions, indexed by their conditions.</summary>
    private sealed record RuleList(Transition[] Transitions)
    {
        public static RuleList Empty { get; } = new([]);

        public GuardIndex Index { get; } = Transition.IndexOf(Transitions);
    }
}
