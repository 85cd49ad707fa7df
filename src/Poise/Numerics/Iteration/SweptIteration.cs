using System.Runtime.CompilerServices;
using Poise.Basics;
using Poise.Numerics.Dense;

namespace Poise.Numerics.Iteration;

/// <summary>
/// Accelerated sweeps, for a chain on which they gain fast. The first digits are found with a leak, which costs little and gives a bound
/// on the error of all that follows (<see cref="LeakedFlows"/>). So one run is enough.
/// </summary>
internal sealed class SweptIteration
{
    // An odd number, since flow that swings between two blocks evens out slowly over an even one.
    private const int SweepsInAStep = 3;

    // At a slower pace multilevel cycles win, although each costs some forty sweeps and they must run twice.
    private const int SweepsToGainTenfold = 400;

    // By now the greatest flow is among the greatest of the solution, and makes a good anchor.
    private const double StepToChooseAnchor = 0.1;

    // Rounding alone makes steps of about a tenth of this.
    private const double LeastStep = 1e-14;

    // The bound is brought down to the tolerance if that takes steps no more than this many times smaller than the estimate does.
    private const double MostCostOfProof = 30;

    // Otherwise the estimate is trusted, with this margin, once the bound leaves no room for a mode that has not moved.
    private const double Margin = 4;
    private const double MostTolerancesInBound = 1e4;

    private readonly StationaryProblem problem;
    private readonly Work work;
    private readonly Effort effort;
    private readonly FlowSweeps sweeps;
    private readonly AndersonMixer mixer;

    // The size of each step since the leak, and the distance of its result from the one before.
    private readonly List<(double Step, double Move)> course = [];
    private int steps;

    private SweptIteration(StationaryProblem problem, FlowSweeps sweeps, Effort effort, Work work) =>
        (this.problem, this.sweeps, this.effort, this.work, mixer) = (problem, sweeps, effort, work, new AndersonMixer(sweeps.Flows, work));

