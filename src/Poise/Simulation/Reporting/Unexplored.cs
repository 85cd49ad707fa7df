using Poise.Basics;
using Poise.Models.Networks;
using Poise.Models.Outlooks;
using Poise.Simulation.Statistics;

namespace Poise.Simulation.Reporting;

/// <summary>
/// What the model's outlook holds beyond the longest queues that a run reached. A server that thrashes may run well for longer than
/// any simulation, and still spend the long run there.
/// </summary>
internal sealed class Unexplored
{
    private const int Margin = 8;

    public Unexplored(Network network, Window run)
    {
        Outlook outlook = network.Outlook;
        double Peak(int station) => run.Tallies.Max(tally => tally.Stations[station].PeakJobs);

        // A run that went well past the start of a trap, and is still steady, has either shown it or disproved it.
        bool IsUnseen(Trap trap) => trap.Counts.Zip(trap.Ratios).Min(each => Peak(each.First.Owner) / each.Second) is var peak
            && peak < Math.Min(0.9 * trap.Bottom, (2 * trap.Stretch.Start) + (trap.IsSure ? Margin : 0));

        int[] unvouched =
        [
            .. Enumerable.Range(0, network.Stations.Count).Where(
                station =>
                    outlook.RoughReachOf(station) > Math.Max(Peak(station), Margin) && double.IsInfinity(outlook.PulledBackFrom(station))),
        ];
        if (outlook.Traps.FirstOrDefault(trap => trap.Matters && IsUnseen(trap)) is { } unseen)
        {
            string SizeOf(double ratio) => Words.Number(Math.Round(ratio * unseen.Stretch.Start), 6);
            string sizes = unseen.Ratios.All(ratio => ratio == 1)
                ? $"{SizeOf(1)} jobs at {(unseen.Counts.Count > 1 ? "each of " : "")}{Outlook.Names(unseen.Counts)}"
                : Words.List(unseen.Counts.Zip(unseen.Ratios, (count, ratio) => $"{SizeOf(ratio)} jobs at '{count.Name}'"));
            Caveat = $"With {sizes}, more work would come than can be done. The run did not get well past that. Its figures hold until "
                + "then, and the long run may be far worse.";
            MayGrowForEver = unvouched.Length > 0 || unseen.Counts.All(count => double.IsInfinity(outlook.PulledBackFrom(count.Owner)));
        }
        else if (unvouched.Length > 0)
        {
            Caveat = $"The rates turn for the worse at longer queues than the run reached at "
                + $"{ModelCautions.Quoted(unvouched.Select(station => network.Stations[station].Name))}. Its figures hold until then.";
            MayGrowForEver = true;
        }
    }

    /// <summary>What the run cannot vouch for, in sentences. Null if there is nothing.</summary>
    public string? Caveat { get; }

    /// <summary>Whether a queue that gets there may never come back.</summary>
    public bool MayGrowForEver { get; }
}
