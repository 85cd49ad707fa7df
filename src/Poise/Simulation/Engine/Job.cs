using System.Runtime.CompilerServices;
using Poise.Simulation.Sampling;

namespace Poise.Simulation.Engine;

/// <summary>What a job is doing.</summary>
internal enum Activity : byte
{
    /// <summary>Its number is not in use.</summary>
    Gone,

    /// <summary>It is about to take its next step.</summary>
    Ready,

    Working,

    /// <summary>It has a server, and its work waits for a core.</summary>
    AwaitingCore,

    /// <summary>It lost its server part way through some work.</summary>
    Interrupted,

    /// <summary>It needs a server before it can take its next step.</summary>
    Stalled,

    /// <summary>It thinks, waits or pauses before a retry.</summary>
    Delayed,

    /// <summary>It keeps its server until the next station of its route has room.</summary>
    Held,

    Calling,

    /// <summary>It waits for the branches of a parallel step.</summary>
    Joining,

    /// <summary>It is a branch that has ended, of a parallel step that has not.</summary>
    Done,
}

/// <summary>A job on a route, a run of an operation, a client's request, a branch of a parallel step, or a thinker.</summary>
internal struct Job
{
    /// <summary>When its route or request began, or when a run joined its queue.</summary>
    public double Started;

    /// <summary>When it last began to queue, or a run last began to work.</summary>
    public double Since;

    /// <summary>Its time in queues since it started, up to when it last got a server.</summary>
    public double Queued;

    /// <summary>The work that it needs while that is not under way, or the time at which its fixed timeout ends.</summary>
    public double Remaining;

    /// <summary>
    /// The source of all its random numbers, and of its callees'. The nth job of a class thus has the same work and makes the same
    /// choices in every design that is run with one seed, whatever happens to other jobs.
    /// </summary>
    public ulong Seed;

    /// <summary>The indices of its node, and of the replica that it is at.</summary>
    public int Node, Replica;

    /// <summary>Its place in the heap that it is in, where jobs may be taken out early.</summary>
    public int HeapPlace;

    /// <summary>Its neighbours in a <see cref="JobList"/>.</summary>
    public int Older, Newer;

    public Activity Activity;

    /// <summary>Whether it is at a station without a server.</summary>
    public bool IsQueued;

    /// <summary>The stream for where it goes after the present service.</summary>
    public readonly RandomStream Choices => ChoicesOf(Seed);

    public static RandomStream ChoicesOf(ulong seed) => new(seed ^ 0x5851F42D4C957F2D);

    /// <summary>Begins a route, a request or a run.</summary>
    public void Start(double now)
    {
        Started = now;
        Queued = 0;
    }

    /// <summary>Moves on to fresh random numbers, and gives a stream of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public RandomStream NextStream() => new(Seed += 0xD1B54A32D192ED03);

    /// <summary>Moves on to fresh random numbers, and draws a time or an amount of work.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Draw(Sampler sampler) => sampler.First(NextStream());
}

/// <summary>The rest of a job that follows instructions. A client's request or a run is the root of a tree of its branches.</summary>
internal struct Strand
{
    /// <summary>The time in queues of the runs that it has waited for.</summary>
    public double CalleesQueued;

    /// <summary>A run's time with work under way, up to when that last stopped.</summary>
    public double Worked;

    /// <summary>The instruction that it is carrying out, or will take next.</summary>
    public int At;

    public int Root;

    /// <summary>Who waits for it: the job that forked a branch, or a run's caller. <see cref="JobTable.None"/> if nobody does.</summary>
    public int Parent;

    /// <summary>Whom it waits for: its callee, or its newest branch.</summary>
    public int Child;

    /// <summary>The branch that was forked before it.</summary>
    public int Sibling;

    /// <summary>How many of its branches have ended in each way.</summary>
    public int Successes, Failures;

    /// <summary>The retries so far of its present call.</summary>
    public int Retries;

    /// <summary>A run's work steps under way, in all its branches.</summary>
    public int Works;

    /// <summary>How many jobs have had its number before, so that a move which was planned for one of those is not made.</summary>
    public int Generation;

    /// <summary>Whether a run has replied or forwarded.</summary>
    public bool HasReplied;

    /// <summary>Whether a run's caller has given up.</summary>
    public bool IsWasted;
}
