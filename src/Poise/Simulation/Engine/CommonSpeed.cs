using System.Runtime.CompilerServices;
using Poise.Expressions;

namespace Poise.Simulation.Engine;

/// <summary>
/// The speed of all copies of a processor, where that reads the state. Their clocks run against this one, so a change of speed costs the
/// same however many they are.
/// </summary>
/// <param name="timeline">The replication's time.</param>
/// <param name="speed">The rule.</param>
/// <param name="busySlot">The slot of the state that counts the busy servers on all copies.</param>
internal sealed class CommonSpeed(Timeline timeline, Formula speed, int busySlot) : EventSource(timeline, rank: 0)
{
    private readonly int place = timeline.Calendar.AddPlace();
    private Formula speed = speed;
    private VirtualClock clock;

    public Calendar Copies { get; } = new();

    public double Reading => clock.ReadingAt(Timeline.Now);

    public double Rate => clock.Rate;

    private SharedProcessor First => Unsafe.As<SharedProcessor>(Timeline.FirstIn(Copies));

    public void Configure(Formula rule) => Timeline.Watch(speed = rule, this);

    public override void Fire() => First.Fire();

    public override void Refresh()
    {
        if (Timeline.State[busySlot] > 0)
        {
            clock.SetRate(speed.Evaluate(Timeline.State), Timeline.Now);
        }

        Due = Copies.IsEmpty ? double.PositiveInfinity : clock.TimeOf(First.Due);
        Timeline.Calendar.Set(place, Copies.IsEmpty ? Due : Timeline.KeyOf(Due, First.RankOfNext), Id);
    }

    public override void Rebase() => clock.Rebase(Timeline.Now);
}
