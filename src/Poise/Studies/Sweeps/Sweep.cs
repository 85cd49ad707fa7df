using Poise.Basics;
using Poise.Solving;

namespace Poise.Studies;

/// <summary>One shard of a grid of models. What would spoil every point is found when it is made.</summary>
internal sealed class Sweep
{
    private readonly Model model;

    /// <exception cref="ModelException">The model is valid at no point, or the options do not fit it.</exception>
    public Sweep(Model model, IReadOnlyList<Variation> variations, SweepOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Shard, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.Shard, options.Shards);
        ArgumentOutOfRangeException.ThrowIfNegative(options.Skip);
        (this.model, Options) = (model, options);
        Grid = new Grid(variations.Count > 0 ? variations : Variation.InFile(model) is { Count: > 0 } own ? own : throw new ModelException(
            model.Header.Location,
            "Nothing is varied, and the file has no what-if of its own.",
            "Vary a parameter, as in --vary load=10:100:10."));
        Grid.BuildAtSomePoint(model.Header.Source, model.Header.Settings);
        Blank = BlankFigures.Of(model, options.Solve);
    }

    public Grid Grid { get; }

    public SweepOptions Options { get; }

    /// <summary>The names of the figures, whichever points fail.</summary>
    public Figures Blank { get; }

    /// <summary>The number of points in the shard.</summary>
    public long Count => (Grid.Count - Options.Shard + Options.Shards) / Options.Shards;

    /// <summary>
    /// A point of the shard, not yet solved. Taking every Nth spreads the hard points, which lie together, over the shards.
    /// </summary>
    public SweepPoint PointAt(long row)
    {
        long index = (row * Options.Shards) + Options.Shard - 1;
        return new SweepPoint(index, Grid.ValuesAt(index));
    }

    /// <summary>Solves the shard's points from a given one on, as they are asked for.</summary>
    public IEnumerable<SweepPoint> Run(long firstRow, Work work)
    {
        long done = Math.Min(firstRow, Count);
        work.Progress?.Report(new WorkProgress("Sweeping", done, Count));

        // The points do not see the deadline, and are only stopped by it. So a row is the same with a time limit as without.
        using IEnumerator<SweepPoint> points = PointRunner
            .Run(Count - done, work with { Deadline = null }, (row, share) => Solve(PointAt(firstRow + row), share)).GetEnumerator();
        while (done < Count && Next())
        {
            yield return points.Current;
            work.Progress?.Report(new WorkProgress("Sweeping", ++done, Count));
        }

        bool Next()
        {
            try
            {
                work.Deadline?.HasPassed();
                return points.MoveNext();
            }
            catch (OperationCanceledException) when (work.IsOutOfTime)
            {
                throw new RefusalException(work.OutOfTime($"Only {Words.Count(done)} of {Words.Count(Count, "point")} were solved"));
            }
        }
    }

    private SweepPoint Solve(SweepPoint point, Work work)
    {
        try
        {
            Outcome<Solution> outcome = Planner.Solve(model.With(Grid.SettingsAt(point.Index)), Options.Solve, work);
            return outcome.Succeeded
                ? point with { Solution = outcome.Value with { Distribution = null, Replications = null } }
                : point with { Failure = outcome.Refusal.ToString() };
        }
        catch (ModelException fault)
        {
            return point with { Failure = fault.Summary };
        }
    }
}
