using System.Numerics;
using System.Numerics.Tensors;
using Poise.Basics;

namespace Poise.Chains.Truncation;

/// <summary>
/// The shape of a chain's likely states. From a solved truncation it measures how fast the probability falls in many directions: along
/// sums of extents, and along their differences. A wall across each direction, where the probability has fallen to one common level,
/// then encloses little but likely states: a blunted simplex for pools that share cores, a thin cone for queues that are kept level.
/// </summary>
internal sealed class Hull
{
    private const int MostExtentsForAllSums = 5;
    private const int MostExtentsForDifferences = 8;

    // Sizes are summed in single precision.
    private const int MostBound = 1 << 16;

    // A tail is measured only where the mass that the truncation has moved is a smaller share of it than this.
    private const double MostDistortion = 0.4;

    // The next four were set by trial on pools with shared cores, forks and balanced queues. A poor choice costs states or one more round.
    private const double Overlap = 0.4;

    // The tail of a sum tends to flatten further out, and that of a difference to steepen.
    private const double SlackOfSums = 1.08;
    private const double MarginOfSums = 1.6;

    // Walls trim the tail of each single extent, which then seems to fall too fast. The tips that a wider box adds hold few states.
    private const double Widening = 1.2;

    // The most states, as a share of those without, for which walls are taken. Those that stop falls cost time in every move.
    private const double WorthWalls = 1.1;
    private const double WorthStoppingFalls = 0.7;

    private readonly IReadOnlyList<Extent> extents;
    private readonly Edge edge;
    private readonly Slope[] slopes;

    private Hull(IReadOnlyList<Extent> extents, Edge edge, Slope[] slopes) =>
        (this.extents, this.edge, this.slopes) = (extents, edge, slopes);

    /// <summary>Null if there is no shape to measure.</summary>
    /// <param name="extents">The model's extents.</param>
    /// <param name="solved">The truncation.</param>
    /// <param name="edge">What it shows. All its tails must fall.</param>
    /// <param name="lengths">Sizes of the extents that are about equally unlikely.</param>
    /// <param name="work">The share of the machine.</param>
    public static Hull? Of(IReadOnlyList<Extent> extents, SolvedChain solved, Edge edge, int[] lengths, Work work)
    {
        int[] open = [.. Enumerable.Range(0, extents.Count).Where(extent => edge.Tails[extent] is not null)];
        if (open.Length < 2 || !(edge.Error > 0 && edge.CutMass > 0)
            || extents.Any(extent => extent.Branching > 1 || extent.Traps.Count > 0))
        {
            return null;
        }

        float[][] sizes = edge.SizesByExtent();
        double[][] directions = [.. Directions(open, lengths)];
        var slopes = new Slope?[directions.Length];
        work.ForEach(directions.Length, index =>
            slopes[index] = Measure(directions[index], HeightOfReach(directions[index], extents), sizes, solved, edge.JointDecay));
        return slopes.OfType<Slope>().ToArray() is [_, ..] measured ? new(extents, edge, measured) : null;
    }

    /// <summary>The box of a region, with walls that should leave an error of <paramref name="aim"/>, if that has fewer states.</summary>
    public Region Shape(Region plain, double aim)
    {
        if (plain.Bounds.Max() > MostBound)
        {
            return plain;
        }

        // The error is a share of a mean, in which a state counts the more the larger it is.
        double growth = Math.Max(1, Math.Log(aim * edge.CutMass / edge.Error) / Math.Log(Math.Min(edge.CutMass, 0.01)));
        double mass = aim * edge.CutMass / (edge.Error * growth);
        int[] box = [.. plain.Bounds.Select((bound, extent) => edge.Tails[extent] is null ? bound : (int)(Widening * bound))];
        Region best = plain;
        foreach (bool stopsFalls in new[] { false, true })
        {
            Slope[] chosen = Array.FindAll(slopes, slope => stopsFalls || slope.Weights.Min() >= 0);

            // Neighbouring walls meet the same states, so their masses add up to far less than their number.
            Facet[] facets = [.. chosen.Select(slope => WallAt(slope, mass / Math.Pow(chosen.Length, Overlap)))
                .Where(wall => wall.Weights.Select((weight, extent) => Math.Max(0, weight) * box[extent]).Sum() > wall.MostHeight)];
            Region walled = facets.Length == 0 ? plain : new(box) { Walls = new Walls(facets, box) };
            best = walled.Points < (stopsFalls ? WorthStoppingFalls : WorthWalls) * best.Points ? walled : best;
        }

        return best;
    }

