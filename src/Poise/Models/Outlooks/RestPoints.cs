using Poise.Expressions;

namespace Poise.Models.Outlooks;

/// <summary>
/// Looks for sizes, far from the calm ones in two counts or more, at which none of the counts is pulled back. They are the rest points
/// of the fluid, and no line need pass through them. It splits boxes of sizes, and drops each in which some count surely falls.
/// </summary>
/// <param name="model">The flows.</param>
/// <param name="group">The counts. The others are empty.</param>
/// <param name="calm">For each count of the group, the size up to which it is calm.</param>
/// <param name="tops">For each, the greatest size to look at.</param>
internal sealed class RestPoints(IDriftModel model, int[] group, double[] calm, double[] tops)
{
    // Boxes along a switching line, as where the shortest queue is chosen, are never dropped, so the search needs an end.
    private const int MostFlows = 2500;
    private const int Breadth = 4;

    private int flows;

    /// <summary>For each set of such sizes that is found, the range of each count in it.</summary>
    public IEnumerable<Interval[]> Find()
    {
        List<double[]> found = [];
        bool IsOpen(Interval[] box) => box.Where((range, at) => range.High > calm[at]).Count() > 1
            && !found.Exists(known => box.Zip(known).All(pair => pair.First.High <= (1.125 * pair.Second) + 2));

        // Each dive takes the far half where it can. The halves that it passed over start later dives, the largest first.
        var starts = new Queue<Interval[]>([Array.ConvertAll(tops, top => new Interval(0, top))]);
        while (flows < MostFlows && starts.TryDequeue(out Interval[]? box))
        {
            while (box is not null && IsOpen(box) && !IsUnit(box))
            {
                Interval[][] halves = Array.FindAll(Halves(box), half => IsOpen(half) && !Drains(half));
                box = halves.FirstOrDefault();
                if (halves.Length > 1)
                {
                    starts.Enqueue(halves[1]);
                }
            }

            if (box is not null && IsOpen(box) && Array.ConvertAll(box, range => range.High) is var point && Holds(point)
                && (tops.Max() < Outlook.MostReach || IsBroad(point)))
            {
                double[] far = Farthest(point, tops), near = Farthest(point, new double[point.Length]);
                found.Add(far);
                yield return [.. near.Zip(far, (low, high) => new Interval(low, high))];
            }
        }
    }

    private static bool IsUnit(Interval[] box) => Array.TrueForAll(box, range => range.High - range.Low <= 1);

    private static double Middle(double one, double other) =>
        Math.Clamp(Math.Floor(Math.Sqrt((one + 1) * (other + 1)) - 1), Math.Min(one, other) + 1, Math.Max(one, other) - 1);

    /// <summary>The far half and the near one. They share a face, so that no step of a formula falls between them.</summary>
    private static Interval[][] Halves(Interval[] box)
    {
        int widest = Enumerable.Range(0, box.Length).Where(at => box[at].High - box[at].Low > 1)
            .MaxBy(at => (box[at].High + 1) / (box[at].Low + 1));
        Interval[] far = [.. box], near = [.. box];
        double middle = Middle(box[widest].Low, box[widest].High);
        (far[widest], near[widest]) = (box[widest] with { Low = middle }, box[widest] with { High = middle });
        return [far, near];
    }

    /// <summary>Whether some mix of two sets of gains has no loss in it.</summary>
    private static bool CanBalance(double[] first, double[] second)
    {
        (double least, double most) = (0, 1);
        foreach (var (one, other) in first.Zip(second))
        {
            double even = other / (other - one);
            (least, most) = (one >= 0, other >= 0) switch
            {
                (true, true) => (least, most),
                (true, false) => (Math.Max(least, even), most),
                (false, true) => (least, Math.Min(most, even)),
                (false, false) => (1, 0),
            };
        }

        return least <= most;
    }

    private double Gain(int at, Interval[] box)
    {
        var sizes = new Interval[model.Counts.Count];
        foreach (var (count, range) in group.Zip(box))
        {
            sizes[count] = range;
        }

        flows++;
        return model.At(group[at], sizes, Setting.Typical).Gain;
    }

    private bool Drains(Interval[] box) => Enumerable.Range(0, box.Length).Any(at => box[at].Low > 0 && Gain(at, box) < 0);

    /// <summary>Whether the counts can stay at a point, or between two of the states just below it, where a formula steps.</summary>
    private bool Holds(double[] point)
    {
        double[] GainsWithLess(Func<int, bool> isLess)
        {
            Interval[] sizes = [.. point.Select((size, at) => Interval.Point(Math.Max(0, isLess(at) ? size - 1 : size)))];
            return [.. point.Select((size, at) => size > 1 ? Gain(at, sizes) : 0)];
        }

        if (point.Where((size, at) => size > calm[at]).Count() < 2)
        {
            return false;
        }

        double[][] gains =
            [GainsWithLess(_ => true), .. Enumerable.Range(-1, point.Length + 1).Select(one => GainsWithLess(at => at == one))];
        return gains.Where((first, index) => gains.Skip(index).Any(second => CanBalance(first, second))).Any();
    }

    /// <summary>
    /// Whether more than a switching line holds. Along an endless line the fluid cannot tell how the time is shared between its sides,
    /// but a truncation measures that.
    /// </summary>
    private bool IsBroad(double[] point) => Enumerable.Range(0, point.Length).Any(moved => point[moved] > calm[moved]
        && Array.Exists([-Breadth, Breadth], step => Holds([.. point.Select((size, at) => at == moved ? size + step : size)])));

    /// <summary>The point, with each count in turn moved towards an end for as far as it holds.</summary>
    private double[] Farthest(double[] point, double[] ends)
    {
        double[] moved = [.. point];
        for (int at = 0; at < moved.Length; at++)
        {
            (double good, double bad) = (moved[at], ends[at]);
            for (moved[at] = bad; good != moved[at]; moved[at] = Math.Abs(bad - good) > Math.Max(1, good / 64) ? Middle(good, bad) : good)
            {
                (good, bad) = Holds(moved) ? (moved[at], bad) : (good, moved[at]);
            }
        }

        return moved;
    }
}
