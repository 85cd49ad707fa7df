using Poise.Basics;
using Poise.Models.Outlooks;
using Poise.Numerics;

namespace Poise.Chains.Truncation;

/// <summary>What a solved truncation shows about the states beyond it: the error at each of its faces, and the shape of the tail.</summary>
internal sealed class Edge
{
    // The estimate is of the right order; this factor makes it an overestimate.
    private const double Safety = 4;

    // Below this, a probability may have lost its digits.
    private const double Underflow = 1e-200;

    private readonly IChainModel model;
    private readonly SolvedChain solved;
    private readonly Region region;
    private readonly IStateExpander expander;
    private readonly int[] state;
    private readonly int[] sizes;

    public Edge(IChainModel model, Region region, SolvedChain solved, Work work)
    {
        (this.model, this.solved, this.region, expander) = (model, solved, region, solved.Chain.System.CreateExpander());
        (state, sizes) = (new int[solved.Chain.States.Dimensions], new int[region.Bounds.Length]);
        double[][] marginals = Array.ConvertAll(region.Bounds, bound => new double[bound + 1]);
        int[] tops = new int[sizes.Length];
        double[] totals = new double[sizes.Length > 1 ? 1 + Math.Min(RegionPlanner.MostBound, region.Bounds.Sum(bound => (long)bound)) : 0];
        for (int index = 0; index < solved.Chain.States.Count; index++)
        {
            Read(index);
            (double probability, int total) = (solved.Vector.Probabilities[index], 0);
            for (int extent = 0; extent < sizes.Length; extent++)
            {
                marginals[extent][sizes[extent]] += probability;
                (tops[extent], total) = (Math.Max(tops[extent], sizes[extent]), total + sizes[extent]);
            }

            if (total < totals.Length)
            {
                totals[total] += probability;
            }
        }

        Tail[] tails = [.. marginals.Select((marginal, extent) => new Tail(marginal, tops[extent], model.Extents[extent].Reach))];
        for (int extent = 0; extent < tails.Length; extent++)
        {
            int reach = model.Extents[extent].Reach;
            if (reach + 2 < tops[extent] && marginals[extent][reach..].Sum() < Underflow
                && TailBeyond(extent, reach, tops[extent], work) is { Decay: >= 1 } rising)
            {
                tails[extent] = rising;
            }
        }

        double[] shares = SharesAtFaces(tails);
        bool IsWalled(int extent) => region.Walls?.Facets.Any(wall => wall.Weights[extent] > 0) == true;
        bool IsOpen(Tail tail, int extent) => shares[extent] > 0 || ((tops[extent] > 0.8 * region.Bounds[extent] || IsWalled(extent))
            && !(tail.Decay >= 1 && tops[extent] < region.Bounds[extent] && tops[extent] == model.Extents[extent].PulledBackFrom()));

        // Queues that are kept level meet the facet while each is far from its own bound.
        bool areLevel = shares[^1] > 0 && !tails.Where(IsOpen).Any();
        Tails = [.. tails.Select((tail, extent) => IsOpen(tail, extent) || (areLevel && tail.Decay is > 0 and < 1) ? tail : null)];
        Filled = !areLevel ? region
            : region with { Bounds = [.. region.Bounds.Select((bound, extent) => Tails[extent] is null ? bound : tops[extent])] };
        double Beyond(double decay) => Safety / Math.Max(1e-9, 1 - decay);
        FaceErrors = [.. tails.Select((tail, extent) => shares[extent] * Beyond(tail.Decay))];
        double slowest = Tails.Max(tail => tail?.Decay) ?? 0;
        int top = Array.FindLastIndex(totals, mass => mass > 0);
        JointDecay = top < 1 ? slowest : Math.Max(slowest, Math.Min(1 - (1.0 / top), new Tail(totals, top, 0).Decay));
        FacetError = shares[^1] * Beyond(region.Walls is null ? slowest : JointDecay);
        CutMass = solved.Chain.Cuts.Sum(cut => solved.Vector.Probabilities[cut.State]);
    }

    public Region Region => region;

    /// <summary>The part of the region that the states fill, by which to judge those of a larger one.</summary>
    public Region Filled { get; }

    /// <summary>By extent; null for one that the model itself keeps short of the cut.</summary>
    public Tail?[] Tails { get; }

    /// <summary>The relative error of the worst figure that comes from each extent's bound.</summary>
    public double[] FaceErrors { get; }

    /// <summary>The same for the facet, or the walls.</summary>
    public double FacetError { get; }

    /// <summary>The slowest decay of any extent, or of their sum. That is slower still for queues that grow together.</summary>
    public double JointDecay { get; }

