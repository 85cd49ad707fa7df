using Poise.Basics;
using Poise.Numerics.Dense;
using Poise.Numerics.Elimination;
using Poise.Numerics.Iteration;

namespace Poise.Numerics;

/// <summary>Solves a chain in which every state reaches every other, by elimination or by iteration, whichever looks cheaper.</summary>
internal sealed class IrreducibleSolver(StationaryProblem problem, Work work)
{
    /// <summary>What some hundreds of sweeps cost for each transition, in operations of the dense kernel.</summary>
    private const double IterationOperations = 1e5;

    /// <summary>A fraction of a second. Below this, elimination wins for its accuracy.</summary>
    private const double SlightOperations = 2e10;

    /// <summary>The estimate of elimination errs on the low side by about this factor.</summary>
    private const double Patience = 4;

    private const int MostAnchors = 3;

    private readonly RateMatrix matrix = problem.Matrix;
    private EliminationPlanner? planner;
    private int? firstAnchor;

    private EliminationPlanner Planner => planner ??= new EliminationPlanner(problem, work);

    /// <summary>A series of chains starts from the same anchor whatever the rates, so that one plan serves them all.</summary>
    private int FirstAnchor =>
        firstAnchor ??= problem.Orderings is null ? Anchor.EndOfWalk(matrix, problem.InitialState) : problem.InitialState;

    /// <summary>Iteration costs less the fewer digits are asked for, and elimination's accuracy is then worth less.</summary>
    private double Worthwhile => Math.Min(
        Math.Pow(Math.Clamp(-Math.Log10(problem.Tolerance) / 10, 0.1, 1), 2) * (problem.PrefersIteration ? 0.2 : 1)
            * Math.Max(SlightOperations, IterationOperations * matrix.TransitionCount),
        problem.MostOperations);

    public StationaryVector Solve() => TryWithoutTail() ?? (TryWorthwhilePlan() is { } plan
        ? Eliminate(plan)
        : IterateFirst(Math.Min(Patience * Math.Max(Worthwhile, Planner.EstimateOperations()), problem.MostOperations)));

    /// <summary>Numbers proportional to the probabilities, however small they are, and their relative error.</summary>
    public (WideNumber[] Weights, double RelativeError) SolveWide()
    {
        EliminationPlan plan = TryPlan(problem.InitialState) ?? throw new RefusalException(
            RefusalCause.TooLarge, "The chain leaves its transient states too rarely for a chain of this size.", Work.SmallerModelAdvice);
        return (WideElimination.Solve(problem, plan, work), plan.RelativeError);
    }

    private EliminationPlan? TryWorthwhilePlan()
    {
        EliminationPlan? plan = problem.Orderings?.Find(matrix, FirstAnchor);
        plan ??= Planner.MayBeWithin(Worthwhile) ? CreatePlan(FirstAnchor, Worthwhile, isHasty: true) : null;
        return plan is not null && plan.Operations <= Worthwhile && Fits(plan) ? plan : null;
    }

    /// <summary>Only elimination in doubles goes on to prove that the flow into a steep tail changes nothing elsewhere.</summary>
    private StationaryVector? TryWithoutTail()
    {
        if (SteepTail.OtherStates(problem, work) is not { Length: > 1 } states)
        {
            return null;
        }

        RateMatrix part = SteepTail.Restrict(matrix, states);
        Work rest = work.Holding(part.Bytes + (8L * matrix.StateCount));
        if (StrongComponents.Find(part, 0, rest) is not { Count: 1 } components || components.Reached < states.Length)
        {
            return null;
        }

        var smaller = new StationaryProblem(part)
        {
            Coordinates = new SomeCoordinates(problem.Coordinates!, states),
            MostOperations = Worthwhile,
        };
        if (new IrreducibleSolver(smaller, rest).TryWorthwhilePlan() is not { } plan
            || SparseElimination.TrySolve(part, plan, rest, DenseProduct.WidestLanes, out _) is not { } vector)
        {
            return null;
        }

        double[] probabilities = new double[matrix.StateCount];
        for (int number = 0; number < states.Length; number++)
        {
            probabilities[states[number]] = vector.Probabilities[number];
        }

        return vector with { Probabilities = probabilities };
    }

    /// <summary>A first try at iteration spares the cost of a plan. A second may spend what elimination would.</summary>
    private StationaryVector IterateFirst(double operations)
    {
        Outcome<StationaryVector> outcome = Iterate(operations, work);
        if (outcome.Succeeded)
        {
            return outcome.Value;
        }

        EliminationPlan? plan = TryPlan(FirstAnchor);
        bool possible = plan is not null && Fits(plan);
        double more = possible ? plan!.Operations : problem.MostOperations;
        outcome = more > 2 * operations ? Iterate(more, work.Holding(plan?.Bytes ?? 0)) : outcome;
        return outcome.Succeeded ? outcome.Value : possible ? Eliminate(plan!) : throw Explain(outcome.Refusal, plan);
    }

    private Outcome<StationaryVector> Iterate(double operations, Work share) =>
        Outcome.Catch(() => Outcome.Of(IterativeSolver.Solve(problem with { MostOperations = operations }, share)));

    private RefusalException Explain(Refusal iteration, EliminationPlan? plan)
    {
        string obstacle = plan is null || plan.Operations > problem.MostOperations
            ? "would take too long or too much memory"
            : $"needs {Words.Bytes(SparseElimination.BytesFor(plan, work))} of memory, "
                + $"and {Words.Bytes(Math.Max(work.MemoryBudget, 0))} is available";
        return new RefusalException(iteration with { Reason = $"{iteration.Reason} Elimination {obstacle}." });
    }

    private EliminationPlan? TryPlan(int anchor) => problem.Orderings?.Find(matrix, anchor) ?? CreatePlan(anchor, problem.MostOperations);

    private EliminationPlan? CreatePlan(int anchor, double mostOperations, bool isHasty = false)
    {
        EliminationPlan? plan = Planner.TryPlan(anchor, mostOperations, isHasty);
        if (plan is not null && Fits(plan))
        {
            problem.Orderings?.Keep(matrix, plan, work);
        }

        return plan;
    }

    private bool Fits(EliminationPlan plan) =>
        plan.Operations <= problem.MostOperations && work.Fits(SparseElimination.BytesFor(plan, work));

    /// <summary>In doubles if they are enough, from another anchor if that helps, and otherwise in wide numbers.</summary>
    private StationaryVector Eliminate(EliminationPlan plan)
    {
        for (int anchors = 1; ; anchors++)
        {
            if (SparseElimination.TrySolve(matrix, plan, work, DenseProduct.WidestLanes, out int trap) is { } vector)
            {
                return vector;
            }

            if (anchors == MostAnchors || TryPlan(Anchor.EndOfWalk(matrix, trap)) is not { } next || !Fits(next))
            {
                double[] probabilities = WideNumber.Shares(WideElimination.Solve(problem, plan, work));
                return new(probabilities, plan.RelativeError, true, $"GTH elimination in wide numbers with {plan.Ordering.Name}");
            }

            plan = next;
        }
    }
}
