using Poise.Basics;
using Poise.Numerics;
using Poise.Numerics.Elimination;
using static Poise.Tests.Numerics.SampleChains;

namespace Poise.Tests.Numerics;

public class StationarySolverTests
{
    /// <summary>The last kind has a second well beyond the fall, which must not be left out.</summary>
    [Theory]
    [InlineData(-8, -8, true)]
    [InlineData(8, 8, true)]
    [InlineData(-30, -5, true)]
    [InlineData(-1, -1, false)]
    [InlineData(-2, 10, false)]
    public void States_that_are_surely_below_a_double_are_left_out(int first, int last, bool isLeftOut)
    {
        int[] sides = [40, 600];
        int Exponent(int axis, int level) => axis == 0 ? 0 : level < 500 ? first : last;
        StationaryProblem problem = Queues(sides, (axis, level) => Math.ScaleB(1, Exponent(axis, level)));
        double[] expected = QueuesSolution(sides, Exponent);

        int[]? kept = SteepTail.OtherStates(problem, new Work());

        Assert.Equal(isLeftOut, kept is not null);
        Assert.All(Enumerable.Range(0, expected.Length).Except(kept ?? Enumerable.Range(0, expected.Length)), state =>
            Assert.InRange(expected[state], 0, 1e-300));
        AssertWithinClaim(expected, StationarySolver.Solve(problem, new Work()).Value);
    }

    [Fact]
    public void One_state_has_probability_one() => Assert.Equal([1.0], Solve(new(RateMatrix.From(1, []))).Probabilities);

    [Fact]
    public void Three_states_give_their_exact_fractions()
    {
        var matrix = RateMatrix.From(3, [(0, 1, 1), (1, 0, 2), (1, 2, 3), (2, 0, 4)]);
        AssertWithinClaim([20.0 / 27, 4.0 / 27, 3.0 / 27], Solve(new(matrix)));
    }

    [Theory]
    [InlineData(new[] { 100_000 }, -1, true)]
    [InlineData(new[] { 100_000 }, 1, true)]
    [InlineData(new[] { 3000, 5 }, 2, true)]
    [InlineData(new[] { 5, 3000 }, 2, true)]
    [InlineData(new[] { 5, 3000 }, 2, false)]
    [InlineData(new[] { 120, 130 }, 0, true)]
    [InlineData(new[] { 120, 130 }, -1, false)]
    [InlineData(new[] { 120, 130 }, 40, true)]
    [InlineData(new[] { 120, 130 }, -40, true)]
    [InlineData(new[] { 17, 18, 19 }, 1, true)]
    [InlineData(new[] { 4, 4, 4, 4, 4 }, -3, true)]
    public void Independent_queues_have_their_closed_form(int[] sides, int exponent, bool hints)
    {
        StationaryProblem problem = Queues(sides, (_, _) => Math.ScaleB(1, exponent));
        StationaryVector vector = Solve(hints ? problem : problem with { Coordinates = null });
        AssertWithinClaim(QueuesSolution(sides, (_, _) => exponent), vector);
        Assert.True(vector.IsDirect && vector.RelativeError < 1e-11);
        Assert.DoesNotContain("wide", vector.Algorithm);
    }

    [Theory]
    [InlineData(1, 20, "banded")]
    [InlineData(60, 4, "GTH elimination with")]
    [InlineData(60, 18, "GTH")]
    [InlineData(60, 19, "GTH")]
    [InlineData(60, 20, "wide")]
    [InlineData(60, 34, "wide")]
    public void Two_deep_wells_get_their_true_shares(int width, int steepness, string algorithm)
    {
        // Down for 50 levels and up for 50: at a steepness of 34 the pass has probability 2^-1700, about 1e-512.
        int Exponent(int axis, int level) => axis == 1 ? -1 : level < 50 ? -steepness : level == 99 ? steepness + 1 : steepness;
        int[] sides = [101, width];
        StationaryVector vector = Solve(Queues(sides, (axis, level) => Math.ScaleB(1, Exponent(axis, level))));
        AssertWithinClaim(QueuesSolution(sides, Exponent), vector);
        Assert.Contains(algorithm, vector.Algorithm);
    }

