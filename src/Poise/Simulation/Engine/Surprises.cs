using System.Runtime.CompilerServices;

namespace Poise.Simulation.Engine;

/// <summary>
/// By how much some draws have exceeded their means: in all, and weighted by the jobs present at each draw and by their square. A draw
/// is independent of all that went before it, so each sum has the mean 0 whatever the model.
/// </summary>
internal record struct Surprises(double Plain, double ByJobs, double BySquare)
{
    public static Surprises operator +(Surprises one, Surprises other) =>
        new(one.Plain + other.Plain, one.ByJobs + other.ByJobs, one.BySquare + other.BySquare);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double excess, double jobs)
    {
        Plain += excess;
        ByJobs += excess * jobs;
        BySquare += excess * jobs * jobs;
    }

    /// <summary>Gives the sums, and starts again from nothing.</summary>
    public Surprises Take()
    {
        (Surprises taken, this) = (this, default);
        return taken;
    }
}
