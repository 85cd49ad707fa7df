using Poise.Chains;
using Poise.Chains.Exploration;

namespace Poise.Tests.Chains;

public class LargeListingTests
{
    [Fact]
    public void A_table_finds_its_states_after_it_has_dropped_its_index()
    {
        var table = new StateTable(new StatePacking([new("a", 0, 1 << 30), new("b", 0, 1 << 20)]));
        ulong[] states = [.. Enumerable.Range(0, 100_000).Select(state => (ulong)state * 7_000_003)];
        int[] numbers = new int[states.Length];
        table.AddAll(states.AsSpan(0, 70_000), numbers);

        table.DropIndex();

        Assert.Equal((69_999, -1), (table.Find([states[69_999]]), table.Find([states[70_000]])));
        table.AddAll(states, numbers);
        Assert.Equal(Enumerable.Range(0, states.Length), numbers);
    }

    [Fact]
    public void Rows_share_their_rates_until_too_many_differ()
    {
        const int Rows = 40_000, Length = 64;
        static double[] RatesOf(int row) => [.. Enumerable.Range(0, Length).Select(move => (double)row + move)];
        using var lists = new RateLists();
        int[] starts = [.. Enumerable.Range(0, Rows).Select(row => lists.Add(RatesOf(row)))];

        Assert.Equal(lists.Add(RatesOf(30_000)), lists.Add(RatesOf(30_000)));
        double[] all = lists.MoveToArray();
        Assert.DoesNotContain(Enumerable.Range(0, Rows), row => !all.AsSpan(starts[row], Length).SequenceEqual(RatesOf(row)));
    }

    /// <summary>A queue at half load, with a rule for each length.</summary>
    [Fact]
    public void A_table_of_rules_gives_the_closed_form()
    {
        var lengths = Enumerable.Range(0, 300);
        string components = "components:\n  m:\n    variables: {s: 0..300}\n    transitions:\n" + string.Concat(lengths.Select(s =>
            $"      - {{when: s == {s}, rate: 1, set: {{s: {s + 1}}}}}\n      - {{when: s == {s + 1}, rate: 2, set: {{s: {s}}}}}\n"));

        Assert.Equal(1, Solver.Solve(ModelFile.Parse(components)).Value.Components["m"]["s"]!.Value, 1e-12);
    }
}
