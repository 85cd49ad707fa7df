using System.Runtime.Intrinsics;
using Poise.Basics;
using Poise.Numerics.Dense;

namespace Poise.Numerics.Elimination;

/// <summary>
/// Nested dissection (George): cut the states in two by a small separator, order it last, and repeat in both halves. Each cut is the best
/// point on any of a few lines. It is found by counting extents, without a look at the transitions.
/// </summary>
internal sealed unsafe class Dissection
{
    /// <summary>For keys, extents and the order itself.</summary>
    public const int BytesPerState = 57;

    private const int LeafStates = 24;
    private const int SectionsWanted = 24;
    private const int FewestSharedStates = 4096;

    private readonly Extent* extents;
    private readonly int lines;
    private readonly int[] states;
    private readonly int[] spare;
    private readonly bool[] startsFront;

    private Dissection(Extent* extents, int lines, int count, int anchor)
    {
        this.extents = extents;
        this.lines = lines;
        states = LargePages.Uninitialised<int>(count);
        spare = LargePages.Uninitialised<int>(count);
        startsFront = new bool[count];
        for (int position = 0; position < count - 1; position++)
        {
            states[position] = position < anchor ? position : position + 1;
        }

        (states[^1], startsFront[^1]) = (anchor, true);
    }

    public static Ordering Order(RateMatrix matrix, ILines lines, byte[] crowding, int anchor, Work work)
    {
        int count = matrix.StateCount;
        using var buffer = NativeBuffer.Of<Extent>(count);
        var extents = (Extent*)buffer.Start;
        using (var keys = NativeBuffer.Of<Vector128<ushort>>(count))
        {
            lines.WriteKeys((Vector128<ushort>*)keys.Start, work);
            Extent.Measure(matrix, new(keys.Start, count), crowding, new(extents, count));
        }

        var dissection = new Dissection(extents, lines.Count, count, anchor);
        return new Ordering(dissection.states, dissection.startsFront, dissection.Dissect(work), "nested dissection");
    }

    /// <summary>Cuts level by level. A part that is small enough becomes a section, and one thread finishes it.</summary>
    private SectionTree Dissect(Work work)
    {
        int largestSection = Math.Max(FewestSharedStates, states.Length / SectionsWanted);
        List<Section> sections = [new(0, states.Length - 1, -1)];
        for (int done = 0; done < sections.Count;)
        {
            work.Report("Ordering states", done);
            int first = done;
            var halves = new (int Middle, int Separator)?[sections.Count - first];
            work.ForEach(halves.Length, index =>
            {
                var (start, end, _) = sections[first + index];
                if (end - start > largestSection)
                {
                    halves[index] = Split(start, end, new CutFinder(extents, lines, end - start));
                }
                else
                {
                    Finish(start, end);
                }
            });
            foreach (var half in halves)
            {
                if (half is var (middle, separator))
                {
                    sections.Add(new Section(sections[done].Start, middle, done));
                    sections.Add(new Section(middle, separator, done));
                    sections[done] = sections[done] with { Start = separator };
                }

                done++;
            }
        }

        LargePages.Release(spare);
        return new SectionTree([.. sections]);
    }

    private void Finish(int start, int end)
    {
        var finder = new CutFinder(extents, lines, end - start);

        // A half has at most 15/16 of the states of its part, so no path of cuts is longer than this.
        Span<(int Start, int End)> parts = stackalloc (int, int)[512];
        parts[0] = (start, end);
        for (int count = 1; count > 0;)
        {
            (start, end) = parts[--count];
            if (Split(start, end, finder) is var (middle, separator))
            {
                parts[count++] = (middle, separator);
                parts[count++] = (start, middle);
            }
        }
    }

    /// <summary>Rearranges a part into two halves and their separator. A part that is small or has no cut becomes one front.</summary>
    private (int Middle, int Separator)? Split(int start, int end, CutFinder finder)
    {
        Span<int> part = states.AsSpan(start, end - start);
        Cut cut = part.Length > LeafStates ? finder.Find(part) : default;
        if (cut.Merit == 0)
        {
            startsFront[start] = true;
            return null;
        }

        Span<int> copy = spare.AsSpan(start, part.Length);
        part.CopyTo(copy);
        int before = 0, after = cut.Before, across = cut.Before + cut.After, point = cut.Point, line = cut.Line;
        foreach (int state in copy)
        {
            ushort* low = (ushort*)&extents[state].Low, high = (ushort*)&extents[state].High;
            part[high[line] < point ? before++ : low[line] >= point ? after++ : across++] = state;
        }

        startsFront[start + after] |= after < part.Length;
        return (start + before, start + after);
    }
}
