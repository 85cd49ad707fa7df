using Poise.Expressions;
using Poise.Models.Components;

namespace Poise.Models.Outlooks;

/// <summary>
/// The flows of the components' variables: each rule's rate times its jump, and each response's at the rate of its signal.
/// </summary>
internal sealed class ComponentDrift(ComponentModel model) : IDriftModel
{
    private const int TermsOneByOne = 16;
    private const double MostTerms = 1 << 20;

    // A variable that can fall this far at once may come back although it gains on average.
    private const double LongestFall = 1 << 20;

    private readonly Lazy<Mode?[]> modes = new(() => [.. model.Components.Select(Mode.Of)]);

    private readonly Lazy<GuardIndex[]> guards =
        new(() => [.. model.Components.Select(component => Transition.IndexOf(component.Transitions))]);

    public IReadOnlyList<Count> Counts { get; } =
    [
        .. from entry in model.Names
           let variable = model.Variables[entry.Value]
           select new Count(entry.Key, entry.Value, (variable.High ?? double.PositiveInfinity) - variable.Low) { Least = variable.Low },
    ];

    public bool Drifts { get; } = model.Components.Any(component => component.Transitions.OfType<RuleTransition>().Any(
        rule => rule.Weight.Tree.Slots().Any(slot => slot < component.Variables.Count)
            || rule.Each.Count > 0 || TreesOf(rule).Any(tree => HasThreshold(component, rule, tree))));

    public bool IsStableIfEachIs => true;

    public IEnumerable<Setting> SpecialSettings => modes.Value.Any(mode => mode is not null) ? [new(false, Setting.AnyEnvironment)] : [];

    public int ThresholdOf(int count)
    {
        int part = model.OwnerOf(count), slot = count - model.OffsetOf(part);
        Component component = model.Components[part];
        Thresholds thresholds = ThresholdsOf(component, slot);
        double reach = Reach.Farthest(
            component.Transitions.OfType<RuleTransition>().SelectMany(TreesOf).Select(tree => thresholds.ReachOf(tree, slot))).Size;
        return (int)Math.Clamp(Counts[count].Most < TermsOneByOne ? Counts[count].Most : reach - component.Variables[slot].Low, 0, 1 << 30);
    }

    public Flow At(int count, Interval[] sizes, Setting setting)
    {
        int part = model.OwnerOf(count), slot = count - model.OffsetOf(part);
        Flow sum = default;
        foreach (Transition transition in MayBeEnabled(part, sizes, setting))
        {
            Interval rate = transition.IsResponse ? RateOf(transition.Signal, part, sizes, setting) : 1;
            Flow flow = Mean(part, transition, sizes, slot, setting);
            sum += new Flow(rate * flow.In, rate * flow.Out);
        }

        return sum;
    }

    private static IEnumerable<Expression> TreesOf(RuleTransition rule) =>
        rule.Sets.Select(set => set.Value.Tree).Append(rule.When.Tree).Append(rule.Weight.Tree);

    /// <summary>Thresholds in which one slot is free to grow, whatever its own limit.</summary>
    private static Thresholds ThresholdsOf(Component component, int growing) => new(slot =>
        slot < component.Variables.Count && component.Variables[slot] is var (_, low, high)
            ? new Interval(low, slot == growing ? double.PositiveInfinity : high ?? double.PositiveInfinity)
            : Interval.From(0));

    /// <summary>Whether a formula does more than to step a variable, or to ask whether it is at an end of its range.</summary>
    private static bool HasThreshold(Component component, RuleTransition rule, Expression tree) => tree switch
    {
        Constant or Variable => false,
        Operation { Operator: Operator.Add or Operator.Subtract, Operands: [Variable, Constant] } => false,
        Operation { Operator: Operator.And, Operands: var both } => both.Any(operand => HasThreshold(component, rule, operand)),
        Operation { IsComparison: true, Operands: [Variable { Slot: var slot }, Constant { Value.Value: var value }] } =>
            value > component.Variables[slot].Low + 1 && !(value >= component.Variables[slot].High - 1),
        _ => true,
    };

    /// <summary>A new value less the old one. Subtracting their ranges would lose that both read the same variable.</summary>
    private static Interval Jump(Expression value, int slot, Func<int, Interval> box)
    {
        Interval Range(Expression tree) => IntervalEvaluator.Range(tree, box);
        Interval Of(Expression tree) => Jump(tree, slot, box);
        return value switch
        {
            Variable variable when variable.Slot == slot => 0,
            Operation { Operator: Operator.Add, Operands: [var x, var y] } =>
                x.Slots().Contains(slot) ? Of(x) + Range(y) : Range(x) + Of(y),
            Operation { Operator: Operator.Subtract, Operands: [var x, var y] } => Of(x) - Range(y),
            Operation { Operator: Operator.Min, Operands: [var x, var y] } => Of(x).Min(Of(y)),
            Operation { Operator: Operator.Max, Operands: [var x, var y] } => Of(x).Max(Of(y)),
            Operation { Operator: Operator.If, Operands: [var condition, var yes, var no] } =>
                IntervalEvaluator.Truth(Range(condition)) is { IsPoint: true, Low: var truth }
                    ? Of(truth == 1 ? yes : no)
                    : Of(yes).Hull(Of(no)),
            _ => Range(value) - box(slot),
        };
    }

