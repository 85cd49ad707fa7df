using Poise.Simulation.Engine;

namespace Poise.Simulation.Statistics;

/// <summary>Consecutive rounds of a run, oldest first. A round has one tally for each replication.</summary>
internal sealed class Window(Tally[][] rounds)
{
    /// <summary>What corrects its figures for the luck of the draws, if anything.</summary>
    public Controls? Controls { get; private init; }

    public int Rounds => rounds.Length;

    public IEnumerable<Tally> Tallies => rounds.SelectMany(round => round);

    public Tally[] LastRound => rounds[^1];

    /// <summary>The last round alone, which is the second half of the run.</summary>
    public Window Last => Slice(^1..);

    public Window BeforeLast => Slice(^2..^1);

    public Window Slice(Range range) => new(rounds[range]);

    public Window With(Controls? controls) => new(rounds) { Controls = controls };

    /// <summary>Each replication's total of something.</summary>
    public double[] Totals(Func<Tally, double> read)
    {
        double[] totals = new double[Estimate.Replications];
        foreach (Tally[] round in rounds)
        {
            for (int index = 0; index < totals.Length; index++)
            {
                totals[index] += read(round[index]);
            }
        }

        return totals;
    }

    public double Total(Func<Tally, double> read) => Totals(read).Sum();

    public Estimate? Ratio(Func<Tally, double> top, Func<Tally, double> bottom) => Estimate.Ratio(Totals(top), Totals(bottom));

    /// <summary>The best estimate of a ratio from its plain one, and the half-width to report. It must rest on many events.</summary>
    public (Estimate Estimate, double HalfWidth) Refine(Estimate plain, Func<Tally, double> top, Func<Tally, double> bottom)
    {
        Estimate refined = Controls?.Correct(plain, top, bottom) ?? plain;
        return (refined, Math.Max(refined.HalfWidth, Controls.LeastShareOfWidth * plain.HalfWidth));
    }

    public Estimate? PerTime(Func<Tally, double> top) => Ratio(top, tally => tally.Time);
}
