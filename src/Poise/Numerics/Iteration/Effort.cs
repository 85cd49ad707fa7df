using Poise.Basics;

namespace Poise.Numerics.Iteration;

/// <summary>Counts the steps of an iteration, and the transitions that they read, against the caller's limit.</summary>
internal sealed class Effort(StationaryProblem problem, Work work)
{
    private const double OperationsPerTransition = 40;

    private double transitions;
    private int steps;

    /// <exception cref="RefusalException">The limit is reached, or the size of the step is not a number.</exception>
    public void CountStep(double transitionsRead, double size)
    {
        work.Report("Iterating", steps++);
        transitions += transitionsRead;
        if (double.IsNaN(size) || OperationsPerTransition * transitions > problem.MostOperations)
        {
            throw GiveUp(double.IsNaN(size) ? "its rates are too far apart for a double" : "it reached the limit on effort");
        }
    }

    public RefusalException GiveUp(string why) => new(
        RefusalCause.NoConvergence,
        $"The iteration on {Words.Count(problem.Matrix.StateCount, "state")} was given up after {Words.Count(steps, "step")}: {why}.",
        Work.SmallerModelAdvice);
}
