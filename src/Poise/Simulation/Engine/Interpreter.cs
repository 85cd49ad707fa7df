using System.Diagnostics;
using System.Runtime.CompilerServices;
using Poise.Basics;
using Poise.Simulation.Sampling;

namespace Poise.Simulation.Engine;

/// <summary>
/// Moves clients, runs and branches through their instructions. Moves that take no time go depth first, in the order that
/// <see cref="Models.Networks.Step"/> lays down. They wait on a stack, so of two moves the one that is planned last is made first.
/// </summary>
internal sealed partial class Interpreter(Router router)
{
    /// <summary>So many moves at one instant mean that they will never end.</summary>
    private const int MostMovesAtOnce = 1 << 26;

    private readonly Timeline timeline = router.Timeline;
    private readonly JobTable jobs = router.Jobs;
    private Instruction[] code = [];

    /// <summary>By instruction, the timeouts under way of each call that has any.</summary>
    private ICountdowns?[] timeouts = [];
    private Move[] agenda = new Move[16];
    private int planned;

    public bool HasMoves => planned > 0;

    public void Configure(Blueprint blueprint)
    {
        code = blueprint.Code.Instructions;
        Array.Resize(ref timeouts, code.Length);
        foreach (var (at, call) in code.Index().Where(each => each.Item is { Code: OpCode.Call, Time: not null }))
        {
            int rank = blueprint.TimeoutRanks[call.Index];
            timeouts[at] ??= call.Time!.IsFixed ? new FixedTimeouts(router, rank) : new ServiceGroup(router, rank);
        }
    }

    /// <summary>The instruction that a job is carrying out.</summary>
    public Instruction InstructionOf(int job) => code[jobs.StrandOf(job).At];

    /// <summary>Has a client begin a request.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Begin(int job, Node client)
    {
        ref Job request = ref jobs[job];
        request.Node = client.Index;
        request.Start(timeline.Now);
        jobs.BeginStrand(job, client.Entry, job, JobTable.None);
        Plan(job);
    }

    /// <summary>Makes all the moves that are planned, and those that they lead to.</summary>
    /// <exception cref="RefusalException">They do not end.</exception>
    public void MakeMoves()
    {
        for (int made = 0; planned > 0; made++)
        {
            var (job, generation, cancels) = agenda[--planned];
            if (made == MostMovesAtOnce)
            {
                throw EndlessMoves(job);
            }

            if (jobs.StrandOf(job).Generation != generation)
            {
                continue;
            }

            if (cancels)
            {
                Cancel(job);
            }
            else
            {
                Proceed(job);
            }
        }
    }

    /// <summary>A job's work step has ended.</summary>
    public void EndWork(int job, Replica replica)
    {
        ref Strand strand = ref jobs.StrandOf(job);
        strand.At = code[strand.At].Next;
        CountEndOfWork(strand.Root, replica);
        Proceed(job);
    }

    /// <summary>A job's wait, pause or timeout has ended.</summary>
    public void Expire(int job)
    {
        ref Strand strand = ref jobs.StrandOf(job);
        Instruction ended = code[strand.At];
        if (ended.Code != OpCode.Call)
        {
            strand.At = ended.Next;
            Proceed(job);
            return;
        }

        strand.At = ended.Other;
        Plan(job);
        GiveUp(job, ended);
    }

