using System.Runtime.CompilerServices;
using Poise.Basics;
using Poise.Numerics.Dense;

namespace Poise.Numerics.Elimination;

/// <summary>A transition, filed under whichever of its two states is eliminated first.</summary>
internal struct Link
{
    /// <summary>The number of the other state within the front, or its complement if the transition comes from there.</summary>
    public int Other;

    /// <summary>The place of the transition in its row.</summary>
    public int Move;
}

/// <summary>
/// All that elimination needs to know of a chain apart from its rates: the fronts of an ordering (Duff and Reid), and what they cost.
/// </summary>
internal sealed class EliminationPlan
{
    private const int BoundaryChunk = 1 << 16;

    private readonly int[] frontAt;
    private long operations;
    private long boundaryBytes;

    private EliminationPlan(RateMatrix matrix, Ordering ordering)
    {
        Ordering = ordering;
        frontAt = LargePages.Uninitialised<int>(matrix.StateCount);
        LinkStarts = LargePages.Zeros<int>(matrix.StateCount + 2);
        Links = LargePages.Uninitialised<Link>(matrix.TransitionCount);
        Fronts = new Front[ordering.StartsFront.AsSpan().Count(true)];
        FileLinks(matrix);
        ListFronts();
    }

    public Ordering Ordering { get; }

    /// <summary>Children come before parents. The last front holds the anchor alone.</summary>
    public Front[] Fronts { get; }

    /// <summary>The links of a position are from LinkStarts[position] up to LinkStarts[position + 1].</summary>
    public int[] LinkStarts { get; }

    public Link[] Links { get; }

    public double Operations => operations;

    public FactorLayout Layout { get; private set; } = null!;

    public int LargestFront { get; private set; }

    /// <summary>The bytes of this plan itself.</summary>
    public long Bytes => (13L * frontAt.Length) + (8L * Links.Length) + ((8L + Unsafe.SizeOf<Front>()) * Fronts.Length) + boundaryBytes;

    /// <summary>An estimate of the rounding error. A path may cross the largest front, and run the length of a chain that wide.</summary>
    public double RelativeError => Rounding.ErrorAfter(4.0 * (LargestFront + (frontAt.Length / LargestFront)));

    /// <summary>Null, found early, if this order takes more than <paramref name="mostOperations"/> or its plan does not fit.</summary>
    public static EliminationPlan? TryCreate(RateMatrix matrix, Ordering ordering, double mostOperations, Work work)
    {
        var plan = new EliminationPlan(matrix, ordering);
        Work rest = work.Holding(plan.Bytes + (8L * matrix.StateCount * work.Threads));
        mostOperations = Math.Min(mostOperations, 1e16);
        ordering.Sections.Ascend(work, () =>
        {
            int[] numbers = LargePages.Zeros<int>(matrix.StateCount), found = LargePages.Uninitialised<int>(matrix.StateCount);
            return (section, _) => plan.FindBoundaries(section, numbers, found, mostOperations, rest);
        });
        if (plan.operations > mostOperations)
        {
            return null;
        }

        plan.Complete();
        plan.Layout = new FactorLayout(plan.Fronts, ordering.Sections, work.MemoryBudget);
        return plan;
    }

    /// <summary>The fronts of a section are from the first up to the end.</summary>
    public (int First, int End) FrontsOf(Section section) => (frontAt[section.Start], frontAt[section.End]);

    private void FileLinks(RateMatrix matrix)
    {
        int[] positions = frontAt, states = Ordering.States, starts = LinkStarts, rowStarts = matrix.RowStarts, targets = matrix.Targets;
        for (int position = 0; position < states.Length; position++)
        {
            positions[states[position]] = position;
        }

        for (int state = 0; state < states.Length; state++)
        {
            for (int move = rowStarts[state]; move < rowStarts[state + 1]; move++)
            {
                starts[Math.Min(positions[state], positions[targets[move]]) + 2]++;
            }
        }

        for (int position = 2; position < starts.Length; position++)
        {
            starts[position] += starts[position - 1];
        }

        for (int state = 0; state < states.Length; state++)
        {
            for (int move = rowStarts[state]; move < rowStarts[state + 1]; move++)
            {
                int from = positions[state], to = positions[targets[move]];
                Links[starts[Math.Min(from, to) + 1]++] = new Link { Other = from < to ? to : ~from, Move = move - rowStarts[state] };
            }
        }
    }

