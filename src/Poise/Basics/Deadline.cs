using System.Diagnostics.CodeAnalysis;

namespace Poise.Basics;

/// <summary>
/// The moment at which a time limit runs out. It cancels a token then, so whatever heeds a caller's cancellation heeds it too.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The source lets go of its timer and its caller when it is cancelled.")]
internal sealed class Deadline
{
    // A timer takes no longer delay.
    private static readonly TimeSpan Longest = TimeSpan.FromDays(40);

    private readonly CancellationTokenSource source;
    private readonly TimeProvider clock;
    private readonly long started;
    private readonly TimeSpan span;

    public Deadline(TimeSpan limit, TimeProvider clock, CancellationToken caller)
        : this(limit, clock, null, caller)
    {
    }

    private Deadline(TimeSpan span, TimeProvider clock, Deadline? whole, CancellationToken caller)
    {
        (this.span, this.clock, started, Whole, Caller) = (span, clock, clock.GetTimestamp(), whole ?? this, caller);
        source = span < Longest ? new(span, clock) : new();
        CancellationTokenRegistration link = (whole?.Token ?? caller).Register(source.Cancel);
        source.Token.Register(() => link.Unregister());
    }

    /// <summary>The deadline that the user set, of which this one may be a share.</summary>
    public Deadline Whole { get; }

    /// <summary>The cancellation that does not come from the clock.</summary>
    public CancellationToken Caller { get; }

    public CancellationToken Token => source.Token;

    public TimeSpan Left => span - clock.GetElapsedTime(started);

    /// <summary>The limit as the user gave it, such as "the time limit of 5 s".</summary>
    public string Name => $"the time limit of {Words.Number(Whole.span.TotalSeconds, 4)} s";

    /// <summary>Reads the clock too, since a timer is late while all cores are busy.</summary>
    public bool HasPassed()
    {
        if (Left <= TimeSpan.Zero)
        {
            source.Cancel();
        }

        return source.IsCancellationRequested && !Caller.IsCancellationRequested;
    }

    /// <summary>An earlier deadline, after a share of the time that is left.</summary>
    public Deadline After(double share) => new(share * (Left > TimeSpan.Zero ? Left : TimeSpan.Zero), clock, Whole, Caller);
}
