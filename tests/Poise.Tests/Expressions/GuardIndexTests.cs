using Poise.Expressions;

namespace Poise.Tests.Expressions;

public class GuardIndexTests
{
    [Fact]
    public void No_guard_that_holds_or_is_undefined_is_passed_over()
    {
        var random = new Random(1);
        Expression Comparison()
        {
            Expression[] operands = [new Variable(random.Next(3)), random.Next(-6, 7)];
            random.Shuffle(operands);
            return Expression.Apply(random.Next(2) == 0 ? Operator.Equal : Operator.Equal + random.Next(6), operands);
        }

        Expression Guard(int depth) => (depth == 0 ? random.Next(4, 12) : random.Next(5)) switch
        {
            < 3 => Expression.Apply(Operator.And, Guard(depth - 1), Guard(depth - 1)),
            3 => Expression.Apply(Operator.Or, Guard(depth - 1), Guard(depth - 1)),
            4 => Expression.Apply(Operator.Not, new Variable(random.Next(3))),
            5 => new Variable(0) / new Variable(1),
            _ => Comparison(),
        };
        Expression[] guards = [.. Enumerable.Range(0, 400).Select(_ => Guard(random.Next(4)))];
        var index = new GuardIndex(guards);
        for (int trial = 0; trial < 500; trial++)
        {
            int[] state = [random.Next(-7, 8), random.Next(-7, 8), random.Next(-7, 8)];
            state = trial % 10 == 0 ? [0, 0, state[2]] : state;
            bool Matters(int guard) => !ExactEvaluator.Evaluate(guards[guard], state).IsZero;

            Assert.Equal(Enumerable.Range(0, guards.Length).Where(Matters), index.Candidates(state, []).ToArray().Where(Matters));
        }
    }

    [Fact]
    public void A_state_tries_few_of_the_guards_of_a_table()
    {
        static Expression Is(int slot, int value) => Expression.Apply(Operator.Equal, new Variable(slot), value);
        var index = new GuardIndex(
        [
            .. Enumerable.Range(0, 2500).Select(cell => Expression.Apply(Operator.And, Is(0, cell / 50), Is(1, cell % 50))),
            .. Enumerable.Range(0, 2500).Select(value => Is(2, value)),
        ]);

        int[] candidates = index.Candidates([7, 9, 1234], []).ToArray();

        Assert.Subset(candidates.ToHashSet(), new HashSet<int> { 359, 2500 + 1234 });
        Assert.InRange(candidates.Length, 2, 50);
    }
}
