using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Poise.Simulation.Engine;

/// <summary>A tournament tree that knows which of a fixed set of event sources is due first. A change costs O(log sources).</summary>
internal sealed class Calendar
{
    /// <summary>The bits of infinity.</summary>
    private const long NeverKey = 0x7FF0000000000000;

    private Entry[] tree = [Entry.Never, Entry.Never];
    private long firstKey = NeverKey;
    private int places;
    private nuint leaves = 1;

    /// <summary>The id of the actor that is due first, if <see cref="IsEmpty"/> is false.</summary>
    public int First { get; private set; }

    public double FirstKey => BitConverter.Int64BitsToDouble(firstKey);

    public bool IsEmpty => firstKey == NeverKey;

    /// <summary>Makes a place for one more source. Every source must then be <see cref="Set"/> anew.</summary>
    public int AddPlace()
    {
        if (places == (int)leaves)
        {
            (tree, firstKey, leaves) = (new Entry[2 * tree.Length], NeverKey, 2 * leaves);
            Array.Fill(tree, Entry.Never);
        }

        return places++;
    }

    /// <summary>The first place whose key is below a limit, or -1.</summary>
    public int FirstPlaceBelow(double limit)
    {
        int node = 1;
        while (node < (int)leaves)
        {
            node = BitConverter.Int64BitsToDouble(tree[2 * node].Key) < limit ? 2 * node : (2 * node) + 1;
        }

        return FirstKey < limit ? node - (int)leaves : -1;
    }

    /// <summary>Moves a source, whose place must come from <see cref="AddPlace"/>: the way from there to the root is not checked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int place, double key, int actor)
    {
        ref Entry nodes = ref MemoryMarshal.GetArrayDataReference(tree);
        (long least, long winner) = (BitConverter.DoubleToInt64Bits(key), actor);
        for (nuint node = leaves + (uint)place; node > 1; node >>= 1)
        {
            // Who wins cannot be predicted, so a mask chooses in place of a branch.
            Unsafe.Add(ref nodes, node) = new Entry(least, winner);
            Entry rival = Unsafe.Add(ref nodes, node ^ 1);
            long loses = -(rival.Key < least ? 1L : 0L);
            least ^= (least ^ rival.Key) & loses;
            winner ^= (winner ^ rival.Actor) & loses;
        }

        firstKey = least;
        First = (int)winner;
    }

    /// <summary>The key is the bits of a time, which sort as times do. A time is negative only by rounding, and then goes first.</summary>
    private readonly record struct Entry(long Key, long Actor)
    {
        public static Entry Never => new(NeverKey, 0);
    }
}
