using System.Runtime.CompilerServices;
using Poise.Simulation.Sampling;

namespace Poise.Simulation.Engine;

/// <summary>How routes and requests begin, and what a job does between them.</summary>
internal sealed partial class Router
{
    /// <summary>Adds jobs to a closed class.</summary>
    public void Populate(ClassState jobClass, int added)
    {
        if (jobClass is { Thinking: null, Client: null })
        {
            unplaced.AddRange(added > 0 ? [(jobClass, added)] : []);
            return;
        }

        for (int made = 0; made < added; made++)
        {
            GoRound(Jobs.Add(jobClass.NextJobSeed()), jobClass);
            Interpreter.MakeMoves();
        }
    }

    /// <summary>Lets in the jobs of closed classes that can start now. So the first state is one that the rules allow.</summary>
    public void PlaceJobs()
    {
        for (int index = unplaced.Count - 1; index >= 0; index--)
        {
            var (jobClass, left) = unplaced[index];
            while (left > 0 && TryEnter(jobClass))
            {
                left--;
            }

            unplaced[index] = (jobClass, left);
            if (left == 0)
            {
                unplaced.RemoveAt(index);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Arrive(ClassState jobClass)
    {
        jobClass.Arrivals++;
        if (jobClass.Client is { } client)
        {
            Interpreter.Begin(Jobs.Add(jobClass.NextJobSeed()), client);
        }
        else if (!TryEnter(jobClass))
        {
            jobClass.Fail(timeline.Now);
        }
    }

    /// <summary>Notes how a client's request has ended, and how long it spent in queues.</summary>
    public void EndRequest(int job, ClassState jobClass, bool succeeded, double queued)
    {
        if (succeeded)
        {
            jobClass.Complete(Jobs[job].Started, queued);
        }
        else
        {
            jobClass.Fail(Jobs[job].Started);
        }

        GoRound(job, jobClass);
    }

    private bool TryEnter(ClassState jobClass)
    {
        ulong seed = jobClass.NextJobSeed();
        RandomStream random = Job.ChoicesOf(seed);
        if (jobClass.Start!.Choose(ref random, timeline.State) is not { } first)
        {
            jobClass.Complete(timeline.Now, 0);
            return true;
        }

        if (!Passes(first.Accept, ref random) || first.Station!.Pick(ref random) is not { IsFull: false } replica)
        {
            return false;
        }

        StartRoute(Jobs.Add(seed), first, replica);
        return true;
    }

    private void StopThinking(int job, Node thinking)
    {
        ClassState jobClass = thinking.Class;
        if (jobClass.Surplus > 0)
        {
            jobClass.Surplus--;
            Jobs.Remove(job);
            return;
        }

        jobClass.Arrivals++;
        if (jobClass.Client is { } client)
        {
            Interpreter.Begin(job, client);
            return;
        }

        RandomStream random = Jobs[job].Choices;
        Node? first = jobClass.Start!.Choose(ref random, timeline.State);
        if (first is null)
        {
            jobClass.Complete(timeline.Now, 0);
        }

        if (first is null || !Passes(first.Accept, ref random))
        {
            Repeat(job, thinking);
        }
        else if (first.Station!.Pick(ref random) is var replica && replica.IsFull)
        {
            Block(new HeldJob(job, first, EndsRoute: false), thinking, replica);
        }
        else
        {
            StartRoute(job, first, replica);
        }
    }

    /// <summary>A job between requests thinks, or begins the next at once, or else is gone.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void GoRound(int job, ClassState jobClass)
    {
        if (jobClass.Thinking is { } thinking)
        {
            Jobs[job].Node = thinking.Index;
            Repeat(job, thinking);
        }
        else if (jobClass.Restarts)
        {
            jobClass.Arrivals++;
            Interpreter.Begin(job, jobClass.Client!);
        }
        else
        {
            Jobs.Remove(job);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void StartRoute(int job, Node first, Replica replica)
    {
        Jobs[job].Start(timeline.Now);
        replica.Join(job, first);
    }
}
