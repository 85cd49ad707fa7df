using System.Numerics;
using System.Runtime.CompilerServices;
using Poise.Expressions;
using Poise.Models.Prism;

namespace Poise.Chains.Prism;

/// <summary>
/// Commands of which one moves at a time, such as a module's for one action. They usually read few variables, so that the same
/// <see cref="Offer"/> serves many states.
/// </summary>
internal sealed class Party
{
    private const int MostKeyBits = 62;

    private readonly StatePacking.Field[] fields;
    private readonly int bits;

    public Party(PrismCommand[] commands, StatePacking packing)
    {
        int[] slots = [.. commands.SelectMany(command => command.SlotsRead).Distinct()];
        Array.Sort(slots);
        (Commands, Index) = (commands, new GuardIndex(Array.ConvertAll(commands, command => command.Guard.Tree)));
        bits = slots.Sum(packing.BitsOf);
        fields = bits <= MostKeyBits ? packing.FieldsOf(slots) : [];
    }

    public PrismCommand[] Commands { get; }

    public GuardIndex Index { get; }

    /// <summary>Whether a key tells apart all the ways in which the variables that the commands read can be set.</summary>
    public bool HasKeys => bits <= MostKeyBits;

    /// <summary>Room for one thread's offers. Its length is a power of two.</summary>
    public Offer?[] CreateMemory(int mostOffers) =>
        new Offer?[HasKeys ? BitOperations.RoundUpToPowerOf2((uint)Math.Min(1L << bits, mostOffers)) : 1];

    /// <summary>The values of the variables that the commands read, as one number. The first of them changes it least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long KeyOf(ReadOnlySpan<ulong> packed)
    {
        ulong key = 0, stride = 1;
        foreach (ref readonly StatePacking.Field field in fields.AsSpan())
        {
            key += ((packed[field.Word] >> field.Shift) & field.Mask) * stride;
            stride *= field.Mask + 1;
        }

        return (long)key;
    }
}
