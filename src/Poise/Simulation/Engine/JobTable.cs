using System.Runtime.CompilerServices;

namespace Poise.Simulation.Engine;

/// <summary>The jobs of one replication, by number. Numbers are used again, so it grows only with the most jobs at one time.</summary>
/// <param name="hasStrands">Whether any job follows instructions.</param>
/// <param name="loopDepth">How many counted loops such a job can be in at once.</param>
internal sealed class JobTable(bool hasStrands, int loopDepth)
{
    public const int None = -1;

    private const int FirstSize = 16;

    private Job[] jobs = new Job[FirstSize];
    private Strand[] strands = new Strand[hasStrands ? FirstSize : 0];
    private int[] loopCounts = new int[FirstSize * loopDepth];
    private int firstFree = None;

    public int Count { get; private set; }

    /// <summary>The most jobs that there have been at one time. All numbers are below it.</summary>
    public int Peak { get; private set; }

    public IEnumerable<int> All => Enumerable.Range(0, Peak).Where(job => jobs[job].Activity != Activity.Gone);

    /// <summary>A job. The reference is good until the next <see cref="Add"/>.</summary>
    public ref Job this[int job] => ref jobs[job];

    /// <summary>The rest of a job that follows instructions. The reference is good until the next <see cref="Add"/>.</summary>
    public ref Strand StrandOf(int job) => ref strands[job];

    /// <summary>How often a job has gone round each counted loop that it is in, the outermost first.</summary>
    public Span<int> LoopCountsOf(int job) => loopCounts.AsSpan(job * loopDepth, loopDepth);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(ulong seed)
    {
        int job = firstFree == None ? Extend() : firstFree;
        ref Job added = ref jobs[job];
        (firstFree, added.Seed, added.Activity) = (added.Newer, seed, Activity.Ready);
        Count++;
        return job;
    }

    /// <summary>Makes a job follow instructions, with nothing left of what its number did before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Strand BeginStrand(int job, int entry, int root, int parent)
    {
        ref Strand strand = ref strands[job];
        int generation = strand.Generation;
        strand = default;
        (strand.At, strand.Root, strand.Parent, strand.Child, strand.Generation) = (entry, root, parent, None, generation);
        if (loopDepth > 0)
        {
            LoopCountsOf(job).Clear();
        }

        return ref strand;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Remove(int job)
    {
        ref Job removed = ref jobs[job];
        (removed.Newer, removed.Activity, firstFree) = (firstFree, Activity.Gone, job);
        Count--;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void RemoveStrand(int job)
    {
        strands[job].Generation++;
        Remove(job);
    }

    public void Rebase(double now)
    {
        foreach (ref Job job in jobs.AsSpan(0, Peak))
        {
            job.Started -= now;
            job.Since -= now;
        }
    }

    private int Extend()
    {
        if (Peak == jobs.Length)
        {
            Array.Resize(ref jobs, 2 * jobs.Length);
            Array.Resize(ref strands, 2 * strands.Length);
            Array.Resize(ref loopCounts, 2 * loopCounts.Length);
        }

        jobs[Peak].Newer = None;
        return Peak++;
    }
}
