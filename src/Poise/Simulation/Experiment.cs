using System.Runtime.ExceptionServices;
using Poise.Basics;
using Poise.Simulation.Engine;
using Poise.Simulation.Sampling;
using Poise.Simulation.Statistics;

namespace Poise.Simulation;

/// <summary>The replications of one run, advanced together in rounds. Each round doubles their length.</summary>
internal sealed class Experiment
{
    /// <summary>The first round is never kept, so at least the first sixteenth of a run is warm-up.</summary>
    public const int KeptRounds = 4;

    /// <summary>The least budget: one event for each replication in the first round.</summary>
    public const int LeastEvents = Estimate.Replications << KeptRounds;

    private const int EventsBetweenReports = 1 << 17;
    private const int EventsInFirstRound = 128;
    private const int MostStagger = 64;

    private readonly Blueprint blueprint;
    private readonly Work work;
    private readonly Replication[] replications;
    private readonly long longest;
    private readonly int mostJobs;
    private readonly Queue<Tally[]> kept = new();
    private int doublingsLeft;
    private long length;

    public Experiment(Blueprint blueprint, long seed, long budget, Work work, Surge? surge = null)
    {
        (this.blueprint, this.work) = (blueprint, work);
        (longest, mostJobs) = (budget / Estimate.Replications, RunLimits.MostJobs(blueprint, work));
        doublingsLeft = Math.Max(KeptRounds, (int)Math.Log2((double)longest / EventsInFirstRound));
        replications = new Replication[Estimate.Replications];
        ForEachReplication(work, index =>
        {
            replications[index] = new Replication(blueprint, RandomStream.Split((ulong)seed, (ulong)index));
            if (surge is not null)
            {
                replications[index].Undergo(surge, mostJobs);
            }
        });
    }

    /// <summary>The events of the rounds that have ended.</summary>
    public long Events { get; private set; }

    /// <summary>The time limit, if that has ended the run.</summary>
    public Deadline? PassedDeadline => work.IsOutOfTime ? work.Deadline : null;

    /// <summary>The rounds that are kept.</summary>
    public Window Run => new([.. kept]);

    public bool IsOutOfEvents => doublingsLeft < 0;

    /// <summary>Whether a replication holds as many jobs as it may, or would after another round.</summary>
    public bool IsOutOfRoom { get; private set; }

    /// <summary>The most jobs that any replication has held.</summary>
    public int PeakJobs { get; private set; }

    public bool HasUnplacedJobs => replications.Any(replication => replication.HasUnplacedJobs);

    /// <exception cref="RefusalException">A replication reached a deadlock.</exception>
    public void RunRound()
    {
        bool isFirst = length == 0;
        int peakBefore = PeakJobs;
        long end = longest >> doublingsLeft;
        while (length < end && PeakJobs < mostJobs)
        {
            Advance(Math.Min(end, length + EventsBetweenReports));
        }

        (Events, doublingsLeft) = (replications.Sum(replication => replication.Events), doublingsLeft - 1);

        // The next round is twice as long as this one, so steady growth would add twice as many jobs.
        double nextPeak = PeakJobs + (isFirst ? 0 : 2.0 * (PeakJobs - peakBefore));
        IsOutOfRoom = nextPeak >= mostJobs || !work.Fits(RunLimits.BytesFor(blueprint, nextPeak));
        Tally[] round = Array.ConvertAll(replications, replication => replication.TakeTally());
        if (!isFirst)
        {
            kept.Enqueue(round);
        }

        if (kept.Count > KeptRounds)
        {
            kept.Dequeue();
        }
    }

    private void Advance(long events)
    {
        work.Report("Simulating events", replications.Sum(replication => replication.Events));

        // Replications stop at slightly different counts. In a periodic model the effect of where they stop then shows in the intervals.
        ulong stagger = (ulong)Math.Clamp((events - length) / 4, 1, MostStagger);
        ForEachReplication(work, index =>
            replications[index].Advance(events - (long)(RandomStream.Split((ulong)events, (ulong)index) % stagger), mostJobs));
        (length, PeakJobs) = (events, replications.Max(replication => replication.PeakJobs));
        if (replications.Select(replication => replication.FindDeadlock()).FirstOrDefault(found => found is not null) is { } deadlock)
        {
            throw new RefusalException(deadlock);
        }
    }

    /// <summary>If several replications find a fault in the model, that of the first is raised, whichever thread was faster.</summary>
    public static void ForEachReplication(Work work, Action<int> body)
    {
        var faults = new Exception?[Estimate.Replications];
        work.ForEach(faults.Length, index =>
        {
            try
            {
                body(index);
            }
            catch (Exception fault) when (fault is ModelException or RefusalException)
            {
                faults[index] = fault;
            }
        });
        if (faults.FirstOrDefault(fault => fault is not null) is { } first)
        {
            ExceptionDispatchInfo.Throw(first);
        }
    }
}
