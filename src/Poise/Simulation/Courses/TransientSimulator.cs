using Poise.Basics;
using Poise.Models;
using Poise.Models.Networks;
using Poise.Results;
using Poise.Simulation.Engine;
using Poise.Simulation.Reporting;
using Poise.Simulation.Sampling;
using Poise.Simulation.Statistics;

namespace Poise.Simulation.Courses;

/// <summary>
/// Follows a network through time by many independent runs. They are summed in as many batches as a long run has replications, so the
/// same figures and intervals serve. Each round doubles the runs.
/// </summary>
internal sealed class TransientSimulator
{
    /// <summary>A course is read off a chart, and each halving of its intervals takes four times the runs.</summary>
    public const double UsualPrecision = 0.05;

    /// <summary>With fewer runs, a collapse that comes once in fifty might not show at all.</summary>
    private const int LeastRunsOfBatch = 8;

    /// <summary>The first warm-up that is tried, in the longest mean time of the model.</summary>
    private const double FirstWarmUp = 32;

    /// <summary>The standard errors by which a queue may still change late in the warm-up.</summary>
    private const double SettledErrors = 4;

    /// <summary>What it costs, in events, to set up a part of the network, and to read it at a point.</summary>
    private const int CostOfPart = 60, CostOfReading = 6;

    private readonly TransientTask task;
    private readonly SimulationOptions options;
    private readonly Work work;
    private readonly Blueprint[] blueprints;
    private readonly double precision;
    private readonly long budget;
    private readonly int mostJobs;
    private TransientBatch[] batches = [];
    private long runsOfBatch;
    private double spentBefore;

    private TransientSimulator(TransientTask task, SimulationOptions options, Work work)
    {
        (this.task, this.options, this.work) = (task, options, work);
        var recording = new Recording(ResponseTimes: false, WaitingTimes: false, Within: null);
        blueprints = [.. task.Periods.Select(period => new Blueprint((Network)period.Model, recording))];
        precision = options.HasPrecision ? options.Precision : UsualPrecision;
        budget = options.Events ?? (RunLimits.DefaultEvents(blueprints[0]) / 2);
        mostJobs = blueprints.Max(blueprint => RunLimits.MostJobs(blueprint, work));
        work.RequireMemory(200.0 * Estimate.Replications * task.Times.Count * Parts, "Keeping the points of the simulation");
    }

    private int Parts => blueprints[0] is { Network: var network, Visits.Length: var visits }
        ? network.Stations.Count + network.Classes.Count + network.Operations.Count + visits : 0;

    /// <summary>The events so far, with the rest of the work counted in events too.</summary>
    private double Spent => batches.Sum(batch => (double)batch.Events) + ((double)runsOfBatch * batches.Length
        * (Parts + blueprints.Max(each => each.Network.Stations.Sum(station => station.Replicas - 1.0)))
        * ((CostOfPart * blueprints.Length) + (CostOfReading * task.Times.Count)));

    /// <exception cref="ModelException">An option is out of range, or an expression goes wrong in some state.</exception>
    public static Outcome<TransientSolution> Follow(TransientTask task, SimulationOptions options, Work work)
    {
        var first = (Network)task.Periods[0].Model;
        NetworkSimulator.Validate(options, first.Header.Location);
        return Outcome.Catch<TransientSolution>(() =>
            NetworkSimulator.MisfitOf(first, work, isLongRun: task.StartsSteady) is { } misfit
                ? new(misfit)
                : Outcome.Of(new TransientSimulator(task, options, work).Run()));
    }

    private static bool IsRate(FigureKey key) => key.Name is FigureKey.Throughput or FigureKey.Loss or FigureKey.Wasted;

    private static bool IsOfRequests(FigureKey key) =>
        key is { Subject: Subject.Class or Subject.Overall, Name: FigureKey.ResponseTime or FigureKey.WaitingTime };

