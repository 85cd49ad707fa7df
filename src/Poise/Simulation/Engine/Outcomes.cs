using System.Runtime.CompilerServices;

namespace Poise.Simulation.Engine;

/// <summary>What to keep of each request, beyond the sums that give means.</summary>
/// <param name="ResponseTimes">Whether to keep the distribution of response times.</param>
/// <param name="WaitingTimes">Whether to keep that of the times in queues.</param>
/// <param name="Within">A time to count requests against, if any.</param>
internal sealed record Recording(bool ResponseTimes, bool WaitingTimes, double? Within)
{
    public static Recording Usual { get; } = new(ResponseTimes: true, WaitingTimes: false, Within: null);

    /// <summary>Whether to keep, besides, how long each station has each number of jobs.</summary>
    public bool QueueLengths { get; init; }
}

/// <summary>How some requests have ended.</summary>
internal sealed class Outcomes(Recording recording, bool hasAtoms)
{
    /// <summary>A time that is at the limit in exact arithmetic is within it. No time is within NaN.</summary>
    private readonly double limit = (recording.Within ?? double.NaN) * (1 + 1e-9);

    public long Successes { get; private set; }

    public long Failures { get; private set; }

    /// <summary>The sum over those that succeeded.</summary>
    public double ResponseTime { get; private set; }

    /// <summary>The sum of their times in queues.</summary>
    public double WaitingTime { get; private set; }

    /// <summary>How many of them spent any.</summary>
    public long Waited { get; private set; }

    /// <summary>How many succeeded within the limit.</summary>
    public long Within { get; private set; }

    /// <summary>How many succeeded with no more time in queues than the limit.</summary>
    public long WaitingWithin { get; private set; }

    public TimeHistogram? ResponseTimes { get; private set; } = recording.ResponseTimes ? new(hasAtoms) : null;

    public TimeHistogram? WaitingTimes { get; private set; } = recording.WaitingTimes ? new(hasAtoms) : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double time, double queued)
    {
        (Successes, ResponseTime, WaitingTime) = (Successes + 1, ResponseTime + time, WaitingTime + queued);
        Waited += queued > 0 ? 1 : 0;
        ResponseTimes?.Add(time);
        WaitingTimes?.Add(queued);
        if (limit >= 0)
        {
            (Within, WaitingWithin) = (Within + (time <= limit ? 1 : 0), WaitingWithin + (queued <= limit ? 1 : 0));
        }
    }

    public void AddFailure() => Failures++;

    /// <summary>Gives a copy, and starts again from nothing.</summary>
    public Outcomes Take()
    {
        var copy = (Outcomes)MemberwiseClone();
        (copy.ResponseTimes, copy.WaitingTimes) = (ResponseTimes?.Take(), WaitingTimes?.Take());
        (Successes, Failures, ResponseTime, WaitingTime, Waited, Within, WaitingWithin) = (0, 0, 0, 0, 0, 0, 0);
        return copy;
    }
}
