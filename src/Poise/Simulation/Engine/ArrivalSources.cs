using System.Runtime.CompilerServices;
using Poise.Expressions;
using Poise.Models.Networks;
using Poise.Simulation.Sampling;

namespace Poise.Simulation.Engine;

/// <summary>The arrivals of an open class.</summary>
internal abstract class ArrivalSource(Router router, ClassState jobClass, int rank) : EventSource(router.Timeline, rank)
{
    private readonly Calendar calendar = router.Timeline.Calendar;
    private readonly int place = router.Timeline.Calendar.AddPlace();

    /// <summary>Whether it has been ended for good.</summary>
    public bool IsStopped { get; set; }

    public override void Refresh() => Schedule(IsStopped ? double.PositiveInfinity : Due);

    public override void Rebase() => Due -= Timeline.Now;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void Schedule(double due) => calendar.Set(place, Timeline.KeyOf(due, Rank), Id);

    protected void Arrive() => router.Arrive(jobClass);

    /// <summary>Notes by how much a time between arrivals that begins now exceeds its mean.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected void NoteSurprise(double excess) => jobClass.Surprises.Add(excess, router.Jobs.Count);
}

/// <summary>Arrivals with independent times between them.</summary>
internal sealed class RenewalSource : ArrivalSource
{
    private Sampler interarrival;
    private RandomStream random;
    private double roundedOff;

    /// <summary>The time from the next arrival to the one after. Drawn so early, it never holds up the choice of the next event.</summary>
    private double nextGap;

    public RenewalSource(Router router, ClassState jobClass, int rank, Sampler interarrival, ulong seed)
        : base(router, jobClass, rank)
    {
        (this.interarrival, random) = (interarrival, new RandomStream(seed));
        Due = Timeline.Now + interarrival.Next(ref random);
        nextGap = interarrival.Next(ref random);
    }

    /// <summary>Takes other times between arrivals, and stretches the one under way as their mean is stretched.</summary>
    public void Retime(Sampler times)
    {
        Due = Timeline.Now + ((Due - Timeline.Now) * times.Mean / interarrival.Mean);
        (interarrival, nextGap) = (times, times.Next(ref random));
    }

    public override void Fire()
    {
        // Kahan's summation keeps periodic arrivals of different classes in step.
        double gap = nextGap + roundedOff;
        double next = Due + gap;
        (roundedOff, Due) = (gap - (next - Due), next);
        Schedule(next);
        NoteSurprise(nextGap - interarrival.Mean);
        nextGap = interarrival.Next(ref random);
        Arrive();
    }
}

/// <summary>Poisson arrivals whose rate depends on the state: a process of rate 1, on a clock that runs at that rate.</summary>
internal sealed class VaryingPoissonSource : ArrivalSource
{
    private readonly Formula rate;
    private RandomStream random;
    private VirtualClock clock;
    private double next;

    public VaryingPoissonSource(Router router, ClassState jobClass, int rank, Formula rate, ulong seed)
        : base(router, jobClass, rank)
    {
        (this.rate, random) = (rate, new RandomStream(seed));
        next = random.NextExponential();
        Timeline.Watch(rate, this);
    }

    public override void Fire()
    {
        double gap = random.NextExponential();
        next += gap;
        NoteSurprise(gap - 1);
        Timeline.Touch(this);
        Arrive();
    }

    public override void Refresh()
    {
        clock.SetRate(IsStopped ? 0 : rate.Evaluate(Timeline.State), Timeline.Now);
        Due = clock.TimeOf(next);
        base.Refresh();
    }

    public override void Rebase() => next -= clock.Rebase(Timeline.Now);
}

/// <summary>Arrivals at recorded times, again and again.</summary>
internal sealed class RecordedSource : ArrivalSource
{
    private readonly IReadOnlyList<double> times;
    private readonly double period;

    /// <summary>When the present round of the recording began.</summary>
    private double origin;
    private int next;

    /// <param name="router">Who takes its arrivals.</param>
    /// <param name="jobClass">Their class.</param>
    /// <param name="rank">Its rank among events that fall together.</param>
    /// <param name="recorded">The times.</param>
    /// <param name="position">How far the recording has been played by now.</param>
    public RecordedSource(Router router, ClassState jobClass, int rank, RecordedArrivals recorded, double position)
        : base(router, jobClass, rank)
    {
        (times, period) = (recorded.Times, recorded.Period);
        double played = position % period;
        (origin, next) = (Timeline.Now - played, times.Count(time => time < played));
        FindNext();
    }

    public override void Fire()
    {
        next++;
        FindNext();
        Schedule(Due);
        Arrive();
    }

    public override void Rebase()
    {
        origin -= Timeline.Now;
        Due = Math.Max(0, origin + times[next]);
    }

    private void FindNext()
    {
        (origin, next) = next == times.Count ? (origin + period, 0) : (origin, next);
        Due = Math.Max(Timeline.Now, origin + times[next]);
    }
}