    private TransientSolution Run()
    {
        Reshaping.RequireNone(task.Periods, blueprints);
        double warmUp = task.StartsSteady ? FirstWarmUpOf(blueprints[0]) : 0;
        TransientSolution? soFar = null;
        for (Begin(warmUp); ;)
        {
            try
            {
                RunRound();
            }
            catch (OperationCanceledException) when (soFar is not null && work.IsOutOfTime)
            {
                return soFar;
            }

            bool isLast = spentBefore + (2 * Spent) > budget;
            if (warmUp > 0 && !IsWarm())
            {
                soFar = null;
                Begin(warmUp *= 2);
                if (isLast && spentBefore > budget)
                {
                    throw NotSteady();
                }
            }
            else if (isLast || runsOfBatch >= LeastRunsOfBatch || work.Deadline is not null)
            {
                Finding[][] points = [.. Enumerable.Range(0, task.Times.Count).Select(FindingsAt)];
                var (key, error) = Widest(points);
                if (isLast || (error <= precision && runsOfBatch >= LeastRunsOfBatch))
                {
                    return Report(points, warmUp, key, error, ending: null);
                }

                soFar = work.Deadline is null ? null : Report(points, warmUp, key, error, work.Deadline);
            }
        }
    }

    private static RefusalException NotSteady() => new(
        RefusalCause.NoConvergence,
        "The simulation found no long run to start from: the queues of the unchanged model were still changing when its limits ended it.",
        "Start from the empty network if it is overloaded, and otherwise allow more events (--events).");

    /// <summary>Recordings must be at their beginning at time 0, and each quarter of the warm-up must hold whole ones.</summary>
    private static double FirstWarmUpOf(Blueprint blueprint) => blueprint.LongestRecording > 0
        ? 4 * blueprint.LongestRecording
        : FirstWarmUp * blueprint.Visits.SelectMany(visit => visit.Times).Concat(blueprint.OutsideTimes)
            .Select(time => time?.Mean.Value ?? 0)
            .Concat(blueprint.Network.Environment.SelectMany(state => state.Moves).Select(move => 0.25 / move.Rate.Value))
            .Append(blueprint.ShortestMean).Max();

    private void Begin(double warmUp)
    {
        (spentBefore, runsOfBatch) = (spentBefore + Spent, 0);
        batches = [.. Enumerable.Range(0, Estimate.Replications).Select(index =>
            new TransientBatch(task, blueprints, warmUp, RandomStream.Split((ulong)options.Seed, (ulong)index)))];
    }

    private void RunRound()
    {
        work.Report("Simulating events", batches.Sum(batch => batch.Events));
        long runs = Math.Max(1, runsOfBatch);
        try
        {
            Experiment.ForEachReplication(work, index =>
            {
                for (long run = 0; run < runs; run++)
                {
                    work.Cancellation.ThrowIfCancellationRequested();
                    batches[index].AddRun(budget / Estimate.Replications, mostJobs);
                }
            });
        }
        catch (RefusalException) when (spentBefore > 0 && batches.Any(batch => batch.WarmUp[^1] is null))
        {
            throw NotSteady();
        }

        runsOfBatch += runs;
    }

    /// <summary>Whether no queue still changes, from the second quarter of the warm-up to its second half.</summary>
    private bool IsWarm() => Enumerable.Range(0, blueprints[0].Visits.Length).All(visit =>
    {
        Estimate In(int part) => new Window([[.. batches.Select(batch => batch.WarmUp[part])]]).PerTime(tally => tally.Visits[visit].Jobs)!;
        Estimate late = In(1), change = late.Minus(In(0));
        return Math.Abs(change.Value) <= (SettledErrors * change.StandardError) + (precision * late.Value / 10);
    });

    private Blueprint BlueprintAt(int point) => blueprints[task.Periods.Count(period => period.From <= task.Times[point]) - 1];