    private RefusalException EndlessMoves(int job) => new(
        RefusalCause.NoConvergence,
        $"Class '{router.NodeOf(job).Class.Definition.Name}' took {Words.Count(MostMovesAtOnce, "step")} while no time passed.",
        "Give it a 'think' time, give its retries a 'backoff', or repeat fewer steps that take no time.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Plan(int job)
    {
        jobs[job].Activity = Activity.Ready;
        Push(job, cancels: false);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(int job, bool cancels)
    {
        if (planned == agenda.Length)
        {
            Array.Resize(ref agenda, 2 * planned);
        }

        agenda[planned++] = new Move(job, jobs.StrandOf(job).Generation, cancels);
    }

    /// <summary>Carries out a job's instructions, until one takes time or sets another job in motion.</summary>
    private void Proceed(int job)
    {
        ref Job self = ref jobs[job];
        ref Strand strand = ref jobs.StrandOf(job);
        Node node = router.Nodes[self.Node];
        self.Activity = Activity.Ready;
        for (bool goesOn = true; goesOn;)
        {
            Instruction step = code[strand.At];
            goesOn = false;
            switch (step.Code)
            {
                case OpCode.Work when jobs[strand.Root].IsQueued:
                    self.Activity = Activity.Stalled;
                    break;
                case OpCode.Work:
                    BeginWork(job, ref self, strand.Root, node, Draw(ref self, node, step.Time!));
                    break;
                case OpCode.Wait:
                    Delay(job, node, Draw(ref self, node, step.Time!));
                    break;
                case OpCode.Choose:
                    RandomStream random = self.NextStream();
                    (strand.At, goesOn) = (step.Targets[step.Odds!.Draw(ref random)], true);
                    break;
                case OpCode.Repeat:
                    ref int rounds = ref jobs.LoopCountsOf(job)[step.Index];
                    (strand.At, rounds, goesOn) = rounds + 1 < step.Count ? (step.Other, rounds + 1, true) : (step.Next, 0, true);
                    break;
                case OpCode.Call:
                    Call(job, node, step);
                    break;
                case OpCode.Retry when strand.Retries >= step.Count:
                    (strand.At, strand.Retries, goesOn) = (step.Other, 0, true);
                    break;
                case OpCode.Retry when step.Time is null:
                    (strand.At, strand.Retries, goesOn) = (step.Next, strand.Retries + 1, true);
                    break;
                case OpCode.Retry:
                    Delay(job, node, self.Draw(step.Time) * Math.Pow(step.Factor, strand.Retries++));
                    break;
                case OpCode.Join:
                    Join(job, step);
                    break;
                case OpCode.Succeed or OpCode.Fail:
                    End(job, node, succeeded: step.Code == OpCode.Succeed);
                    break;
                default:
                    strand.At = step.Next;
                    Plan(job);
                    SetInMotion(job, node, step);
                    break;
            }
        }
    }

    /// <summary>Carries out an instruction that has another job move before this one goes on.</summary>
    private void SetInMotion(int job, Node node, Instruction step)
    {
        switch (step.Code)
        {
            case OpCode.Send:
                TryStartRun(job, node, step.Index, JobTable.None);
                break;
            case OpCode.Forward:
                Forward(job, node, step.Index);
                break;
            case OpCode.Reply:
                Answer(Reply(jobs.StrandOf(job).Root, node), succeeded: true);
                break;
            case OpCode.Fork:
                Fork(job, step.Other);
                break;
            default:
                throw new UnreachableException();
        }
    }

    /// <summary>Draws some work or a wait. It holds up the callers' queues too, so its surprise is weighted by all jobs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Draw(ref Job job, Node node, Sampler time)
    {
        double drawn = job.Draw(time);
        node.Station?.Surprises.Add(drawn - time.Mean, jobs.Count);
        return drawn;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void BeginWork(int job, ref Job self, int run, Node node, double work)
    {
        Replica replica = router.Replicas[self.Replica];
        replica.BeginWork(job, ref self, node, work);
        ref Strand strand = ref jobs.StrandOf(run);
        bool isFirst = strand.Works++ == 0;
        if (isFirst)
        {
            jobs[run].Since = timeline.Now;
        }

        replica.RecountWork(moreIdle: isFirst ? -1 : 0);
    }

    /// <summary>Notes that a run has one work step fewer under way.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CountEndOfWork(int run, Replica replica)
    {
        ref Strand strand = ref jobs.StrandOf(run);
        bool wasLast = --strand.Works == 0;
        if (wasLast)
        {
            strand.Worked += timeline.Now - jobs[run].Since;
        }

        replica.RecountWork(moreIdle: wasLast ? 1 : 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Delay(int job, Node node, double time)
    {
        jobs[job].Activity = Activity.Delayed;
        DelaysOf(node).Start(job, time);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ServiceGroup DelaysOf(Node node) => node.Station?.Delays ?? node.Class.Delays!;

    private void Fork(int job, int entry)
    {
        int branch = jobs.Add(jobs[job].NextStream().NextSeed());
        (jobs[branch].Node, jobs[branch].Replica) = (jobs[job].Node, jobs[job].Replica);
        ref Strand parent = ref jobs.StrandOf(job);
        jobs.BeginStrand(branch, entry, parent.Root, job).Sibling = parent.Child;
        parent.Child = branch;
        Plan(branch);
    }

    /// <summary>Judges a parallel step.</summary>
    private void Join(int job, Instruction join)
    {
        ref Strand strand = ref jobs.StrandOf(job);
        if (strand.Successes < join.Count && strand.Failures <= join.Spare)
        {
            jobs[job].Activity = Activity.Joining;
            return;
        }

        (strand.At, strand.Successes, strand.Failures) = (strand.Successes >= join.Count ? join.Next : join.Other, 0, 0);
        Plan(job);
        RemoveBranches(job);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void End(int job, Node node, bool succeeded)
    {
        ref Strand strand = ref jobs.StrandOf(job);
        if (strand.Root != job)
        {
            ref Strand parent = ref jobs.StrandOf(strand.Parent);
            (succeeded ? ref parent.Successes : ref parent.Failures)++;
            jobs[job].Activity = Activity.Done;
            if (jobs[strand.Parent].Activity == Activity.Joining)
            {
                Plan(strand.Parent);
            }
        }
        else if (node.Operation is not null)
        {
            EndRun(job, node, succeeded);
        }
        else
        {
            router.EndRequest(job, node.Class, succeeded, strand.CalleesQueued);
        }
    }

    /// <summary>A job is to go on, or else to be cancelled, unless it has ended by then.</summary>
    private readonly record struct Move(int Job, int Generation, bool Cancels);
}
