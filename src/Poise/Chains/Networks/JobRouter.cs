using System.Diagnostics;
using Poise.Expressions;
using Poise.Models.Networks;

namespace Poise.Chains.Networks;

/// <summary>Takes a job that starts its route or ends a service to wherever routing, acceptance and blocking send it.</summary>
internal sealed class JobRouter(NetworkSystem system, Mover mover)
{
    /// <summary>Stands for the clock of a Poisson stream, which needs no variable.</summary>
    public const int NoClock = -1;

    private const int NoStation = -1;

    private readonly NetworkRewards rewards = system.Chain.Rewards;
    private readonly JobTypes types = system.Chain.Types;
    private readonly Station[] stations = [.. system.Chain.Network.Stations];
    private readonly JobClass[] classes = [.. system.Chain.Network.Classes];
    private readonly NetworkCounts counts = mover.Counts;
    private readonly double[] flows = mover.Flows;
    private readonly Move move = mover.Move;

    /// <summary>A job arrives, or stops thinking.</summary>
    /// <param name="jobClass">Its class.</param>
    /// <param name="clock">The variable of the phase that ends, or <see cref="NoClock"/>.</param>
    /// <param name="rate">How often.</param>
    public void Start(int jobClass, int clock, double rate)
    {
        bool isOpen = classes[jobClass].IsOpen;
        flows[rewards.Arrivals(jobClass)] += isOpen ? rate : 0;
        if (classes[jobClass].Routing is not { } routing)
        {
            do
            {
                EndOutsideTime(jobClass, clock, startsAnother: isOpen);
                mover.Steps!.Begin(jobClass);
            }
            while (mover.Commit(rate));
            return;
        }

        double stays = rate * ExitOf(routing.Start, isMadeOnce: true);
        flows[rewards.Completions(jobClass)] += stays;
        if (stays > 0 && mover.Tag?.Seeks == Subject.OfClass(jobClass))
        {
            do
            {
                mover.NewMove();
                mover.Tag.End(mover.StartRoute(jobClass), hasSucceeded: true);
            }
            while (mover.Commit(stays));
        }

        foreach (RouteMove branch in types.Starts[jobClass])
        {
            JobType to = types.OfClass[jobClass][branch.Step];
            double accepted = Accepted(branch.Accept, rate * branch.Probability.Evaluate(counts.View), out double refused);
            double admitted = Admitted(branch, null, accepted, out double blocked);
            bool isHeld = blocked > 0 && branch.WhenFull == Blocking.Hold;
            (admitted, blocked) = isHeld ? (blocked, 0) : (admitted, blocked);
            flows[rewards.Refused(jobClass)] += isOpen ? refused + blocked : 0;
            flows[rewards.Inflow(to)] += system.Chain.IsEndless(to.Station) ? admitted : 0;
            bool isCut = admitted > 0 && mover.MakesMoves && !TryEnter(to, clock, admitted, isHeld);
            stays += refused + (isCut ? admitted : 0) + (TakesTurns(to.Station) ? 0 : blocked);
            Stay(jobClass, clock, TakesTurns(to.Station) ? blocked : 0, to.Station);
        }

        Stay(jobClass, clock, clock == NoClock ? 0 : stays, NoStation);
    }

    /// <summary>One of some served jobs ends its work, at a rate.</summary>
    public void Finish(JobType from, in ServedJobs jobs, double rate)
    {
        JobClass jobClass = classes[from.Class];
        double leaving = Accepted(jobClass.AcceptExit, rate * ExitOf(from.Next, !from.MayChooseAgain), out double again);
        again += Follow(from, jobs, rate, endsRoute: false, out _);
        if (leaving > 0 && from.Restarts.Length > 0)
        {
            // The job is never at no station: its route ends only if its next one can start.
            ExitOf(jobClass.Routing!.Start, isMadeOnce: true);
            again += Follow(from, jobs, leaving, endsRoute: true, out leaving);
        }
        else if (leaving > 0)
        {
            flows[rewards.Departures(from)] += leaving;
            Leave(from, jobs, leaving, hasSucceeded: true, null);
        }

        flows[rewards.Completions(from.Class)] += leaving;
        ServeAgain(from, jobs, from.Phases.Length > 1 || system.Stores[from.Station] is null ? again : 0, NoStation);
    }

