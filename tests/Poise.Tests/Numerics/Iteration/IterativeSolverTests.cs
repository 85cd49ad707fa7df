using Poise.Basics;
using Poise.Numerics;
using Poise.Numerics.Iteration;
using static Poise.Tests.Numerics.SampleChains;

namespace Poise.Tests.Numerics.Iteration;

/// <summary>Every single probability must lie within the error that the iteration claims. POISE_CHAINS multiplies the seeds.</summary>
public class IterativeSolverTests
{
    private static readonly int Factor = int.TryParse(Environment.GetEnvironmentVariable("POISE_CHAINS"), out int factor) ? factor : 1;

    [Theory]
    [InlineData("loaded")]
    [InlineData("stiff")]
    [InlineData("nearly decomposable")]
    [InlineData("two wells")]
    [InlineData("rough")]
    [InlineData("light")]
    public void Lattices_of_three_and_four_dimensions_agree_with_elimination(string kind)
    {
        for (int seed = 0; seed < 4 * Factor; seed++)
        {
            StationaryProblem problem = Lattice(kind, seed % 2 == 0 ? [11, 11, 11] : [6, 6, 6, 6], new Random(seed));
            StationaryVector direct = StationarySolver.Solve(problem, new Work()).Value;

            Assert.True(direct.IsDirect);
            AssertSolves(problem, direct.Probabilities, new Work());
            AssertSolves(problem, direct.Probabilities, new Work(), sweepsFirst: true);
        }
    }

