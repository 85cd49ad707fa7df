using Poise.Models.Features;
using Poise.Models.Outlooks;
using Poise.Tests.Simulation;
using Poise.Tests.Support;

namespace Poise.Tests.Outlooks;

/// <summary>Models on which the sign of a drift, or a run that looks settled, is not enough for a verdict.</summary>
public class GroundsTests
{
    private static readonly SolveOptions Exactly = new() { ExactOnly = true };

    private static Model BirthsAndDeaths(string birth, string death) => TestModels.Parse($$$"""
        components:
          q:
            variables: {n: 0..inf}
            transitions:
              - {rate: '{{{birth}}}', set: {n: n + 1} }
              - {when: n > 0, rate: '{{{death}}}', set: {n: n - 1} }
        """);

    // The weights fall as n^-c, so that their sum, or the mean, diverges.
    [Theory]
    [InlineData("0.5")]
    [InlineData("1.5")]
    public void APullThatFadesIsNoProofOfStability(string power)
    {
        Solution solution = Solver.Solve(BirthsAndDeaths($"if(n < 100, 0.5, 1 - {power} / n)", "1"), Exactly).Value;
        Assert.Equal((StabilityStatus.Undecided, AccuracyKind.Unknown), (solution.Stability, solution.Accuracy.Kind));
    }

    // The weights fall as n^-2.8, although more comes than goes at every size.
    [Fact]
    public void APushThatFadesIsNoProofOfOverload() => Assert.Null(BirthsAndDeaths("n^3 + 0.2 * n^2 + 1", "n^3").Outlook.Escape);

    [Theory]
    [InlineData("1 - 1e-10", true)]
    [InlineData("1 + 1e-10", false)]
    [InlineData("1 - 50 / n", true)]
    [InlineData("1 + 50 / n", false)]
    public void AMarginThatLastsStillDecides(string load, bool isStable)
    {
        Outlook outlook = BirthsAndDeaths($"if(n < 100, 0.5, {load})", "1").Outlook;
        Assert.Equal((isStable, isStable), (outlook.IsStable, outlook.Escape is null));
    }

    // Inside the wedge a gains 0.1 and b gains 0.7, so they stay inside it.
    [Theory]
    [InlineData("b > 3 * a")]
    [InlineData("b > 6.9 * a and b < 7.1 * a")]
    public void QueuesThatGrowAtUnequalSizesAreNotCalledStable(string wedge)
    {
        Model model = TestModels.Parse($$$$"""
            stations: {a: {work_rate: 'if(a > 60 and {{{{wedge}}}}, 0.1, 1)'}, b: {work_rate: 'if(a > 60 and {{{{wedge}}}}, 0, 1)'}}
            classes: {x: {arrival_rate: 0.2, route: [a], service: {a: 1}}, y: {arrival_rate: 0.7, route: [b], service: {b: 1}}}
            """);
        Solution solution = Solver.Solve(model, Exactly).Value;
        Assert.Equal((StabilityStatus.Undecided, AccuracyKind.Unknown), (solution.Stability, solution.Accuracy.Kind));
    }

    [Theory]
    [InlineData(2, 0.6, 100)]
    [InlineData(3, 0.5, 2.5)]
    [InlineData(16, 0.1, 1.6)]
    public void RatesThatRepeatAreJudgedOverAPeriod(int period, double slow, double fast)
    {
        double jobs = BirthAndDeath.Mean(BirthAndDeath.Law(4000, _ => 1, size => size % period == 0 ? slow : fast));
        foreach (SolutionMethod? method in new SolutionMethod?[] { null, SolutionMethod.MarkovChain })
        {
            Solution solution = Solver.Solve(Periodic(period, slow, fast), Exactly with { Method = method }).Value;
            Assert.Equal(StabilityStatus.Stable, solution.Stability);
            Close.To(jobs, solution.Stations["a"].Jobs, 1e-9);
        }
    }

    // The server is fast at the sizes that double, and too slow on average.
    [Theory]
    [InlineData(4)]
    [InlineData(1024)]
    public void NoSampleOfRatesThatRepeatProvesAnything(int period)
    {
        Assert.False(Periodic(period, 1.2, 0.7).Outlook.IsStable);
        Assert.Null(Periodic(period, 0.7, 1.2).Outlook.Escape);
    }