    private static Flow FlowOf(Interval weight, Interval jump, Setting setting)
    {
        Interval fall = (-jump).Max(0);
        bool isReset = setting.IsBound && fall.High > LongestFall;
        return new(weight * jump.Max(0), weight * (isReset ? Interval.From(fall.Low) : fall));
    }

    /// <summary>A transition's flows for one variable. With no variable, its total weight stands as the inflow.</summary>
    private static Flow Sum(Transition transition, List<Interval> values, int? slot, Setting setting)
    {
        if (transition is RuleTransition rule)
        {
            return Sum(rule, values, 0, slot, setting);
        }

        var rows = ((MatrixTransition)transition).Rows;
        Flow[] flows =
        [
            .. rows.Where(row => values[0].Low <= row.Key && row.Key <= values[0].High).Select(row => row.Value.Aggregate(
                default(Flow), (sum, move) => sum + FlowOf(move.Weight, slot is null ? 1 : move.Target - row.Key, setting))),
        ];
        Flow first = flows.Length > values[0].High - values[0].Low ? flows[0] : default;
        return flows.Aggregate(first, (x, y) => new Flow(x.In.Hull(y.In), x.Out.Hull(y.Out)));
    }

    private static Flow Sum(RuleTransition rule, List<Interval> values, int depth, int? slot, Setting setting)
    {
        Interval Range(Formula formula) => IntervalEvaluator.Range(formula.Tree, read => values[read]);
        if (depth == rule.Each.Count)
        {
            Interval jump = slot is not { } variable ? 1
                : rule.Sets.FirstOrDefault(
                    set => set.Variable == variable) is { } own ? Jump(own.Value.Tree, variable, read => values[read])
                : 0;

            // A negative rate is a fault that the methods report. It must not pass for a variable that has stopped falling.
            Interval weight = Range(rule.Weight);
            weight = weight.High < 0 && jump.High < 0 ? Interval.From(0) : weight.Max(0);
            return jump == 0 ? default : FlowOf(IntervalEvaluator.Truth(Range(rule.When)) * weight, jump, setting);
        }

        // The index is taken in blocks that grow, each at its middle unless bounds are wanted.
        Interval low = Range(rule.Each[depth].Low), high = rule.Each[depth].High is { } end ? Range(end) : low + MostTerms;
        if (!low.IsPoint || high.High - low.Low > Profile.Far || (depth > 0 && high.High - low.Low > TermsOneByOne))
        {
            return new Flow(Interval.From(0), Interval.From(0));
        }

        Flow sum = default;
        for (double first = low.Low, terms; first <= high.High; first += terms)
        {
            terms = Math.Min(high.High - first + 1, first - low.Low < TermsOneByOne ? 1 : Math.Floor((first - low.Low) / 2));
            values.Add(setting.IsBound ? new Interval(first, first + terms - 1) : first + Math.Floor(terms / 2));
            Flow flow = Sum(rule, values, depth + 1, slot, setting);
            values.RemoveAt(values.Count - 1);
            Interval times = new(Math.Clamp(high.Low - first + 1, 0, terms), terms);
            sum += new Flow(times * flow.In, times * flow.Out);
        }

        return sum;
    }

    private IEnumerable<Transition> MayBeEnabled(int part, Interval[] sizes, Setting setting)
    {
        Component component = model.Components[part];
        Interval RangeOf(int slot) => component.Variables[slot].Low
            + (setting.Environment == Setting.MeanEnvironment && modes.Value[part]?.Slot == slot
                ? Interval.From(0)
                : sizes[model.OffsetOf(part) + slot]);
        return guards.Value[part].CandidatesIn(RangeOf).Select(index => component.Transitions[index]);
    }

    /// <summary>A transition's flows, on average over the component's mode if the setting asks for that.</summary>
    private Flow Mean(int part, Transition transition, Interval[] sizes, int? slot, Setting setting)
    {
        IReadOnlyList<ComponentVariable> variables = model.Components[part].Variables;
        List<Interval> values = [.. variables.Select((variable, at) => sizes[model.OffsetOf(part) + at] + variable.Low)];
        if (setting.Environment != Setting.MeanEnvironment || modes.Value[part] is not { } mode || mode.Slot == slot)
        {
            return Sum(transition, values, slot, setting);
        }

        Flow mean = default;
        foreach (var (value, share) in mode.Shares.Index())
        {
            values[mode.Slot] = variables[mode.Slot].Low + value;
            mean += share * Sum(transition, values, slot, setting);
        }

        return mean;
    }

    private Interval RateOf(int signal, int hearer, Interval[] sizes, Setting setting, int triggersFollowed = 2)
    {
        Interval rate = 0;
        for (int sender = 0; sender < model.Components.Count; sender++)
        {
            foreach (Transition transition in sender == hearer ? [] : MayBeEnabled(sender, sizes, setting))
            {
                rate += transition.Signal == signal && !transition.IsResponse ? Mean(sender, transition, sizes, null, setting).In : 0;

                // A trigger sends at most as often as it hears. Further back, as on a circle, there is no bound.
                rate += transition.Relayed != signal ? 0
                    : triggersFollowed == 0 ? Interval.From(0)
                    : new Interval(0, RateOf(transition.Signal, sender, sizes, setting, triggersFollowed - 1).High);
            }
        }

        return rate;
    }
}
