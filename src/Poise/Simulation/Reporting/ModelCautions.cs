using Poise.Basics;
using Poise.Models.Networks;
using Poise.Simulation.Engine;
using Poise.Simulation.Statistics;

namespace Poise.Simulation.Reporting;

/// <summary>Warnings about what no run of a model can show, however long.</summary>
internal static class ModelCautions
{
    public static IEnumerable<string> Of(Blueprint blueprint, NetworkBounds bounds)
    {
        Network network = blueprint.Network;
        foreach (string warning in HeavyTails.Warnings(blueprint, bounds))
        {
            yield return warning;
        }

        string[] periodic =
            [.. network.Classes.Where(each => each.Workload is RenewalArrivals { Interarrival: Deterministic }).Select(each => each.Name)];
        if (periodic.Length > 1)
        {
            yield return $"The classes {Quoted(periodic)} arrive at fixed intervals, and start in step. The figures may be different "
                + "if they are out of step.";
        }

        if (blueprint.Waits.InCircles.Where(at => DeadlockSearch.CanAllWait(network, at)).ToArray() is [_, ..] circle)
        {
            yield return $"The servers of {Quoted(circle.Select(at => network.Stations[at].Name))} can all be taken by jobs that wait, "
                + "in the end, for calls which need those same servers. The run found no deadlock, but cannot rule one out.";
        }

        if (DeadlockSearch.Starving(blueprint) is [_, ..] starving)
        {
            yield return $"Jobs that are turned back repeat their work at {Quoted(starving.Select(at => network.Stations[at].Name))}, "
                + "where it has priority over the work that would make room for them. The run found no deadlock, but cannot rule one out.";
        }

        if (DeadlockSearch.Suspects(blueprint, bounds) is [_, ..] suspects)
        {
            yield return $"With long queues at {Quoted(suspects.Select(at => network.Stations[at].Name))}, the jobs there might never "
                + "get out. The run found no deadlock, but cannot rule out a rare one.";
        }
    }

    /// <summary>Names in quotes: the first few, and the number of the rest.</summary>
    public static string Quoted(IEnumerable<string> names)
    {
        const int Most = 6;
        string[] all = [.. names.Select(name => $"'{name}'")];
        return Words.List(all.Length <= Most ? all : [.. all[..(Most - 1)], $"{Words.Count(all.Length - Most + 1)} more"]);
    }
}
