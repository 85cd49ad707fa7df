using Poise.Basics;

namespace Poise.Numerics.Iteration;

/// <summary>
/// Improves the weights of a chain's states by accelerated multilevel cycles. It knows only how large its steps are.
/// <see cref="ReturnTest"/> judges the error.
/// </summary>
internal sealed class MultilevelIteration
{
    private const int CyclesToGainTwofold = 40;
    private const int MostStalls = 12;
    private const double DriftToAggregateAnew = 1;

    private readonly Effort effort;
    private readonly AndersonMixer mixer;
    private readonly AggregationLevel top;
    private int steps;
    private int stalls;

    // How far the weights have moved since the aggregates were chosen, and the step from which they may be chosen again.
    private double drift;
    private int nextAggregation;

    public MultilevelIteration(RateMatrix matrix, double[] weights, Effort effort, Work work)
    {
        long vectorBytes = (AndersonMixer.BytesPerState + 32L) * weights.Length;
        work.RequireMemory(vectorBytes, $"Iteration on {Words.Count(weights.Length, "state")}");
        var inflows = InflowMatrix.Of(matrix, work.Holding(vectorBytes));
        top = new AggregationLevel(inflows, WeightRange.States, work.Holding(vectorBytes + inflows.Bytes));
        (Weights, this.effort, mixer) = (weights, effort, new AndersonMixer(new Blocks(weights.Length, work).Split(weights), work));
        mixer.Restart();
    }

    /// <summary>The probabilities, times <see cref="WeightRange.Total"/>.</summary>
    public double[] Weights { get; }

    /// <summary>The greatest relative change of a weight in the last step.</summary>
    public double LastStep { get; private set; } = double.PositiveInfinity;

    /// <summary>Iterates until a step is no larger than <paramref name="goal"/>.</summary>
    /// <exception cref="RefusalException">The steps have stopped shrinking, or the limit on effort is reached.</exception>
    public void ReduceStepTo(double goal, Action? afterStep = null)
    {
        var (mark, markedAt) = (LastStep, steps);
        while (LastStep > goal)
        {
            Step();
            afterStep?.Invoke();
            if (LastStep < mark / 2)
            {
                (mark, markedAt) = (LastStep, steps);
            }
            else if (steps - markedAt >= Patience(Math.Min(mark, LastStep)))
            {
                Strengthen();
                (mark, markedAt) = (LastStep, steps);
            }
        }
    }

    /// <summary>See <see cref="AggregationLevel.Imbalance"/>.</summary>
    public double Imbalance() => top.Imbalance(Weights);

    /// <summary>Multiplies each weight by its own random factor, within <paramref name="size"/> of 1.</summary>
    public void Disturb(Random random, double size)
    {
        for (int state = 0; state < Weights.Length; state++)
        {
            Weights[state] *= 1 + (size * ((2 * random.NextDouble()) - 1));
        }

        LastStep = double.PositiveInfinity;
        mixer.Restart();
    }

    /// <summary>Answers a lack of progress with new aggregates.</summary>
    /// <exception cref="RefusalException">That has been tried too often.</exception>
    public void Strengthen()
    {
        if (++stalls > MostStalls)
        {
            throw effort.GiveUp("it had stopped gaining accuracy");
        }

        ChooseAggregatesAnew();
    }

    /// <summary>While weights still move by orders of magnitude, steps that do not shrink are no sign of a stall.</summary>
    private static int Patience(double step) => CyclesToGainTwofold * (step > 0.5 ? 3 : 1);

    private void Step()
    {
        double before = top.Effort;
        top.Cycle(Weights);
        WeightRange.Normalise(Weights);
        mixer.Record();
        effort.CountStep(top.Effort - before, LastStep = mixer.LastStep);
        drift += LastStep;
        if (++steps >= nextAggregation && drift > DriftToAggregateAnew)
        {
            ChooseAggregatesAnew();
        }
        else
        {
            mixer.Extrapolate();
        }
    }

    private void ChooseAggregatesAnew()
    {
        top.ForgetAggregates();
        mixer.Restart();
        (drift, nextAggregation) = (0, steps + 4 + (steps / 8));
    }
}
