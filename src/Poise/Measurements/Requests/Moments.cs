namespace Poise.Measurements.Requests;

/// <summary>The count, mean and variance of some values.</summary>
internal readonly record struct Moments(int Count, double Mean, double Variance)
{
    /// <summary>The variance over the squared mean.</summary>
    public double Scv => Mean > 0 ? Variance / (Mean * Mean) : 0;

    /// <summary>The standard error of the mean, if the values are independent.</summary>
    public double Error => Math.Sqrt(Variance / Math.Max(Count, 1));

    public static Moments Of(IEnumerable<double> values)
    {
        var (count, mean, squares) = (0, 0.0, 0.0);
        foreach (double value in values)
        {
            double step = value - mean;
            mean += step / ++count;
            squares += step * (value - mean);
        }

        return new Moments(count, mean, count > 1 ? squares / (count - 1) : 0);
    }

    /// <summary>Those of these values and one more.</summary>
    public Moments With(double value) => With(new Moments(1, value, 0));

    /// <summary>Those of two sets of values together.</summary>
    public Moments With(Moments other)
    {
        int count = Count + other.Count;
        double step = other.Mean - Mean, share = (double)other.Count / Math.Max(count, 1);
        double squares = (Variance * Math.Max(Count - 1, 0)) + (other.Variance * Math.Max(other.Count - 1, 0))
            + (step * step * Count * share);
        return new Moments(count, Mean + (step * share), count > 1 ? squares / (count - 1) : 0);
    }

    /// <summary>Whether this mean is above another by a share of that, and by so many standard errors.</summary>
    public bool Exceeds(Moments other, double share, double errors) =>
        Mean - other.Mean > Math.Max(share * other.Mean, errors * double.Hypot(Error, other.Error));
}
