using System.Numerics;

namespace Poise.Measurements.Requests;

/// <summary>The moments at which a whole system stood still, as when its machine is paused or its memory is collected.</summary>
/// <param name="Count">How many there were.</param>
/// <param name="Seconds">Their length together.</param>
/// <param name="Disturbed">The requests that were under way in one, or came before the backlog was gone.</param>
internal sealed record Standstills(int Count, double Seconds, HashSet<Run> Disturbed)
{
    private const int FewestRequests = 500;
    private const double MostDisturbed = 0.25;

    // Chance gives such a silence in one of e^10 recordings.
    private const double Surprise = 10;

    /// <summary>Finds the silences in which nothing ended, though far more should have with so many requests under way.</summary>
    /// <returns>Null if there are none, or so many that they are the system's usual way.</returns>
    public static Standstills? Find(Period period)
    {
        Run[] requests = period.Requests;
        if (requests.Length < FewestRequests)
        {
            return null;
        }

        // The calls of a request are on its own clock.
        double[] starts = [.. requests.Select(request => request.Start)], ends = [.. requests.Select(request => request.End)];
        double[] signs =
            [.. requests.SelectMany(request => request.Calls).Where(call => !call.IsSent).Select(call => call.Returned), .. ends];
        Array.ForEach([starts, ends, signs], Array.Sort);
        var silences = new (double From, int UnderWay, int Waiting)[signs.Length - 1];
        var usual = new (int Count, double Time)[32];
        ref (int Count, double Time) Like(int index) => ref usual[BitOperations.Log2((uint)silences[index].UnderWay)];
        for (int index = 0, begun = 0, ended = 0; index < silences.Length; index++)
        {
            (begun, ended) = (CountUpTo(starts, signs[index], begun), CountUpTo(ends, signs[index], ended));
            double from = begun == ended && begun < starts.Length ? starts[begun] : signs[index];
            silences[index] = (from, begun - ended, CountUpTo(starts, signs[index + 1], begun) - ended);
            Like(index) = (Like(index).Count + 1, Like(index).Time + signs[index + 1] - from);
        }

        List<(double From, double To)> stretches = [];
        double seconds = 0;
        for (int index = 0, after = 0; index < silences.Length; index++)
        {
            double length = signs[index + 1] - silences[index].From;
            if (silences[index].Waiting > 2 && length * Like(index).Count > (Math.Log(signs.Length) + Surprise) * Like(index).Time)
            {
                // To go on from the same number of requests under way leaves the rest of the recording unbiased.
                // Requests that could not even begin come just after the silence.
                after = Math.Max(after, index + 1);
                while (after < silences.Length
                    && (silences[after].UnderWay > silences[index].UnderWay || signs[after] < signs[index + 1] + length))
                {
                    after++;
                }

                stretches.Add((silences[index].From, signs[after]));
                seconds += length;
            }
        }

        double[] lasts = [.. stretches.Select(stretch => stretch.To)];
        HashSet<Run> disturbed =
            [.. requests.Where(request => ~Array.BinarySearch(lasts, Math.BitIncrement(request.Start)) is >= 0 and var next
                && next < lasts.Length && stretches[next].From < request.End)];
        return stretches.Count > 0 && disturbed.Count < MostDisturbed * requests.Length ? new(stretches.Count, seconds, disturbed) : null;
    }

    private static int CountUpTo(double[] sorted, double time, int known)
    {
        while (known < sorted.Length && sorted[known] <= time)
        {
            known++;
        }

        return known;
    }
}
