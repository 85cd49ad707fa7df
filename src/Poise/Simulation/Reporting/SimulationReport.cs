using Poise.Basics;
using Poise.Models.Networks;
using Poise.Results;
using Poise.Simulation.Engine;
using Poise.Simulation.Statistics;

namespace Poise.Simulation.Reporting;

/// <summary>Turns a finished run into a solution, and says what it did and what it left open.</summary>
internal sealed class SimulationReport(
    Blueprint blueprint, NetworkBounds bounds, SimulationOptions options, Experiment experiment, Assessment assessment)
{
    private readonly Network network = blueprint.Network;
    private readonly Finding? widest = assessment.Findings.Where(finding => finding is { IsDrifting: false, IsTarget: true })
        .MaxBy(finding => finding.Error);

    public Solution ToSolution()
    {
        var tables = new FigureTables(blueprint, assessment.Verdicts, assessment.Findings, assessment.Asked);
        StabilityStatus seen = assessment.IsSoFar ? StabilityStatus.Undecided : assessment.Verdicts.Select(FigureTables.StatusOf).Worst();
        Unexplored? beyond = seen == StabilityStatus.Stable ? new(network, assessment.Window) : null;
        return new Solution(tables.Values(), SolutionMethod.Simulation, Reason(), new Accuracy(AccuracyKind.Confidence, widest?.Error ?? 0))
        {
            Stability = beyond is { MayGrowForEver: true } ? StabilityStatus.Undecided : seen,
            Caveat = beyond is null ? null
                : beyond.Caveat ?? new RareBranches(network, assessment.Window, options.Precision).Caveat() ?? TooLittleSeen(),
            Bottleneck = Bottlenecks.Find(blueprint, assessment.Verdicts, assessment.Window),
            HalfWidths = tables.HalfWidths(),
            Warnings = [.. RunWarnings(), .. QueueWarnings(), .. FigureWarnings(), .. ModelCautions.Of(blueprint, bounds)],
            Events = experiment.Events,
            QueueLengths = options.CountsQueues ? QueueLengths() : null,
            Replications = new(tables.Replications),
        };
    }

    private static string Percent(double share) => $"{Words.Number(Math.Min(100 * share, 999), 3)}%";

    private string Paths(IEnumerable<Finding> findings) => ModelCautions.Quoted(findings.Select(finding => finding.Key.PathIn(blueprint)));

    private string Stations(IEnumerable<int> stations) => ModelCautions.Quoted(stations.Select(at => network.Stations[at].Name));

    private Dictionary<string, double[]> QueueLengths()
    {
        Dictionary<string, double[]> laws = [];
        double total = assessment.Window.Total(tally => tally.Time);
        foreach (int station in assessment.StationsThatAre(QueueVerdict.Steady).Concat(assessment.Unmixed))
        {
            double[]?[] all = [.. assessment.Window.Tallies.Select(tally => tally.QueueTimes[station])];
            if (!all.Contains(null))
            {
                int longest = all.Max(times => Array.FindLastIndex(times!, time => time > 0));
                laws[network.Stations[station].Name] =
                    [.. Enumerable.Range(0, longest + 1).Select(jobs => all.Sum(times => jobs < times!.Length ? times[jobs] : 0) / total)];
            }
        }

        return laws;
    }

    private string Reason()
    {
        Finding[] wide = [.. assessment.Findings.Where(finding =>
            finding is { IsRare: true, IsTarget: true, Observations: > 0, Estimate.Value: not 0 and var value }
            && finding.HalfWidth > options.Precision * Math.Abs(value))];
        Finding? other = assessment.Findings
            .Where(finding => finding is { IsTarget: false, IsDrifting: false } && finding.Error > options.Precision)
            .MaxBy(finding => finding.Error);
        return $"Simulated {Words.Count(experiment.Events, "event")} in {Estimate.Replications} independent replications, and left out the "
            + $"first 1/{1 << assessment.Window.Rounds} of each as warm-up. The intervals are 95% confidence intervals."
            + (wide.Length == 0 ? "" : $" Small or rare figures are not held to the precision: see the intervals of {Paths(wide)}.")
            + (other is null ? "" : $" The run worked to the figures of whole requests. Other intervals are wider, "
                + $"as for {Paths([other])}; --precision holds all figures to it.");
    }

    private IEnumerable<string> RunWarnings()
    {
        bool isWide = widest?.Error > options.Precision;
        string reached = isWide ? $"The widest interval is {Percent(widest!.Error)}, for {Paths([widest])}" : "";
        if (!assessment.IsComplete)
        {
            string goal = isWide ? $"it reached the precision of {Percent(options.Precision)}. {reached}" : "it had seen enough";
            yield return experiment.IsOutOfEvents
                ? $"The budget of events ended the simulation before {goal}. Allow more events (--events)."
                : experiment.PassedDeadline is { } deadline
                    ? $"At {deadline.Name} the simulation ended before {goal}. {Work.MoreTimeAdvice}"
                : $"The simulation stopped at {Words.Count(experiment.PeakJobs, "job")}, near the most that it may hold, before {goal}.";
        }
        else if (isWide)
        {
            yield return $"{reached}. That percentile lies at a gap or a sharp edge of the distribution, where a longer run helps little.";
        }

        if (TooLittleSeen() is { } unseen)
        {
            yield return unseen;
        }
    }

    private string? TooLittleSeen() => assessment.Unseen.Count == 0
        ? null
        : $"The run saw too little of {Words.List(assessment.Unseen.Take(4))}, so figures may lie outside their intervals.";

    private IEnumerable<string> QueueWarnings()
    {
        if (Stations(assessment.StationsThatAre(QueueVerdict.Undecided)) is [_, ..] undecided)
        {
            yield return $"The run cannot tell whether the queue at {undecided} is stable: it neither settled nor grew for certain. It has "
                + "no mean. Its load is near the limit, or the run is too short; the other figures may be biased.";
        }

        if (Stations(assessment.StationsThatAre(QueueVerdict.GrowthUnseen)) is [_, ..] unseen)
        {
            yield return $"The queue at {unseen} is overloaded in theory, but did not grow steadily in the run. The figures are those of "
                + "the time before it does, not of the long run.";
        }

        if (Stations(assessment.StationsThatAre(QueueVerdict.Critical)) is [_, ..] critical)
        {
            yield return $"The load at {critical} is exactly at the limit. Flows then near their long-run values so slowly that they may "
                + "lie outside their intervals.";
        }

        if (Stations(assessment.Unmixed) is [_, ..] unmixed)
        {
            yield return $"The run is short against the swings of the queue at {unmixed}, so its figures may still depend on "
                + "the empty start.";
        }

        if (ModelCautions.Quoted(network.Classes.Where((_, index) => assessment.Finite.IsStarved(index)).Select(jobClass => jobClass.Name))
            is [_, ..] starved)
        {
            yield return $"The closed class {starved} visits a queue that is not stable, where its jobs may gather for ever. "
                + "It has no figures.";
        }
    }

    private IEnumerable<string> FigureWarnings()
    {
        List<Finding> findings = assessment.Findings;
        if (Paths(findings.Where(finding => finding.IsDrifting)) is [_, ..] drifting)
        {
            yield return $"The simulation had not warmed up, so it leaves out {drifting}. The other figures may be far from the long run.";
        }

        if (Paths(findings.Where(finding => finding.Observations == 0)) is [_, ..] never)
        {
            yield return $"The run never observed an event that counts for {never}. Such events may be rare, not impossible.";
        }

        if (Paths(findings.Where(finding => finding.Observations is > 0 and < Finding.FewObservations)) is [_, ..] few)
        {
            yield return $"The run observed fewer than {Finding.FewObservations} events for {few}, too few for a trustworthy interval.";
        }

        HashSet<int> measured = [.. findings.Where(finding => finding.Key.Subject == Subject.Measure).Select(finding => finding.Key.Index)];
        if (ModelCautions.Quoted(network.Measures.Where((_, index) => !measured.Contains(index)).Select(measure => measure.Name))
            is [_, ..] endless)
        {
            yield return $"The measure {endless} depends on a queue that has no finite mean, and is left out.";
        }
    }
}
