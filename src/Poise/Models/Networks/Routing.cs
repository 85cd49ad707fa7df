using Poise.Expressions;

namespace Poise.Models.Networks;

/// <summary>A way on from a step: the index of the next step, and its probability, which is not the constant 0.</summary>
internal sealed record Branch(int Step, Formula Probability);

/// <summary>Where a job goes next. The probabilities of the branches and of the exit sum to 1 in every state.</summary>
/// <param name="Branches">The next steps.</param>
/// <param name="Exit">The probability that the route ends. Evaluate it in every state: it also reports branches that exceed 1.</param>
internal sealed record Choice(IReadOnlyList<Branch> Branches, Formula Exit)
{
    public bool IsConstant => Exit.Constant is not null && Branches.All(branch => branch.Probability.Constant is not null);

    /// <summary>
    /// Whether the branches sum to 1 but for rounding. <see cref="Exit"/> then needs exact arithmetic to find 0, or a chance so small that
    /// it shows only if the choice is made over and over.
    /// </summary>
    public bool LeavesOnlyRounding(ReadOnlySpan<int> state)
    {
        const double Rounding = 1e-15;
        if (Exit.Tree is not Operation { Operator: Operator.Subtract })
        {
            return false;
        }

        double left = 1;
        for (int branch = 0; branch < Branches.Count; branch++)
        {
            left -= Branches[branch].Probability.Evaluate(state);
        }

        return Math.Abs(left) <= Rounding;
    }
}

/// <summary>A place in a route: a station, and the choice that follows service there.</summary>
internal sealed record RouteStep(int Station, Choice Next);

/// <summary>
/// How a class moves. A fixed route has one step for each entry, so a station may occur in several. Routing by probabilities has
/// one step for each station. Every step can be reached from the start, and the end can be reached from every step.
/// </summary>
/// <param name="Start">The first step. For a closed class that does not think, its exit is the constant 0.</param>
/// <param name="Steps">The steps.</param>
internal sealed record Routing(Choice Start, IReadOnlyList<RouteStep> Steps)
{
    public IEnumerable<Choice> Choices => Steps.Select(step => step.Next).Prepend(Start);

    public bool IsConstant => Choices.All(choice => choice.IsConstant);
}
