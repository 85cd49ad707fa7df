using System.Runtime.CompilerServices;
using Poise.Expressions;

namespace Poise.Simulation.Engine;

/// <summary>Jobs for each of which a time is running out, or work is being done.</summary>
internal interface ICountdowns
{
    void Start(int job, double amount);

    /// <summary>Takes a job out early, and gives what it had left.</summary>
    double Stop(int job);

    /// <summary>Multiplies what each job has left.</summary>
    void Scale(Func<int, double> factorOf);
}

/// <summary>
/// Jobs that all advance at one rate: the work under way in a copy of a station, that of a class with its own work rate there, or
/// jobs for which only time passes. Its clock shows how far each has advanced. That clock runs against its processor's, if it has one.
/// </summary>
internal sealed class ServiceGroup : EventSource, ICountdowns
{
    private readonly Calendar calendar;
    private readonly Router router;
    private readonly Replica? replica;
    private readonly SharedProcessor? processor;
    private readonly int place;
    private Formula? classWorkRate;
    private JobHeap heap;
    private VirtualClock clock;

    /// <summary>Whether its rate can change. If not it is 1, and deadlines are simply in its parent's time.</summary>
    private bool hasClock;

    /// <summary>Whether it is handling its own event, after which it takes its place in the calendar anyway.</summary>
    private bool isFiring;

    /// <param name="router">Who moves its jobs on.</param>
    /// <param name="rank">Its rank among events that fall together.</param>
    /// <param name="replica">Where its work is done, or null if only time passes.</param>
    public ServiceGroup(Router router, int rank, Replica? replica = null)
        : base(router.Timeline, rank)
    {
        (this.router, this.replica, processor) = (router, replica, replica?.Processor);
        heap = new JobHeap(router.StopsEarly ? router.Jobs : null);
        calendar = processor?.Groups ?? Timeline.Calendar;
        place = calendar.AddPlace();
    }

    public int Count => heap.Count;

    private double ParentTime
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => processor is null ? Timeline.Now : processor.Reading;
    }

    private double Reading
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ParentTime is var time && hasClock ? clock.ReadingAt(time) : time;
    }

    /// <param name="workRate">The formula that its rate reads, if any.</param>
    /// <param name="isOwnRate">Whether that is the total rate of its jobs alone, and not of all at the station.</param>
    public void Configure(Formula? workRate, bool isOwnRate)
    {
        (classWorkRate, hasClock) = (isOwnRate ? workRate : null, workRate is not null || replica!.ServesAll);
        Timeline.Watch(workRate, this);
    }

    public void Start(int job, double amount)
    {
        double finish = Reading + amount;
        heap.Add(job, finish);
        if (hasClock)
        {
            Timeline.Touch(this);
        }
        else if (!isFiring && finish < Due)
        {
            Schedule(finish);
        }
    }

    public double Stop(int job)
    {
        int at = router.Jobs[job].HeapPlace;
        double remaining = heap.FinishAt(at) - Reading;
        heap.RemoveAt(at);
        Timeline.Touch(this);
        return remaining;
    }

    public void Scale(Func<int, double> factorOf)
    {
        double reading = Reading;
        List<(int Job, double Left)> all = [];
        while (heap.Count > 0)
        {
            double left = heap.FirstFinish - reading;
            all.Add((heap.RemoveAt(0), left));
        }

        all.ForEach(each => Start(each.Job, each.Left * factorOf(each.Job)));
        Timeline.Touch(this);
    }

    public override void Fire()
    {
        int job = heap.RemoveAt(0);
        isFiring = true;
        if (replica is null)
        {
            router.Expire(job);
        }
        else
        {
            router.Finish(job, replica);
        }

        isFiring = false;
        if (hasClock)
        {
            Timeline.Touch(this);
        }
        else
        {
            Schedule(heap.FirstFinish);
        }
    }

    public override void Refresh()
    {
        if (hasClock && heap.Count > 0)
        {
            clock.SetRate(RateOfOneJob(), ParentTime);
            Schedule(clock.TimeOf(heap.FirstFinish));
        }
        else
        {
            clock = default;
            Schedule(heap.FirstFinish);
        }
    }

    public override void Rebase() => heap.Shift(hasClock ? clock.Rebase(ParentTime) : ParentTime);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Schedule(double due)
    {
        Due = due;
        calendar.Set(place, Timeline.HasTies ? KeyAmongTies() : due, Id);
        if (processor is not null)
        {
            Timeline.Touch(processor);
        }
    }

    private double KeyAmongTies() => Timeline.KeyOf(Due, Rank, processor?.Rate ?? 1);

    private double RateOfOneJob() =>
        replica!.Working == 0 ? 0
        : classWorkRate is null ? replica.RateOfOneJob()
        : classWorkRate.Evaluate(Timeline.State) / heap.Count;
}
