using Poise.Basics;
using Poise.Measurements.Requests;

namespace Poise.Measurements.Fitting;

/// <summary>Looks in a complete record of a service for the marks that a full pool or shared cores leave.</summary>
internal static class PoolSearch
{
    private const int FewestWitnesses = 30;
    private const double Errors = 4;

    /// <summary>The size of a pool that filled, or null if the data show none.</summary>
    /// <param name="runs">The runs, in the order of their starts.</param>
    /// <param name="most">The most that were there at once.</param>
    public static int? Servers(Run[] runs, int most)
    {
        // If spans begin only with a server, calls that came to a full service take longer to begin.
        double[] free = Replay.FreeTimes(runs, most);
        Moments LeadsIf(bool full) => Moments.Of(runs.Where((run, index) => free[index] > run.Arrived == full).Select(run => run.Lead));
        if (LeadsIf(full: true) is { Count: >= FewestWitnesses, Mean: > 1e-5 } queued && queued.Exceeds(LeadsIf(full: false), 0.1, Errors))
        {
            return most;
        }

        // Otherwise too small a pool has runs that act before they get a server, or that seem to be quicker for having waited.
        Run[] some = runs.Chunk(Budgets.RunsSearchedForAPool).MaxBy(stretch => stretch.Sum(run => (long)run.Crowd))!;
        bool wasContradicted = true;
        for (int servers = 1; servers < Math.Min(most, Budgets.LargestPoolSought); servers++)
        {
            free = Replay.FreeTimes(some, servers);
            var (waited, contradicted) = Replay.Contradictions(some, free);
            if (waited < FewestWitnesses)
            {
                break;
            }

            if (contradicted <= Replay.Tolerance * waited && ShowsQueue(some, free, mayBeSlower: wasContradicted))
            {
                return servers;
            }

            wasContradicted = contradicted > Replay.Tolerance * waited;
        }

        return null;
    }

    /// <summary>
    /// The work of runs that began in a crowd, over that of the others, or 1 if the difference may be chance. What a run has to do does
    /// not depend on whom it meets, so any difference is queueing that has not been taken out.
    /// </summary>
    public static double Slowdown(Run[] runs)
    {
        double usual = runs.Average(run => run.Crowd);
        Moments crowded = Moments.Of(runs.Where(run => run.Crowd > usual).Select(run => run.Work));
        Moments quiet = Moments.Of(runs.Where(run => run.Crowd <= usual).Select(run => run.Work));
        return Math.Min(crowded.Count, quiet.Count) >= FewestWitnesses && quiet.Mean > 0
            && (crowded.Exceeds(quiet, 0.05, Errors) || quiet.Exceeds(crowded, 0.05, Errors)) ? crowded.Mean / quiet.Mean : 1;
    }

    /// <summary>The fewest cores whose sharing explains the slowdown, or null. The runs are left with the work that this gives.</summary>
    public static int? Cores(Run[] runs, int most)
    {
        Action<double> share = Replay.Sharing(runs);
        for (int cores = 1; cores < Math.Min(most, Budgets.MostCoresSought); cores++)
        {
            share(cores);
            double slowdown = Slowdown(runs);
            if (slowdown == 1)
            {
                return cores;
            }

            if (slowdown > 1)
            {
                break;
            }
        }

        share(double.PositiveInfinity);
        return null;
    }

    /// <summary>Whether the runs that would have had to wait did wait, and were like the others from then on.</summary>
    private static bool ShowsQueue(Run[] runs, double[] free, bool mayBeSlower)
    {
        // Runs that begin together are listed by their ends, which looks like a queue. So only the first of them is a witness.
        var witnesses = runs.Select((run, index) => (Time: run.FirstSign - run.Start, Wait: free[index] - run.Start))
            .Where((_, index) => index == 0 || runs[index].Start > runs[index - 1].Start).ToLookup(each => each.Wait > 0);
        double[] times = [.. witnesses[false].Select(each => each.Time).Order()];
        Moments direct = Moments.Of(times), gross = Moments.Of(witnesses[true].Select(each => each.Time));
        Moments net = Moments.Of(witnesses[true].Select(each => each.Time - each.Wait));

        // With no pool, about so many would have been quicker than their wait.
        double expected = witnesses[true].Sum(each => Math.Abs(Array.BinarySearch(times, each.Wait) + 1.0) / times.Length);
        bool isHeldBack = expected >= 15 && witnesses[true].Count(each => each.Time < each.Wait) <= expected / 10;
        return gross.Count >= FewestWitnesses && (isHeldBack || gross.Exceeds(direct, 0.1, Errors))
            && !direct.Exceeds(net, 0.03, 3) && (mayBeSlower || !net.Exceeds(direct, 0.03, 3));
    }
}
