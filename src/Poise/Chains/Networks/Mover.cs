using Poise.Basics;
using Poise.Models.Networks;

namespace Poise.Chains.Networks;

/// <summary>
/// Makes the moves out of one state: it puts jobs on routes into stations and takes them out, however each is recorded, and hands on
/// the finished move. Every move is made as <c>do { NewMove(); ... } while (Commit(rate));</c>.
/// </summary>
internal sealed class Mover
{
    // A step may look at every listed job, which costs a part of what it does to write them.
    private const long StepsPerWriting = 8;

    private readonly NetworkSystem system;
    private readonly JobTypes types;
    private readonly Station[] stations;
    private readonly int[] source;
    private readonly NetworkCounts? after;
    private Successors? successors;

    public Mover(NetworkSystem system)
    {
        (this.system, types, stations) = (system, system.Chain.Types, [.. system.Chain.Network.Stations]);
        (source, Move) = (new int[system.Variables.Count], new Move(system.Variables.Count));
        (Counts, Flows) = (new NetworkCounts(system), new double[system.Chain.Rewards.Count]);
        Tag = system.FirstOfTag is { } first ? new Tag(Move, first) : null;
        after = system.Chain.Listed is not null || system.Region.Walls is { StopFalls: true } ? new NetworkCounts(system) : null;
        Steps = system.Chain.Listed is null ? null : new StepRunner(system, this);
    }

    public Move Move { get; }

    /// <summary>Of the state before the move.</summary>
    public NetworkCounts Counts { get; }

    /// <summary>The rewards that are rates of events. They hold for a state that was begun without successors.</summary>
    public double[] Flows { get; }

    /// <summary>Null if no job is listed.</summary>
    public StepRunner? Steps { get; }

    /// <summary>Null unless the chain follows a tagged request.</summary>
    public Tag? Tag { get; }

    /// <summary>Whether moves must be made. The flows of listed jobs show only in the making.</summary>
    public bool MakesMoves { get; private set; }

    /// <summary>The listed jobs in all the moves out of this state so far, as a measure of effort.</summary>
    public long JobsWritten { get; private set; }

    /// <summary>Turns to a state. Its moves go to <paramref name="moves"/>; with null, only the flows are wanted.</summary>
    public void Begin(ReadOnlySpan<int> state, Successors? moves)
    {
        (successors, MakesMoves, JobsWritten) = (moves, moves is not null || Steps is not null, 0);
        Counts.Read(state);
        state.CopyTo(source);
        if (moves is null)
        {
            Flows.AsSpan().Clear();
        }
    }

    public Move NewMove()
    {
        Move.StartFrom(source);
        Steps?.StartFrom(Counts.Roster);
        Tag?.Reset();
        return Move;
    }

    /// <summary>Ends the move, and says whether it must be made again, for other results of its random choices.</summary>
    public bool Commit(double rate, int label = Successors.NoLabel)
    {
        if (Steps is null ? after is null || StaysInRegion(rate) : Settle(Steps, rate))
        {
            if (Tag?.Conclude() != false)
            {
                successors?.Add(Move.State, rate * Move.Probability, label);
            }
        }

        return Move.HasAnotherOutcome();
    }

    /// <summary>The counts as the move stands, if jobs are listed.</summary>
    public NetworkCounts CountNow()
    {
        after!.Read(Move.State, Steps!.Roster);
        return after;
    }

    /// <summary>Whether one job more at a station, and one less at another, would take some counts out of the region.</summary>
    public bool WouldLeaveRegion(NetworkCounts counts, int from, int to)
    {
        Span<int> extents = stackalloc int[counts.Extents.Length];
        counts.Extents.CopyTo(extents);
        extents[system.Chain.ExtentOf[to]]++;
        if (from != RouteMove.Outside && system.Chain.ExtentOf[from] is var left and >= 0)
        {
            extents[left]--;
        }

        return !system.Region.Contains(extents);
    }

    public void NoteCut(double rate)
    {
        if (successors is not null)
        {
            successors.CutRate += rate;
        }
    }

    /// <summary>Takes in a job that finds <paramref name="present"/> others, held ones included.</summary>
    public void Admit(JobType type, int copy, int present, bool isTagged)
    {
        if (system.Stores[type.Station] is not { } store)
        {
            Steps!.Queues.Admit(type, copy, isTagged);
            return;
        }

        int phase = store.Admit(Move, type, present);
        if (isTagged)
        {
            Tag!.Place(type, phase, stations[type.Station].SharesEqually ? 0 : Math.Max(0, present - stations[type.Station].Servers + 1));
        }
    }

