using System.Diagnostics;
using Poise.Models.Networks;

namespace Poise.Chains.Networks;

/// <summary>
/// Takes clients and runs through their steps until all are at rest, in the order that <see cref="Step"/> lays down. A job that is passed
/// in must have been split from its like. Whoever is set in motion may bring about the end of the job that did so.
/// </summary>
internal sealed class StepRunner
{
    private const int NoCaller = ListedJob.NoParent;

    // Well within the stack of any thread.
    private const int MostDepth = 1000;
    private const int MostSteps = 50_000;

    private readonly NetworkSystem system;
    private readonly Network network;
    private readonly ListedPart part;
    private readonly NetworkRewards rewards;
    private readonly Mover mover;
    private readonly Move move;
    private readonly RosterForm form;
    private int depth;

    public StepRunner(NetworkSystem system, Mover mover)
    {
        (this.system, network, part, rewards) = (system, system.Chain.Network, system.Chain.Listed!, system.Chain.Rewards);
        (this.mover, move, form) = (mover, mover.Move, new RosterForm(part));
        (Queues, Balancer) = (new Queues(system, move, Roster), new Balancer(system, mover, Roster));
    }

    public Roster Roster { get; } = new();

    public Queues Queues { get; }

    public Balancer Balancer { get; }

    /// <summary>In this move.</summary>
    public int StepsTaken { get; private set; }

    public void StartFrom(Roster source)
    {
        Roster.CopyFrom(source);
        Queues.Started.Clear();
        (depth, StepsTaken) = (0, 0);
    }

    public void WriteTo(Span<int> state) => form.Write(Roster, state);

    /// <summary>Moves the runs that jobs on routes have made way for, and then starts whatever the rules for servers allow.</summary>
    public void Settle()
    {
        do
        {
            MoveStarted(0);
        }
        while (part.Ruled.Length > 0 && !move.IsVoid && StartByRule());
    }

    /// <summary>A client begins a request.</summary>
    public void Begin(int jobClass)
    {
        Instruction first = part.Instructions.Clients[jobClass];
        int client = Roster.Add(JobRole.Client, first, jobClass, 0);
        Roster[client].Marks = Marks.New | TagFor(Subject.OfClass(jobClass));
        Advance(client, first, isArriving: true);
    }

    /// <summary>The work, wait or timeout of a job ends.</summary>
    public void Expire(int job)
    {
        Instruction at = Roster[job].At;
        Stop(job);
        Advance(job, at.Act == Act.Call ? at.OnFailure! : at.Next!);
    }

    /// <summary>A run, a branch or a client comes to its end.</summary>
    public void End(int job, bool hasSucceeded)
    {
        ListedJob ended = Roster[job];
        if (ended.Role == JobRole.AtStation)
        {
            int caller = Answer(job, hasSucceeded);
            Leave(job, hasSucceeded);
            Resume(caller, hasSucceeded);
            return;
        }

        Roster[job].Role = JobRole.Gone;
        if (ended.Role == JobRole.Branch)
        {
            Roster[ended.Parent].Phase -= hasSucceeded ? 1 : 0;
            Judge(ended.Parent);
            return;
        }

        int jobClass = ended.Class;
        int loss = ended.Is(Marks.New) ? rewards.Refused(jobClass) : rewards.Dropped(jobClass);
        move.Events.Add(hasSucceeded ? rewards.Completions(jobClass) : loss);
        mover.Tag?.End(ended.Is(Marks.Tagged), hasSucceeded);
        if (!network.Classes[jobClass].IsOpen && system.Clocks[jobClass] is { } thinking)
        {
            move.Choose(thinking.Starts);
        }
        else if (!network.Classes[jobClass].IsOpen && !move.HasFaded())
        {
            Begin(jobClass);
        }
    }

    private Marks TagFor(Subject subject) => mover.Tag?.Takes(subject) == true ? Marks.Tagged : Marks.None;

    private bool StartByRule() => part.Ruled.Any(station => Enumerable.Range(0, network.Stations[station].Replicas)
        .Any(copy => Queues.TryStart(station, copy, () => network.Stations[station].ServerRule!.Evaluate(mover.CountNow().View))));