    /// <summary>One of some waiting jobs runs out of patience, at a rate.</summary>
    public void Renege(JobType from, in ServedJobs jobs, double rate)
    {
        flows[rewards.Dropped(from.Class)] += rate;
        flows[rewards.Quits(from.Station, from.Class)] += rate;
        Leave(from, jobs, rate, hasSucceeded: false, null);
    }

    private double ExitOf(Choice choice, bool isMadeOnce) =>
        isMadeOnce && choice.LeavesOnlyRounding(counts.View) ? 0 : choice.Exit.Evaluate(counts.View);

    private bool TakesTurns(int station) => station != NoStation && stations[station] is { Replicas: > 1, Balance: Balance.RoundRobin };

    private double Accepted(Formula? accept, double rate, out double refused)
    {
        double probability = accept is null || rate == 0 ? 1 : accept.Evaluate(counts.View);
        refused = rate * (1 - probability);
        return rate * probability;
    }

    /// <summary>The part of a rate at which a move finds room.</summary>
    private double Admitted(RouteMove branch, int? ownCopy, double rate, out double blocked)
    {
        var (room, full) = branch.WhenFull is null ? (1, 0)
            : stations[branch.Station].Replicas > 1 ? mover.Steps!.Balancer.Chances(branch.Station, ownCopy)
            : counts.JobsAt(branch.Station) >= stations[branch.Station].Capacity ? (0, 1)
            : (1.0, 0.0);
        blocked = rate * full;
        return rate * room;
    }

    private int PickCopy(int station, int? ownCopy) =>
        stations[station].Replicas == 1 ? 0 : mover.Steps!.Balancer.PickWithRoom(station, ownCopy);

    /// <summary>Moves a job on by each branch. Gives the rate at which it is served again, and the rate at which it moves.</summary>
    private double Follow(JobType from, in ServedJobs jobs, double rate, bool endsRoute, out double moved)
    {
        double again = moved = 0;
        foreach (RouteMove branch in endsRoute ? from.Restarts : from.Moves)
        {
            JobType to = types.OfClass[from.Class][branch.Step];
            double accepted = Accepted(branch.Accept, rate * branch.Probability.Evaluate(counts.View), out double refused);
            double admitted = Admitted(branch, to.Station == from.Station ? jobs.Copy : null, accepted, out double blocked);
            again += refused;
            moved += admitted + (branch.WhenFull == Blocking.Repeat ? 0 : blocked);
            Transfer(from, jobs, to, admitted, endsRoute, isHeld: false);
            switch (blocked > 0 ? branch.WhenFull : null)
            {
                case null:
                    break;
                case Blocking.Repeat when TakesTurns(to.Station):
                    ServeAgain(from, jobs, blocked, to.Station);
                    break;
                case Blocking.Repeat:
                    again += blocked;
                    break;
                case Blocking.Drop:
                    flows[rewards.Dropped(from.Class)] += blocked;
                    flows[rewards.Departures(from)] += blocked;
                    Leave(from, jobs, blocked, hasSucceeded: false, to);
                    break;
                case Blocking.Hold:
                    Transfer(from, jobs, to, blocked, endsRoute, isHeld: true);
                    break;
                default:
                    throw new UnreachableException($"Unknown blocking {branch.WhenFull}.");
            }
        }

        return again;
    }

    private void EndOutsideTime(int jobClass, int clock, bool startsAnother)
    {
        mover.NewMove();
        if (clock != NoClock)
        {
            move.State[clock]--;
        }

        if (clock != NoClock && startsAnother)
        {
            move.Choose(system.Clocks[jobClass]!.Starts);
        }
    }

