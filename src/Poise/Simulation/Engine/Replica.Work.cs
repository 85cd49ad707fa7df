using System.Runtime.CompilerServices;

namespace Poise.Simulation.Engine;

/// <summary>The work under way in a copy of a station, and the counts of servers that follow from it.</summary>
internal sealed partial class Replica
{
    /// <summary>The work that a job of <see cref="Group"/> gets per unit of its processor's time, or of real time.</summary>
    public double RateOfOneJob() => (workRate?.Evaluate(timeline.State) ?? Working) / works;

    /// <summary>Begins an amount of work for a job that has a server. A <see cref="Recount"/> must follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void BeginWork(int job, ref Job working, Node node, double work)
    {
        works++;
        if (Processor is { HasQueue: true })
        {
            Processor.Request(job, node, work);
        }
        else
        {
            working.Activity = Activity.Working;
            (node.Group ?? Group).Start(job, work);
        }
    }

    /// <summary>Notes that a job's work has left its group. A <see cref="Recount"/> must follow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndWork(int job, Node node)
    {
        works--;
        if (Processor is { HasQueue: true })
        {
            Processor.Release(job, node);
        }
    }

    /// <summary>Stops a job's work before its end, and notes in the job what remains. A <see cref="Recount"/> must follow.</summary>
    public void StopWork(int job, Node node)
    {
        if (jobs[job].Activity == Activity.Working)
        {
            jobs[job].Remaining = (node.Group ?? Group).Stop(job);
        }

        EndWork(job, node);
        jobs[job].Activity = Activity.Interrupted;
    }

    /// <summary>
    /// Recounts after a work step has begun or ended, by which the runs that keep a server and do no work have changed by so many.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RecountWork(int moreIdle)
    {
        idle += moreIdle;
        if (ServesAll)
        {
            Recount();
        }
        else
        {
            SetWorkers(idle, works);
        }
    }

    /// <summary>Brings its counts of servers up to date, here and wherever they are read.</summary>
    public void Recount()
    {
        (int busy, int blocked, int working) = (queue.Taken, idle, works);
        if (ServesAll)
        {
            (busy, working) = (Math.Min(Count, servers), Math.Max(0, Math.Min(servers - held, works)));
            blocked = busy - Math.Min(Count - idle, working);
            timeline.Touch(Group);
        }

        busyServers.Set(busy, timeline.Now);
        SetWorkers(blocked, working);
    }

    public void Rebase()
    {
        busyServers.Rebase(timeline.Now);
        blockedServers.Rebase(timeline.Now);
    }

    /// <summary>Gives the integrals of its busy and blocked servers since this was last asked, and starts a new stretch.</summary>
    public (double Busy, double Blocked) TakeServerTotals(double? asIfFor)
    {
        HasDrained = Count < drainedBelow;
        return (busyServers.TakeArea(asIfFor), blockedServers.TakeArea(asIfFor));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetWorkers(int blocked, int working)
    {
        blockedServers.Set(blocked, timeline.Now);
        int change = working - Working;
        if (change != 0)
        {
            Working = working;
            Processor?.ChangeBusyServers(change);
            if (timeline.KeepsState || classGroups is not null)
            {
                TellReaders(change);
            }
        }
    }

    /// <summary>Tells the formulas and the groups with rates of their own that the working servers have changed.</summary>
    private void TellReaders(int change)
    {
        if (timeline.KeepsState)
        {
            timeline.Change(workingSlot, change);
            Processor?.ChangeState(change);
        }

        if (classGroups is not null && (Working == 0 || Working == change))
        {
            foreach (ServiceGroup group in classGroups.Values)
            {
                timeline.Touch(group);
            }
        }
    }
}
