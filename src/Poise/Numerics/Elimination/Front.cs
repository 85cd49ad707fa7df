using System.Runtime.CompilerServices;

namespace Poise.Numerics.Elimination;

/// <summary>
/// States that are eliminated together (its pivots), and the later states that they reach through earlier ones (its boundary).
/// Within a front, the pivots are numbered from 0 and the boundary follows.
/// </summary>
internal struct Front
{
    public const int None = -1;

    /// <summary>The position of the first pivot.</summary>
    public int Start;

    public int Pivots;

    /// <summary>Positions, in rising order.</summary>
    public ArraySegment<int> Boundary;

    /// <summary>The children are the fronts whose boundaries begin among these pivots.</summary>
    public int FirstChild;

    public int NextSibling;

    public readonly int Size => Pivots + Boundary.Count;

    /// <summary>For each pivot, one number for itself and one for each later state of the front.</summary>
    public readonly long FactorLength => ((long)Pivots * Boundary.Count) + (Pivots * (Pivots + 1L) / 2);

    public readonly double Operations => OperationsOf(Size, Boundary.Count);

    public static double OperationsOf(double size, double boundary) => 2 * ((size * size * size) - (boundary * boundary * boundary)) / 3;

    /// <summary>The position of the state with a number within this front.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly int PositionOf(int number) => number < Pivots ? Start + number : Boundary[number - Pivots];

    /// <summary>Finds the numbers within this front of a child's boundary.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void Locate(ReadOnlySpan<int> positions, Span<int> numbers)
    {
        ReadOnlySpan<int> boundary = Boundary;
        int index = 0;
        for (; index < positions.Length && positions[index] < Start + Pivots; index++)
        {
            numbers[index] = positions[index] - Start;
        }

        for (int place = 0; index < positions.Length; place++)
        {
            numbers[index] = Pivots + place;
            index += boundary[place] == positions[index] ? 1 : 0;
        }
    }
}
