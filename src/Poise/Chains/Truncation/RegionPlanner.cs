namespace Poise.Chains.Truncation;

/// <summary>Chooses the size and shape of each truncation from what the one before it measured.</summary>
internal sealed class RegionPlanner(IReadOnlyList<Extent> extents)
{
    /// <summary>The fewest sizes past the thresholds on which a decay can be measured.</summary>
    public const int LeastMargin = 4;

    public const int MostBound = 1 << 28;

    /// <summary>The margin of a first, cheap truncation: a few thousand lattice points.</summary>
    public int FirstMargin => extents.Count switch { 1 => 64, 2 => 32, 3 => 20, 4 => 12, 5 => 9, 6 or 7 => 7, _ => 5 };

    public Region First(int margin) =>
        Shaped([.. extents.Select(extent => LeastBound(extent) + margin - LeastMargin)], _ => true, extents.Count > 2 ? 1 : extents.Count);

    /// <summary>A region that should bring the error down to <paramref name="aim"/>.</summary>
    /// <param name="region">The region that was solved.</param>
    /// <param name="edge">What it showed.</param>
    /// <param name="aim">The error wanted.</param>
    /// <param name="mostGrowth">The greatest factor by which a bound may grow.</param>
    /// <param name="mayShrink">Whether a bound that is larger than needed may fall.</param>
    public Region Next(Region region, Edge edge, double aim, double mostGrowth, bool mayShrink)
    {
        int open = edge.Tails.Count(tail => tail is not null);
        double share = aim / (open + 1);
        int[] bounds = [.. region.Bounds];
        bool isSettled = true;
        double leastDepth = double.PositiveInfinity;
        for (int index = 0; index < bounds.Length; index++)
        {
            if (edge.Tails[index] is not { } tail)
            {
                continue;
            }

            double error = edge.FaceErrors[index];
            double needed = tail.Decay >= 1 ? 4.0 * bounds[index]
                : Math.Max(tail.SizeFor(share / 8) + 1, error > share ? bounds[index] + 2 + (1.1 * tail.Steps(share / error)) : 0);
            double least = mayShrink ? LeastBound(extents[index]) + LeastMargin : bounds[index];
            bounds[index] = (int)Math.Min(MostBound, Math.Max(least, Math.Min(mostGrowth * bounds[index], Math.Ceiling(needed))));
            isSettled &= bounds[index] < 1.25 * region.Bounds[index];
            leastDepth = Math.Min(leastDepth, bounds[index] * Math.Max(1e-9, -Math.Log(tail.Decay)));
        }

        // A facet has many more states than the tip of an axis, so it must lie a little further out than the likely states' shape.
        double limit = open < 2 ? open : edge.Bulge() * (1 + (0.11 * (open - 1)));
        if (isSettled && region.Facet is { } facet)
        {
            limit = Math.Max(
                limit, facet.MostHeight + (edge.FacetError > share ? 0.03 + (Math.Log(edge.FacetError / share) / leastDepth) : 0));
        }

        return Shaped(bounds, index => edge.Tails[index] is not null, limit);
    }

    /// <summary>The region with each bound at least as large as some size.</summary>
    public Region Stretched(Region region, Func<int, double> least) => Shaped(
        [.. region.Bounds.Select((bound, index) => (int)Math.Clamp(least(index), bound, MostBound))],
        index => region.Facet?.Weights[index] > 0,
        region.Facet?.MostHeight ?? extents.Count);

    /// <summary>The states that a region will have, judged from those of a smaller one. It errs low.</summary>
    public double PredictStates(Region next, Region region, int states) =>
        states * (next.Points / region.Points)
        * extents.Select((extent, index) => Math.Pow(extent.Branching, next.Bounds[index] - region.Bounds[index])).Max();

    private static int LeastBound(Extent extent) => (int)Math.Min(MostBound, extent.Reach + (extent.Reach / 8L) + LeastMargin);

    /// <summary>A box, less the corner where the shares of the bounds sum to more than a limit. The thresholds all stay inside.</summary>
    private Region Shaped(int[] bounds, Func<int, bool> isCut, double limit)
    {
        double[] weights = [.. bounds.Select((bound, index) => isCut(index) ? 1.0 / bound : 0)];
        limit = Math.Max(limit, weights.Select((weight, index) => weight * extents[index].Reach).Sum()) + weights.Max();
        return new Region(bounds, limit < weights.Count(weight => weight > 0) - 0.3 ? new Facet(weights, limit) : null);
    }
}
