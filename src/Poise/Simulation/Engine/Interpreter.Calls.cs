using System.Runtime.CompilerServices;
using Poise.Simulation.Sampling;

namespace Poise.Simulation.Engine;

/// <summary>How runs begin, answer and end, and what becomes of those that are given up or interrupted.</summary>
internal sealed partial class Interpreter
{
    /// <summary>A run has got a server, for the first time or again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Serve(int job, ref Job run)
    {
        if (run.Activity == Activity.Stalled && jobs.StrandOf(job).Child == JobTable.None)
        {
            Plan(job);
        }
        else
        {
            Resume(job);
        }
    }

    /// <summary>Has a job and its branches go on with whatever they needed a server for.</summary>
    private void Resume(int job)
    {
        if (jobs[job].Activity == Activity.Interrupted)
        {
            BeginWork(job, ref jobs[job], jobs.StrandOf(job).Root, router.NodeOf(job), jobs[job].Remaining);
        }
        else if (jobs[job].Activity == Activity.Stalled)
        {
            Plan(job);
        }

        for (int branch = jobs.StrandOf(job).Child; branch != JobTable.None; branch = jobs.StrandOf(branch).Sibling)
        {
            Resume(branch);
        }
    }

    /// <summary>A run has lost its server. Runs that wait or call never do.</summary>
    public void Interrupt(int job)
    {
        StopWork(job);
        for (int branch = jobs.StrandOf(job).Child; branch != JobTable.None; branch = jobs.StrandOf(branch).Sibling)
        {
            Interrupt(branch);
        }
    }