    /// <summary>Each direction is taken in plain counts, and in shares of the lengths if those differ.</summary>
    private static IEnumerable<double[]> Directions(int[] open, int[] lengths)
    {
        int all = (1 << Math.Min(open.Length, MostExtentsForAllSums)) - 1;
        IEnumerable<(int Extent, double Sign)[]> sums = open.Length > MostExtentsForAllSums
            ? [Array.ConvertAll(open, extent => (extent, 1.0))]
            : Enumerable.Range(1, all).Where(set => !BitOperations.IsPow2(set))
                .Select(set => open.Where((_, place) => ((set >> place) & 1) == 1).Select(extent => (extent, 1.0)).ToArray());
        IEnumerable<(int Extent, double Sign)[]> differences =
            from ahead in open.Length > MostExtentsForDifferences ? [] : open
            from behind in open
            where ahead != behind
            from share in new[] { 0.6, 1 }
            select new[] { (ahead, 1.0), (behind, -share) };
        foreach ((int Extent, double Sign)[] terms in sums.Concat(differences))
        {
            double shortest = terms.Min(term => lengths[term.Extent]), longest = terms.Max(term => lengths[term.Extent]);
            foreach (bool isScaled in longest > 1.1 * shortest ? [false, true] : new[] { false })
            {
                double[] weights = new double[lengths.Length];
                Array.ForEach(terms, term => weights[term.Extent] = term.Sign * (isScaled ? shortest / lengths[term.Extent] : 1));
                double greatest = weights.Max(Math.Abs);
                yield return Array.ConvertAll(weights, weight => weight / greatest);
            }
        }
    }

    /// <summary>The greatest height of any state that is short of all thresholds.</summary>
    private static double HeightOfReach(double[] weights, IReadOnlyList<Extent> extents) =>
        weights.Select((weight, extent) => Math.Max(0, weight) * extents[extent].Reach).Sum();

    /// <summary>Null if too little of the tail lies between the thresholds and the cut.</summary>
    private static Slope? Measure(double[] weights, double reach, float[][] sizes, SolvedChain solved, double decay)
    {
        double[] probabilities = solved.Vector.Probabilities;
        float[] heights = new float[probabilities.Length];
        for (int extent = 0; extent < weights.Length; extent++)
        {
            TensorPrimitives.MultiplyAdd(sizes[extent], (float)weights[extent], heights, heights);
        }

        // A state between two whole heights is shared between them, which keeps the lattice from showing in the slope.
        void Add(double[] masses, int state)
        {
            float height = heights[state] > 0 ? heights[state] : 0;
            int below = (int)height;
            double upper = (height - below) * probabilities[state];
            masses[below] += probabilities[state] - upper;
            masses[below + 1] += upper;
        }

        double[] tail = new double[(int)Math.Max(0, TensorPrimitives.Max<float>(heights)) + 2], cut = new double[tail.Length];
        for (int state = 0; state < heights.Length; state++)
        {
            Add(tail, state);
        }

        foreach (var (state, _) in solved.Chain.Cuts)
        {
            Add(cut, state);
        }

        for (int height = tail.Length - 2; height >= 0; height--)
        {
            (tail[height], cut[height]) = (tail[height] + tail[height + 1], cut[height] + cut[height + 1]);
        }

        double Beyond(int height) => cut[height] * decay / (1 - decay);
        int far = 0;
        while (far + 1 < tail.Length && tail[far + 1] > 1e-200 && Beyond(far + 1) <= MostDistortion * tail[far + 1])
        {
            far++;
        }

        int near = Math.Max(1, (int)Math.Max(Math.Min(reach, far - 2), 0.6 * far));
        double fall = near < far ? Math.Log((tail[near] + Beyond(near)) / (tail[far] + Beyond(far))) / (far - near) : 0;
        return fall > 0 ? new(weights, far, (tail[far] + Beyond(far)) * (1 - Math.Exp(-fall)), fall) : null;
    }

    /// <summary>The wall next to which the states have some mass. The thresholds all stay inside.</summary>
    private Facet WallAt(Slope slope, double mass)
    {
        double depth = Math.Log(slope.Mass / mass);
        double height = slope.Height + ((slope.Weights.Min() < 0 ? depth : (SlackOfSums * depth) + MarginOfSums) / slope.Fall);

        // Whole weights give whole heights. Other heights lie half a step inside the wall, on average.
        height = Array.TrueForAll(slope.Weights, double.IsInteger) ? Math.Ceiling(height - 0.2) : height + 0.5;
        return new(slope.Weights, Math.Max(HeightOfReach(slope.Weights, extents) + RegionPlanner.LeastMargin, height));
    }

    /// <summary>The tail in one direction: the mass at a height, and by how much its logarithm falls with each unit from there.</summary>
    private sealed record Slope(double[] Weights, int Height, double Mass, double Fall);
}
