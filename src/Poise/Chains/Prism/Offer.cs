using Poise.Basics;
using Poise.Expressions;
using Poise.Models.Prism;

namespace Poise.Chains.Prism;

/// <summary>
/// What a <see cref="Party"/> can do, given the variables that it reads. It is worked out in stages, so that a rate or a new value
/// that is wrong only where a partner blocks the action is never read.
/// </summary>
internal sealed class Offer
{
    /// <summary>The values of those variables, as one number.</summary>
    public long Key { get; set; } = -1;

    /// <summary>The updates of the commands whose guards hold. Once there are rates, only those of positive rate.</summary>
    public PrismUpdate[] Updates { get; private set; } = [];

    public int Count { get; private set; }

    public bool HasRates { get; private set; }

    public double[] Rates { get; private set; } = [];

    public double TotalRate { get; private set; }

    /// <summary>For each update and each word of a packed state, the bits to keep and then the bits to set.</summary>
    public ulong[] Effects { get; private set; } = [];

    public bool HasEffects { get; private set; }

    public void ReadGuards(Party party, ReadOnlySpan<int> state, List<int> scratch)
    {
        (Count, HasRates, HasEffects) = (0, false, false);
        foreach (int candidate in party.Index.Candidates(state, scratch))
        {
            PrismCommand command = party.Commands[candidate];
            if (command.Guard.Evaluate(state) != 0)
            {
                int count = Count + command.Updates.Length;
                if (count > Updates.Length)
                {
                    (Updates, Rates) = ([.. Updates, .. new PrismUpdate[count]], new double[Updates.Length + count]);
                }

                command.Updates.CopyTo(Updates.AsSpan(Count));
                Count = count;
            }
        }
    }

    public void ReadRates(ReadOnlySpan<int> state)
    {
        int enabled = Count;
        (Count, TotalRate, HasRates) = (0, 0, true);
        foreach (PrismUpdate update in Updates.AsSpan(0, enabled))
        {
            if (update.Rate.Evaluate(state) is var rate and > 0)
            {
                (Updates[Count], Rates[Count]) = (update, rate);
                (Count, TotalRate) = (Count + 1, TotalRate + rate);
            }
        }
    }

    public ulong[] ReadEffects(ReadOnlySpan<int> state, StatePacking packing, PrismVariable[] variables)
    {
        if (!HasRates)
        {
            ReadRates(state);
        }

        int words = packing.Words;
        ulong[] effects = Effects.Length < 2 * words * Count ? new ulong[2 * words * Count] : Effects;
        for (int update = 0; update < Count; update++)
        {
            Span<ulong> kept = effects.AsSpan(2 * words * update, words), set = effects.AsSpan(((2 * update) + 1) * words, words);
            kept.Fill(ulong.MaxValue);
            set.Clear();
            foreach (var (slot, formula) in Updates[update].Assignments)
            {
                double value = formula.Evaluate(state);
                int whole = double.ConvertToIntegerNative<int>(value);
                whole = whole == value && variables[slot].Allows(whole) ? whole : ExactValue(formula, variables, slot, state);
                packing.Set(kept, slot, variables[slot].Low);
                packing.Set(set, slot, whole);
            }
        }

        (Effects, HasEffects) = (effects, true);
        return effects;
    }

    /// <summary>A second look at a value that may have missed an integer by rounding alone.</summary>
    private static int ExactValue(Formula formula, PrismVariable[] variables, int slot, ReadOnlySpan<int> state)
    {
        PrismVariable variable = variables[slot];
        Number exact = formula.EvaluateExactly(state);
        return exact.IsInteger && variable.Allows(exact.Value) ? (int)exact.Value : throw new ModelException(
            formula.Source.Location,
            $"{formula.Source.Role} is {Words.Number(exact.Value, 17)} in the state {PrismSystem.Describer(variables)(state)}, which is "
            + (exact.IsInteger ? FormattableString.Invariant($"outside its range {variable.Low}..{variable.High}.") : "not an integer."),
            exact.IsInteger ? "Rule this out in the guard, or widen the range." : "Make it whole with floor(...).");
    }
}
