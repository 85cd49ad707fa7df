using Poise.Basics;
using Poise.Models.Networks;
using Poise.Simulation.Engine;

namespace Poise.Simulation.Statistics;

/// <summary>What the tails of the distributions do to means and intervals.</summary>
internal static class HeavyTails
{
    /// <summary>A mean queue varies with the fourth moment of the work, and a lognormal's is (1 + scv)^6.</summary>
    private const double SkewedScv = 5;

    /// <summary>
    /// The stations whose mean queue is infinite although they are stable: one fcfs server, whose backlog nothing limits, behind
    /// work with no second moment (the Pollaczek-Khinchine formula).
    /// </summary>
    public static HashSet<int> InfiniteQueues(Blueprint blueprint, NetworkBounds bounds)
    {
        Network network = blueprint.Network;
        return network.Rules.Any(rule => rule.Tree.Slots().Any(slot => !network.Layout.IsEnvironment(slot))) ? [] :
        [
            .. from visit in blueprint.Visits
               where visit.Service?.Work is Pareto { Shape.Value: <= 2 } && NetworkBounds.Population(network.Classes[visit.Class]) > 0
               where network.Stations[visit.Station] is { Servers: 1, Discipline: Discipline.FirstComeFirstServed, Balance: Balance.Random }
               where MakesJobsWait(network, bounds, visit.Station)
               where blueprint.VisitsAt[visit.Station].All(rival => rival is { Patience: null, Service: not null })
               select visit.Station,
        ];
    }

    /// <summary>Whether sums of draws, and of their effects on queues, soon become near normal.</summary>
    public static bool AreAbsent(Blueprint blueprint) =>
        !blueprint.Times.Any(time => time is Pareto or Lognormal { Scv.Value: > SkewedScv } || DrawsNeeded(time) > 0);

    public static IEnumerable<string> Warnings(Blueprint blueprint, NetworkBounds bounds)
    {
        Network network = blueprint.Network;
        HashSet<int> infinite = InfiniteQueues(blueprint, bounds);
        foreach (var visits in blueprint.Visits.Where(visit => visit.Times.Any(time => time is Pareto)).GroupBy(visit => visit.Station))
        {
            double shape = visits.SelectMany(visit => visit.Times).OfType<Pareto>().Min(time => time.Shape.Value);
            string subject = $"Station '{network.Stations[visits.Key].Name}' has Pareto work of shape {Words.Number(shape)}";
            bool waits = MakesJobsWait(network, bounds, visits.Key);
            if (shape <= 2 || (shape <= 4 && waits))
            {
                yield return infinite.Contains(visits.Key)
                    ? $"{subject}, so its mean queue and response time are infinite, and those downstream may be. The percentiles are "
                        + "finite. With so heavy a tail, all intervals may be too narrow."
                    : shape <= 2 && waits
                    ? $"{subject}, so its mean queue and response time may be infinite, and all intervals may be too narrow."
                    : $"{subject}. With so heavy a tail the estimates of its means have no finite variance: they tend to be too low, "
                        + "and their intervals too narrow.";
            }
        }

        foreach (var (station, _, _) in blueprint.Visits
            .Where(visit => visit.Times.Any(time => time is Lognormal { Scv.Value: > SkewedScv }))
            .DistinctBy(visit => visit.Station).Where(visit => MakesJobsWait(network, bounds, visit.Station)))
        {
            yield return $"Station '{network.Stations[station].Name}' has lognormal work with a heavy tail. Its mean queue rests on rare "
                + "long jobs, so the estimates tend to be too low, and their intervals too narrow.";
        }

        foreach (var (jobClass, time) in network.Classes.Zip(blueprint.OutsideTimes))
        {
            if (time is Pareto { Shape.Value: <= 2 and var shape })
            {
                yield return $"Class '{jobClass.Name}' has Pareto times of shape {Words.Number(shape)} between routes. With so heavy a "
                    + "tail, the intervals may be too narrow.";
            }
        }
    }

    /// <summary>
    /// How many draws a run needs before its spread can be believed. A distribution of great variance keeps its mean in values so
    /// rare that a short run sees none, and looks precise.
    /// </summary>
    public static double DrawsNeeded(Distribution? distribution)
    {
        const double PlainScv = 10;
        const double DrawsPerScv = 1000;
        double scv = distribution switch
        {
            Lognormal lognormal => lognormal.Scv.Value,
            Gamma gamma => gamma.Scv.Value,
            Samples { Mean.Value: var mean } samples => samples.Values.Average(value => value / mean * (value / mean)) - 1,
            Hyperexponential { Mean.Value: var mean } mixture =>
                mixture.Probabilities.Zip(mixture.Means, (share, part) => 2 * share.Value * Math.Pow(part.Value / mean, 2)).Sum() - 1,

            // No more than a guide: a phase that is far slower than the whole must be that much rarer.
            PhaseType general =>
                general.Phases.Max(phase => 1 / (phase.ExitRate + phase.Moves.Sum(move => move.Rate))) / general.Mean.Value,
            _ => 0,
        };
        return scv > PlainScv ? DrawsPerScv * scv : 0;
    }

    /// <summary>Whether one long job can hold up any number of others.</summary>
    private static bool MakesJobsWait(Network network, NetworkBounds bounds, int station) =>
        network.Stations[station] is { SharesEqually: false, Discipline: not Discipline.LastComeFirstServed }
        && double.IsInfinity(bounds.MostJobsAt(station));
}
