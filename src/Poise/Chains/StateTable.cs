using System.Numerics;
using System.Runtime.CompilerServices;
using Poise.Basics;
using Poise.Numerics;
using Poise.Numerics.Dense;

namespace Poise.Chains;

/// <summary>Numbers packed states in the order they are first seen. Reading is safe from several threads while nothing is added.</summary>
internal sealed class StateTable(StatePacking packing) : IStateCoordinates
{
    public const int MostStates = 1 << 29;

    private const int FirstCapacity = 256;

    // Below this many slots the table stays in the cache, and looking ahead gains nothing.
    private const int CachedSlots = 1 << 16;
    private const int Ahead = 24;

    private readonly int words = packing.Words;
    private readonly ulong[] scratch = new ulong[packing.Words];
    private ulong[] states = new ulong[FirstCapacity * packing.Words];

    // Open addressing. The first bits of a hash choose the slot. A slot is 0 if it is free, and otherwise holds the other bits of the
    // hash and then the state's number plus one. So a search seldom reads a state that is not the one sought.
    private int[] slots = new int[2 * FirstCapacity];

    // Once there is a slot for every packed value, a state is its own address.
    private bool isDirect;
    private volatile bool hasIndex = true;

    public StatePacking Packing => packing;

    public int Count { get; private set; }

    public long Bytes => (8L * states.Length) + (4L * slots.Length);

    public int Dimensions => packing.VariableCount;