    /// <summary>A run's patience has ended.</summary>
    public void Renege(int run)
    {
        Stop(run);
        EndRun(run, router.NodeOf(run), succeeded: false);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Call(int job, Node node, Instruction call)
    {
        jobs[job].Activity = Activity.Calling;
        if (call.Time is { } timeout)
        {
            timeouts[jobs.StrandOf(job).At]!.Start(job, jobs[job].Draw(timeout));
        }

        if (TryStartRun(job, node, call.Index, job) == JobTable.None)
        {
            Answer(job, succeeded: false);
        }
    }

    /// <summary>Starts a run for a caller, or for none. Gives the run, or <see cref="JobTable.None"/> if its station is full.</summary>
    private int TryStartRun(int sender, Node from, int operation, int caller)
    {
        Node node = from.Class.Operations[operation]!;
        RandomStream random = jobs[sender].NextStream();
        ulong seed = random.NextSeed();
        Replica replica = node.Station!.Pick(ref random);
        if (replica.IsFull)
        {
            return JobTable.None;
        }

        int run = jobs.Add(seed);
        jobs[run].Start(timeline.Now);
        jobs.BeginStrand(run, node.Entry, run, caller);
        if (caller != JobTable.None)
        {
            jobs.StrandOf(caller).Child = run;
        }

        replica.Join(run, node);
        return run;
    }

    private void Forward(int job, Node node, int operation)
    {
        int run = jobs.StrandOf(job).Root;
        int caller = Reply(run, node);
        if (TryStartRun(job, node, operation, caller) is var heir and not JobTable.None)
        {
            jobs.StrandOf(heir).IsWasted = jobs.StrandOf(run).IsWasted;
        }
        else
        {
            Answer(caller, succeeded: false);
        }
    }

    /// <summary>Notes that a run has done its caller's part, and gives that caller, or <see cref="JobTable.None"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Reply(int run, Node node)
    {
        ref Job self = ref jobs[run];
        ref Strand strand = ref jobs.StrandOf(run);
        strand.HasReplied = true;
        double worked = strand.Worked + (strand.Works > 0 ? timeline.Now - self.Since : 0);
        node.Operation!.NoteReply(timeline.Now - self.Started, self.Queued, worked);
        return Detach(ref strand, strand.Child == JobTable.None && !self.IsQueued ? self.Queued + strand.CalleesQueued : QueueingOf(run));
    }

    /// <summary>Parts a run from its caller, whom it gives, if it has one.</summary>
    private int Detach(int run) => Detach(ref jobs.StrandOf(run), QueueingOf(run));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Detach(ref Strand run, double queueing)
    {
        int caller = run.Parent;
        run.Parent = JobTable.None;
        if (caller != JobTable.None)
        {
            ref Strand waiter = ref jobs.StrandOf(caller);
            waiter.CalleesQueued += queueing;
            waiter.Child = JobTable.None;
        }

        return caller;
    }

    /// <summary>The time so far that a run, or a run that it waited for, has had no server.</summary>
    private double QueueingOf(int run)
    {
        ref Job self = ref jobs[run];
        ref Strand strand = ref jobs.StrandOf(run);
        return self.Queued + strand.CalleesQueued
            + (self.IsQueued ? timeline.Now - self.Since : self.Activity == Activity.Calling ? QueueingOf(strand.Child) : 0);
    }

    /// <summary>Ends the attempt of a caller, if there is one, before its timeout.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Answer(int caller, bool succeeded)
    {
        if (caller != JobTable.None)
        {
            ref Strand strand = ref jobs.StrandOf(caller);
            timeouts[strand.At]?.Stop(caller);
            strand.At = succeeded ? code[strand.At].Next : code[strand.At].Other;
            strand.Retries = succeeded ? 0 : strand.Retries;
            Plan(caller);
        }
    }

    private void EndRun(int run, Node node, bool succeeded)
    {
        ref Strand strand = ref jobs.StrandOf(run);
        Answer(succeeded && !strand.HasReplied ? Reply(run, node) : Detach(run), succeeded);
        if (succeeded)
        {
            node.Operation!.NoteEnd(strand.IsWasted);
        }
        else
        {
            node.Visit!.Unserved++;
        }

        Replica replica = router.ReplicaOf(run);
        replica.Leave(run, node);
        jobs.RemoveStrand(run);
        router.LetIn(replica);
    }

    /// <summary>A caller stops waiting for its attempt.</summary>
    private void GiveUp(int caller, Instruction call)
    {
        int run = jobs.StrandOf(caller).Child;
        Detach(run);
        jobs.StrandOf(run).IsWasted = true;
        if (call.Cancels)
        {
            Push(run, cancels: true);
        }
    }

    /// <summary>Has a run fail, once its own calls have been given up.</summary>
    private void Cancel(int run)
    {
        if (jobs.StrandOf(run).HasReplied)
        {
            return;
        }

        if (jobs[run].IsQueued)
        {
            Renege(run);
            return;
        }

        Push(run, cancels: false);
        Stop(run);
        (jobs.StrandOf(run).At, jobs[run].Activity) = (StepCode.Fail, Activity.Ready);
    }

    /// <summary>Stops whatever a job and its branches are doing, and removes those branches.</summary>
    private void Stop(int job)
    {
        StopWork(job);
        if (jobs[job].Activity == Activity.Delayed)
        {
            DelaysOf(router.NodeOf(job)).Stop(job);
        }
        else if (jobs[job].Activity == Activity.Calling)
        {
            timeouts[jobs.StrandOf(job).At]?.Stop(job);
            GiveUp(job, InstructionOf(job));
        }

        RemoveBranches(job);
    }

    /// <summary>The newest branch is stopped first, so the calls of the oldest are the first to be cancelled.</summary>
    private void RemoveBranches(int job)
    {
        for (ref int branch = ref jobs.StrandOf(job).Child; branch != JobTable.None; branch = jobs.StrandOf(branch).Sibling)
        {
            Stop(branch);
            jobs.RemoveStrand(branch);
        }
    }

    private void StopWork(int job)
    {
        if (jobs[job].Activity is Activity.Working or Activity.AwaitingCore)
        {
            Replica replica = router.ReplicaOf(job);
            replica.StopWork(job, router.NodeOf(job));
            CountEndOfWork(jobs.StrandOf(job).Root, replica);
        }
    }
}