    /// <summary>These have long one-way cycles, on which cycles of undamped sweeps come to rest at wrong weights.</summary>
    [Fact]
    public void Random_chains_with_rates_over_twelve_orders_agree_with_elimination()
    {
        for (int seed = 0; seed < 100 * Factor; seed++)
        {
            var random = new Random(seed);
            RateMatrix matrix = RandomChain(random, 150, random.Next(600));
            double[] expected = PlainSolution(matrix);

            AssertSolves(new StationaryProblem(matrix), expected, new Work());
            AssertSolves(new StationaryProblem(matrix), expected, new Work(), sweepsFirst: true);
        }
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-7)]
    [InlineData(1e-10)]
    public void Sweeps_prove_their_error_on_queues_from_any_guess(double tolerance)
    {
        StationaryProblem problem = Queues([12, 12, 12], (_, _) => 0.5) with { Tolerance = tolerance };
        double[] expected = QueuesSolution([12, 12, 12], (_, _) => -1);
        Func<double[]>?[] guesses =
        [
            null,
            () => expected,
            () => [.. expected.Select(value => value > 1e-4 ? 7 * value : 0)],
            () => [.. Enumerable.Reverse(expected)],
        ];
        foreach (Func<double[]>? guess in guesses)
        {
            Assert.InRange(AssertSolves(problem with { Guess = guess }, expected, new Work(), sweepsFirst: true).ProvedError, 0, tolerance);
        }
    }

    /// <summary>Each job makes three moves against the order of the states, so undamped sweeps would have period three.</summary>
    [Fact]
    public void Sweeps_solve_a_row_of_three_queues()
    {
        StationaryProblem problem = Lattice("loaded", [8, 8, 8], new Random(0));
        double[] expected = StationarySolver.Solve(problem, new Work()).Value.Probabilities;

        Assert.InRange(AssertSolves(problem, expected, new Work(), sweepsFirst: true).ProvedError, 0, 1e-6);
    }

    /// <summary>The wings differ too little for the first steps to show it, and the state between them is the likeliest.</summary>
    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-6)]
    [InlineData(1e-8)]
    public void Two_wings_that_are_nearly_alike_get_their_true_shares(double difference)
    {
        const int Bits = 12, Size = 1 << Bits;
        var moves = from wing in Enumerable.Range(0, 2)
                    from state in Enumerable.Range(0, Size)
                    from bit in Enumerable.Range(0, Bits)
                    select (1 + (wing * Size) + state, 1 + (wing * Size) + (state ^ (1 << bit)), 1.0);
        var matrix = RateMatrix.From(
            1 + (2 * Size), [.. moves, (0, 1, 20), (1, 0, 20), (0, 1 + Size, 20 * (1 + difference)), (1 + Size, 0, 20)]);
        double[] weights = [.. Enumerable.Range(0, matrix.StateCount).Select(state => state > Size ? 1 + difference : 1)];
        double total = 1 + (Size * (2 + difference));

        AssertSolves(new StationaryProblem(matrix), [.. weights.Select(weight => weight / total)], new Work(), sweepsFirst: true);
    }

    /// <summary>The larger chain is swept in blocks, and the smaller has many distinct rates.</summary>
    [Theory]
    [InlineData(17, 5)]
    [InlineData(15, 1000)]
    public void A_chain_that_mixes_fast_needs_sweeps_alone(int bits, int rates)
    {
        var random = new Random(1);
        double[] weights = [.. Enumerable.Range(0, 1 << bits).Select(_ => 1.0 + random.Next(rates))];
        double total = weights.Sum();

        StationaryVector vector = AssertSolves(
            Hypercube(bits, (state, _) => 1 / weights[state]), [.. weights.Select(weight => weight / total)], new Work { Threads = 2 });

        Assert.Equal("Gauss-Seidel iteration", vector.Algorithm);
    }

    /// <summary>Sweeps settle at once on each half, and would take for ever to move probability between the two.</summary>
    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-7)]
    [InlineData(1e-20)]
    public void A_slow_exchange_does_not_pass_for_convergence(double exchange)
    {
        StationaryProblem problem = Hypercube(15, (state, bit) => bit < 14 ? 1 : exchange * (1 + (state >> 14)));
        double[] expected = [.. Enumerable.Range(0, 1 << 15).Select(state => (2.0 - (state >> 14)) / 3 / (1 << 14))];

        AssertSolves(problem, expected, new Work());
    }

    [Fact]
    public void Probabilities_may_span_more_than_a_double_does()
    {
        int[] sides = [40, 8, 8];
        StationaryProblem problem = Queues(sides, (axis, _) => axis == 0 ? Math.ScaleB(1, -40) : 1);
        double[] expected = QueuesSolution(sides, (axis, _) => axis == 0 ? -40 : 0);

        AssertSolves(problem, expected, new Work());
        AssertSolves(problem, expected, new Work(), sweepsFirst: true);
    }

    [Fact]
    public void Likely_states_that_are_joined_only_through_underflow_are_refused()
    {
        StationaryProblem problem = Queues([81, 4], (axis, level) => axis == 1 ? 1 : Math.ScaleB(1, level < 40 ? -40 : 40));

        Assert.Equal(RefusalCause.NoConvergence, RefusalOf(problem, new Work()).Cause);
    }

    [Fact]
    public void Limits_on_effort_and_memory_give_a_refusal()
    {
        StationaryProblem problem = Lattice("loaded", [11, 11, 11], new Random(1));

        Assert.Contains("limit on effort", RefusalOf(problem with { MostOperations = 1e6 }, new Work()).Reason);
        Assert.Contains("of memory", RefusalOf(problem, new Work { MemoryBudget = 300_000 }).Reason);
    }

    [Fact]
    public void The_imbalance_shows_an_error_that_only_aggregates_can_see()
    {
        // Two pairs of states, weighted alike although the second is left twice as fast.
        var matrix = RateMatrix.From(4, [(0, 1, 1), (1, 0, 1), (2, 3, 1), (3, 2, 1), (1, 2, 1e-20), (2, 1, 2e-20)]);
        var level = new AggregationLevel(InflowMatrix.Of(matrix, new Work()), WeightRange.States, new Work());
        level.Cycle([1, 1, 1, 1]);

        Assert.Equal(1, level.Imbalance([1, 1, 1, 1]), 1e-15);
        Assert.Equal(0, level.Imbalance([2, 2, 1, 1]), 1e-15);
    }

    private static StationaryVector AssertSolves(StationaryProblem problem, double[] expected, Work work, bool sweepsFirst = false)
    {
        StationaryVector vector = sweepsFirst ? IterativeSolver.Solve(problem, work, 0) : IterativeSolver.Solve(problem, work);
        Assert.InRange(vector.RelativeError, 0, problem.Tolerance);
        AssertWithinClaim(expected, vector with { RelativeError = Math.Min(vector.RelativeError, vector.ProvedError + 1e-13) });
        return vector;
    }

    private static Refusal RefusalOf(StationaryProblem problem, Work work) =>
        Assert.Throws<RefusalException>(() => IterativeSolver.Solve(problem, work)).Refusal;

    /// <summary>A chain whose moves flip one bit of the state, at a rate that depends on the state and the bit.</summary>
    private static StationaryProblem Hypercube(int bits, Func<int, int, double> rate) => new(new RateMatrix(
        1 << bits,
        [.. Enumerable.Range(0, (1 << bits) + 1).Select(state => state * bits)],
        [.. Enumerable.Range(0, bits << bits).Select(move => (move / bits) ^ (1 << (move % bits)))],
        [.. Enumerable.Range(0, bits << bits).Select(move => rate(move / bits, move % bits))]));

    /// <summary>Queues that jobs enter, leave and pass between, none with a product form.</summary>
    private static StationaryProblem Lattice(string kind, int[] sides, Random random)
    {
        double Between(double low, double high) => Math.Pow(10, low + ((high - low) * random.NextDouble()));
        double[] speeds = [.. sides.Select(_ => Between(-6, 6))], loads = [.. sides.Select(_ => 1 - Between(-2.5, -0.5))];
        var (rare, slope, middle) = (Between(-16, -3), Between(0.1, 1.5), sides[0] / 2);
        (double Enter, double Pass, double Leave) Rates(int[] jobs, int axis) => kind switch
        {
            "loaded" or "light" =>
                (axis > 0 ? 0 : kind == "light" ? rare : 1, 1 / loads[axis], axis == jobs.Length - 1 ? 1 / loads[axis] : 0),
            "stiff" => (speeds[axis] * loads[axis], 0, speeds[axis] * (1 + (0.03 * jobs[(axis + 1) % jobs.Length]))),
            "nearly decomposable" => (
                axis < 2 && jobs[axis] == middle ? rare * (1 + jobs[2]) : loads[axis], 0, axis < 2 && jobs[axis] == middle + 1 ? rare : 1),
            "two wells" => (jobs.Sum() < middle * jobs.Length ? 1 / slope : slope, 0.3, 1),
            _ => (Between(-2, 2), Between(-2, 2), Between(-2, 2)),
        };
        return Box(sides, jobs => Enumerable.Range(0, sides.Length).SelectMany(axis =>
        {
            int[] Moved(int from, int to) => [.. jobs.Select((count, other) => count - (other == from ? 1 : 0) + (other == to ? 1 : 0))];
            var (enter, pass, leave) = Rates(jobs, axis);
            return new[] { (Moved(-1, axis), enter), (Moved(axis, axis + 1), axis < jobs.Length - 1 ? pass : 0), (Moved(axis, -1), leave) };
        }));
    }
}
