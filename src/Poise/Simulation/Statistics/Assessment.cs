using Poise.Models.Networks;
using Poise.Results;
using Poise.Simulation.Engine;

namespace Poise.Simulation.Statistics;

/// <summary>What a run shows so far: which queues are stable, where its warm-up ends, its figures, and whether it may stop.</summary>
internal sealed class Assessment
{
    /// <summary>The second half of each replication must be this many times as long as the model's slow times.</summary>
    private const double SlowTimesSeen = 10;

    /// <summary>A queue's length feels a shortfall in its inflow several times over.</summary>
    private const double ShortfallOfPrecision = 0.2;

    private readonly Blueprint blueprint;
    private readonly SimulationOptions options;
    private readonly Catalog catalog;
    private readonly double precision;
    private readonly List<Finding> means;
    private readonly HashSet<FigureKey> unsettled;
    private readonly double shortfall;
    private List<Finding>? all;

    /// <param name="blueprint">The network.</param>
    /// <param name="bounds">What its limits imply.</param>
    /// <param name="judge">Who tells stable queues from growing ones.</param>
    /// <param name="run">The rounds that are kept. Time must have passed in the last.</param>
    /// <param name="options">The precision, and which figures must have it.</param>
    /// <param name="asked">The percentiles to find.</param>
    /// <param name="isSoFar">Whether to give the figures so far of the queues that have not settled, in place of none.</param>
    public Assessment(
        Blueprint blueprint, NetworkBounds bounds, QueueJudge judge, Window run, SimulationOptions options, Percentiles asked,
        bool isSoFar = false)
    {
        (this.blueprint, this.options, Asked, precision, IsSoFar) = (blueprint, options, asked, options.Precision, isSoFar);
        Network network = blueprint.Network;
        double halfRun = run.LastRound.Min(tally => tally.Time);
        bool hasSeenEnvironment =
            network.Environment.SelectMany(state => state.Moves).All(move => halfRun * move.Rate.Value >= SlowTimesSeen);
        Verdicts = judge.Judge(run, hasSeenEnvironment);
        Verdicts = Array.ConvertAll(Verdicts, verdict => isSoFar && verdict == QueueVerdict.Undecided ? QueueVerdict.Unmixed : verdict);
        Finite = new FiniteFigures(blueprint, bounds, Verdicts, run);

        catalog = new Catalog(blueprint, run);
        Statistic[] statistics = [.. catalog.All.Where(Finite.Includes)];
        Window = run.Slice(WarmUpRounds(statistics, run)..);

        // Before the queues have mixed, the narrower intervals would leave the bias of the empty start outside.
        if (hasSeenEnvironment && (isSoFar || Array.TrueForAll(Verdicts, verdict => verdict == QueueVerdict.Steady))
            && HeavyTails.AreAbsent(blueprint))
        {
            Window = Window.With(Controls.Of(blueprint, Window));
        }

        unsettled =
            [.. Unmixed.Where(station => !QueueJudge.HasDrained(station, run)).SelectMany(at => catalog.QueueFiguresOf(at, bounds))];
        shortfall = Verdicts.Select((verdict, station) => verdict switch
        {
            QueueVerdict.Steady => 0,
            QueueVerdict.Growing => StarvedShareAt(station),
            _ => ShortfallAt(station),
        }).Append(0).Max();
        means = [.. statistics.Select(statistic => Find(statistic, run)).OfType<Finding>()];
        Unseen = [.. UnseenParts(halfRun), .. hasSeenEnvironment ? [] : (string[])["the changes of the environment"]];
    }

    public Percentiles Asked { get; }

    public bool IsSoFar { get; }

    /// <summary>Whether some queues are still filling from empty, so that their figures so far are too low, if anything.</summary>
    public bool Understates => Unseen.Count == 0 && blueprint.ClosedJobs == 0
        && !Array.TrueForAll(Verdicts, verdict => verdict == QueueVerdict.Steady)
        && Array.TrueForAll(Verdicts, verdict => verdict is QueueVerdict.Steady or QueueVerdict.Unmixed or QueueVerdict.Undecided);

    public QueueVerdict[] Verdicts { get; }

    public FiniteFigures Finite { get; }

    /// <summary>The rounds after the warm-up.</summary>
    public Window Window { get; }

    /// <summary>The slow or rare parts of the model of which the run has seen too little, in words.</summary>
    public List<string> Unseen { get; }

    /// <summary>The stations that stay finite, but whose swings are too slow for the run.</summary>
    public IEnumerable<int> Unmixed => StationsThatAre(QueueVerdict.Unmixed).Where(Finite.HasFiniteMean);

    /// <summary>Every figure that has an estimate. The percentiles cost most, and are found only when this is first read.</summary>
    public List<Finding> Findings => all ??=
    [
        .. means,
        .. catalog.Groups.Where(HasSteadyResponse).SelectMany(group => catalog.PercentilesOf(group, Window, Asked, precision)),
    ];

