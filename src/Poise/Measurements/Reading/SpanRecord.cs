namespace Poise.Measurements.Reading;

internal enum SpanKind : byte
{
    Internal,
    Server,
    Client,
    Producer,
    Consumer,
}

/// <summary>A span of a trace, or a row of a log, in the terms that all formats share. Names are free of ids and addresses.</summary>
internal struct SpanRecord
{
    /// <summary>A hash of the trace's id, or 0 for a row of a log.</summary>
    public ulong Trace;
    public ulong Id;

    /// <summary>0 for a root.</summary>
    public ulong Parent;

    /// <summary>Nanoseconds, by the clock of the host that recorded it.</summary>
    public long Start;
    public long End;

    /// <summary>Null for a span that was left out after it had been stored.</summary>
    public string? Service;
    public string Name;

    /// <summary>What a client span says that it called.</summary>
    public string? Peer;
    public int File;
    public SpanKind Kind;
    public bool Failed;

    /// <summary>Whether its name is a route that the tracer knew.</summary>
    public bool IsRoute;

    /// <summary>Whether its parent does not wait for it.</summary>
    public bool Follows;
}