    /// <summary>A job from outside does not get in.</summary>
    private void Stay(int jobClass, int clock, double rate, int fullStation)
    {
        for (bool isDue = rate > 0 && mover.MakesMoves; isDue; isDue = mover.Commit(rate))
        {
            EndOutsideTime(jobClass, clock, startsAnother: true);
            PassTurn(fullStation);
        }
    }

    private void ServeAgain(JobType type, in ServedJobs jobs, double rate, int fullStation)
    {
        for (bool isDue = rate > 0 && mover.MakesMoves; isDue; isDue = mover.Commit(rate))
        {
            mover.NewMove();
            mover.Restart(type, jobs);
            PassTurn(fullStation);
        }
    }

    private void PassTurn(int fullStation)
    {
        if (TakesTurns(fullStation))
        {
            mover.Steps!.Balancer.PassTurn(fullStation);
        }
    }

    private bool TryEnter(JobType to, int clock, double rate, bool isHeld)
    {
        if (IsCut(RouteMove.Outside, to, rate))
        {
            return false;
        }

        do
        {
            EndOutsideTime(to.Class, clock, startsAnother: classes[to.Class].IsOpen);
            if (isHeld)
            {
                mover.Hold(new HeldMove(RouteMove.Outside, to.Index, EndsRoute: false), isTagged: false);
            }
            else
            {
                mover.Admit(to, PickCopy(to.Station, null), counts.JobsAt(to.Station), mover.StartRoute(to.Class));
            }
        }
        while (mover.Commit(rate, to.Index));
        return true;
    }

    private void Transfer(JobType from, in ServedJobs jobs, JobType to, double rate, bool endsRoute, bool isHeld)
    {
        flows[rewards.Departures(from)] += rate;
        flows[rewards.Inflow(to)] += system.Chain.IsEndless(to.Station) ? rate : 0;
        if (rate == 0 || !mover.MakesMoves)
        {
            return;
        }

        bool stays = to.Station == from.Station, isCut = !stays && !isHeld && IsCut(from.Station, to, rate);
        do
        {
            mover.NewMove();
            int copy = PickCopy(to.Station, stays ? jobs.Copy : null);
            mover.Remove(from, jobs);
            if (isHeld)
            {
                mover.Hold(new HeldMove(from.Index, to.Index, endsRoute), jobs.IsTagged);
                continue;
            }

            mover.FreeServer(from.Station, jobs.Copy);
            mover.Tag?.Cut(isCut && jobs.IsTagged);
            if (!isCut)
            {
                bool isTagged = endsRoute ? mover.StartRoute(to.Class, jobs.IsTagged) : jobs.IsTagged;
                mover.Admit(to, copy, counts.JobsAt(to.Station) - (stays ? 1 : 0), isTagged);
            }

            if (!stays)
            {
                mover.LetIn(from.Station);
            }
        }
        while (mover.Commit(rate, to.Index));
    }

    /// <summary>A job leaves the stations, and is gone or thinks. It may have been dropped on its way to becoming another type.</summary>
    private void Leave(JobType from, in ServedJobs jobs, double rate, bool hasSucceeded, JobType? to)
    {
        for (bool isDue = mover.MakesMoves; isDue; isDue = mover.Commit(rate, to?.Index ?? Successors.NoLabel))
        {
            mover.NewMove();
            PassTurn(to?.Station ?? NoStation);
            mover.Remove(from, jobs);
            mover.Tag?.End(jobs.IsTagged, hasSucceeded);
            mover.FreeServer(from.Station, jobs.Copy);
            mover.LetIn(from.Station);
            if (!classes[from.Class].IsOpen)
            {
                move.Choose(system.Clocks[from.Class]!.Starts);
            }
        }
    }

    /// <summary>Whether the job would take the state out of the region. It then vanishes, and the move is marked as cut.</summary>
    private bool IsCut(int from, JobType to, double rate)
    {
        bool isCut = system.Chain.ExtentOf[to.Station] >= 0 && classes[to.Class].IsOpen && mover.WouldLeaveRegion(counts, from, to.Station);
        mover.NoteCut(isCut ? rate : 0);
        return isCut;
    }
}
