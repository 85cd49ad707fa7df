namespace Poise.Measurements.Requests;

/// <summary>What a service offers. Both names are words of a model file.</summary>
internal sealed record Endpoint(string Service, string Name)
{
    /// <summary>Stands for all requests that failed, which load a system too, but take their own time.</summary>
    public const string Failed = "failed";

    /// <summary>Stands for all rare endpoints or kinds of request.</summary>
    public const string Other = "other";

    // It is the key of most tables of runs.
    private readonly int hash = HashCode.Combine(Service, Name);

    public string FullName => $"{Service}_{Name}";

    public override int GetHashCode() => hash;
}

/// <summary>One measured run of an endpoint. Times are seconds from the first span, by the clock of its own host unless stated.</summary>
internal sealed class Run(Endpoint endpoint, double start, double end)
{
    public Endpoint Endpoint { get; set; } = endpoint;

    public double Start { get; private set; } = start;

    public double End { get; private set; } = end;

    /// <summary>When the caller made the call, by the caller's clock.</summary>
    public double Sent { get; set; } = start;

    /// <summary>When the caller had the reply, by the caller's clock.</summary>
    public double Returned { get; set; } = end;

    /// <summary>The earliest that the call can have reached this service. It may then have queued before its span began.</summary>
    public double Arrived { get; set; } = start;

    /// <summary>What it called or sent, in the order of <see cref="Sent"/>.</summary>
    public Run[] Calls { get; set; } = [];

    /// <summary>Whether its caller went on without waiting for it.</summary>
    public bool IsSent { get; set; }

    /// <summary>Whether spans of its trace are known to be missing, so that its own time may hide calls.</summary>
    public bool IsPartial { get; init; }

    public int File { get; init; }

    /// <summary>The index of the period in which its request came.</summary>
    public int Period { get; set; }

    /// <summary>The other runs that were at its service when it began.</summary>
    public int Crowd { get; set; }

    /// <summary>Its time in the queue before its span began.</summary>
    public double QueuedBefore { get; set; }

    /// <summary>Its time in the queue after its span began.</summary>
    public double QueuedWithin { get; set; }

    /// <summary>The part of its span that passed with no need of a server, as the network does in a client's log.</summary>
    public double Outside { get; set; }

    /// <summary>The time that it would have taken alone, without its calls.</summary>
    public double Work { get; set; }

    /// <summary>The index of the model's operation that it counts for, or -1.</summary>
    public int Operation { get; set; } = -1;

    public double Duration => End - Start;

    /// <summary>The time of the call outside this span: the network, and any queue before the span.</summary>
    public double Gap => IsSent ? 0 : Math.Max(0, Returned - Sent - Duration);

    /// <summary>How much later its span began than it can have.</summary>
    public double Lead => Start - Arrived;

    /// <summary>The time of the call that is spent neither in the queue nor with a server.</summary>
    public double Network => Math.Max(0, Gap - QueuedBefore) + Outside;

    /// <summary>When it is first seen to have a server: at its first call, or else at its end.</summary>
    public double FirstSign => Calls.Length == 0 ? End : Math.Clamp(Calls[0].Sent, Start, End);

    /// <summary>Moves it in time, with all that it set off.</summary>
    public void Shift(double seconds)
    {
        (Start, End, Sent, Returned, Arrived) = (Start + seconds, End + seconds, Sent + seconds, Returned + seconds, Arrived + seconds);
        Array.ForEach(Calls, call => call.Shift(seconds));
    }

    public double OwnTime() => Calls.Length == 0
        ? Math.Max(0, Duration - Outside - QueuedWithin)
        : OwnStretches().Sum(stretch => stretch.To - stretch.From);

    /// <summary>The stretches in which it has a server and waits for no call.</summary>
    public IEnumerable<(double From, double To)> OwnStretches()
    {
        double from = Start + Outside + QueuedWithin;
        foreach (Run call in Calls)
        {
            if (!call.IsSent)
            {
                if (Math.Min(call.Sent, End) > from)
                {
                    yield return (from, Math.Min(call.Sent, End));
                }

                from = Math.Max(from, call.Returned);
            }
        }

        if (End > from)
        {
            yield return (from, End);
        }
    }
}
