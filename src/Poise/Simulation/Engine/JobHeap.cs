using System.Runtime.CompilerServices;

namespace Poise.Simulation.Engine;

/// <summary>Jobs in service, in a heap by the virtual time at which they finish. Four children a node halve its depth.</summary>
/// <param name="preemptible">The table in which to note each job's place, if jobs may be taken out before they finish.</param>
internal struct JobHeap(JobTable? preemptible)
{
    private const int Children = 4;

    /// <summary>Infinite past the last job, for long enough that every node has all its children.</summary>
    private Entry[] entries = [.. Enumerable.Repeat(Entry.None, 2 * Children)];

    public int Count { get; private set; }

    public readonly double FirstFinish => entries[0].Finish;

    public readonly double FinishAt(int place) => entries[place].Finish;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int job, double finish)
    {
        if (Count + Children == entries.Length)
        {
            Grow();
        }

        Raise(entries, Count++, finish, job);
    }

    /// <summary>Takes out the job at a place, and gives it. The job that finishes first is at place 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int RemoveAt(int place)
    {
        Entry[] heap = entries;
        int job = heap[place].Job, count = --Count;
        ref Entry last = ref heap[count];
        double finish = last.Finish;
        last.Finish = double.PositiveInfinity;
        if (place < count)
        {
            Raise(heap, Sink(heap, place, count), finish, last.Job);
        }

        preemptible?[job].HeapPlace = JobTable.None;
        return job;
    }

    public readonly void Shift(double by)
    {
        foreach (ref Entry entry in entries.AsSpan(0, Count))
        {
            entry.Finish -= by;
        }
    }

    /// <summary>Moves a gap to the bottom with no branch to mispredict, and gives its place. What fills it seldom rises far.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly int Sink(Entry[] heap, int gap, int count)
    {
        for (int first = (Children * gap) + 1; first < count; first = (Children * gap) + 1)
        {
            ReadOnlySpan<Entry> row = heap.AsSpan(first, Children);
            int inLeft = row[1].Finish < row[0].Finish ? 1 : 0;
            int inRight = 2 + (row[3].Finish < row[2].Finish ? 1 : 0);
            int isRight = double.MinNative(row[2].Finish, row[3].Finish) < double.MinNative(row[0].Finish, row[1].Finish) ? 1 : 0;
            int child = (inLeft ^ ((inLeft ^ inRight) & -isRight)) & (Children - 1);
            Put(heap, gap, row[child].Finish, row[child].Job);
            gap = first + child;
        }

        return gap;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void Raise(Entry[] heap, int place, double finish, int job)
    {
        for (int parent; place > 0 && finish < heap[parent = (int)((uint)(place - 1) / Children)].Finish; place = parent)
        {
            Put(heap, place, heap[parent].Finish, heap[parent].Job);
        }

        Put(heap, place, finish, job);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void Put(Entry[] heap, int place, double finish, int job)
    {
        ref Entry entry = ref heap[place];
        entry.Finish = finish;
        entry.Job = job;
        preemptible?[job].HeapPlace = place;
    }

    private void Grow()
    {
        Array.Resize(ref entries, 2 * entries.Length);
        entries.AsSpan(Count).Fill(Entry.None);
    }

    private record struct Entry(double Finish, int Job)
    {
        public static Entry None => new(double.PositiveInfinity, JobTable.None);
    }
}