    /// <summary>
    /// Improves weights in place. If it brings them within the tolerance it gives what is proved of their error, and otherwise null.
    /// </summary>
    /// <exception cref="RefusalException">It does not fit in memory, or the limit on effort is reached.</exception>
    public static double? Run(StationaryProblem problem, double[] weights, Effort effort, Work work)
    {
        long vectorBytes = (8L + AndersonMixer.BytesPerState + LeakedFlows.BytesPerState) * weights.Length;
        work.RequireMemory(vectorBytes + FlowSweeps.BytesFor(problem.Matrix, work), $"Iteration on {Words.Count(weights.Length, "state")}");
        if (FlowSweeps.TryCreate(problem.Matrix, work) is not { } sweeps)
        {
            return null;
        }

        sweeps.Load(weights);
        LargePages.Release(weights);
        var iteration = new SweptIteration(problem, sweeps, effort, work);
        double? bound = iteration.Converge();
        iteration.mixer.Release();
        sweeps.Sweep(weights);
        sweeps.Release();
        WeightRange.Normalise(weights);
        return bound;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Flow, int State) Greatest(ReadOnlySpan<double> flows)
    {
        (double Flow, int State) greatest = default;
        for (int state = 0; state < flows.Length; state++)
        {
            greatest = flows[state] > greatest.Flow ? (flows[state], state) : greatest;
        }

        return greatest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Scale(Span<double> flows, double factor)
    {
        double total = 0;
        for (int state = 0; state < flows.Length; state++)
        {
            total += flows[state];
            flows[state] *= factor;
        }

        return total;
    }

    private double? Converge()
    {
        Normalise();
        mixer.Restart();
        if (!Iterate(() => mixer.LastStep <= StepToChooseAnchor))
        {
            return null;
        }

        var anchor = GreatestFlow();
        if (!Iterate(() => mixer.LastStep <= LeakedFlows.Leak / 2, () => Leak(anchor)))
        {
            return null;
        }

        var leaked = new LeakedFlows(sweeps.Flows, mixer.LastStep, work);
        mixer.ChangeMap();
        double? bound = null;
        Iterate(() => (bound = BoundIfDone(leaked)) is not null);
        leaked.Release();
        return bound;
    }

    /// <summary>Notes a step, and gives the bound on the error of its result if that is good enough to end with.</summary>
    private double? BoundIfDone(LeakedFlows leaked)
    {
        course.Add((mixer.LastStep, mixer.LastMove));
        double step = Math.Max(mixer.LastStep, LeastStep), estimate = Margin * ErrorPerStep() * step, tolerance = problem.Tolerance;
        if (estimate > tolerance && step > tolerance / MostCostOfProof)
        {
            return null;
        }

        double spread = leaked.Spread(), bound = leaked.Bound(spread, step);
        bool isProofNear = bound <= MostCostOfProof * estimate && leaked.Bound(spread, Margin * LeastStep) <= tolerance;
        return bound <= tolerance || (!isProofNear && estimate <= tolerance && bound <= MostTolerancesInBound * tolerance) ? bound : null;
    }

    /// <summary>Ends on the result of a step. False if the steps stop shrinking.</summary>
    private bool Iterate(Func<bool> isDone, Action? afterSweeps = null)
    {
        for ((double Step, int Steps) lastGain = (double.PositiveInfinity, steps); ;)
        {
            if (steps > 0)
            {
                mixer.Extrapolate();
            }

            for (int sweep = 0; sweep < SweepsInAStep; sweep++)
            {
                sweeps.Sweep();
            }

            afterSweeps?.Invoke();
            mixer.Record();
            effort.CountStep((double)SweepsInAStep * problem.Matrix.TransitionCount, mixer.LastStep);
            steps++;
            if (isDone())
            {
                return true;
            }

            // While flows still move by orders of magnitude, steps that do not shrink are no sign of a stall.
            lastGain = mixer.LastStep < lastGain.Step / 10 ? (mixer.LastStep, steps) : lastGain;
            if ((steps - lastGain.Steps) * SweepsInAStep >= SweepsToGainTenfold * (Math.Min(lastGain.Step, mixer.LastStep) > 0.5 ? 2 : 1))
            {
                return false;
            }
        }
    }

    /// <summary>The most error for each unit of step so far. An earlier result's error is taken to be the whole way gone since.</summary>
    private double ErrorPerStep()
    {
        double way = 0, most = 1;
        for (int index = course.Count - 1; index >= 0; way += course[index--].Move)
        {
            most = Math.Max(most, way / Math.Max(course[index].Step, LeastStep));
        }

        return most;
    }

    /// <summary>Sweeps keep the total, so the flows then stay far from both ends of the range of a double.</summary>
    private void Normalise()
    {
        double factor = Math.Min(WeightRange.Total / Scale(1), WeightRange.Total);
        Scale(factor);
    }

    private (int Part, int State) GreatestFlow()
    {
        var greatest = new (double Flow, int State)[sweeps.Flows.Length];
        work.ForEach(greatest.Length, part => greatest[part] = Greatest(sweeps.Flows[part]));
        int best = 0;
        for (int part = 1; part < greatest.Length; part++)
        {
            best = greatest[part].Flow > greatest[best].Flow ? part : best;
        }

        return (best, greatest[best].State);
    }

    private void Leak((int Part, int State) anchor)
    {
        double total = Scale(1 - LeakedFlows.Leak);
        sweeps.Flows[anchor.Part][anchor.State] += LeakedFlows.Leak * total;
    }

    /// <summary>Multiplies the flows, and gives their total before that.</summary>
    private double Scale(double factor)
    {
        double[] totals = new double[sweeps.Flows.Length];
        work.ForEach(totals.Length, part => totals[part] = Scale(sweeps.Flows[part], factor));
        return totals.Sum();
    }
}