    /// <summary>The probability of the states in which a move is cut.</summary>
    public double CutMass { get; }

    public double Error => FaceErrors.Sum() + FacetError;

    /// <summary>
    /// How far the likely states bulge out between the axes, as a sum of shares of their length along each: 1 for independent
    /// geometric queues, and up to their number for queues that grow together.
    /// </summary>
    public double Bulge()
    {
        double[] probabilities = solved.Vector.Probabilities;
        double level = Math.Max(double.Epsilon, solved.Chain.Cuts.Max(cut => probabilities[cut.State]));
        IEnumerable<int[]> likely = Enumerable.Range(0, solved.Chain.States.Count).Where(index => probabilities[index] >= level)
            .Select(Read);
        int[] lengths = new int[sizes.Length];
        foreach (int[] point in likely)
        {
            for (int extent = 0; extent < lengths.Length; extent++)
            {
                lengths[extent] = Math.Max(lengths[extent], point[extent]);
            }
        }

        var shares = new Facet([.. lengths.Select((length, extent) => Tails[extent] is null ? 0 : 1.0 / (length + 1))], 0);
        return Math.Max(1, likely.Max(point => shares.Height(point)));
    }

    /// <summary>For each extent, its size in each state.</summary>
    public float[][] SizesByExtent()
    {
        float[][] columns = Array.ConvertAll(sizes, _ => new float[solved.Chain.States.Count]);
        for (int index = 0; index < solved.Chain.States.Count; index++)
        {
            Read(index);
            for (int extent = 0; extent < sizes.Length; extent++)
            {
                columns[extent][index] = sizes[extent];
            }
        }

        return columns;
    }

    /// <summary>The phases that carry an extent far beyond the cut, whether or not that shows in its tail.</summary>
    public List<SlowPhase> SlowPhases(Work work)
    {
        Trap[] barriers =
            [.. model.Extents[0].Traps.Where(trap => trap.HasBarrier && trap.Counts.All(count => model.Names.ContainsKey(count.Name)))];
        int SideOf(int index)
        {
            solved.Chain.States.Read(index, state);
            int[] view = [.. expander.View(state)];
            return barriers.Aggregate(
                0, (side, trap) =>
                    (2 * side) + (trap.Counts.All(count => view[model.Names[count.Name]] - count.Least >= trap.Stretch.Start) ? 1 : 0));
        }

        var chain = new CutChain(solved.Chain.Matrix, solved.Vector.Probabilities, solved.Chain.Cuts, region.Bounds, Read)
        {
            Reaches = [.. model.Extents.Select(extent => extent.Reach)],
        };
        return SlowPhase.Find(chain, barriers.Length > 0 ? SideOf : null, work);
    }

    /// <summary>
    /// The relative error that a phase leaves. Its backlog counts until it is worked off, and any of the queues may have to do that.
    /// </summary>
    public double ErrorOf(SlowPhase phase) =>
        Tails.Select((tail, extent) => tail is { Mean: > 0 } ? Safety * Backlog(phase, extent) / tail.Mean : 0).Max();

    /// <summary>What a phase adds to the mean of each reward, if these are affine and its own extent works off its backlog.</summary>
    public double[] MeansOf(SlowPhase phase)
    {
        RateMatrix matrix = solved.Chain.Matrix;
        double[] slopes = new double[solved.Means.Length], before = [.. slopes], after = [.. slopes];
        double total = 0;
        int size = (Math.Max(model.Extents[phase.Extent].AffineFrom ?? 0, 1) + region.Bounds[phase.Extent]) / 2;
        foreach (int from in Enumerable.Range(0, matrix.StateCount).Where(index => Read(index)[phase.Extent] == size))
        {
            int[] grown = [.. sizes];
            grown[phase.Extent]++;
            before.AsSpan().Clear();
            expander.Observe(state, before);
            for (int move = matrix.RowStarts[from]; move < matrix.RowStarts[from + 1]; move++)
            {
                if (Read(matrix.Targets[move]).AsSpan().SequenceEqual(grown))
                {
                    double flow = solved.Vector.Probabilities[from] * matrix.Rates[move];
                    after.AsSpan().Clear();
                    expander.Observe(state, after);
                    (slopes, total) = ([.. slopes.Select((sum, at) => sum + (flow * (after[at] - before[at])))], total + flow);
                }
            }
        }

        double backlog = total > 0 && Tails[phase.Extent] is not null ? Backlog(phase, phase.Extent) / total : 0;
        return Array.ConvertAll(slopes, slope => slope * backlog);
    }

