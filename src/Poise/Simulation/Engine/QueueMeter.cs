namespace Poise.Simulation.Engine;

/// <summary>Measures how long a slot of the state, such as the jobs at a station, has each value.</summary>
internal sealed class QueueMeter(Timeline timeline, int slot) : Actor(timeline)
{
    /// <summary>A queue that grows for ever would fill the memory.</summary>
    private const int Longest = 1 << 14;

    private double[]? times = new double[16];
    private int length;
    private double since;

    public void Configure() => Timeline.Watch(slot, this);

    public override void Refresh()
    {
        times?[length] += Timeline.Now - since;
        (length, since) = (Timeline.State[slot], Timeline.Now);
        if (length >= Longest)
        {
            times = null;
        }
        else if (length >= times?.Length)
        {
            Array.Resize(ref times, 2 * length);
        }
    }

    public override void Rebase() => since -= Timeline.Now;

    /// <summary>By length, the time since this was last asked. Null once the queue has been too long to list.</summary>
    public double[]? TakeTimes()
    {
        double[]? taken = times;
        times = taken is null ? null : new double[taken.Length];
        return taken;
    }
}
