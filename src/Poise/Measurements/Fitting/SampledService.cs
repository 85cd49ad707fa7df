using Poise.Measurements.Requests;

namespace Poise.Measurements.Fitting;

/// <summary>Takes the queueing out of the runs of a service where only some were recorded, or their order is not known.</summary>
internal sealed class SampledService
{
    private const int FewestRuns = 30;

    // Where fewer runs than this get a server at once, too little of the work shows through the waits.
    private const double FewestDirect = 0.15;

    private readonly Observations data;
    private readonly string service;
    private readonly Run[] runs;
    private readonly double jitter;

    /// <summary>Leaves each run with its own time as its work.</summary>
    public SampledService(Observations data, string service)
    {
        (this.data, this.service, runs, jitter) = (data, service, data.Services[service], data.Jitter.GetValueOrDefault(service));
        Array.ForEach(runs, run => run.Work = run.OwnTime());

        // Another mix of endpoints must not look like the effect of another load.
        double overall = runs.Average(run => run.Work);
        var usual = runs.GroupBy(run => run.Endpoint).ToDictionary(group => group.Key, group => group.Average(run => run.Work));
        var periods = runs.GroupBy(run => run.Period).Where(period => data.Periods[period.Key].Rate is not null)
            .Select(period => period.ToArray()).ToList();
        Points =
        [
            .. periods.Where(all => all.Length >= Math.Min(FewestRuns, periods.Max(other => other.Length))).Select(all =>
            {
                Period period = data.Periods[all[0].Period];
                Estimate own = Estimate.Mean([.. all.Select(run => run.Work + run.Lead - usual[run.Endpoint] + overall)]);
                return new LoadPoint(
                    all[0].Period,
                    all.Length / period.Length / period.Share,
                    own.Value!.Value - Math.Min(jitter, all.Average(run => run.Lead)),
                    (own.Above ?? 0) / 2,
                    all.Average(run => run.Duration - run.Work) is > 1e-9 and var calls ? calls : 0,
                    Moments.Of(all.Select(run => run.Duration + run.Lead)).Variance);
            }),
        ];
    }

    /// <summary>One for each load.</summary>
    public LoadPoint[] Points { get; }

    /// <summary>Calls that take longer to arrive than their replies do to return have queued before their spans.</summary>
    public static void QueueBefore(Observations data, string service)
    {
        foreach (var period in data.Services[service].GroupBy(run => run.Period))
        {
            double lead = period.Average(run => run.Lead), before = lead - data.Jitter.GetValueOrDefault(service);
            foreach (Run run in period)
            {
                run.QueuedBefore = before > 0 ? run.Lead * before / lead : 0;
            }
        }
    }

    /// <summary>Sets each run's work, and its wait before its span.</summary>
    public void Separate(LoadCurve curve)
    {
        double work = curve.Fit(Points).Work;
        var byPeriod = Points.ToDictionary(point => point.Period);
        Run[] counted = Array.FindAll(runs, run => byPeriod.ContainsKey(run.Period));
        double own = counted.Average(run => run.Work), before = Math.Max(0, counted.Average(run => run.Lead) - jitter);

        // If calls queue before their spans, those are all work.
        if (!curve.IsShared && before > (own + before - work) / 3)
        {
            QueueBefore(data, service);
            return;
        }

        LoadPoint calmest = Points.MinBy(point => point.Rate)!;
        double chance = curve.Chance(calmest, work), wait = Math.Max(0, calmest.Own - work);
        foreach (Run[] all in runs.GroupBy(run => run.Endpoint).Select(endpoint => endpoint.ToArray()))
        {
            Run[] calm = Array.FindAll(all, run => run.Period == calmest.Period);
            bool isSeenCalm = calm.Length >= Math.Min(FewestRuns, all.Length);
            double[] shape = curve.IsShared || !isSeenCalm || chance > 1 - FewestDirect
                ? Quietest(all)
                : WithoutWaits([.. calm.Select(run => run.Work).Order()], chance, wait);

            // All endpoints wait alike for a server, and are slowed alike on cores. The runs that did not wait set a floor.
            double OwnAt(Run run) => byPeriod.GetValueOrDefault(run.Period, calmest).Own;
            double Weight(Run run) => Math.Pow(OwnAt(run), -2);
            double wanted = all.Sum(run => Weight(run) * (curve.IsShared ? run.Work * work / OwnAt(run) : run.Work - OwnAt(run) + work))
                / all.Sum(Weight);
            double floor = (isSeenCalm ? calm : all).Select(run => run.Work).Order().ToArray() is var sorted && !curve.IsShared
                ? sorted[..Math.Max(1, (int)((1 - chance) * sorted.Length))].Average()
                : 0;
            Assign(all, shape, Math.Max(floor, double.IsNaN(wanted) ? 0 : wanted));
        }
    }

    private static double[] Quietest(Run[] all)
    {
        int crowd = all.Select(run => run.Crowd).Order().ElementAt(Math.Min(all.Length - 1, Math.Max(FewestRuns, all.Length / 10)));
        return [.. all.Where(run => run.Crowd <= crowd).Select(run => run.Work).Order()];
    }

    /// <summary>
    /// Deconvolves times T = S + W, where W is 0 with the probability a, and otherwise exponential with the mean m. By the Laplace
    /// transforms, the distribution function of S is that of T over a, less (1 / a - 1) times that of T plus an exponential of mean a * m.
    /// </summary>
    private static double[] WithoutWaits(double[] sorted, double chance, double wait)
    {
        if (chance < 1e-6 || wait <= 0)
        {
            return sorted;
        }

        int count = sorted.Length;
        double direct = 1 - chance, mean = direct * wait / chance, pending = 0;
        double[] below = new double[count - 1], lengths = new double[count - 1];
        for (int index = 0; index < count - 1; index++)
        {
            lengths[index] = sorted[index + 1] - sorted[index];
            double decay = Math.Exp(-lengths[index] / mean / 2);
            pending = (pending + 1) * decay;
            below[index] = index + 1 + (chance / direct * pending);
            pending *= decay;
        }

        // Noise leaves that function not quite rising, so its pieces are put in order.
        Array.Sort(below, lengths);
        double[] quantiles = new double[count];
        double time = sorted[0];
        for (int rank = 0, piece = 0; rank < count; rank++)
        {
            for (; piece < below.Length && below[piece] < rank + 0.5; piece++)
            {
                time += lengths[piece];
            }

            quantiles[rank] = time;
        }

        return quantiles;
    }

    // A run keeps its rank, and with it any link between its time and its calls.
    private static void Assign(Run[] all, double[] shape, double mean)
    {
        foreach (Run[] period in all.GroupBy(run => run.Period).Select(period => period.OrderBy(run => run.Work).ToArray()))
        {
            foreach (var (rank, run) in period.Index())
            {
                run.Work = shape[(int)((rank + 0.5) / period.Length * shape.Length)];
            }
        }

        double found = all.Average(run => run.Work);
        Array.ForEach(all, run => run.Work = found > 0 ? run.Work * mean / found : mean);
    }
}
