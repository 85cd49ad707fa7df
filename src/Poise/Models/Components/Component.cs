using Poise.Expressions;

namespace Poise.Models.Components;

/// <summary>An integer of a component's state.</summary>
/// <param name="Name">Its name within the component.</param>
/// <param name="Low">Its least value.</param>
/// <param name="High">Its greatest value, or null if it has none.</param>
internal sealed record ComponentVariable(string Name, int Low, int? High)
{
    public int Initial { get; init; } = Low;
}

/// <summary>One part of a model. It sees only its own variables, which its formulas read from slots 0, 1, and so on.</summary>
internal sealed record Component(string Name, IReadOnlyList<ComponentVariable> Variables, IReadOnlyList<Transition> Transitions)
{
    public bool IsBounded => Variables.All(variable => variable.High is not null);

    public bool Sends(int signal) => Transitions.Any(transition => transition.Sent == signal);

    public bool Receives(int signal) => Transitions.Any(transition => transition.Signal == signal && transition.IsResponse);

    /// <summary>A local state in words, such as <c>n = 2, phase = 0</c>.</summary>
    public string Describe(ReadOnlySpan<int> state) => ComponentModel.Describer([.. Variables.Select(variable => variable.Name)])(state);
}

/// <summary>A way in which a component changes: on its own at some rate, or in response to a signal with some probability.</summary>
internal abstract record Transition(SourceLocation Location)
{
    public const int NoSignal = -1;

    /// <summary>The signal that it sends or, if it is a response, receives.</summary>
    public int Signal { get; init; } = NoSignal;

    public bool IsResponse { get; init; }

    /// <summary>The signal that a response sends in the same instant, which makes it a trigger.</summary>
    public int Relayed { get; init; } = NoSignal;

    public int Sent => IsResponse ? Relayed : Signal;

    /// <summary>An index of their conditions. A matrix is always tried, and so is a rule whose condition may read its indices.</summary>
    public static GuardIndex IndexOf(IEnumerable<Transition> transitions) =>
        new([.. transitions.Select(transition => transition is RuleTransition { Each.Count: 0 } rule ? rule.When.Tree : 1)]);
}

/// <summary>A transition given by formulas. They read the component's variables, and then the indices of <see cref="Each"/>.</summary>
/// <param name="When">Where it is enabled.</param>
/// <param name="Weight">Its rate or, for a response, its probability.</param>
/// <param name="Sets">The new values, all computed from the old state.</param>
/// <param name="Location">Where it was written.</param>
internal sealed record RuleTransition(Formula When, Formula Weight, IReadOnlyList<Assignment> Sets, SourceLocation Location)
    : Transition(Location)
{
    /// <summary>There is one transition for each value of these indices.</summary>
    public IReadOnlyList<EachIndex> Each { get; init; } = [];
}

/// <summary>Transitions of a component whose one variable counts from 0: for each state given, the targets of positive weight.</summary>
internal sealed record MatrixTransition(IReadOnlyDictionary<int, (int Target, double Weight)[]> Rows, SourceLocation Location)
    : Transition(Location)
{
    /// <summary>The same weights without rounding, for proofs. Null for a large matrix.</summary>
    public IReadOnlyList<(int From, int To, Number Weight)>? Entries { get; init; }
}

internal sealed record Assignment(int Variable, Formula Value);

/// <summary>An index whose ends may depend on the state and on earlier indices. A null <paramref name="High"/> is infinity.</summary>
internal sealed record EachIndex(string Name, Formula Low, Formula? High);
