using System.Numerics;
using System.Runtime.CompilerServices;

namespace Poise.Chains;

/// <summary>Packs a state's variables into as few 64-bit words as their ranges allow.</summary>
internal sealed class StatePacking
{
    private readonly Field[] fields;

    public StatePacking(IReadOnlyList<StateVariable> variables)
    {
        fields = new Field[variables.Count];
        int word = 0;
        int used = 0;
        for (int i = 0; i < fields.Length; i++)
        {
            int bits = 64 - BitOperations.LeadingZeroCount((ulong)((long)variables[i].High - variables[i].Low));
            if (used + bits > 63)
            {
                (word, used) = (word + 1, 0);
            }

            fields[i] = new Field(word, used, (1UL << bits) - 1, variables[i].Low);
            used += bits;
        }

        Nominal = [.. Enumerable.Range(0, fields.Length).Where(i => variables[i].IsNominal)];
        (Words, Bits) = (word + 1, (64 * word) + used);
    }

    public int Words { get; }

    /// <summary>The bits in use. If there is one word, every packed state is below 2 to this power.</summary>
    public int Bits { get; }

    /// <summary>The variables that are no coordinates.</summary>
    public int[] Nominal { get; }

    public int VariableCount => fields.Length;

    public void Pack(ReadOnlySpan<int> state, Span<ulong> packed)
    {
        if (Words == 1)
        {
            ulong word = 0;
            int i = 0;
            foreach (Field field in fields)
            {
                word |= (ulong)(uint)(state[i++] - field.Low) << field.Shift;
            }

            packed[0] = word;
            return;
        }

        packed.Clear();
        for (int i = 0; i < fields.Length; i++)
        {
            packed[fields[i].Word] |= (ulong)(uint)(state[i] - fields[i].Low) << fields[i].Shift;
        }
    }

    public void Unpack(ReadOnlySpan<ulong> packed, Span<int> state)
    {
        int i = 0;
        foreach (Field field in fields)
        {
            state[i++] = (int)((packed[field.Word] >> field.Shift) & field.Mask) + field.Low;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Get(ReadOnlySpan<ulong> packed, int variable)
    {
        ref readonly Field field = ref fields[variable];
        return (int)((packed[field.Word] >> field.Shift) & field.Mask) + field.Low;
    }

    /// <summary>Changes one variable of a packed state.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(Span<ulong> packed, int variable, int value)
    {
        ref readonly Field field = ref fields[variable];
        packed[field.Word] = (packed[field.Word] & ~(field.Mask << field.Shift)) | ((ulong)(uint)(value - field.Low) << field.Shift);
    }

    /// <summary>The bits that hold some variables, given in order, with those of neighbours joined.</summary>
    public Field[] FieldsOf(int[] variables)
    {
        var joined = new Field[variables.Length];
        int count = 0;
        foreach (int variable in variables)
        {
            Field field = fields[variable];
            if (count > 0 && joined[count - 1] is var last && last.Word == field.Word && last.Shift + last.Bits == field.Shift)
            {
                joined[count - 1] = last with { Mask = last.Mask | (field.Mask << last.Bits) };
            }
            else
            {
                joined[count++] = field;
            }
        }

        return joined[..count];
    }

    public int BitsOf(int variable) => fields[variable].Bits;

    internal readonly record struct Field(int Word, int Shift, ulong Mask, int Low)
    {
        public int Bits => BitOperations.PopCount(Mask);
    }
}
