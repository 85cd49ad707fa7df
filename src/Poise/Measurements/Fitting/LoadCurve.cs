using MathNet.Numerics;
using Poise.Basics;

namespace Poise.Measurements.Fitting;

/// <summary>What one load shows of a service. Times are means over its runs.</summary>
/// <param name="Period">The index of the period.</param>
/// <param name="Rate">All runs per second, recorded or not.</param>
/// <param name="Own">The work with its queueing, within the span or before it.</param>
/// <param name="Error">The standard error of that.</param>
/// <param name="Calls">The time for which a run keeps its server while it waits for calls.</param>
/// <param name="Variance">The variance of the whole time.</param>
internal sealed record LoadPoint(int Period, double Rate, double Own, double Error, double Calls, double Variance);

/// <summary>
/// A queue's mean time as a function of its load, by Erlang's C formula with the factor of Allen and Cunneen. It tells work from waiting
/// where the data do not show which requests met. Each load gives the work, and only with the right size do all give the same.
/// </summary>
/// <param name="Size">The servers, or the cores.</param>
/// <param name="IsShared">Whether they are cores, which all runs share.</param>
internal sealed record LoadCurve(double Size, bool IsShared)
{
    // The share of the wait by which the formula may be wrong.
    private const double Roughness = 0.1;

    /// <summary>A misfit that is this much smaller is better by four standard errors.</summary>
    private const double Clearly = 16;

    private static readonly LoadCurve Flat = new(double.PositiveInfinity, IsShared: false);

    /// <summary>The size that explains how the times grow with the load, and the range of those that do nearly as well, or null.</summary>
    /// <param name="points">The loads.</param>
    /// <param name="fewestServers">The smallest first-come pool that the order of the runs allows.</param>
    public static (LoadCurve Curve, double Least, double Most)? Find(LoadPoint[] points, Func<int> fewestServers)
    {
        double flat = Flat.Fit(points).Misfit;
        if (flat < Clearly)
        {
            return null;
        }

        // A pool must at least hold the runs that wait for calls. The means hardly tell it from cores, and it is the simpler model.
        int least = Math.Max(fewestServers(), 1 + (int)points.Max(point => point.Rate * point.Calls));
        int largest = (int)Math.Min(Budgets.LargestPoolSought, 8 + (3 * points.Max(point => point.Rate * (point.Own + point.Calls))));
        var fits = Enumerable.Range(1, largest)
            .SelectMany(size => new LoadCurve[] { new(size, IsShared: false), new(size, IsShared: true) })
            .Where(curve => curve.IsShared || curve.Size >= least)
            .Select(curve => (Curve: curve, Misfit: curve.Fit(points).Misfit + (curve.IsShared ? 6 : 0))).ToList();
        var best = fits.MinBy(fit => fit.Misfit);
        var near = fits.FindAll(fit => fit.Curve.IsShared == best.Curve.IsShared && fit.Misfit < best.Misfit + 4);
        return best.Misfit < Math.Min(flat - Clearly, Allowed(points)) ? (best.Curve, near[0].Curve.Size, near[^1].Curve.Size) : null;
    }

    /// <summary>The misfit that chance and a size that must be whole can explain.</summary>
    public static double Allowed(LoadPoint[] points) => 9 + (2 * points.Length);

    /// <summary>The mean work, with each load weighted by its precision, and the chi-squared misfit of the loads to that.</summary>
    public (double Work, double Misfit) Fit(LoadPoint[] points)
    {
        var estimates = Array.ConvertAll(points, point =>
        {
            double work = Work(point, point.Own), error = double.Hypot(point.Error, Roughness * (point.Own - work));

            // Near saturation the formula seems to fix the work exactly, but only as well as the rate is known.
            double spread = double.Hypot((Work(point, point.Own + error) - Work(point, point.Own - error)) / 2, 0.01 * point.Own * Share());
            return (Work: work, Weight: 1 / Math.Max(spread * spread, 1e-24));

            double Share() => point.Own > 0 ? Math.Max(work / point.Own, 0.1) : 0;
        });
        double mean = estimates.Sum(each => each.Work * each.Weight) / estimates.Sum(each => each.Weight);
        return (mean, estimates.Sum(each => each.Weight * Math.Pow(each.Work - mean, 2)));
    }

    /// <summary>The chance that a run finds all servers or cores taken.</summary>
    public double Chance(LoadPoint point, double work)
    {
        double offered = point.Rate * Held(point, work);
        if (offered >= Size || offered <= 0 || double.IsInfinity(Size))
        {
            return offered >= Size ? 1 : 0;
        }

        double last = Math.Exp((Size * Math.Log(offered)) - offered - SpecialFunctions.GammaLn(Size + 1));
        double blocked = last / SpecialFunctions.GammaUpperRegularized(Size + 1, offered);
        return Size * blocked / (Size - (offered * (1 - blocked)));
    }

    private double Held(LoadPoint point, double work) => work + (IsShared ? 0 : point.Calls);

    private double Wait(LoadPoint point, double work)
    {
        double held = Held(point, work), chance = Chance(point, work), delay = chance / (Size - (point.Rate * held));
        if (chance is < 1e-12 or >= 1)
        {
            return chance < 1 ? 0 : double.PositiveInfinity;
        }

        // The factor is (1 + scv) / 2, where the scv is what remains of the measured variance without that of the wait itself.
        double square = delay * delay * ((2 / chance) - 1), whole = 1 + (point.Variance / (held * held));
        return held * delay * (IsShared ? 1 : Math.Max(0.5, whole / (1 + Math.Sqrt(1 + (square * whole)))));
    }

    private double Work(LoadPoint point, double own)
    {
        var (low, high) = (0.0, Math.Max(own, 0));
        for (int step = 0; step < 30; step++)
        {
            double work = (low + high) / 2;
            (low, high) = work + Wait(point, work) > own ? (low, work) : (work, high);
        }

        return low;
    }
}