    /// <summary>A table of these states, in their order.</summary>
    public static StateTable Of(IReadOnlyList<StateVariable> variables, IEnumerable<int[]> states)
    {
        var table = new StateTable(new StatePacking(variables));
        foreach (int[] state in states)
        {
            table.AddValues(state);
        }

        return table;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<ulong> Packed(int state, int count = 1) => states.AsSpan(state * words, count * words);

    public void Read(int state, Span<int> coordinates) => packing.Unpack(Packed(state), coordinates);

    public int ValueOf(int state, int variable) => packing.Get(Packed(state), variable);

    public int[] ValuesOf(int state)
    {
        int[] values = new int[Dimensions];
        Read(state, values);
        return values;
    }

    void IStateCoordinates.Read(int state, Span<int> coordinates)
    {
        Read(state, coordinates);
        foreach (int variable in packing.Nominal)
        {
            coordinates[variable] = 0;
        }
    }

    /// <summary>The number of a state, or -1 if it is not in the table.</summary>
    public int Find(ReadOnlySpan<ulong> packed)
    {
        RequireIndex();
        return isDirect && packed[0] >= (ulong)slots.Length ? -1 : NumberIn(SlotOf(packed, HashOf(packed)));
    }

    /// <summary>Gives back the memory that finding states takes, until a state is sought again.</summary>
    public void DropIndex()
    {
        LargePages.Release(slots);
        hasIndex = false;
    }

    /// <summary>The number of a state, which is added if it is new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(ReadOnlySpan<ulong> packed)
    {
        RequireIndex();
        uint hash = HashOf(packed);
        int slot = SlotOf(packed, hash);
        return slots[slot] != 0 ? NumberIn(slot) : Insert(packed, hash, slot);
    }

    /// <summary>As <see cref="Add"/>, for a state that is not packed.</summary>
    public int AddValues(ReadOnlySpan<int> state) => Add(Pack(state));

    /// <summary>As <see cref="Find"/>, for a state that is not packed, and for one thread.</summary>
    public int FindValues(ReadOnlySpan<int> state) => Find(Pack(state));

    /// <summary>Writes the number of each of many states, adding the new ones in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddAll(ReadOnlySpan<ulong> packed, Span<int> numbers)
    {
        RequireIndex();
        numbers = numbers[..(packed.Length / words)];
        if (words == 1 && !isDirect && slots.Length > CachedSlots)
        {
            FindAll(packed, numbers);
        }
        else
        {
            numbers.Fill(-1);
        }

        for (int index = 0; index < numbers.Length; index++)
        {
            if (numbers[index] < 0)
            {
                numbers[index] = Add(packed.Slice(index * words, words));
            }
        }
    }

    /// <summary>Finds states of one word, or gives -1. It asks for each slot well ahead, as most time would go in waiting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private unsafe void FindAll(ReadOnlySpan<ulong> packed, Span<int> numbers)
    {
        int mask = slots.Length - 1, bits = int.Log2(slots.Length), count = packed.Length;
        fixed (int* entries = slots, found = numbers)
        fixed (ulong* known = states, sought = packed)
        {
            for (int index = -Ahead; index < count; index++)
            {
                Cache.Prefetch(entries + (Mix(0, sought[Math.Min(index + Ahead, count - 1)]) >> (64 - bits)));
                if (index < 0)
                {
                    continue;
                }

                uint hash = (uint)(Mix(0, sought[index]) >> 32);
                int number = -1;
                for (nint slot = (nint)(hash >> (32 - bits)); entries[slot] != 0; slot = (slot + 1) & mask)
                {
                    int candidate = (entries[slot] ^ (int)(hash << bits)) - 1;
                    if ((uint)candidate < (uint)mask && known[candidate] == sought[index])
                    {
                        number = candidate;
                        break;
                    }
                }

                found[index] = number;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong hash, ulong word) => (BitOperations.RotateLeft(hash, 29) ^ word ^ (word >> 31)) * 0x9E3779B97F4A7C15;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint HashOf(ReadOnlySpan<ulong> packed)
    {
        ulong hash = 0;
        foreach (ulong word in packed)
        {
            hash = Mix(hash, word);
        }

        return (uint)(hash >> 32);
    }

    private ulong[] Pack(ReadOnlySpan<int> state)
    {
        packing.Pack(state, scratch);
        return scratch;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FirstSlot(uint hash) => (int)(((ulong)hash * (uint)slots.Length) >> 32);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int TagOf(uint hash) => isDirect ? 0 : (int)hash * slots.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NumberIn(int slot) => (isDirect ? slots[slot] : slots[slot] & (slots.Length - 1)) - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SlotOf(ReadOnlySpan<ulong> packed, uint hash)
    {
        if (isDirect)
        {
            return (int)packed[0];
        }

        int slot = FirstSlot(hash), tag = TagOf(hash), mask = slots.Length - 1;
        for (; slots[slot] != 0; slot = (slot + 1) & mask)
        {
            int number = (slots[slot] ^ tag) - 1;
            if ((uint)number < (uint)mask && (words == 1 ? states[number] == packed[0] : Packed(number).SequenceEqual(packed)))
            {
                break;
            }
        }

        return slot;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Insert(ReadOnlySpan<ulong> packed, uint hash, int slot)
    {
        for (int word = 0; word < packed.Length; word++)
        {
            states[(Count * words) + word] = packed[word];
        }

        slots[slot] = TagOf(hash) | ++Count;
        if (Count * words == states.Length)
        {
            Grow();
        }

        return Count - 1;
    }

    private void Grow()
    {
        if (2L * states.Length > Array.MaxLength || Count == MostStates)
        {
            throw new RefusalException(
                RefusalCause.TooLarge, $"The chain has over {Words.Count(Count, "state")}.", Work.SmallerModelAdvice);
        }

        ulong[] longer = LargePages.Uninitialised<ulong>(2 * states.Length);
        states.CopyTo(longer, 0);
        LargePages.Release(states);
        states = longer;
        if (isDirect)
        {
            return;
        }

        isDirect = packing.Bits <= 30 && 1L << packing.Bits <= 16L * slots.Length;
        LargePages.Release(slots);
        slots = LargePages.Zeros<int>(isDirect ? 1 << packing.Bits : 2 * slots.Length);
        FillIndex();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RequireIndex()
    {
        if (!hasIndex)
        {
            RestoreIndex();
        }
    }

    private void RestoreIndex()
    {
        lock (slots)
        {
            if (!hasIndex)
            {
                Array.Clear(slots);
                FillIndex();
                hasIndex = true;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillIndex()
    {
        for (int state = 0; state < Count; state++)
        {
            Cache.Prefetch(slots, FirstSlot(HashOf(Packed(Math.Min(state + Ahead, Count - 1)))));
            uint hash = HashOf(Packed(state));
            slots[SlotOf(Packed(state), hash)] = TagOf(hash) | (state + 1);
        }
    }
}
