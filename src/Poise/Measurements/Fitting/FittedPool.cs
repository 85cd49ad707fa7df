using Poise.Basics;
using Poise.Measurements.Requests;

namespace Poise.Measurements.Fitting;

/// <summary>The servers and cores of one service. Making it takes the queueing out of the service's runs, and leaves their work.</summary>
internal sealed class FittedPool
{
    private const int FewestOfALoad = 30;

    private readonly Observations data;
    private readonly Run[] runs;

    public FittedPool(Observations data, string service, int? servers, double? cores)
    {
        (this.data, runs, Service, Servers, Cores) = (data, data.Services[service], service, servers, cores);
        int most = Replay.CountCrowds(runs);
        if (data.CanReplay)
        {
            SeparateByReplay(most);
        }
        else
        {
            SeparateByFormula();
        }

        if (Servers is null)
        {
            LowerBound = data.IsCoarse || data.HasOnlyArrivals ? null : most;
            ServersRemark = LowerBound is null ? "GUESS: the data cannot show it" : $"GUESS: never seen to fill; at least {most}";
        }
    }

    public string Service { get; }

    /// <summary>Null for no limit.</summary>
    public int? Servers { get; private set; }

    public double? Cores { get; private set; }

    public string ServersRemark { get; private set; } = "given";

    public string CoresRemark { get; private set; } = "given";

    /// <summary>For a pool that never filled, the most runs that were seen in it.</summary>
    public int? LowerBound { get; }

    private void SeparateByReplay(int most)
    {
        bool isGiven = Servers is not null;
        if (!isGiven && PoolSearch.Servers(runs, most) is { } found)
        {
            (Servers, ServersRemark) = (found, "GUESS: inferred from the order in which requests got their turn");
            Guess(true, $"{Service} queues as a pool of {Servers} would. --servers {Service}=N gives the true size.");
        }

        if (Servers is { } servers)
        {
            double[] free = Replay.Queue(runs, servers, isShared: Cores < servers);
            var (waited, contradicted) = Replay.Contradictions(runs, free);
            Guess(
                isGiven && contradicted > Math.Max(5, 2 * Replay.Tolerance * waited),
                $"The data contradict a first-come pool of {servers} at {Service}: {Words.Count(contradicted, "run")} went on before a "
                + "server can have been free, so its work comes out too small. Check the size, and whether the files hold several "
                + "instances.");
            Guess(
                most == servers && runs.Count(run => run.Crowd == most - 1) > runs.Length / 50 && runs.All(run => run.Lead == 0),
                $"The pool of {Service} was often full, but no span shows a queue. The measured times may lack the wait for a server.");
            Guess(
                runs[0].Outside > 0,
                $"Requests that queued at {Service} show that {Figure.Time((double)Figure.Round(runs[0].Outside, 2))} of each time "
                + "passes without a server, as on the network. It is a wait of the caller.");
        }

        Array.ForEach(runs, run => run.Work = run.OwnTime());
        if (Cores is { } given)
        {
            Replay.Sharing(runs)(given);
        }
        else if (PoolSearch.Slowdown(runs) > 1.1 && PoolSearch.Cores(runs, Math.Min(most, Servers ?? most)) is { } cores)
        {
            (Cores, CoresRemark) = (cores, "GUESS: inferred from how requests slow each other");
            Guess(true, $"{Service} slows down as if it shared {Words.Count(cores, "core")}. --cores {Service}=N gives the true number.");
        }

        WarnOfSlowdown();
    }

    private void SeparateByFormula()
    {
        var sample = new SampledService(data, Service);
        LoadPoint[] points = data.HasOnlyArrivals ? [] : sample.Points;

        // What contradicts a pool in a sample does so in the whole.
        bool IsContradicted(int servers) => !data.IsCoarse
            && Replay.Contradictions(runs, Replay.FreeTimes(runs, servers)) is var (waited, contradicted)
            && contradicted > Math.Max(2, Replay.Tolerance * waited);
        int Fewest() => 1 + Enumerable.Range(1, Budgets.LargestPoolSought).TakeWhile(IsContradicted).Count();
        if (Servers is null && Cores is null && points.Length > 1 && LoadCurve.Find(points, Fewest) is var (found, least, most))
        {
            const string Remark = "GUESS: inferred from how the times grow with the load";
            (Servers, ServersRemark, Cores, CoresRemark) =
                found.IsShared ? ((int?)null, "", (double?)found.Size, Remark) : ((int)found.Size, Remark, null, "");
            string noun = found.IsShared ? "core" : "server";
            Guess(
                true,
                $"From load to load, {Service} slows down as {Words.Count((int)found.Size, noun)} would"
                + $"{(least < most ? $", or any number from {least} to {most}" : "")}. --{noun}s {Service}=N gives the true number.");
        }

        if ((Servers is null && Cores is null) || points.Length == 0)
        {
            WarnOfSlowdown();
            return;
        }

        var curve = Cores is { } cores && !(Servers <= cores) ? new LoadCurve(cores, IsShared: true) : new(Servers!.Value, IsShared: false);
        sample.Separate(curve);
        Guess(
            true,
            $"The data do not show all that met at {Service}, so its queueing was taken out by a formula for Poisson arrivals"
            + (points.Length > 1 ? $", at {points.Length} loads." : "."));
        Guess(
            curve.Fit(points).Misfit > LoadCurve.Allowed(points),
            $"The times of {Service} do not grow with the load as its servers and cores would make them. Check their numbers.");
    }

    private void WarnOfSlowdown()
    {
        double slowdown = PoolSearch.Slowdown(runs);
        Guess(
            slowdown > 1.15,
            $"The work of {Service} is {Words.Number(slowdown, 2)} times as long in a crowd, so it still holds queueing, and will be wrong "
            + $"at other loads. Give --servers {Service}=N or --cores {Service}=N, or fit at a lower load.");
        Guess(
            slowdown < 0.85 && (Cores is not null || Servers is not null),
            $"{Service} slows down less than its servers and cores would make it, so its work comes out too small. It may have more of "
            + "them, or sleep for part of its time.");
        if (data.Periods.Count > 1)
        {
            WarnOfDrift();
        }
    }

    private void WarnOfDrift()
    {
        Run[] commonest = [.. runs.GroupBy(run => run.Endpoint).MaxBy(Enumerable.Count)!];
        var loads = commonest.GroupBy(run => run.Period, run => run.Work)
            .Select(period => (data.Periods[period.Key].Rate, Work: Moments.Of(period)))
            .Where(load => load.Work.Count >= FewestOfALoad && load.Rate is not null).OrderBy(load => load.Work.Mean).ToList();
        if (loads is [var least, .., var most] && most.Work.Exceeds(least.Work, 0.1, 4))
        {
            Guess(
                true,
                $"The work of {Service} is {Figure.Time(least.Work.Mean)} at {Figure.Text(least.Rate!.Value)}/s and "
                + $"{Figure.Time(most.Work.Mean)} at {Figure.Text(most.Rate!.Value)}/s, which no pool or cores explain. The model has the "
                + "mean over all loads.");
        }
    }

    private void Guess(bool applies, string text) => data.Intake.Guesses.AddRange(applies ? [text] : []);
}
