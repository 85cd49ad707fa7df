using Poise.Basics;

namespace Poise.Numerics.Elimination;

/// <summary>Finds a cheap plan for an irreducible chain. It tries another way of ordering only while that could pay for itself.</summary>
internal sealed class EliminationPlanner(StationaryProblem problem, Work work)
{
    /// <summary>About what one more ordering costs for each transition, in operations of the dense kernel.</summary>
    private const double OrderingOperations = 1e4;

    private const double TreeLikeMoves = 2.5;

    // From here on, an ordering that comes to nothing costs more than a closer look, or than a try at iteration.
    private const int ManyTransitions = 400_000;
    private const int CloserLook = 6;
    private const double MostUnderestimate = 30;

    private readonly RateMatrix matrix = problem.Matrix;
    private readonly CoordinateLines lines = new(problem.Matrix, problem.Coordinates);

    /// <summary>
    /// From a sample, about the least that dissection would cost, judged by its first separator. A sample says nothing of a chain without
    /// coordinates, or of one with so few transitions that it may be nearly a tree, which is cheap although no line shows it.
    /// </summary>
    public double EstimateOperations() => Estimate(lines);

    /// <summary>Whether a plan within this cost is worth looking for.</summary>
    public bool MayBeWithin(double operations) => EstimateOperations() is var estimate && estimate <= operations
        && (matrix.TransitionCount < ManyTransitions || MostUnderestimate * estimate < operations
            || Estimate(new CoordinateLines(matrix, problem.Coordinates, CloserLook)) <= operations);

    /// <summary>Null if no plan was found within <paramref name="mostOperations"/> and the memory budget.</summary>
    /// <param name="anchor">The state that is never eliminated.</param>
    /// <param name="mostOperations">The most that a plan may cost.</param>
    /// <param name="isHasty">Whether to give up on a large chain once its coordinates have failed, as iteration is still untried.</param>
    public EliminationPlan? TryPlan(int anchor, double mostOperations, bool isHasty = false)
    {
        double count = matrix.StateCount, transitions = matrix.TransitionCount;
        if (!work.Fits((count * (Dissection.BytesPerState + 16 + (8 * work.Threads))) + (8 * transitions)))
        {
            return null;
        }

        byte[] crowding = Extent.CrowdingOf(matrix);
        EliminationPlan? best = null;
        if (lines.Count > 0)
        {
            Consider(Dissection.Order(matrix, lines, crowding, anchor, work));
        }

        bool givesUp = isHasty && best is null && transitions >= ManyTransitions
            && MostUnderestimate * EstimateOperations() >= mostOperations;
        if (!givesUp && IsWorthImproving())
        {
            var graph = new UndirectedGraph(matrix);
            Consider(Dissection.Order(matrix, new LandmarkLines(graph, crowding), crowding, anchor, work));
            Consider(IsWorthImproving() ? MinimumDegree.TryOrder(graph, anchor, best?.Operations ?? mostOperations, work) : null);
        }

        return best;

        void Consider(Ordering? ordering)
        {
            if (ordering is not null)
            {
                Work rest = work.Holding(best?.Bytes ?? 0);
                best = EliminationPlan.TryCreate(matrix, ordering, best?.Operations ?? mostOperations, rest) ?? best;
            }
        }

        // A grid takes 20 to 40 n^1.5 operations, and no ordering does much better on one.
        bool IsWorthImproving() =>
            (best is null || best.Operations > Math.Max(4 * OrderingOperations * transitions, 40 * Math.Pow(count, 1.5)))
            && work.Fits((count * 160) + (24 * transitions) + (best?.Bytes ?? 0));
    }

    private double Estimate(CoordinateLines sample) =>
        sample.Count == 0 || matrix.TransitionCount < TreeLikeMoves * matrix.StateCount ? 0 : 4 * Math.Pow(sample.EstimateSeparator(), 3);
}
