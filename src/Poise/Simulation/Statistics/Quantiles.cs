using System.Globalization;
using Poise.Basics;
using Poise.Simulation.Engine;

namespace Poise.Simulation.Statistics;

/// <summary>
/// The percentiles of some times. The share of times below a percentile is a ratio like any other figure, and its
/// interval maps to one for the percentile (Woodruff, "Confidence Intervals for Medians and Other Position Measures").
/// </summary>
internal sealed class Quantiles
{
    private const int AtomDigits = 9;

    private readonly Window window;
    private readonly Func<Tally, IEnumerable<TimeHistogram>> timesIn;
    private readonly TimeHistogram pooled;

    public Quantiles(Window window, Func<Tally, IEnumerable<TimeHistogram>> timesIn, bool hasAtoms)
    {
        (this.window, this.timesIn, pooled) = (window, timesIn, new TimeHistogram(hasAtoms));
        foreach (TimeHistogram times in window.Tallies.SelectMany(timesIn))
        {
            pooled.Add(times);
        }
    }

    /// <summary>The time below which a share of the times lies, or null if there are none.</summary>
    public Finding? Find(FigureKey key, double level, double precision)
    {
        if (pooled.Count == 0)
        {
            return null;
        }

        Point plain = Locate(level);
        Func<Tally, double> hits = tally => timesIn(tally).Sum(plain.CountBelow), all = tally => timesIn(tally).Sum(times => times.Count);
        Estimate below = window.Ratio(hits, all)!;
        double tail = Math.Min(level, 1 - level), plainShare = below.Value;
        (below, double spread) =
            pooled.Count * tail >= Controls.LeastObservations ? window.Refine(below, hits, all) : (below, below.HalfWidth);

        // Where the controls find that too few times lay below by chance, the percentile is one of a lower rank in this run.
        double rank = level - (below.Value - plainShare);
        Point point = Locate(rank);
        double sampling = Math.Max(Locate(rank + spread).Time - point.Time, point.Time - Locate(rank - spread).Time);
        double slope = spread > 0 ? sampling / spread : 0;
        var estimate = new Estimate(point.Time, Array.ConvertAll(below.Replicates, share => point.Time - (slope * (share - below.Value))));
        return new Finding(key, estimate, sampling + point.Resolution, pooled.Count * tail, 1)
        {
            IsAtLimit = spread <= precision * Math.Min(tail, 0.1) / 4,
        };
    }

    private Point Locate(double level)
    {
        double rank = Math.Clamp(level * pooled.Count, 0.5, pooled.Count - 0.5) - pooled.Zeros;
        if (rank <= 0)
        {
            return new Point(0, 0, Bin: 0, Fraction: 0);
        }

        int bin = pooled.FirstBin;
        for (; rank > pooled.CountIn(bin); bin++)
        {
            rank -= pooled.CountIn(bin);
        }

        double count = pooled.CountIn(bin);
        double low = TimeHistogram.LowerEdgeOf(bin);
        double width = TimeHistogram.LowerEdgeOf(bin + 1) - low;
        if (pooled.AtomIn(bin) is var atom && 2 * atom.Least > count)
        {
            // Wherever the bin's other times lie, these ranks are the atom's.
            bool isSure = rank >= count - atom.Least && rank <= atom.Least;
            double time = double.Parse(Words.Number(atom.Time, AtomDigits), CultureInfo.InvariantCulture);
            return new Point(time, isSure ? 0 : width, bin, rank / count);
        }

        // Interpolation is as good as the density is straight, which the neighbouring bins show.
        double bend = Math.Abs(pooled.CountIn(bin - 1) - (2 * count) + pooled.CountIn(bin + 1));
        double slant = Math.Abs(pooled.CountIn(bin + 1) - pooled.CountIn(bin - 1)) / 8.0;
        double roughness = Math.Max(0, bend + slant - (8 * Math.Sqrt(count))) / count;
        return new Point(low + (width * rank / count), width * Math.Min(1, 2 * roughness), bin, rank / count);
    }

    /// <summary>A time, how far the bins may have moved it, and where it lies among them.</summary>
    private readonly record struct Point(double Time, double Resolution, int Bin, double Fraction)
    {
        public double CountBelow(TimeHistogram times) => times.CountBelow(Bin) + (Fraction * times.CountIn(Bin));
    }
}
