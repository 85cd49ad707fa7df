using Poise.Basics;
using Poise.Expressions;
using Poise.Numerics.Elimination;

namespace Poise.ProductForms.Classical;

/// <summary>
/// A centre as some of its jobs see it, once the open jobs that make up the rest are summed out. With A(k) the product of the first
/// k rates, n such jobs have the weight w(n) = Σ C(k, n) load ^ (k - n) / A(k), and so the rate w(n - 1) / w(n).
/// </summary>
/// <param name="Rates">The rates with 1, 2, ... jobs. The last holds from there on.</param>
/// <param name="EmptyWeight">w(0), the normalising constant of the open jobs alone.</param>
internal sealed record EffectiveRates(double[] Rates, WideNumber EmptyWeight)
{
    private const int LongestTable = 1 << 24;
    private const double Negligible = 1e-25;

    /// <param name="law">The centre's own rates. A queue must be stable under the load.</param>
    /// <param name="load">The work per time unit that is summed out.</param>
    /// <param name="mostJobs">The most jobs that a rate is wanted for.</param>
    public static EffectiveRates Of(RateLaw law, Number load, long mostJobs)
    {
        int wanted = (int)Math.Min(Math.Max(mostJobs, 1), law.ConstantFrom ?? int.MaxValue);
        Require(wanted <= LongestTable);
        if (load.IsZero || law.IsDelay)
        {
            return new([.. Enumerable.Range(1, wanted).Select(law.At)], Exp(load.Value / law.At(1)));
        }

        int last = LastThatMatters(law, load.Value, wanted);
        Require((double)last * wanted <= Budgets.EffectiveRateOperations);
        double slack = last == law.ConstantFrom ? (law.FinalRate - load).Value : law.At(last) - load.Value;
        var terms = new WideNumber[last + 1];
        terms[0] = 1;
        for (int jobs = 1; jobs <= last; jobs++)
        {
            terms[jobs] = terms[jobs - 1] / law.At(jobs);
        }

        // The w(n) are the Taylor coefficients at the load of Σ z ^ k / A(k), so each round of Horner's rule leaves the next one.
        (WideNumber tail, WideNumber step) = (law.At(last) / slack, load.Value);
        for (int round = 0; round <= wanted; round++)
        {
            terms[last] *= tail;
            for (int jobs = last - 1; jobs >= round; jobs--)
            {
                terms[jobs] += step * terms[jobs + 1];
            }
        }

        return new([.. Enumerable.Range(1, wanted).Select(jobs => (terms[jobs - 1] / terms[jobs]).ToDouble())], terms[0]);
    }

    /// <summary>A bound on the ratio of each term of w(seen) to the one before it, from this total on.</summary>
    public static double DecayFrom(RateLaw law, double load, int seen, int total) =>
        load * (total + 1.0) / ((total + 1.0 - seen) * Math.Max(law.LeastFrom(total), 0));

    /// <summary>The total from which the rate is constant, or may be taken to be since the remaining terms cannot show.</summary>
    private static int LastThatMatters(RateLaw law, double load, int seen)
    {
        const double MostDecay = 1 - 1e-6;

        // The bound only falls as the total grows, so its last value shows whether the search can end.
        Require(law.ConstantFrom <= LongestTable || DecayFrom(law, load, seen, LongestTable) < MostDecay);
        double ofGreatest = 1;
        for (int total = seen; ; total++)
        {
            if (total == law.ConstantFrom || (ofGreatest < Negligible && DecayFrom(law, load, seen, total) < MostDecay))
            {
                return total;
            }

            Require(total < LongestTable);

            // The floor keeps a term that has fallen far from hiding a later rise.
            ofGreatest = Math.Clamp(ofGreatest * load * (total + 1.0) / ((total + 1.0 - seen) * law.At(total + 1)), 1e-300, 1);
        }
    }

    private static WideNumber Exp(double power)
    {
        int squarings = power < 512 ? 0 : Math.ILogB(power) - 8;
        WideNumber value = Math.Exp(Math.ScaleB(power, -squarings));
        return Enumerable.Range(0, squarings).Aggregate(value, (root, _) => root * root);
    }

    private static void Require(bool affordable)
    {
        if (!affordable)
        {
            throw new RefusalException(
                RefusalCause.TooLarge, "A station's rate keeps changing over too many jobs to tabulate.", "Use fewer servers or jobs.");
        }
    }
}
