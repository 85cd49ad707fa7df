using Poise.Basics;
using Poise.Expressions;
using Poise.Numerics;
using Poise.Numerics.Dense;
using Poise.Numerics.Elimination;
using static Poise.Tests.Numerics.SampleChains;

namespace Poise.Tests.Numerics;

public class EliminationTests
{
    [Fact]
    public void Every_way_of_eliminating_gives_the_exact_fractions()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 30; trial++)
        {
            int count = random.Next(2, 11);
            RateMatrix matrix = WithWholeRates(RandomChain(random, count, random.Next(3 * count)));
            double[] expected = ExactLimit(matrix, 0);
            var problem = new StationaryProblem(matrix);
            var work = new Work();
            AssertWithinClaim(expected, BandElimination.TrySolve(problem, work)!);
            int anchor = random.Next(count);
            Ordering byDegree = MinimumDegree.TryOrder(new UndirectedGraph(matrix), anchor, 1e9, work)!;
            EliminationPlan dissected = new EliminationPlanner(problem, work).TryPlan(anchor, 1e9)!;
            foreach (EliminationPlan plan in new[] { dissected, EliminationPlan.TryCreate(matrix, byDegree, 1e9, work)! })
            {
                StationaryVector vector = SparseElimination.TrySolve(matrix, plan, work, 1 << (trial % 4), out _)!;
                AssertWithinClaim(expected, vector);
                AssertWithinClaim(expected, vector with { Probabilities = WideNumber.Shares(WideElimination.Solve(problem, plan, work)) });
            }
        }
    }

    [Fact]
    public void Random_reducible_chains_give_the_exact_fractions()
    {
        var random = new Random(6);
        int severalClasses = 0;
        for (int trial = 0; trial < 300; trial++)
        {
            int count = random.Next(2, 11), start = random.Next(count);
            var moves = Enumerable.Range(0, random.Next(2 * count))
                .Select(_ => (random.Next(count), random.Next(count), RandomRate(random)));
            RateMatrix matrix = WithWholeRates(RateMatrix.From(count, moves));
            StationaryVector vector = StationarySolver.Solve(new(matrix) { InitialState = start }, new Work()).Value;
            AssertWithinClaim(ExactLimit(matrix, start), vector with { AbsoluteError = 1e-40 });
            severalClasses += vector.ClosedClasses > 1 ? 1 : 0;
        }

        Assert.InRange(severalClasses, 20, 280);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(8)]
    public void Every_register_width_gives_the_same_answer_on_any_number_of_threads(int lanes)
    {
        int[] sides = [20, 18, 16];
        StationaryProblem problem = Queues(sides, (axis, _) => Math.ScaleB(1, axis - 1));
        StationaryVector Run(Work work) => SparseElimination.TrySolve(problem.Matrix, PlanOf(problem, work), work, lanes, out _)!;
        StationaryVector alone = Run(new Work { Threads = 1 });
        AssertWithinClaim(QueuesSolution(sides, (axis, _) => axis - 1), alone);
        Assert.Equal(alone.Probabilities, Run(new Work { Threads = 3 }).Probabilities);
    }

    [Fact]
    public void With_little_memory_part_of_the_factor_is_computed_twice_and_no_digit_changes()
    {
        StationaryProblem problem = Queues([150, 160], (axis, level) => 0.9 + (0.1 * axis) + (0.001 * level));
        Work ample = new(), tight = new() { MemoryBudget = 10_000_000, Threads = 2 };
        EliminationPlan whole = PlanOf(problem, ample), lean = PlanOf(problem, tight);
        Assert.True(lean.Layout.KeptLength < 0.7 * whole.Layout.KeptLength);
        Assert.Equal(Solve(whole), Solve(lean));

        double[] Solve(EliminationPlan plan) =>
            SparseElimination.TrySolve(problem.Matrix, plan, ample, DenseProduct.WidestLanes, out _)!.Probabilities;
    }

    [Fact]
    public void Fronts_that_outgrow_their_arena_are_refused_at_the_budget()
    {
        using var arena = new FrontArena(100_000, new Work { MemoryBudget = 1_000_000 });
        FrontArena.Block inside = arena.Take(100_000), outside = arena.Take(100_000);
        Assert.Throws<RefusalException>(() => arena.Take(100_000));
        arena.Return(ref outside);
        outside = arena.Take(100_000);
        arena.Return(ref outside);
        arena.Return(ref inside);
    }

    [Fact]
    public void A_line_too_long_for_sixteen_bits_is_still_cut_finely()
    {
        int[] sides = [2, 70_000];
        StationaryProblem problem = Queues(sides, (_, _) => 1);
        var work = new Work();
        EliminationPlan plan = PlanOf(problem, work);
        Assert.InRange(plan.LargestFront, 2, 40);
        AssertWithinClaim(QueuesSolution(sides, (_, _) => 0), SparseElimination.TrySolve(problem.Matrix, plan, work, 2, out _)!);
    }

    [Theory]
    [InlineData(3, 5, 7)]
    [InlineData(97, 301, 129)]
    [InlineData(200, 50, 300)]
    public void Products_with_runs_of_zeros_equal_the_plain_sums(int rows, int columns, int depth)
    {
        // Whole numbers, so that every order of addition gives the same sum.
        var random = new Random(7);
        double[] left = new double[rows * depth], right = new double[depth * columns], expected = new double[rows * columns];
        for (int step = 0; step < depth; step++)
        {
            for (int row = 0; row < rows; row++)
            {
                left[(row * depth) + step] = Math.Abs(row - step) < 40 ? random.Next(-9, 10) : 0;
            }

            for (int column = 0; column < columns; column++)
            {
                right[(step * columns) + column] = Math.Abs(column - step) < 60 ? random.Next(-9, 10) : 0;
            }
        }

        for (int index = 0; index < expected.Length; index++)
        {
            var (row, column) = Math.DivRem(index, columns);
            expected[index] = 1 + Enumerable.Range(0, depth).Sum(step => left[(row * depth) + step] * right[(step * columns) + column]);
        }

        double[] target = [.. expected.Select(_ => 1.0)];
        DenseProduct.Add(rows, columns, depth, left, depth, right, columns, target, columns, new Work { Threads = 2 });
        Assert.Equal(expected, target);
    }

    private static EliminationPlan PlanOf(StationaryProblem problem, Work work) => new EliminationPlanner(problem, work).TryPlan(0, 1e12)!;

    private static RateMatrix WithWholeRates(RateMatrix matrix) =>
        new RateMatrix(matrix.StateCount, matrix.RowStarts, matrix.Targets, [.. matrix.Rates.Select(rate => Math.Ceiling(rate * 1e6))]);

    /// <summary>
    /// Solves p (e I - Q) = e start in fractions, by Gauss and Jordan. As e falls this tends to the long-run probabilities, whatever the
    /// classes are, and at 2^-300 it is nearer to them than a double can tell.
    /// </summary>
    private static double[] ExactLimit(RateMatrix matrix, int start)
    {
        int count = matrix.StateCount;
        Rational small = ((Rational)2).Power(-300);
        Rational[][] rows = [.. Enumerable.Range(0, count).Select(_ => new Rational[count + 1])];
        rows[start][count] = small;
        for (int state = 0; state < count; state++)
        {
            rows[state][state] = small + (long)matrix.RatesOf(state).ToArray().Sum();
            for (int move = matrix.RowStarts[state]; move < matrix.RowStarts[state + 1]; move++)
            {
                rows[matrix.Targets[move]][state] = -(long)matrix.Rates[move];
            }
        }

        for (int pivot = 0; pivot < count; pivot++)
        {
            foreach (Rational[] row in rows.Where(row => row != rows[pivot] && row[pivot].Sign != 0))
            {
                Rational factor = row[pivot] / rows[pivot][pivot];
                for (int column = pivot; column <= count; column++)
                {
                    row[column] -= factor * rows[pivot][column];
                }
            }
        }

        return [.. rows.Select((row, state) => (row[count] / row[state]).ToDouble())];
    }
}
