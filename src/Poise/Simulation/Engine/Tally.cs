namespace Poise.Simulation.Engine;

/// <summary>What one replication saw in a stretch of its run. Jobs, busy servers and cores, and measures are time integrals.</summary>
/// <remarks>Visits are in the order of <see cref="Blueprint.Visits"/>, and the rest in the model's. Cores are a mean over copies.</remarks>
internal sealed record Tally(
    double Time,
    VisitTotals[] Visits,
    StationTotals[] Stations,
    ClassTotals[] Classes,
    double[] BusyCores,
    MeasureTotals[] Measures,
    OperationTotals[] Operations)
{
    /// <summary>By station, if they are recorded: the time with each number of jobs, or null if those were too many.</summary>
    public double[]?[] QueueTimes { get; init; } = [];

    /// <summary>Adds the times, integrals and counts of another, if there is one, to its own arrays. The rest stays as it is.</summary>
    public Tally Plus(Tally? other)
    {
        if (other is null)
        {
            return this;
        }

        Add(Visits, other.Visits, static (a, b) => a + b);
        Add(Stations, other.Stations, static (a, b) => a with
        {
            Flow = a.Flow + b.Flow,
            BusyServers = a.BusyServers + b.BusyServers,
            BlockedServers = a.BlockedServers + b.BlockedServers,
            Blocked = a.Blocked + b.Blocked,
        });
        Add(Classes, other.Classes, static (a, b) =>
            new(a.Jobs + b.Jobs, a.Arrivals + b.Arrivals, a.Completed + b.Completed, a.Lost + b.Lost, a.Outcomes));
        Add(BusyCores, other.BusyCores, static (a, b) => a + b);
        Add(Measures, other.Measures, static (a, b) => new(a.Value + b.Value, a.Square + b.Square, a.Changes + b.Changes));
        Add(Operations, other.Operations, static (a, b) => new(
            a.Ends + b.Ends, a.Wasted + b.Wasted, a.Replies + b.Replies, a.Waited + b.Waited,
            a.ResponseTime + b.ResponseTime, a.Queueing + b.Queueing, a.Working + b.Working));
        return this with { Time = Time + other.Time };
    }

    private static void Add<T>(T[] sums, T[] terms, Func<T, T, T> add)
    {
        for (int index = 0; index < sums.Length; index++)
        {
            sums[index] = add(sums[index], terms[index]);
        }
    }
}

/// <param name="Jobs">The integral of its jobs.</param>
/// <param name="Arrivals">The jobs that joined.</param>
/// <param name="Departures">The jobs that left, in any way.</param>
/// <param name="Unserved">Those of them that lost patience, were cancelled or failed.</param>
internal readonly record struct VisitTotals(double Jobs, long Arrivals, long Departures, long Unserved)
{
    public static VisitTotals operator +(VisitTotals one, VisitTotals other) =>
        new(one.Jobs + other.Jobs, one.Arrivals + other.Arrivals, one.Departures + other.Departures, one.Unserved + other.Unserved);
}

/// <param name="Flow">The sum over its classes.</param>
/// <param name="BusyServers">The integral of the servers that are taken, in all its copies.</param>
/// <param name="Blocked">The moves into it that were held or repeated because it was full.</param>
/// <param name="Drained">Whether at some time it had a server and a core to spare, in half its copies or more.</param>
/// <param name="JobsAtEnd">Its jobs when the stretch ended.</param>
/// <param name="PeakJobs">The most jobs that it has had since the run began, copy by copy.</param>
internal readonly record struct StationTotals(
    VisitTotals Flow, double BusyServers, long Blocked, bool Drained, int JobsAtEnd, int PeakJobs)
{
    /// <summary>The integral of the servers that are taken and do no work.</summary>
    public double BlockedServers { get; init; }

    /// <summary>Those of the work and the waits that were drawn there.</summary>
    public Surprises Surprises { get; init; }
}

/// <param name="Jobs">The integral of its jobs at all stations.</param>
/// <param name="Arrivals">Arrivals from outside, lost or not, or ends of thinking.</param>
/// <param name="Completed">The routes or requests that succeeded.</param>
/// <param name="Lost">Those that were refused, dropped or failed.</param>
/// <param name="Outcomes">Their times.</param>
internal readonly record struct ClassTotals(double Jobs, long Arrivals, long Completed, long Lost, Outcomes Outcomes)
{
    /// <summary>Those of its times between arrivals, or of its thinking times.</summary>
    public Surprises Surprises { get; init; }
}

/// <param name="Ends">The runs that reached their end.</param>
/// <param name="Wasted">Those of them whose caller had given up.</param>
/// <param name="Replies">The runs that replied or forwarded.</param>
/// <param name="Waited">Those of them that had been in the queue.</param>
/// <param name="ResponseTime">The sum of the times up to the replies.</param>
/// <param name="Queueing">The part of that in which they had no server.</param>
/// <param name="Working">The part in which they had work under way.</param>
internal readonly record struct OperationTotals(
    long Ends, long Wasted, long Replies, long Waited, double ResponseTime, double Queueing, double Working)
{
    /// <summary>The rest of those times, unless it is only rounding.</summary>
    public double Blocked => ResponseTime - Queueing - Working is var rest && rest > 1e-9 * ResponseTime ? rest : 0;
}

internal readonly record struct MeasureTotals(double Value, double Square, long Changes);