    private Finding[] FindingsAt(int point)
    {
        var window = new Window([[.. batches.Select(batch => batch.Points[point])]]);
        bool HasEnded(FigureKey key) => batches.All(batch =>
            (key.Subject == Subject.Class ? batch.FirstUnfinished[key.Index] : batch.FirstUnfinished.Min()) > point);
        bool Exists(FigureKey key) =>
            IsRate(key) ? task.Times[point] > 0
            : IsOfRequests(key) ? HasEnded(key)
            : key.Name is FigureKey.Jobs or FigureKey.Utilization or FigureKey.Blocked or FigureKey.Mean;
        return [.. new Catalog(BlueprintAt(point), window).All.Where(statistic => Exists(statistic.Key))
            .Select(statistic => statistic.FindIn(window)).OfType<Finding>().Select(found => AllowForUnseen(found, point))];
    }

    /// <summary>What few runs saw, or all saw alike, shows too little spread. So its interval allows for three runs more.</summary>
    private Finding AllowForUnseen(Finding found, int point)
    {
        double step = task.Times[point] - (point > 0 ? task.Times[point - 1] : 0), size = Math.Abs(found.Estimate.Value);
        double oneRun = found.Key.Name switch
        {
            FigureKey.Throughput => 1 / step,
            FigureKey.Jobs or FigureKey.Utilization or FigureKey.Blocked or FigureKey.Mean when step > 0 || task.StartsSteady => 1,
            _ => 0,
        } / (runsOfBatch * batches.Length);
        bool isScarce = size < Finding.FewObservations * oneRun || found.HalfWidth < oneRun;
        return isScarce ? found with { HalfWidth = found.HalfWidth + (3 * oneRun) } : found;
    }

    /// <summary>
    /// The widest interval, against the largest value of its figure, or else against one job or all of a share. Unless a precision is
    /// given, only the jobs at each station and the throughput of each class count.
    /// </summary>
    private (FigureKey Key, double Error) Widest(Finding[][] points) => (
        from found in points.SelectMany(point => point)
        where options.HasPrecision ? found.Key.Name != FigureKey.WaitingTime
            : found.Key is { Subject: Subject.Station, Name: FigureKey.Jobs } or { Subject: Subject.Class, Name: FigureKey.Throughput }
        group found by found.Key into course
        let least = course.Key.IsShare || course.Key.Name == FigureKey.Jobs ? 1 : 0
        let scale = Math.Max(least, course.Max(found => Math.Abs(found.Estimate.Value)))
        select (course.Key, Error: scale > 0 ? course.Max(found => found.HalfWidth) / scale : 0))
        .DefaultIfEmpty().MaxBy(each => each.Error);

    private TransientSolution Report(Finding[][] findings, double warmUp, FigureKey widest, double error, Deadline? ending)
    {
        TransientPoint[] points =
        [
            .. from point in Enumerable.Range(0, findings.Length)
               let tables = new FigureTables(BlueprintAt(point), verdicts: null, findings[point], new Percentiles())
               select new TransientPoint(task.Times[point], tables.Values()) { HalfWidths = tables.HalfWidths() },
        ];
        string reason = $"Simulated {Words.Count(runsOfBatch * batches.Length, "independent run")}, with "
            + $"{Words.Count(batches.Sum(batch => batch.Events), "event")} in all"
            + (warmUp > 0 ? ", each after a warm-up by whose end no queue still changed" : "")
            + ". The intervals are 95% confidence intervals, each for its own point. Rates are means over the step up to each point.";
        List<string> warnings = [];
        if (error > precision)
        {
            warnings.Add(
                (ending is null ? "The budget of events ended the simulation" : $"At {ending.Name} the simulation ended")
                + $" before it reached the precision of {Words.Number(100 * precision, 3)}%. The widest interval is "
                + $"{Words.Number(100 * error, 3)}% of the largest value, for '{widest.PathIn(blueprints[0])}'. "
                + (ending is null ? "Allow more events (--events), or take longer steps." : Work.MoreTimeAdvice));
        }

        if (batches.Min(batch => batch.FirstUnfinished.DefaultIfEmpty(points.Length).Min()) is var first && first < points.Length)
        {
            warnings.Add(
                $"Some requests had not ended long after the last point, so response times are left out from the time "
                + $"{Words.Number(task.Times[first])} on.");
        }

        return new(points, SolutionMethod.Simulation, reason, new Accuracy(AccuracyKind.Confidence, error)) { Warnings = warnings };
    }
}
