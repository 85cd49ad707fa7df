using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Poise.Numerics.Dense;

namespace Poise.Numerics.Elimination;

/// <summary>
/// The stretch that a state covers on each of a few lines, one line to a lane. The extents of two states overlap whenever a transition
/// joins them. So the states that cover a point of a line separate those before it from those after it, whatever the line means.
/// </summary>
internal struct Extent
{
    public const int MostLines = 8;

    public Vector128<ushort> Low;
    public Vector128<ushort> High;

    /// <summary>Starts each state at its keys, and for each transition stretches one of its two states to the key of the other.</summary>
    /// <param name="matrix">The transitions.</param>
    /// <param name="keys">The place of each state on each line.</param>
    /// <param name="crowding">From <see cref="CrowdingOf"/>.</param>
    /// <param name="extents">Receives the extent of each state.</param>
    public static void Measure(RateMatrix matrix, ReadOnlySpan<Vector128<ushort>> keys, byte[] crowding, Span<Extent> extents)
    {
        for (int state = 0; state < keys.Length; state++)
        {
            extents[state].Low = extents[state].High = keys[state];
        }

        for (int state = 0; state < keys.Length; state++)
        {
            int crowd = crowding[state];
            for (int move = matrix.RowStarts[state]; move < matrix.RowStarts[state + 1]; move++)
            {
                int target = matrix.Targets[move];
                Vector128<ushort> meeting = crowd == crowding[target]
                    ? Vector128.Min(keys[state], keys[target])
                    : keys[crowd > crowding[target] ? target : state];
                extents[state].Cover(meeting);
                extents[target].Cover(meeting);
            }
        }
    }

    /// <summary>
    /// 0 for an ordinary state, and more for a hub: one with far more transitions than most, such as the target of a reset. The more
    /// crowded end of a transition is the one that stretches, so a hub joins the first separator that its transitions cross.
    /// </summary>
    public static byte[] CrowdingOf(RateMatrix matrix)
    {
        int count = matrix.StateCount;
        int[] entering = LargePages.Zeros<int>(count);
        foreach (int target in matrix.Targets.AsSpan(0, matrix.TransitionCount))
        {
            entering[target]++;
        }

        int ordinary = 8 + (int)(4L * matrix.TransitionCount / count);
        byte[] crowding = new byte[count];
        for (int state = 0; state < count; state++)
        {
            int degree = entering[state] + matrix.RowStarts[state + 1] - matrix.RowStarts[state];
            crowding[state] = (byte)(degree <= ordinary ? 0 : int.Log2(degree));
        }

        LargePages.Release(entering);
        return crowding;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Cover(Vector128<ushort> point)
    {
        Low = Vector128.Min(Low, point);
        High = Vector128.Max(High, point);
    }
}