    private void ListFronts()
    {
        bool[] startsFront = Ordering.StartsFront;
        for (int position = 0, front = -1; position < frontAt.Length; position++)
        {
            if (startsFront[position])
            {
                Fronts[++front] = new Front { Start = position, FirstChild = Front.None, Boundary = ArraySegment<int>.Empty };
            }

            frontAt[position] = front;
            Fronts[front].Pivots++;
        }
    }

    private void FindBoundaries(Section section, int[] numbers, int[] found, double mostOperations, Work work)
    {
        work.Cancellation.ThrowIfCancellationRequested();
        int[] chunk = [];
        int used = 0;
        double cost = 0;
        var (first, end) = FrontsOf(section);
        for (int index = first; index < end && Volatile.Read(ref operations) + cost <= mostOperations; index++)
        {
            ref Front front = ref Fronts[index];
            Span<Link> links = Links.AsSpan(LinkStarts[front.Start]..LinkStarts[front.Start + front.Pivots]);
            Span<int> boundary = found.AsSpan(0, CollectBoundary(front, links, numbers, found));
            if (used + boundary.Length > chunk.Length)
            {
                int length = Math.Max(boundary.Length, (int)Math.Min(BoundaryChunk, 32L * (end - index)));
                if (!work.Fits(Interlocked.Add(ref boundaryBytes, 4L * length)))
                {
                    cost = double.PositiveInfinity;
                    break;
                }

                (chunk, used) = (new int[length], 0);
            }

            boundary.Sort();
            boundary.CopyTo(chunk.AsSpan(used));
            front.Boundary = new ArraySegment<int>(chunk, used, boundary.Length);
            used += boundary.Length;
            Renumber(front, links, numbers);
            front.NextSibling = Interlocked.Exchange(ref Fronts[frontAt[boundary[0]]].FirstChild, index);
            cost += front.Operations;
        }

        Interlocked.Add(ref operations, (long)Math.Min(Math.Ceiling(cost), (2 * mostOperations) + 1));
    }

    /// <summary>Lists the later states that the pivots or the children touch, and marks each in <paramref name="marks"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CollectBoundary(in Front front, Span<Link> links, int[] marks, int[] found)
    {
        int count = 0, end = front.Start + front.Pivots, mark = ~front.Start;
        for (int child = front.FirstChild; child != Front.None; child = Fronts[child].NextSibling)
        {
            foreach (int position in Fronts[child].Boundary.AsSpan())
            {
                found[count] = position;
                count += (position >= end) & (marks[position] != mark) ? 1 : 0;
                marks[position] = mark;
            }
        }

        foreach (Link link in links)
        {
            int position = link.Other ^ (link.Other >> 31);
            found[count] = position;
            count += (position >= end) & (marks[position] != mark) ? 1 : 0;
            marks[position] = mark;
        }

        return count;
    }

    /// <summary>Turns the positions in the links into numbers within the front.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Renumber(in Front front, Span<Link> links, int[] numbers)
    {
        int number = 0;
        for (; number < front.Pivots; number++)
        {
            numbers[front.Start + number] = number;
        }

        foreach (int position in front.Boundary.AsSpan())
        {
            numbers[position] = number++;
        }

        foreach (ref Link link in links)
        {
            int sign = link.Other >> 31;
            link.Other = numbers[link.Other ^ sign] ^ sign;
        }
    }

    /// <summary>Lists the children again, in an order that does not depend on which thread came first, and takes the measures.</summary>
    private void Complete()
    {
        foreach (ref Front front in Fronts.AsSpan())
        {
            front.FirstChild = Front.None;
        }

        for (int index = 0; index < Fronts.Length - 1; index++)
        {
            ref Front front = ref Fronts[index];
            ref Front parent = ref Fronts[frontAt[front.Boundary[0]]];
            (front.NextSibling, parent.FirstChild) = (parent.FirstChild, index);
            LargestFront = Math.Max(LargestFront, front.Size);
        }
    }
}
