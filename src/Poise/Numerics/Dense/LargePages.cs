using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Poise.Numerics.Dense;

/// <summary>
/// Asks Linux to back large blocks with huge pages. The first touch of an ordinary page can cost more than all the arithmetic that is
/// then done in it, above all in a virtual machine. It is only advice: elsewhere, or if it is declined, nothing changes.
/// </summary>
internal static unsafe class LargePages
{
    private const long PageBytes = 1 << 21;
    private const int AdviseNotNeeded = 4;
    private const int AdviseHugePages = 14;

    /// <summary>An array whose contents are arbitrary.</summary>
    public static T[] Uninitialised<T>(int length)
        where T : unmanaged
    {
        if ((long)length * sizeof(T) < PageBytes)
        {
            return new T[length];
        }

        T[] array = GC.AllocateUninitializedArray<T>(length);
        fixed (T* start = array)
        {
            Request(start, (long)length * sizeof(T));
        }

        return array;
    }

    public static T[] Zeros<T>(int length)
        where T : unmanaged
    {
        T[] array = Uninitialised<T>(length);
        Array.Clear(array);
        return array;
    }

    /// <summary>Call it before the block is first written.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Request(void* start, long bytes)
    {
        if (bytes >= PageBytes && OperatingSystem.IsLinux())
        {
            Advise((nint)start & -Environment.SystemPageSize, (nint)start + (nint)bytes, AdviseHugePages);
        }
    }

    /// <summary>Gives back the pages of an array that nothing will read again. The collector might keep them for long.</summary>
    public static void Release<T>(T[] array)
        where T : unmanaged
    {
        long bytes = (long)array.Length * sizeof(T);
        if (bytes >= PageBytes / 8 && OperatingSystem.IsLinux())
        {
            fixed (T* start = array)
            {
                nint page = Environment.SystemPageSize;
                Advise(((nint)start + page - 1) & -page, ((nint)start + (nint)bytes) & -page, AdviseNotNeeded);
            }
        }
    }

    private static void Advise(nint start, nint end, int advice)
    {
        if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "madvise", out nint function))
        {
            ((delegate* unmanaged<nint, nint, int, int>)function)(start, end - start, advice);
        }
    }
}
