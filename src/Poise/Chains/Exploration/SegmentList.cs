using Poise.Numerics.Dense;

namespace Poise.Chains.Exploration;

/// <summary>
/// A list of unknown length that ends as one exact array. It grows in native segments, each of which goes back to the system as soon
/// as it is copied, so the peak is little more than the array.
/// </summary>
internal sealed unsafe class SegmentList<T> : IDisposable
    where T : unmanaged
{
    private const int LeastBytes = 1 << 12;
    private const int MostBytes = 1 << 25;

    private readonly Queue<(NativeBuffer Buffer, int Length)> segments = [];
    private T* next;
    private int room;

    public long Count { get; private set; }

    public void Append(ReadOnlySpan<T> values)
    {
        while (!values.IsEmpty)
        {
            if (room == 0)
            {
                long bytes = Math.Clamp(2 * Count * sizeof(T), LeastBytes, MostBytes);
                var buffer = new NativeBuffer(bytes / sizeof(double));
                next = (T*)buffer.Start;
                room = (int)(bytes / sizeof(T));
                segments.Enqueue((buffer, room));
            }

            int length = Math.Min(room, values.Length);
            values[..length].CopyTo(new Span<T>(next, length));
            values = values[length..];
            next += length;
            room -= length;
            Count += length;
        }
    }

    /// <summary>The values as an array, after some others. The list can then only be disposed of.</summary>
    public T[] MoveToArray(params ReadOnlySpan<T> head)
    {
        T[] array = LargePages.Uninitialised<T>((int)Count + head.Length);
        head.CopyTo(array);
        for (Span<T> rest = array.AsSpan(head.Length); segments.TryDequeue(out var segment); segment.Buffer.Dispose())
        {
            int length = Math.Min(segment.Length, rest.Length);
            new ReadOnlySpan<T>(segment.Buffer.Start, length).CopyTo(rest);
            rest = rest[length..];
        }

        return array;
    }

    public void Dispose()
    {
        while (segments.TryDequeue(out var segment))
        {
            segment.Buffer.Dispose();
        }
    }
}