    [Fact]
    public void Rugged_landscapes_have_their_closed_form()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 25; trial++)
        {
            int[] sides = [random.Next(60, 160), random.Next(26, 32)];
            int[] slopes = [.. Enumerable.Range(0, 8).Select(_ => random.Next(-40, 41))];
            int Exponent(int axis, int level) => slopes[axis == 0 ? level / 27 : 6 + (level / 16)];
            StationaryVector vector = Solve(Queues(sides, (axis, level) => Math.ScaleB(1, Exponent(axis, level))));
            AssertWithinClaim(QueuesSolution(sides, Exponent), vector);
        }
    }

    [Fact]
    public void A_deep_well_behind_the_start_becomes_the_anchor()
    {
        static int Exponent(int axis, int level) => axis == 1 ? 0 : level < 3 ? -30 : 30;
        int[] sides = [100, 50];
        StationaryVector vector = Solve(Queues(sides, (axis, level) => Math.ScaleB(1, Exponent(axis, level))));
        AssertWithinClaim(QueuesSolution(sides, Exponent), vector);
        Assert.DoesNotContain("wide", vector.Algorithm);
    }

    [Theory]
    [InlineData(1e-300)]
    [InlineData(1e-120)]
    [InlineData(1e300)]
    public void The_unit_of_time_does_not_matter(double unit)
    {
        RateMatrix matrix = RandomChain(new Random(2), 200, 300);
        var scaled = new RateMatrix(matrix.StateCount, matrix.RowStarts, matrix.Targets, [.. matrix.Rates.Select(rate => rate * unit)]);
        AssertWithinClaim(PlainSolution(matrix), Solve(new(scaled)), 1e-14);
    }

    [Fact]
    public void Random_stiff_chains_agree_with_plain_elimination()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 80; trial++)
        {
            int count = random.Next(2, 350);
            RateMatrix matrix = RandomChain(random, count, random.Next(4 * count));
            AssertWithinClaim(PlainSolution(matrix), Solve(new(matrix)), 1e-14);
        }
    }

    [Fact]
    public void Misleading_coordinates_change_nothing()
    {
        RateMatrix matrix = RandomChain(new Random(4), 400, 300);
        AssertWithinClaim(PlainSolution(matrix), Solve(new(matrix) { Coordinates = new Noise() }), 1e-14);
    }

    [Fact]
    public void Transient_and_unreachable_states_get_nothing()
    {
        var matrix = RateMatrix.From(5, [(0, 1, 1), (1, 0, 9), (1, 2, 1), (2, 3, 1), (3, 2, 3)]);
        StationaryVector vector = Solve(new(matrix));
        Assert.Equal([0, 0, 0.75, 0.25, 0], vector.Probabilities);
        Assert.Equal(1, vector.ClosedClasses);
    }

    [Fact]
    public void Closed_classes_are_weighted_by_absorption()
    {
        var matrix = RateMatrix.From(5, [(1, 0, 1), (1, 2, 2), (2, 1, 1), (2, 3, 1), (2, 4, 1), (3, 4, 1), (4, 3, 3)]);
        StationaryVector vector = Solve(new(matrix) { InitialState = 1 });
        AssertWithinClaim([3.0 / 7, 0, 0, 3.0 / 7, 1.0 / 7], vector);
        Assert.Equal(2, vector.ClosedClasses);
    }

    [Fact]
    public void A_fair_gambler_is_ruined_in_proportion_to_the_other_stake()
    {
        const int Total = 50_000;
        var matrix = RateMatrix.From(Total + 1, Enumerable.Range(1, Total - 1).SelectMany(s => new[] { (s, s - 1, 1.0), (s, s + 1, 1.0) }));
        double[] expected = new double[Total + 1];
        (expected[0], expected[Total]) = (0.8, 0.2);
        AssertWithinClaim(expected, Solve(new(matrix) { InitialState = Total / 5 }));
    }

    [Fact]
    public void Absorption_that_takes_longer_than_a_double_can_tell_is_still_shared_rightly()
    {
        var climb = Enumerable.Range(0, 2000).SelectMany(s => new[] { (s, s + 1, 1.0), (s + 1, s, 2.0) });
        StationaryVector vector = Solve(new(RateMatrix.From(2003, [.. climb, (2000, 2001, 1), (2000, 2002, 3)])));
        AssertWithinClaim([.. new double[2001], 0.25, 0.75], vector);
    }

    [Theory]
    [InlineData(1e3, long.MaxValue)]
    [InlineData(5e13, 20_000)]
    public void Too_little_effort_or_memory_is_a_refusal(double operations, long bytes)
    {
        StationaryProblem problem = Queues([60, 60], (_, _) => 0.5) with { MostOperations = operations };
        Assert.False(StationarySolver.Solve(problem, new Work { MemoryBudget = bytes }).Succeeded);
    }

    [Fact]
    public void Cancellation_during_elimination_stops_it()
    {
        using var source = new CancellationTokenSource();
        var work = new Work { Cancellation = source.Token, Progress = new CancelOnElimination(source) };
        Assert.ThrowsAny<OperationCanceledException>(() => StationarySolver.Solve(Queues([120, 120], (_, _) => 0.5), work));
    }

    [Fact]
    public void A_cached_ordering_serves_other_rates_and_no_other_pattern()
    {
        var cache = new OrderingCache();
        (int[], int, int)[] series = [([60, 50], -1, 0), ([60, 50], 1, 1), ([50, 60], 1, 1), ([60, 50], -2, 2), ([50, 60], -1, 3)];
        foreach (var (sides, exponent, reuses) in series)
        {
            StationaryVector vector = Solve(Queues(sides, (_, _) => Math.ScaleB(1, exponent)) with { Orderings = cache });
            AssertWithinClaim(QueuesSolution(sides, (_, _) => exponent), vector);
            Assert.Equal(reuses, cache.Reuses);
        }
    }

    [Fact]
    public void What_the_cache_holds_changes_no_digit()
    {
        var cache = new OrderingCache();
        foreach (double birth in new[] { 0.7, 1e9, 1.3, 1e8, 0.01 })
        {
            StationaryProblem problem = Queues([60, 50], (_, _) => birth);
            StationaryVector fresh = Solve(problem with { Orderings = new() });
            Assert.Equal(fresh.Probabilities, Solve(problem with { Orderings = cache }).Probabilities);
            Assert.DoesNotContain("wide", fresh.Algorithm);
        }
    }

    [Theory]
    [InlineData(new[] { 150, 150 }, true)]
    [InlineData(new[] { 5, 5, 5, 5, 5, 5 }, false)]
    public void Few_dimensions_are_eliminated_and_many_are_iterated(int[] sides, bool direct)
    {
        StationaryVector vector = Solve(Queues(sides, (_, _) => 0.5));
        AssertWithinClaim(QueuesSolution(sides, (_, _) => -1), vector, direct ? 2e-15 : 1e-10);
        Assert.Equal(direct, vector.IsDirect);
    }

    [Fact]
    public void A_stack_of_two_classes_is_eliminated_like_a_tree()
    {
        // State s has the children 2s + 1 and 2s + 2, and each push halves or quarters the probability.
        const int Count = (1 << 15) - 1;
        var moves = Enumerable.Range(1, Count - 1)
            .SelectMany(s => new[] { ((s - 1) / 2, s, s % 2 == 0 ? 0.25 : 0.5), (s, (s - 1) / 2, 1.0) });
        double[] expected = new double[Count];
        for (int state = 0; state < Count; state++)
        {
            expected[state] = state == 0 ? 0.25 / (1 - Math.Pow(0.75, 15)) : expected[(state - 1) / 2] * (state % 2 == 0 ? 0.25 : 0.5);
        }

        StationaryVector vector = Solve(new(RateMatrix.From(Count, moves)));
        AssertWithinClaim(expected, vector);
        Assert.Contains("minimum degree", vector.Algorithm);
    }

    private static StationaryVector Solve(StationaryProblem problem) => StationarySolver.Solve(problem, new Work()).Value;

    private sealed class Noise : IStateCoordinates
    {
        public int Dimensions => 3;

        public void Read(int state, Span<int> coordinates) =>
            (coordinates[0], coordinates[1], coordinates[2]) = (state * 1_664_525_013, 7, state % 3 == 0 ? int.MinValue : state % 11);
    }

    private sealed class CancelOnElimination(CancellationTokenSource source) : IProgress<WorkProgress>
    {
        public void Report(WorkProgress value)
        {
            if (value.Stage == "Eliminating states")
            {
                source.Cancel();
            }
        }
    }
}