    /// <summary>Takes out one of these jobs. It keeps its server until <see cref="FreeServer"/>.</summary>
    public void Remove(JobType type, in ServedJobs jobs)
    {
        if (system.Stores[type.Station] is { } store)
        {
            store.Remove(Move, jobs);
        }
        else
        {
            Steps!.Queues.Remove(Steps.Roster.Split(jobs.Place, 0));
        }

        if (jobs.IsTagged)
        {
            Tag!.Lift();
        }
    }

    public void FreeServer(int station, int copy)
    {
        if (system.Stores[station] is not { } store)
        {
            Steps!.Queues.AssignServers(station, copy);
        }
        else if (Tag?.MovesUpAt(types, station) is { } tagged)
        {
            Tag.Phase = store.FreeServer(Move, tagged);
        }
        else
        {
            store.FreeServer(Move, null);
        }
    }

    /// <summary>Gives one of these jobs new work, where it is.</summary>
    public void Restart(JobType type, in ServedJobs jobs)
    {
        if (system.Stores[type.Station] is not { } store)
        {
            Steps!.Queues.Restart(Steps.Roster.SplitAny(jobs.Place, Move));
        }
        else if (store.Restart(Move, jobs, type) is var phase && jobs.IsTagged)
        {
            Tag!.Phase = phase;
        }
    }

    public void Hold(HeldMove held, bool isTagged)
    {
        int station = types.All[held.To].Station;
        int place = system.Held[station]!.Add(Move, held);
        if (isTagged)
        {
            Tag!.Hold(station, place);
        }
    }

    /// <summary>A job has left a station. Its room goes to the first job held for it, which makes room in its turn.</summary>
    public void LetIn(int station)
    {
        while (system.Held[station] is { } held && !held.IsEmpty(Move.State)
            && (system.Stores[station] is not null || CountNow().JobsAt(station) < stations[station].Capacity))
        {
            var (from, to, endsRoute) = held.Release(Move);
            bool isTagged = Tag?.IsReleasedAt(station) == true;
            if (from != RouteMove.Outside)
            {
                FreeServer(types.All[from].Station, 0);
            }

            isTagged = endsRoute || from == RouteMove.Outside ? StartRoute(types.All[to].Class, isTagged) : isTagged;
            Admit(types.All[to], 0, stations[station].Capacity - 1, isTagged);
            if (from == RouteMove.Outside)
            {
                return;
            }

            station = types.All[from].Station;
        }
    }

    /// <summary>A job starts a route, which ends any before it. Gives whether the new one is tagged.</summary>
    public bool StartRoute(int jobClass, bool wasTagged = false)
    {
        Tag?.End(wasTagged, hasSucceeded: true);
        return Tag?.Takes(Subject.OfClass(jobClass)) == true;
    }

    /// <summary>Where even a departure can leave the region, the job stays, and the move is marked as cut.</summary>
    private bool StaysInRegion(double rate)
    {
        after!.Read(Move.State);
        bool isInside = system.Region.Contains(after.Extents);
        NoteCut(isInside ? 0 : rate * Move.Probability);
        return isInside;
    }

    /// <summary>Lets the listed jobs come to rest, and records them in the state. False if the move is not to be kept.</summary>
    private bool Settle(StepRunner steps, double rate)
    {
        steps.Settle();
        JobsWritten += steps.Roster.Length * (1 + (steps.StepsTaken / StepsPerWriting));
        if (JobsWritten > Budgets.JobsWrittenForOneState)
        {
            throw Move.TooIntricate();
        }

        if (Move.IsVoid)
        {
            return false;
        }

        rate *= Move.Probability;
        bool isInside = system.Region.Bounds.Length == 0 || system.Region.Contains(CountNow().Extents);
        NoteCut(Move.IsCut || !isInside ? rate : 0);
        if (isInside && successors is null)
        {
            foreach (int reward in Move.Events)
            {
                Flows[reward] += rate;
            }
        }
        else if (isInside && Tag?.NeedsState != false)
        {
            steps.WriteTo(Move.State);
        }

        return isInside;
    }
}
