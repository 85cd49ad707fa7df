namespace Poise.Measurements.Requests;

/// <summary>Plays the runs of a service, in the order of their starts, through a pool or through shared cores.</summary>
internal static class Replay
{
    /// <summary>The share of the waiting runs that may contradict a pool, for noise in the clocks.</summary>
    public const double Tolerance = 0.03;

    /// <summary>Sets each run's <see cref="Run.Crowd"/>.</summary>
    /// <returns>The most runs that were there at once.</returns>
    public static int CountCrowds(Run[] runs)
    {
        // Rounded time stamps let a run seem to begin just before the one that it follows has ended.
        var ends = new PriorityQueue<bool, double>();
        double slack = Math.Min(2e-6, 0.01 * runs.Average(run => run.Duration));
        foreach (Run run in runs)
        {
            while (ends.TryPeek(out _, out double end) && end <= run.Start + slack)
            {
                ends.Dequeue();
            }

            run.Crowd = ends.Count;
            ends.Enqueue(true, run.End);
        }

        // Runs that begin together meet the same crowd, whichever is listed first.
        for (int index = runs.Length - 2; index >= 0; index--)
        {
            runs[index].Crowd = runs[index].Start == runs[index + 1].Start ? runs[index + 1].Crowd : runs[index].Crowd;
        }

        return runs.Max(run => run.Crowd) + 1;
    }

    /// <summary>For each run, from when a first-come pool had a server for it. The known ends of the earlier runs decide that.</summary>
    public static double[] FreeTimes(ReadOnlySpan<Run> runs, int servers)
    {
        double[] free = new double[runs.Length];
        var ends = new PriorityQueue<bool, double>();
        for (int index = 0; index < runs.Length; index++)
        {
            free[index] = ends.Count == servers && ends.TryPeek(out _, out double end) ? end : double.NegativeInfinity;
            ends.Enqueue(true, runs[index].End);

            // A run that ends before that, as one that is turned away does, takes no server.
            if (ends.Count > servers)
            {
                ends.Dequeue();
            }
        }

        return free;
    }

    /// <summary>How many runs had to wait within their spans, and how many of those were seen to act before they can have.</summary>
    public static (int Waited, int Contradicted) Contradictions(Run[] runs, double[] free)
    {
        double slack = 0.02 * runs.Average(run => run.Duration) / Math.Sqrt(1 + runs.Average(run => run.Crowd));
        var (waited, contradicted) = (0, 0);
        foreach (var (index, run) in runs.Index())
        {
            if (free[index] > run.Start && run.Endpoint.Name != Endpoint.Failed)
            {
                waited++;
                contradicted += free[index] > run.FirstSign + slack ? 1 : 0;
            }
        }

        return (waited, contradicted);
    }

    /// <summary>Sets how long each run queued for one of so many servers, and gives the <see cref="FreeTimes"/>.</summary>
    /// <param name="runs">The runs.</param>
    /// <param name="servers">The size of the pool.</param>
    /// <param name="isShared">Whether runs that have a server slow each other.</param>
    public static double[] Queue(Run[] runs, int servers, bool isShared)
    {
        double[] free = FreeTimes(runs, servers);
        double outside = isShared || runs.Any(run => run.Calls.Length > 0 || run.IsSent) ? 0 : TimeOutside(runs, free);
        foreach (var (index, run) in runs.Index())
        {
            run.Outside = Math.Min(outside, run.Duration);
            run.QueuedBefore = Math.Max(0, Math.Min(free[index], run.Start) - run.Arrived);
            run.QueuedWithin = Math.Max(0, Math.Min(free[index], run.FirstSign) - run.Start - outside);
        }

        return free;
    }

    /// <summary>Gives a function that sets each run's work, if all its own time was spent on so many equally shared cores.</summary>
    public static Action<double> Sharing(Run[] runs)
    {
        List<double> moments = [];
        List<int> owners = [];
        foreach (var (index, run) in runs.Index())
        {
            foreach (var (from, to) in run.OwnStretches())
            {
                moments.AddRange(from, to);
                owners.AddRange(index, ~index);
            }
        }

        double[] times = [.. moments];
        int[] changes = [.. owners];
        Array.Sort(times, changes);
        return cores =>
        {
            // All that are working progress alike, so one clock of work done serves for all.
            Array.ForEach(runs, run => run.Work = 0);
            double done = 0;
            for (int index = 0, working = 0; index < times.Length; index++)
            {
                done = working > 0 ? done + ((times[index] - times[index - 1]) * Math.Min(1, cores / working)) : 0;
                bool begins = changes[index] >= 0;
                runs[begins ? changes[index] : ~changes[index]].Work += begins ? -done : done;
                working += begins ? 1 : -1;
            }
        };
    }

    /// <summary>
    /// The time d that each run spends on the way to the pool and back. A run then takes its work plus the larger of d and its wait for an
    /// earlier end, so those that waited long seem to need d less than the others. It is 0 unless that difference is clear.
    /// </summary>
    private static double TimeOutside(Run[] runs, double[] free)
    {
        const int FewestWitnesses = 30;
        var times = runs.Select((run, index) => (run.Duration, Wait: free[index] - run.Start, run.Endpoint))
            .Where(each => each.Endpoint.Name != Endpoint.Failed && each.Wait < each.Duration).ToArray();
        double outside = 0, most = times.Select(each => each.Duration).DefaultIfEmpty().Min();
        for (int round = 0; round < 6; round++)
        {
            Moments direct = Moments.Of(times.Where(each => each.Wait <= outside).Select(each => each.Duration));
            Moments queued = Moments.Of(times.Where(each => each.Wait > outside).Select(each => each.Duration - each.Wait));
            if (Math.Min(direct.Count, queued.Count) < FewestWitnesses || !direct.Exceeds(queued, 0.02, 3.5))
            {
                return 0;
            }

            outside = Math.Min(most, direct.Mean - queued.Mean);
        }

        return outside > 0.01 * times.Average(each => each.Duration) ? outside : 0;
    }
}
