using System.Diagnostics;
using System.Runtime.CompilerServices;
using Poise.Models.Networks;

namespace Poise.Simulation.Sampling;

/// <summary>Draws from a distribution. It is immutable, so all replications share it.</summary>
internal sealed class Sampler
{
    private readonly Draw? draw;

    public Sampler(Distribution distribution)
    {
        Mean = distribution.Mean.Value;
        IsFixed = distribution is Deterministic || (distribution is Uniform uniform && uniform.Low == uniform.High);
        draw = DrawOf(distribution, Mean);
    }

    private delegate double Draw(ref RandomStream random);

    public double Mean { get; }

    /// <summary>Whether every draw is the same.</summary>
    public bool IsFixed { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Next(ref RandomStream random) => draw is null ? random.NextExponential() * Mean : draw(ref random);

    /// <summary>The first draw of a stream. An exponential one then stays in registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double First(RandomStream random) => draw is null ? random.NextExponential() * Mean : FirstOf(draw, random);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static double FirstOf(Draw draw, RandomStream random) => draw(ref random);

    private static Draw? DrawOf(Distribution distribution, double mean) => distribution switch
    {
        Exponential => null,
        Deterministic => (ref _) => mean,
        Erlang erlang => GammaOf(mean, erlang.Phases),
        Gamma gamma => GammaOf(mean, 1 / gamma.Scv.Value),
        Lognormal lognormal => LognormalOf(mean, Math.Log(1 + lognormal.Scv.Value)),
        Uniform uniform => UniformOf(uniform.Low.Value, (uniform.High - uniform.Low).Value),
        Pareto { Shape.Value: var shape } => (ref random) => mean * (shape - 1) / shape * Math.Exp(random.NextExponential() / shape),
        Samples samples => OneOf([.. samples.Values]),
        Hyperexponential or PhaseType => WalkOf(distribution.AsPhaseType()!.Phases),
        _ => throw new UnreachableException(),
    };

    private static Draw UniformOf(double low, double width) => (ref random) => low + (width * random.NextUniform());

    private static Draw OneOf(double[] values) => (ref random) => values[random.NextBelow(values.Length)];

    private static Draw LognormalOf(double mean, double logVariance)
    {
        double deviation = Math.Sqrt(logVariance);
        return (ref random) => mean * Math.Exp((deviation * random.NextNormal()) - (logVariance / 2));
    }

    private static Draw GammaOf(double mean, double shape) => shape >= 1
        ? (ref random) => mean / shape * StandardGamma(shape, ref random)
        : (ref random) => mean / shape * StandardGamma(shape + 1, ref random) * Math.Exp(-random.NextExponential() / shape);

    /// <summary>Marsaglia and Tsang, "A Simple Method for Generating Gamma Variables", for a shape of at least 1.</summary>
    private static double StandardGamma(double shape, ref RandomStream random)
    {
        double centre = shape - (1.0 / 3);
        double spread = 1 / Math.Sqrt(9 * centre);
        while (true)
        {
            double normal = random.NextNormal();
            double root = 1 + (spread * normal);
            double cube = root * root * root;
            double uniform = random.NextUniform();
            double square = normal * normal;
            if (root > 0 && (uniform < 1 - (0.0331 * square * square)
                || Math.Log(uniform) < (square / 2) + (centre * (1 - cube + Math.Log(cube)))))
            {
                return centre * cube;
            }
        }
    }

    private static Draw WalkOf(Phase[] phases)
    {
        var start = new Categorical(phases.Select(phase => phase.Start));
        Categorical[] ways = Array.ConvertAll(phases, phase => new Categorical([.. phase.Moves.Select(move => move.Rate), phase.ExitRate]));
        return (ref random) =>
        {
            double time = 0;
            for (int phase = start.Draw(ref random); ;)
            {
                time += random.NextExponential() / ways[phase].Total;
                int way = ways[phase].Draw(ref random);
                if (way == phases[phase].Moves.Length)
                {
                    return time;
                }

                phase = phases[phase].Moves[way].Phase;
            }
        };
    }
}
