namespace Poise.Measurements.Requests;

/// <summary>A stretch of time that was recorded without a break, such as one test at one load.</summary>
/// <param name="Requests">In the order of their coming.</param>
/// <param name="Share">The share of all requests that were recorded.</param>
internal sealed record Period(Run[] Requests, double Share)
{
    private const int FewestRequests = 30;

    public double First => Requests[0].Sent;

    /// <summary>From the first request to one mean gap after the last. It is 0 if there is no second time.</summary>
    public double Length => Requests.Length < 2 ? 0 : (Requests[^1].Sent - First) * Requests.Length / (Requests.Length - 1);

    /// <summary>All requests per second, or null if the data cannot show it.</summary>
    public double? Rate => Length > 0 ? Requests.Length / Length / Share : null;

    /// <summary>Cuts between files at a pause or another load, and within one at a pause that takes much of its time.</summary>
    public static List<Period> Split(Run[] requests, double share)
    {
        double[] gaps = [.. requests.Skip(1).Select((request, index) => request.Sent - requests[index].Sent).Order()];
        if (gaps.Length < FewestRequests)
        {
            return [new Period(requests, share)];
        }

        double usual = gaps[(int)(0.9 * gaps.Length)], whole = requests[^1].Sent - requests[0].Sent;
        Dictionary<int, int> lastOfFile = [];
        foreach (var (index, request) in requests.Index())
        {
            lastOfFile[request.File] = index;
        }

        List<Period> periods = [];
        int from = 0;
        for (int next = 1, covered = 0; next < requests.Length; next++)
        {
            covered = Math.Max(covered, lastOfFile[requests[next - 1].File]);
            double gap = requests[next].Sent - requests[next - 1].Sent;
            bool isBetweenFiles = covered < next && Math.Min(next - from, requests.Length - next) >= FewestRequests;
            bool IsStep() => Differ(new(requests[from..next], share), new(requests[next..(lastOfFile[requests[next].File] + 1)], share));
            if (usual > 0 && (isBetweenFiles ? gap > 10 * usual || IsStep() : gap > 300 * usual && gap > whole / 3))
            {
                periods.Add(new Period(requests[from..next], share));
                from = next;
            }
        }

        return [.. periods, new Period(requests[from..], share)];
    }

    // The errors come from batches, so the bursts of one stream in rotated files make no step.
    private static bool Differ(Period one, Period other)
    {
        static Estimate RateOf(Period period) => Estimate.Rate([.. period.Requests.Select(request => request.Sent)], period);
        return other.Requests.Length >= FewestRequests && Math.Abs(Math.Log(one.Rate / other.Rate ?? 1)) > 0.15
            && (RateOf(one), RateOf(other)) is ({ Value: { } first, Above: { } error }, { Value: { } second, Above: { } next })
            && Math.Abs(first - second) > 2 * double.Hypot(error, next);
    }
}
