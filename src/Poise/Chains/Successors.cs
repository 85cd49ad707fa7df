using System.Runtime.CompilerServices;

namespace Poise.Chains;

/// <summary>Collects moves, with their targets packed. Every variable of a target must lie within its range.</summary>
internal sealed class Successors(StatePacking packing)
{
    /// <summary>The label of a move that has none.</summary>
    public const int NoLabel = -1;

    private readonly int words = packing.Words;
    private ulong[] targets = new ulong[16 * packing.Words];
    private double[] rates = new double[16];
    private int[] labels = new int[16];

    public StatePacking Packing => packing;

    public int Count { get; private set; }

    /// <summary>The total rate of the moves that the truncation changed or left out. The expander adds to it.</summary>
    public double CutRate { get; set; }

    /// <summary>Adds a move, unless its rate is 0.</summary>
    /// <param name="target">The state after the move.</param>
    /// <param name="rate">Its rate.</param>
    /// <param name="label">What the move shows to others: the signal that it sends, or the route step that a job enters.</param>
    public void Add(ReadOnlySpan<int> target, double rate, int label = NoLabel)
    {
        if (rate > 0)
        {
            packing.Pack(target, Reserve(rate, label));
        }
    }

    /// <summary>Adds a move of positive rate, and gives the space in which the caller must write its packed target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<ulong> Reserve(double rate, int label = NoLabel)
    {
        if (Count == rates.Length)
        {
            Grow();
        }

        (rates[Count], labels[Count]) = (rate, label);
        return targets.AsSpan(words * Count++, words);
    }

    /// <summary>The packed targets of all the moves, one after another.</summary>
    public ReadOnlySpan<ulong> Targets => targets.AsSpan(0, words * Count);

    public ReadOnlySpan<ulong> Target(int move) => targets.AsSpan(words * move, words);

    public ReadOnlySpan<double> Rates => rates.AsSpan(0, Count);

    public double Rate(int move) => rates[move];

    public int Label(int move) => labels[move];

    public void Clear() => (Count, CutRate) = (0, 0);

    private void Grow()
    {
        Array.Resize(ref targets, 2 * targets.Length);
        Array.Resize(ref rates, 2 * rates.Length);
        Array.Resize(ref labels, 2 * labels.Length);
    }
}