    /// <summary>What a phase adds to the mean of an extent that has to work off its backlog.</summary>
    private double Backlog(SlowPhase phase, int extent) => phase.Gain <= 0 ? phase.Beyond
        : Tails[extent]!.Decay is var decay and < 1 ? phase.Beyond * (1 + (phase.Gain / (FallRate(extent) * (1 - decay))))
        : double.PositiveInfinity;

    /// <summary>The rate at which an extent falls while it is not 0.</summary>
    private double FallRate(int extent)
    {
        RateMatrix matrix = solved.Chain.Matrix;
        int[] sizeOf = [.. Enumerable.Range(0, matrix.StateCount).Select(index => Read(index)[extent])];
        (double falls, double time) = (0, 0);
        foreach (var (index, probability) in solved.Vector.Probabilities.Index().Where(entry => sizeOf[entry.Index] > 0))
        {
            time += probability;
            for (int move = matrix.RowStarts[index]; move < matrix.RowStarts[index + 1]; move++)
            {
                falls += probability * matrix.Rates[move] * Math.Max(0, sizeOf[index] - sizeOf[matrix.Targets[move]]);
            }
        }

        return falls / time;
    }

    private int[] Read(int index)
    {
        solved.Chain.States.Read(index, state);
        expander.ReadExtents(state, sizes);
        return sizes;
    }

    /// <summary>
    /// The tail of the chain that is kept from falling below a size. Probabilities that underflow before the last threshold may rise
    /// again after it, and only this shows it.
    /// </summary>
    private Tail TailBeyond(int extent, int least, int top, Work work)
    {
        RateMatrix matrix = solved.Chain.Matrix;
        int[] kept = [.. Enumerable.Range(0, matrix.StateCount).Where(index => Read(index)[extent] >= least)];
        var moves = kept.SelectMany((from, row) => Enumerable.Range(matrix.RowStarts[from], matrix.TargetsOf(from).Length)
            .Select(move => (From: row, To: Array.BinarySearch(kept, matrix.Targets[move]), Rate: matrix.Rates[move])));
        var problem = new StationaryProblem(RateMatrix.From(kept.Length, moves.Where(move => move.To >= 0)));
        double[] probabilities = StationarySolver.Solve(problem, work).Value.Probabilities;
        double[] marginal = new double[top + 1];
        for (int row = 0; row < kept.Length; row++)
        {
            marginal[Read(kept[row])[extent]] += probabilities[row];
        }

        return new Tail(marginal, top, least);
    }

    /// <summary>For each bound, and last for the facet, the greatest share that its cut states have in the mean of any reward.</summary>
    private double[] SharesAtFaces(Tail[] tails)
    {
        double[] probabilities = solved.Vector.Probabilities;
        double[] rewards = new double[solved.Means.Length];
        double[] masses = new double[sizes.Length + 1];
        double[][] sums = Array.ConvertAll(masses, _ => new double[rewards.Length]);

        // A long jump may be cut far inside the region. Such a state counts in proportion to the rate of those jumps.
        double fullRate = solved.Chain.Cuts.Max(cut => cut.Rate);
        foreach (var (index, rate) in solved.Chain.Cuts)
        {
            Read(index);
            (int face, bool isOnFace) = NearestFace();
            double weight = probabilities[index] * (isOnFace ? 1 : rate / fullRate);
            rewards.AsSpan().Clear();
            expander.Observe(state, rewards);
            masses[face] += weight;
            for (int reward = 0; reward < rewards.Length; reward++)
            {
                sums[face][reward] += weight * Math.Abs(rewards[reward]);
            }
        }

        return
        [
            .. masses.Select((mass, face) => sums[face].Select((sum, reward) => sum == 0 ? 0 : sum / solved.Magnitudes[reward])
                .Append(mass == 0 || face == sizes.Length ? mass : mass * region.Bounds[face] / Math.Max(1, tails[face].Mean)).Max()),
        ];
    }

    private (int Face, bool IsOnFace) NearestFace()
    {
        int nearest = 0;
        for (int extent = 1; extent < sizes.Length; extent++)
        {
            nearest = (double)sizes[extent] / region.Bounds[extent] > (double)sizes[nearest] / region.Bounds[nearest] ? extent : nearest;
        }

        double share = (double)sizes[nearest] / region.Bounds[nearest];
        if (share < 1 && region.Walls is { } walls)
        {
            // A job that moves on raises one extent and lowers another.
            return (sizes.Length, !walls.Contain(sizes, margin: 2));
        }

        if (share == 1 || region.Facet is not { } facet)
        {
            return (nearest, share == 1);
        }

        double height = facet.Height(sizes);
        bool isOnFacet = height + facet.Weights.Max() > facet.MostHeight;
        return (isOnFacet || height / facet.MostHeight > share ? sizes.Length : nearest, isOnFacet);
    }
}
