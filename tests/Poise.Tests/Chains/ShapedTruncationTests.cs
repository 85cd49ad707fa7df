using Poise.Chains;
using Poise.Tests.Support;

namespace Poise.Tests.Chains;

public class ShapedTruncationTests
{
    private const string ShortestOfThree = """
        stations: {a: {}, b: {}, c: {}}
        classes:
          job:
            arrival_rate: 2.7
            service: {a: 1, b: 1, c: 1}
            routing:
              start:
                a: '(a == min(a, b, c)) / ((a == min(a, b, c)) + (b == min(a, b, c)) + (c == min(a, b, c)))'
                b: '(b == min(a, b, c)) / ((a == min(a, b, c)) + (b == min(a, b, c)) + (c == min(a, b, c)))'
                c: '(c == min(a, b, c)) / ((a == min(a, b, c)) + (b == min(a, b, c)) + (c == min(a, b, c)))'

        """;

    // The values of the balanced queues are from SciPy's direct solver, on sorted states and a far larger range.
    [Fact]
    public void QueuesThatAreKeptLevelNeedOnlyAThinCone()
    {
        Solution solution = Exact(ShortestOfThree);
        Close.To(10.752539362061466, solution.Classes["job"].Jobs, solution.Accuracy.RelativeError!.Value);

        // The box has a million states.
        Assert.InRange(solution.States!.Value, 1, 120_000);
    }

    [Fact]
    public void ARareEventAcrossTheConeKeepsItsDigits()
    {
        Solution solution = Exact(
            ShortestOfThree.Replace("2.7", "2.1", StringComparison.Ordinal) + "measures: {apart: 'max(a, b, c) - min(a, b, c) > 11'}");
        Close.To(5.1266881688600864e-11, solution.Measures["apart"], 1e-8);
    }

    [Fact]
    public void TwoBalancedQueuesNearTheLimitNeedOnlyAStrip()
    {
        Solution solution = Exact("""
            components:
              q:
                variables: {a: 0..inf, b: 0..inf}
                transitions:
                  - {when: a <= b, rate: 'if(a == b, 0.985, 1.97)', set: {a: a + 1}}
                  - {when: b <= a, rate: 'if(a == b, 0.985, 1.97)', set: {b: b + 1}}
                  - {when: a > 0, rate: 1, set: {a: a - 1}}
                  - {when: b > 0, rate: 1, set: {b: b - 1}}
            """);
        Close.To(66.6434093007394 / 2, solution.Components["q"]["a"], solution.Accuracy.RelativeError!.Value + 1e-11);
        Assert.InRange(solution.States!.Value, 1, 120_000);
    }

    [Fact]
    public void EachBranchOfAForkIsASingleQueue()
    {
        Solution solution = Exact("""
            components:
              q:
                variables: {a: 0..inf, b: 0..inf, c: 0..inf}
                transitions:
                  - {rate: 0.55, set: {a: a + 1, b: b + 1, c: c + 1}}
                  - {when: a > 0, rate: 1, set: {a: a - 1}}
                  - {when: b > 0, rate: 0.95, set: {b: b - 1}}
                  - {when: c > 0, rate: 1.2, set: {c: c - 1}}
            """);
        Close.To(0.55 / 0.45, solution.Components["q"]["a"], solution.Accuracy.RelativeError!.Value);
        Close.To(0.55 / 0.65, solution.Components["q"]["c"], solution.Accuracy.RelativeError.Value);
    }

    [Fact]
    public void ATandemWithinWallsHasItsProductForm()
    {
        Solution solution = Exact("""
            stations: {a: {}, b: {}, c: {}, d: {}}
            classes: {job: {arrival_rate: 1, route: [a, b, c, d], service: {a: 0.5, b: 0.3, c: 0.45, d: 0.2}}}
            """);
        foreach (var (name, load) in new[] { ("a", 0.5), ("b", 0.3), ("c", 0.45), ("d", 0.2) })
        {
            Close.To(load / (1 - load), solution.Stations[name].Jobs, solution.Accuracy.RelativeError!.Value, name);
        }
    }

    [Fact]
    public void WallsCountThePointsOfAThinShape()
    {
        int[] box = [30, 30, 30, 30];
        var walls = new Walls([new([1, 1, 1, 1], 90), new([1, -1, 0, 0], 2), new([-1, 1, 0, 0], 2), new([0, 0.5, -1, 0], 3)], box);
        int inside = Enumerable.Range(0, 31 * 31 * 31 * 31).Count(at => walls.Contain([at % 31, at / 31 % 31, at / 961 % 31, at / 29791]));
        Close.To(inside, walls.Points, 0.05);
    }

    [Fact]
    public void ATailThatFallsAsAPowerIsNotFollowedForEver()
    {
        // The probabilities are in proportion to 1 / C(n + 4, 4).
        Solution solution = Solver.Solve(TestModels.Parse("""
            stations: {s: {work_rate: '1 + 4 / s'}}
            classes: {job: {arrival_rate: 1, route: [s], service: {s: 1}}}
            """)).Value;
        Assert.Equal(AccuracyKind.Unknown, solution.Accuracy.Kind);
        Close.To(0.5, solution.Stations["s"].Jobs, 1e-6);
        Assert.InRange(solution.States!.Value, 1, 50_000);
    }

    [Theory]
    [InlineData("{rate: 'n + 1', set: {n: n + 1}}, {when: n > 0, rate: 'n + 1.5', set: {n: n - 1}}", "a mean may be infinite")]
    [InlineData("{rate: 1e-20, set: {n: n + 100000000}}, {when: n > 0, rate: 1, set: {n: n - 1}}", "past 100,000,000")]
    public void ATruncationThatCannotFinishIsNotGrown(string transitions, string reason)
    {
        Model model = TestModels.Parse("components: {q: {variables: {n: 0..inf}, transitions: [" + transitions + "]}}");
        Assert.Contains(reason, Solver.Solve(model, new() { MemoryLimit = 1 << 29 }).Refusal?.Reason, StringComparison.Ordinal);
    }

    private static Solution Exact(string yaml)
    {
        Solution solution = Solver.Solve(TestModels.Parse(yaml), new() { Method = SolutionMethod.MarkovChain }).Value;
        Assert.InRange(solution.Accuracy.RelativeError!.Value, 0, 1e-9);
        return solution;
    }
}
