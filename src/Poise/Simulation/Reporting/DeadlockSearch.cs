using Poise.Chains.Networks;
using Poise.Expressions;
using Poise.Models.Networks;
using Poise.Simulation.Engine;

namespace Poise.Simulation.Reporting;

/// <summary>
/// Looks in a model for a deadlock too rare for a run to meet. It makes every queue as long as it can be, and then frees each
/// station whose jobs can all move on, until none is left to free. It does not ask whether the state that remains can be reached.
/// </summary>
internal sealed class DeadlockSearch
{
    private readonly Blueprint blueprint;
    private readonly Network network;
    private readonly NetworkBounds bounds;
    private readonly CongestedStates congested;
    private readonly ILookup<int, (int Class, Choice Next)> stepsAt;
    private readonly ILookup<int, Formula> exitsOf;

    private DeadlockSearch(Blueprint blueprint, NetworkBounds bounds)
    {
        (this.blueprint, network, this.bounds) = (blueprint, blueprint.Network, bounds);
        congested = new CongestedStates(network, bounds);
        (int Class, RouteStep Step)[] steps =
        [
            .. network.Classes.Index().Where(each => NetworkBounds.Population(each.Item) > 0)
                .SelectMany(each => each.Item.Routing?.Steps ?? [], (each, step) => (each.Index, step)),
        ];
        stepsAt = steps.ToLookup(each => each.Step.Station, each => (each.Class, each.Step.Next));
        exitsOf = steps.Where(each => each.Step.Next.Exit.Constant is not { IsZero: true })
            .ToLookup(each => each.Class, each => each.Step.Next.Exit);
    }

    /// <summary>The stations whose jobs might never get out, in the model's order. Empty if none are found.</summary>
    public static int[] Suspects(Blueprint blueprint, NetworkBounds bounds) => new DeadlockSearch(blueprint, bounds).Find();

    /// <summary>Whether a station can have all its servers taken, and a call waiting for one that never gives up.</summary>
    public static bool CanAllWait(Network network, int station)
    {
        JobClass[] users = [.. network.Classes.Where((_, index) => network.Calls.Reaches(index, station))];

        // Servers that are shared are taken only by jobs that are held.
        bool Holds((int From, int To) link) =>
            link.From == station && network.Stations[link.To] is { WhenFull: Blocking.Hold, Capacity: not Station.Unlimited };
        return network.Stations[station] is var at && (!at.SharesEqually || CallWaits.RouteLinks(network).Any(Holds))
            && (at.ServerRule is not null || at.Capacity > at.Servers)
            && users.Any(user => user.Steps is not null && !user.Patience.ContainsKey(station));
    }

    /// <summary>The stations where jobs can repeat for ever, as their work takes a processor from the jobs that they wait for.</summary>
    public static int[] Starving(Blueprint blueprint)
    {
        Network network = blueprint.Network;
        IEnumerable<double> PrioritiesAt(int station) => Enumerable.Range(0, network.Classes.Count)
            .Where(jobClass => network.Calls.Reaches(jobClass, station)).Select(of => network.PriorityOnProcessor(station, of).Value);

        return
        [
            .. (from link in CallWaits.RouteLinks(network).Distinct()
                let shared = network.Stations[link.From].Processor
                where shared is { } processor && network.Processors[processor].Scheduling is Scheduling.Priority or Scheduling.Preemptive
                where link.To != link.From && network.Stations[link.To] is { Capacity: not Station.Unlimited, WhenFull: Blocking.Repeat }
                where blueprint.Waits.Behind(link.To)
                    .Any(at => network.Stations[at].Processor == shared && PrioritiesAt(at).Min() < PrioritiesAt(link.From).Max())
                select link.From).Distinct().Order(),
        ];
    }

    private int[] Find()
    {
        for (int before = -1; before != congested.Stations.Count;)
        {
            before = congested.Stations.Count;
            foreach (int station in congested.Stations.OrderBy(at => blueprint.Ranks[at]).ToArray())
            {
                if (!HasJobStoppedOr(station, AreBlocked))
                {
                    congested.Stations.Remove(station);
                }
            }
        }

        // The rest only wait behind these.
        int[] full = [.. congested.Stations.Where(IsFull)], ruled = [.. congested.Stations.Where(at => HasJobStoppedOr(at, HasRefusal))];
        return ruled.Length > 0 || full.Any(CanFillALoop) ? [.. full.Union(ruled).Order()] : [];
    }