    // 'a' passes on 1 job a time unit, which loads 'b' to 0.7.
    [Fact]
    public void AQueueBehindAnOverloadedOneIsNotBlamed() => Assert.Equal("a", TestModels.Parse("""
        stations: {b: {}, a: {}}
        classes: {x: {arrival_rate: '2 + 1 / (1 + a)', route: [a, b], service: {a: 1, b: 0.7}}}
        """).Outlook.Escape!.Counts[0].Name);

    // Behind a long queue every request makes two runs at 's', which then has twice the load.
    [Theory]
    [InlineData("{call: relay, retries: 1}", "0.6", true)]
    [InlineData("{call: relay, retries: 1}", "0.4", false)]
    [InlineData("{call: pass, timeout: 80, retries: 1}", "0.6", true)]
    [InlineData("{parallel: [{call: o}, [{wait: {distribution: deterministic, mean: 80}}, {call: o}]], need: 1}", "0.6", true)]
    [InlineData("{parallel: [{call: o}, [{wait: {distribution: deterministic, mean: 80}}, {call: o}]], need: 1}", "0.4", false)]
    public void AStormOfRetriesFromFurtherUpOrOfHedgesIsSeen(string step, string load, bool storms)
    {
        Solution solution = Simulated.Run(
            $$$"""
            stations: {f: {servers: inf}, s: {}}
            operations:
              relay: {at: f, steps: [{call: o, timeout: 80}]}
              pass: {at: f, steps: [{forward: o}]}
              o: {at: s, steps: [{work: 1}]}
            classes: {x: {arrival_rate: {{{load}}}, steps: [{{{step}}}]}}
            """,
            events: 1 << 18);
        Assert.Equal(storms, solution.Stability != StabilityStatus.Stable);
    }

    // Calls time out behind about 60 jobs, although the bounds show it only from over 500.
    [Fact]
    public void TheCalmIsSaidToEndWhereCallsStartToTimeOut() => Assert.Matches(@"passes [56]\d\.$", Solver.Solve(TestModels.Parse("""
        stations: {s: {}}
        operations: {o: {at: s, steps: [{work: 1}]}}
        classes: {x: {arrival_rate: 0.5, steps: [{call: o, timeout: 60, retries: 3}]}}
        """), Exactly).Value.Caveat);

    [Theory]
    [InlineData("0.5 + 0.1 / (1 + a)")]
    [InlineData("2 + 1 / (1 + a)")]
    public void TheOutlookSaysNothingOfAFeatureThatItHasNotDeclared(string rate)
    {
        Model model = TestModels.Parse($$$"""
            stations: {a: {discipline: priority}}
            classes:
              x: {arrival_rate: '{{{rate}}}', priority: 1, route: [a], service: {a: 1} }
              y: {arrival_rate: 0.1, route: [a], service: {a: 1} }
            """);
        Outlook blind = Outlook.Of(model, FeatureSet.PlainNetworks);
        Assert.True(model.Outlook.IsStable || model.Outlook.Escape is not null);
        Assert.Equal((false, true, double.PositiveInfinity), (blind.IsStable, blind.Escape is null, blind.PulledBackFrom(0)));
        Assert.Contains("does not cover priorities", blind.Doubt, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("steps: [{call: o}, {wait: 1e10, probability: 1e-9}]", true)]
    [InlineData("steps: [{call: o}, {wait: 10, probability: 1e-9}]", false)]
    [InlineData("routing: {start: {a: 'a < 25', b: 'a >= 25'}}, service: {a: 1, b: 1e10}", true)]
    [InlineData("routing: {start: {a: 'a < 25', b: 'a >= 25'}}, service: {a: 1, b: 10}", false)]
    public void ARunSaysThatItMissedALongWaitOrAnOverflow(string jobs, bool matters)
    {
        string operations = jobs.StartsWith("steps", StringComparison.Ordinal) ? "operations: {o: {at: a, steps: [{work: 1}]}}\n" : "";
        string model = "stations: {a: {}, b: {servers: inf}}\n" + operations + "classes: {x: {arrival_rate: 0.5, " + jobs + "}}";
        Assert.Equal(matters, Simulated.Run(model, events: 1 << 18).Caveat?.Contains("rare branch", StringComparison.Ordinal) == true);
    }

    private static Model Periodic(int period, double first, double others) => TestModels.Parse(FormattableString.Invariant($$"""
        stations: {a: {work_rate: 'if(a == {{period}} * floor(a / {{period}}), {{first}}, {{others}})'} }
        classes: {job: {arrival_rate: 1, route: [a], service: {a: 1} } }
        """));
}
