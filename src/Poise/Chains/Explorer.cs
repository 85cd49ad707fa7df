using Poise.Basics;
using Poise.Chains.Exploration;
using Poise.Numerics;

namespace Poise.Chains;

/// <summary>The states that a system can reach, numbered from its initial state, and the rates between them.</summary>
/// <param name="System">What was explored.</param>
/// <param name="States">The states; the initial one is number 0.</param>
/// <param name="Matrix">The rates.</param>
/// <param name="Cuts">The states in which the truncation changed a move, in order, with the rate of those moves.</param>
internal sealed record ExploredChain(
    ITransitionSystem System, StateTable States, RateMatrix Matrix, IReadOnlyList<(int State, double Rate)> Cuts)
{
    public long Bytes => States.Bytes + Matrix.Bytes + System.Bytes;
}

/// <summary>
/// Lists the reachable states of a system breadth first. Any thread may work out a state's moves, but one thread numbers their targets,
/// in order, so the chain does not depend on the number of threads.
/// </summary>
internal static class Explorer
{
    private const int StatesBetweenChecks = 1 << 14;
    private const int LeastStatesToDropIndex = 1 << 20;

    /// <exception cref="RefusalException">There are over <paramref name="mostStates"/> states, or they do not fit in memory.</exception>
    public static ExploredChain Explore(ITransitionSystem system, Work work, int mostStates = StateTable.MostStates) =>
        Explore(system, StateTable.Of(system.Variables, [system.InitialState()]), work, mostStates);

    /// <summary>The same from all the states of a table, to which it adds the others.</summary>
    public static ExploredChain Explore(ITransitionSystem system, StateTable table, Work work, int mostStates = StateTable.MostStates)
    {
        (StatePacking packing, long effortBefore) = (table.Packing, system.Effort);
        using var rows = new RowWriter(table);
        using var queue = new ExpansionQueue(system, table, work.Threads);
        long nextCheck = 0;
        while (queue.Take() is { } batch)
        {
            rows.Write(batch);
            if (table.Count > mostStates || rows.TransitionCount > RowWriter.MostTransitions)
            {
                string excess = table.Count > mostStates
                    ? Words.Count(mostStates, "state")
                    : Words.Count(RowWriter.MostTransitions, "move");
                throw new RefusalException(RefusalCause.TooLarge, $"The chain has more than {excess}.", Work.SmallerModelAdvice);
            }

            if (system.Effort - effortBefore > mostStates)
            {
                string reason = $"The chain's states are so long that they cost more than {Words.Count(mostStates, "ordinary state")}.";
                throw new RefusalException(RefusalCause.TooLarge, reason, Work.SmallerModelAdvice);
            }

            if (table.Count + (rows.TransitionCount / 16) >= nextCheck)
            {
                // The table may double at any time, and any solver needs about as much again as the rows.
                nextCheck = table.Count + (rows.TransitionCount / 16) + (StatesBetweenChecks / packing.Words);
                work.Report("Listing states", table.Count);
                double bytes = (3.0 * table.Bytes) + (2.0 * rows.Bytes) + system.Bytes;
                work.RequireMemory(bytes, $"A chain of over {Words.Count(table.Count, "state")}");
            }
        }

        if (table.Count >= LeastStatesToDropIndex)
        {
            table.DropIndex();
        }

        return new ExploredChain(system, table, rows.ToMatrix(), rows.Cuts);
    }
}