    /// <summary>Whether there are jobs enough to fill a loop of two or more stations through this one. Dijkstra's search.</summary>
    private bool CanFillALoop(int start)
    {
        HashSet<int> seen = [start];
        var paths = new PriorityQueue<int, double>([(start, congested.Length(start))]);
        while (paths.TryDequeue(out int station, out double jobs) && jobs <= bounds.RangeOf(StateLayout.Jobs).High)
        {
            if (station != start && blueprint.Links[station].Contains(start))
            {
                return true;
            }

            paths.EnqueueRange(blueprint.Links[station].Where(IsFull).Where(seen.Add)
                .Select(next => (next, jobs + congested.Length(next))));
        }

        return false;
    }

    private bool IsFull(int station) =>
        congested.Stations.Contains(station)
        && network.Stations[station] is { WhenFull: not Blocking.Drop, Capacity: not Station.Unlimited and var room }
        && room <= bounds.MostJobsAt(station);

    /// <summary>Whether a job gets no work here, or goes round for ever: its route has no end, or a rule keeps it at this step.</summary>
    private bool IsStopped(int station, int jobClass, Choice next, Way[] ways) =>
        IsZero(network.Classes[jobClass].Services[station]!.WorkRate ?? network.WorkRates[station], jobClass)
        || exitsOf[jobClass].All(exit => IsZero(exit, jobClass))
        || (ways.Length == 0 && !next.IsConstant);

    /// <summary>Whether a job at some step of a station is stopped, or has ways on that meet a condition.</summary>
    private bool HasJobStoppedOr(int station, Func<Way[], bool> condition) => stepsAt[station].Any(step =>
    {
        Way[] ways = WaysOn(station, step.Class, step.Next);
        return IsStopped(station, step.Class, step.Next, ways) || condition(ways);
    });

    private static bool HasRefusal(Way[] ways) => ways.Any(way => way.IsRefused);

    /// <summary>A job that is held has made its choice. One that is served again chooses again, so one sure way frees it.</summary>
    private bool AreBlocked(Way[] ways)
    {
        bool MeetsFull(Way way) => way.Move is { WhenFull: not null } move && IsFull(move.Station);
        bool Holds(Way way) => !way.IsRefused && MeetsFull(way) && way.Move!.WhenFull == Blocking.Hold;
        bool IsBarred(Way way) => way.IsRefused || MeetsFull(way);
        return ways.Any(Holds) || (ways.Any(IsBarred) && ways.Where(way => way.IsSure).All(IsBarred));
    }

    /// <summary>The moves that a job may try after a step, but for those that only keep it at its station.</summary>
    private Way[] WaysOn(int station, int jobClass, Choice next)
    {
        JobClass definition = network.Classes[jobClass];
        Routing routing = definition.Routing!;
        IEnumerable<Way> Along(Choice choice) =>
            from move in RouteMove.Of(network, definition, routing, choice, station)
            let chance = congested.RangeOf(move.Probability, jobClass)
            where chance.High > 0
            select new Way(move, chance.Low > 0, IsZero(move.Accept, jobClass));

        IEnumerable<Way> ways = Along(next).Where(way => way.Move!.Station != station || way.IsRefused);
        if (congested.RangeOf(next.Exit, jobClass) is not { High: > 0 } ending)
        {
            return [.. ways];
        }

        var exit = new Way(null, ending.Low > 0, IsZero(definition.AcceptExit, jobClass));
        var restarts = Along(routing.Start).Select(way => new Way(way.Move, way.IsSure && exit.IsSure, way.IsRefused || exit.IsRefused));
        return [.. ways, .. definition.Restarts ? restarts : [exit]];
    }

    private bool IsZero(Formula? formula, int jobClass) => formula is not null && congested.RangeOf(formula, jobClass).High <= 0;

    /// <summary>A move after service.</summary>
    /// <param name="Move">The move, or null for the end of the route.</param>
    /// <param name="IsSure">Whether its probability is positive, whatever the free stations do.</param>
    /// <param name="IsRefused">Whether an acceptance of 0 bars it.</param>
    private readonly record struct Way(RouteMove? Move, bool IsSure, bool IsRefused);
}