    public bool IsComplete =>
        Unseen.Count == 0 && !Unmixed.Any() && !Verdicts.Any(verdict => verdict is QueueVerdict.Undecided or QueueVerdict.GrowthUnseen)
        && shortfall <= ShortfallOfPrecision * precision
        && means.TrueForAll(finding => finding.Meets(precision)) && Findings.TrueForAll(finding => finding.Meets(precision));

    public IEnumerable<int> StationsThatAre(QueueVerdict verdict) =>
        Enumerable.Range(0, Verdicts.Length).Where(at => Verdicts[at] == verdict);

    /// <summary>The warm-up lasts to the end of the last round in which some figure clearly differs from all that follows.</summary>
    private static int WarmUpRounds(Statistic[] statistics, Window run)
    {
        for (int round = run.Rounds - 1; round > 0; round--)
        {
            (Window earlier, Window later) = (run.Slice((round - 1)..round), run.Slice(round..));
            if (statistics.Any(statistic => Estimate.ClearChange(statistic.In(earlier), statistic.In(later)) != 0))
            {
                return round;
            }
        }

        return 0;
    }

    /// <summary>The share of its inflow that a station kept. Near the limit it fades so slowly that it biases every flow.</summary>
    private double ShortfallAt(int station)
    {
        double arrivals = Window.Total(tally => tally.Stations[station].Flow.Arrivals);
        return (arrivals - Window.Total(tally => tally.Stations[station].Flow.Departures)) / Math.Max(1, arrivals);
    }

    /// <summary>The share of a growing station's work that still goes to closed classes, which get none in the long run.</summary>
    private double StarvedShareAt(int station)
    {
        (double starved, double total) = (0, 0);
        foreach (var (index, visit) in blueprint.Visits.Index().Where(visit => visit.Item.Station == station))
        {
            double work = visit.Times.Sum(time => time.Mean.Value) * Window.Total(tally => tally.Visits[index].Departures);
            (starved, total) = (starved + (Finite.IsStarved(visit.Class) ? work : 0), total + work);
        }

        return starved > 0 ? starved / total : 0;
    }

    private bool HasSteadyResponse(ClassGroup group) => group.Classes.All(Finite.HasPercentiles)
        && !means.Exists(finding => finding.IsDrifting && finding.Key == group.Key(FigureKey.ResponseTime));

    /// <summary>Unless a precision is given, only what concerns whole requests, and what the user has named, must reach it.</summary>
    private bool IsTarget(FigureKey key) => options.HasPrecision
        || key is { Subject: Subject.Measure } or { Name: FigureKey.Growth }
            or { Subject: Subject.Class or Subject.Overall, Name: not FigureKey.WaitingTime }
        || options.Named.Contains(key.PathIn(blueprint))
        || (key.Subject == Subject.Class && blueprint.Network.Classes.Count == 1 && options.Named.Contains($"overall.{key.Name}"));

    private Finding? Find(Statistic statistic, Window run)
    {
        Finding? found = statistic.FindIn(Window);
        if (found is null || IsSoFar)
        {
            return found;
        }

        // What is left of a transient that fades as a power of time is up to 2.4 times its change from one round to the next.
        double bias = Window.Rounds > 1 ? 0 : 2.5 * Math.Abs(statistic.DriftIn(run));
        double size = Math.Abs(found.Estimate.Value);
        return found with
        {
            HalfWidth = found.HalfWidth + bias + (shortfall * size),
            IsTarget = IsTarget(statistic.Key),
            IsDrifting = unsettled.Contains(statistic.Key)
                || (bias > Math.Min(precision, 0.1) * size && statistic.Share >= Finding.RareShare),
        };
    }

    private IEnumerable<string> UnseenParts(double halfRun)
    {
        Network network = blueprint.Network;
        foreach (var (index, time) in blueprint.OutsideTimes.Index()
            .Where(entry => entry.Item is not null && !Finite.IsStarved(entry.Index)))
        {
            if (halfRun < SlowTimesSeen * time!.Mean.Value
                || Window.Total(tally => tally.Classes[index].Arrivals) < HeavyTails.DrawsNeeded(time))
            {
                yield return $"the arrivals of class '{network.Classes[index].Name}'";
            }
        }

        if (halfRun < blueprint.LongestRecording)
        {
            yield return "the recorded arrivals";
        }

        foreach (var (index, visit) in blueprint.Visits.Index())
        {
            if (catalog.VisitShares[index] >= Finding.RareShare && !Finite.IsStarved(visit.Class)
                && Window.Total(tally => tally.Visits[index].Departures)
                    < visit.Times.Select(HeavyTails.DrawsNeeded).DefaultIfEmpty().Max())
            {
                yield return $"the long jobs of class '{network.Classes[visit.Class].Name}' at '{network.Stations[visit.Station].Name}'";
            }
        }

        // A queue that grows for ever outlasts every timeout in the end, and the flows may then be quite different.
        if (StationsThatAre(QueueVerdict.Growing)
            .Any(station => !QueueJudge.HasOutgrown(station, blueprint.LongestTimeout(_ => true), Window)))
        {
            yield return "the timeouts that a growing queue will cause";
        }
    }
}