    /// <summary>Held jobs move up at once, and may free further servers. The run that got the last of these is the first to go.</summary>
    private void MoveStarted(int first)
    {
        for (int index = Queues.Started.Count - 1; index >= first; index--)
        {
            Advance(Queues.Started[index], Roster[Queues.Started[index]].At.Next!);
        }

        Queues.Started.RemoveRange(first, Queues.Started.Count - first);
    }

    private void Advance(int job, Instruction? at, bool isArriving = false)
    {
        for (depth++; at is not null && !Roster.IsGone(job) && !move.IsVoid; isArriving = false)
        {
            at = depth <= MostDepth && ++StepsTaken <= MostSteps ? Perform(job, at, isArriving) : throw Move.TooIntricate();
        }

        depth--;
    }

    /// <summary>Gives the next instruction, or null if the job rests or something else will take it on.</summary>
    private Instruction? Perform(int job, Instruction at, bool isArriving)
    {
        if (at.Act is Act.Succeed or Act.Fail)
        {
            End(job, at.Act == Act.Succeed);
            return null;
        }

        (Roster[job].At, Roster[job].Phase) = (at, at is { Act: not Act.Work, Time: { } time } ? move.Choose(time.Starts) : 0);
        switch (at.Act)
        {
            case Act.Work:
                Queues.BeginWork(job);
                return null;
            case Act.Wait:
                return null;
            case Act.Choose or Act.Loop:
                return at.Act == Act.Loop && move.HasFaded() ? null : at.Parts[move.Choose(at.Odds)];
            case Act.Call:
                return TryRequest(job, job, Marks.None, isArriving) ? null : at.OnFailure;
            case Act.Send:
                TryRequest(job, NoCaller, Marks.None, isArriving: false);
                return at.Next;
            case Act.Reply:
                Resume(Answer(Roster.OwnerOf(job), hasSucceeded: true), hasSucceeded: true);
                return at.Next;
            case Act.Forward:
                int run = Roster.OwnerOf(job), caller = Answer(run, hasSucceeded: true);
                bool isForwarded = TryRequest(job, caller, Roster[run].Marks & Marks.Wasted, isArriving: false);
                Resume(isForwarded ? NoCaller : caller, hasSucceeded: false);
                return at.Next;
            case Act.Fork:
                Fork(job, at);
                return null;
            default:
                throw new UnreachableException($"A job cannot come to {at.Act}.");
        }
    }

    /// <summary>Starts a run of the operation that a job asks for, unless the station is full.</summary>
    private bool TryRequest(int job, int caller, Marks marks, bool isArriving)
    {
        int jobClass = Roster[job].Class, operation = Roster[job].At.Callee, station = network.Operations[operation].Station;
        int copy = Balancer.Pick(station);
        if (copy == Balancer.Full)
        {
            return false;
        }

        bool isOfMix = isArriving && system.Chain.Mixes[station]?.Clients.Contains((jobClass, operation)) == true;
        if (system.Chain.ExtentOf[station] >= 0 && !(isOfMix && system.Chain.IsEndless(station))
            && (caller == NoCaller || !system.Chain.IsOfPopulation(Roster[Roster.RootOf(caller)]))
            && mover.WouldLeaveRegion(mover.CountNow(), RouteMove.Outside, station))
        {
            Cut(caller);
            return true;
        }

        int run = Roster.Add(JobRole.AtStation, part.Instructions.Entries[operation], jobClass, copy, caller), first = Queues.Started.Count;
        Roster[run].Marks = marks | TagFor(Subject.OfOperation(operation));
        if (system.Chain.IsEndless(station))
        {
            move.Events.Add(rewards.Inflow(station, jobClass));
        }

        Queues.Join(run, isOfMix && !Roster[run].Is(Marks.Tagged) && !Roster[job].Is(Marks.Tagged));
        MoveStarted(first);
        return true;
    }

