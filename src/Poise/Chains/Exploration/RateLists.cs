using System.Numerics;
using System.Runtime.InteropServices;

namespace Poise.Chains.Exploration;

/// <summary>The rates of a matrix's rows, one list after another. A row whose rates have been seen shares the earlier list.</summary>
internal sealed class RateLists : IDisposable
{
    // A chain with more than this in its distinct lists has little to share, and the lists that come later are not remembered.
    private const int MostRemembered = 1 << 21;
    private const int MostSlots = 1 << 19;

    private readonly SegmentList<double> later = new();
    private double[] remembered = new double[64];
    private int length;
    private int lists;

    // The last list with each hash. One that is displaced is merely stored again.
    private (int Start, int Length)[] slots = new (int, int)[64];

    /// <summary>Where a list of these rates starts.</summary>
    public int Add(ReadOnlySpan<double> rates)
    {
        ReadOnlySpan<ulong> bits = MemoryMarshal.Cast<double, ulong>(rates);
        ulong hash = 0;
        foreach (ulong word in bits)
        {
            hash = BitOperations.RotateLeft(hash, 7) + word;
        }

        ref var slot = ref slots[(int)(((hash ^ (hash >> 32)) * 0x9E3779B97F4A7C15) >> 40) & (slots.Length - 1)];
        if (bits.SequenceEqual(MemoryMarshal.Cast<double, ulong>(remembered.AsSpan(slot.Start, slot.Length))))
        {
            return slot.Start;
        }

        int start = length + (int)later.Count;
        if (later.Count > 0 || length + rates.Length > MostRemembered)
        {
            later.Append(rates);
            return start;
        }

        slot = (start, rates.Length);
        Remember(rates);
        return start;
    }

    /// <summary>All the lists. This can then only be disposed of.</summary>
    public double[] MoveToArray() => later.MoveToArray(remembered.AsSpan(0, length));

    public void Dispose() => later.Dispose();

    private void Remember(ReadOnlySpan<double> rates)
    {
        if (length + rates.Length > remembered.Length)
        {
            Array.Resize(ref remembered, 2 * (length + rates.Length));
        }

        rates.CopyTo(remembered.AsSpan(length));
        length += rates.Length;
        if (++lists > slots.Length / 4 && slots.Length < MostSlots)
        {
            slots = new (int, int)[Math.Min(8 * slots.Length, MostSlots)];
        }
    }
}
