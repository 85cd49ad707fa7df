using Poise.Basics;
using Poise.Numerics.Elimination;

namespace Poise.Numerics;

/// <summary>Long-run probabilities of a finite chain.</summary>
internal static class StationarySolver
{
    public static Outcome<StationaryVector> Solve(StationaryProblem problem, Work work) =>
        Outcome.Catch(() => Outcome.Of(BandElimination.TrySolve(problem, work) ?? SolveByClasses(problem, work)));

    private static StationaryVector SolveByClasses(StationaryProblem problem, Work work)
    {
        if (Irreducibility.IsEvident(problem.Matrix, work))
        {
            return new IrreducibleSolver(problem, work).Solve();
        }

        var components = StrongComponents.Find(problem.Matrix, problem.InitialState, work);
        return components.Count == 1 && components.Reached == problem.Matrix.StateCount
            ? new IrreducibleSolver(problem, work).Solve()
            : new ReducibleSolver(problem, work).Solve(components);
    }
}
