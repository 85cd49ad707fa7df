using System.Runtime.CompilerServices;
using Poise.Expressions;

namespace Poise.Simulation.Engine;

/// <summary>One replication's time, its calendar, the state that formulas read, and who must hear when that state changes.</summary>
/// <param name="slots">The length of the state.</param>
/// <param name="tieTolerance">How far apart, relative to the clock, times may be and still fall together.</param>
internal sealed class Timeline(int slots, double tieTolerance)
{
    private readonly int[]?[] watchers = new int[slots][];
    private Actor[] actors = new Actor[4];
    private int[] stale = new int[4];
    private int actorCount;
    private int staleCount;
    private double lastShift;

    /// <summary>The time since the last <see cref="Rebase"/>.</summary>
    public double Now { get; set; }

    /// <summary>The time up to the last <see cref="Rebase"/>.</summary>
    public double Elapsed { get; private set; }

    public IReadOnlyList<Actor> Actors => new ArraySegment<Actor>(actors, 0, actorCount);

    public int ActorCount => actorCount;

    public Calendar Calendar { get; } = new();

    /// <summary>The state by the network's layout. It is kept up only if some formula reads it.</summary>
    public int[] State { get; } = new int[slots];

    public bool KeepsState { get; } = slots > 0;

    /// <summary>Whether events may fall together.</summary>
    public bool HasTies { get; } = tieTolerance > 0;

    public int Add(Actor actor)
    {
        if (actorCount == actors.Length)
        {
            Array.Resize(ref actors, 2 * actorCount);
            Array.Resize(ref stale, 2 * actorCount);
        }

        actors[actorCount] = actor;
        return actorCount++;
    }

    /// <summary>The source that is due first in a calendar which is not empty. Only event sources enter calendars.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public EventSource FirstIn(Calendar calendar) => Unsafe.As<EventSource>(actors[calendar.First]);

    /// <summary>Has the actor refreshed whenever a slot that the formula reads changes.</summary>
    public void Watch(Formula? formula, Actor actor)
    {
        foreach (int slot in formula?.Tree.Slots() ?? [])
        {
            Watch(slot, actor);
        }
    }

    public void Watch(int slot, Actor actor) => watchers[slot] = [.. watchers[slot] ?? [], actor.Id];

    public void ForgetWatchers() => Array.Clear(watchers);

    public void Change(int slot, int by)
    {
        State[slot] += by;
        if (watchers[slot] is { } ids)
        {
            foreach (int id in ids)
            {
                Touch(actors[id]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Touch(Actor actor)
    {
        if (!actor.IsStale)
        {
            actor.IsStale = true;
            stale[staleCount++] = actor.Id;
        }
    }

    /// <summary>Refreshes every actor that was touched, and those that they touch in turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Settle()
    {
        while (staleCount > 0)
        {
            Actor actor = actors[stale[--staleCount]];
            actor.IsStale = false;
            actor.Refresh();
        }
    }

    /// <summary>
    /// Where an event stands in a calendar. It is put back by a little more than rounding for each step of rank, so that events
    /// which fall together in exact arithmetic go by rank. Its time does not change.
    /// </summary>
    /// <param name="due">Its time on the calendar's clock.</param>
    /// <param name="rank">Its rank.</param>
    /// <param name="clockRate">How fast that clock runs.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double KeyOf(double due, int rank, double clockRate = 1) =>
        !HasTies ? due : due + ((rank + 1) * tieTolerance * (Math.Abs(due) + ((Math.Abs(Now) + lastShift) * clockRate)));

    /// <summary>Makes the present time 0, so that the clocks keep their digits however long the run.</summary>
    public void Rebase()
    {
        // Last made first: a group reads the clock of its processor, which was made before it.
        for (int id = actorCount - 1; id >= 0; id--)
        {
            actors[id].Rebase();
        }

        (Elapsed, lastShift, Now) = (Elapsed + Now, Math.Max(Now, lastShift / 2), 0);
        for (int id = 0; id < actorCount; id++)
        {
            Touch(actors[id]);
        }

        Settle();
    }
}
