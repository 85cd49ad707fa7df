using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Poise.Numerics.Dense;

internal static unsafe class Cache
{
    /// <summary>Asks for a number that will soon be read. It is only advice, and any address is safe.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch<T>(T[] array, int index)
        where T : unmanaged => Prefetch((T*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(array)) + index);
}
