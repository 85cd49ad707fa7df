using Poise.Tests.Support;

namespace Poise.Tests.Outlooks;

/// <summary>The rates of 'a' do not read 'a'. Once it is long 'b' gets more to do, and 'a' is slow while 'b' has three jobs.</summary>
public class IndirectTrapTests
{
    private static Model Coupled(string rate, string work = "1") => TestModels.Parse($$$"""
        stations: {a: {work_rate: 'if(b >= 3, 0.02, 1)'}, b: {capacity: 12}}
        classes:
          x: {arrival_rate: 0.5, route: [a], service: {a: {{{work}}} }}
          y: {arrival_rate: 'if(a > 80, {{{rate}}}, 0.05)', route: [b], service: {b: 1}}
        """);

    // At a load of 0.9 'b' has three jobs or more for 64% of the time, which leaves 'a' a speed of 0.38.
    [Theory]
    [InlineData("0.9")]
    [InlineData("50")]
    public void ARunThatStaysCalmDoesNotCallItStable(string rate)
    {
        Model model = Coupled(rate, "{distribution: lognormal, mean: 1, scv: 1}");
        Solution solution = Solver.Simulate(model, new SimulationOptions { Precision = 0.1, Events = 200_000 }).Value;
        Assert.True(solution.Stability is StabilityStatus.Undecided or StabilityStatus.Overloaded);
    }

    [Fact]
    public void ATruncationReachesPastTheChange() => Assert.InRange(Coupled("0.9").Outlook.ReachOf(0), 81, 90);

    [Fact]
    public void AnInflowThatRisesForEverIsNotFollowed() => Assert.InRange(TestModels.Parse("""
        components:
          calls:
            variables: {busy: 0..5, orbit: 0..inf}
            transitions:
              - {when: busy < 5, rate: 3.5, set: {busy: busy + 1}}
              - {when: busy == 5, rate: 3.5, set: {orbit: orbit + 1}}
              - {when: busy > 0, rate: busy, set: {busy: busy - 1}}
              - {when: busy < 5 and orbit > 0, rate: 0.5 * orbit, set: {busy: busy + 1, orbit: orbit - 1}}
        """).Outlook.ReachOf(1), 0, 64);
}