    /// <summary>A run would take the state out of the region. It vanishes uncounted, with all the rest of its request.</summary>
    private void Cut(int caller)
    {
        move.IsCut = true;
        int[] tree = [.. Enumerable.Range(0, caller == NoCaller ? 0 : Roster.Length)
            .Where(job => !Roster.IsGone(job) && Roster.RootOf(job) == Roster.RootOf(caller))];
        Array.ForEach(tree, job => Roster[job].Role = JobRole.Gone);
        foreach (int job in tree)
        {
            mover.Tag?.Cut(Roster[job].Is(Marks.Tagged) && !Roster[job].Is(Marks.Replied));
            Vacate(job);
        }
    }

    /// <summary>Parts a run from its caller, if it has not replied yet, and gives the caller.</summary>
    private int Answer(int run, bool hasSucceeded)
    {
        ListedJob job = Roster[run];
        if (!job.Is(Marks.Replied))
        {
            move.Events.Add(rewards.Of(job.At.Owner, hasSucceeded ? OperationReward.Replies : OperationReward.Unanswered));
            mover.Tag?.End(job.Is(Marks.Tagged), hasSucceeded);
            (Roster[run].Marks, Roster[run].Parent) = (job.Marks | Marks.Replied, NoCaller);
        }

        return job.Parent;
    }

    private void Resume(int caller, bool hasSucceeded)
    {
        if (caller != NoCaller)
        {
            Advance(caller, hasSucceeded ? Roster[caller].At.Next : Roster[caller].At.OnFailure);
        }
    }

    private void Leave(int run, bool isComplete)
    {
        ListedJob job = Roster[run];
        int station = job.At.Station;
        move.Events.Add(isComplete ? rewards.Departures(station, job.Class) : rewards.Quits(station, job.Class));
        if (isComplete)
        {
            move.Events.Add(rewards.Of(job.At.Owner, job.Is(Marks.Wasted) ? OperationReward.WastedEnds : OperationReward.UsefulEnds));
        }

        Vacate(run);
    }

    private void Vacate(int job)
    {
        int station = Roster[job].At.Station, first = Queues.Started.Count;
        Queues.Remove(job);
        if (Roster[job].Server.Standing != Standing.None)
        {
            Queues.AssignServers(station, Roster[job].Copy);
            mover.LetIn(station);
            MoveStarted(first);
        }
    }

    private void Fork(int job, Instruction at)
    {
        (Roster[job].Phase, Roster[job].Marks) = (at.Need, Roster[job].Marks | Marks.Forking);
        for (int branch = 0; branch < at.Parts.Length && !Roster.IsGone(job); branch++)
        {
            Advance(Roster.Add(JobRole.Branch, at, Roster[job].Class, Roster[job].Copy, job), at.Parts[branch]);
        }

        Roster[job].Marks &= ~Marks.Forking;
        Judge(job);
    }

    private void Judge(int fork)
    {
        int needed = Roster[fork].Phase, running = 0;
        for (int branch = fork; (branch = Roster.ChildOf(fork, branch)) >= 0;)
        {
            running++;
        }

        if (!Roster.IsGone(fork) && !Roster[fork].Is(Marks.Forking) && (needed <= 0 || running < needed))
        {
            Stop(fork);
            Advance(fork, needed <= 0 ? Roster[fork].At.Next : part.Instructions.Fail);
        }
    }

    /// <summary>Stops what a job is doing: its work, its branches, or its wait for a run, which is then given up.</summary>
    private void Stop(int job)
    {
        Queues.StopWork(job);
        Roster[job].Marks |= Marks.Forking;
        for (int child = job; (child = Roster.ChildOf(job, child)) >= 0;)
        {
            if (Roster[child].Role == JobRole.Branch)
            {
                Stop(child);
                Roster[child].Role = JobRole.Gone;
            }
            else if (Roster[job].At.Cancels)
            {
                Answer(child, hasSucceeded: false);
                Stop(child);
                Leave(child, isComplete: false);
            }
            else
            {
                (Roster[child].Parent, Roster[child].Marks) = (NoCaller, Roster[child].Marks | Marks.Wasted);
            }
        }

        Roster[job].Marks &= ~Marks.Forking;
    }
}
