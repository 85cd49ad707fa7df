using Poise.Basics;
using Poise.Expressions;

namespace Poise.ProductForms.StationBalance;

/// <summary>
/// Works out the weights of the states level by level from a root, keeping two levels at a time. It verifies station balance in each
/// state, sums the rewards, and outside the window drops the states that matter to none of them.
/// </summary>
/// <remarks>It needs every state to be reached from the level below. Where that is not so it reports trouble, as for a failure.</remarks>
internal sealed class LevelSweep
{
    // Stretches have a fixed length and are added in order, so that the sums do not depend on the number of threads.
    private const int StretchLength = 8 * ColumnMachine.BlockLength;
    private const int FewestStretchesToShare = 3;
    private const double ShareToLeaveOut = 2e-11;
    private const double MarginOverLeftOut = 1e4;
    private const double StepsOfASmallNetwork = 100;
    private const long StatesBetweenReports = 1 << 22;

    private readonly JobFlow flow;
    private readonly Window window;
    private readonly int[] root;
    private readonly int[] axes;
    private readonly BalanceKernel kernel;
    private readonly Column[] terms;
    private readonly List<Tally> tallies = [];
    private readonly double[] importance;
    private readonly Forecast forecast;
    private LevelStates below;
    private LevelStates level;
    private double cutoff = 1;
    private double leftOut;

    /// <param name="flow">The network.</param>
    /// <param name="root">A lasting state from which every move adds a job.</param>
    /// <param name="window">The states to cover whatever their weight.</param>
    /// <param name="rewards">What to sum. Null to cover the window only.</param>
    /// <param name="exactly">Whether to compare the weights in exact arithmetic as well, if the rates are rational.</param>
    public LevelSweep(JobFlow flow, int[] root, Window window, IReadOnlyList<Expression>? rewards, bool exactly = false)
    {
        (this.flow, this.root, this.window) = (flow, root, window);

        // Rows run along the first two axes, and long rows are the fastest.
        axes = [.. flow.Away.OrderByDescending(place => Rays.IsUnbounded(flow, place)).ThenByDescending(window.SideAt)];
        LevelStates.RequireAxes(axes.Length);
        Expression[] summed = rewards is null ? [] : [1, .. rewards];
        kernel = new BalanceKernel(flow, axes, window, summed, exactly);
        terms = [.. kernel.Rewards.Where((reward, index) => index == 0 || reward.Constant is null).Distinct()];
        Totals = new Totals([.. terms.Select(term => summed[Array.IndexOf(kernel.Rewards, term)].At(root).Value)]);
        importance = new double[terms.Length];
        forecast = new Forecast(window.Depth, rewards is not null && flow.Network.Outlook.Doubt is not null);
        (below, level) = (new(axes.Length, kernel.Planes.Length), new(axes.Length, kernel.Planes.Length));
        Depth = flow.LevelOf(root);
    }

    public Totals Totals { get; }

    public bool IsExact => kernel.IsExact;

    /// <summary>The states that were reached and verified.</summary>
    public long States { get; private set; } = 1;

    /// <summary>The last level that was worked out.</summary>
    public int Depth { get; private set; }

    /// <summary>Whether no state that can be reached was left out.</summary>
    public bool IsWhole { get; private set; } = true;

    /// <summary>The greatest relative disagreement between two ways to the weight of a state.</summary>
    public double GreatestDefect { get; private set; }

    /// <summary>The first state that was not in balance, if any. The sweep stopped there.</summary>
    public int[]? Trouble { get; private set; }

    /// <summary>The heaviest state of the last level, if the sweep was given up because the levels got no lighter.</summary>
    public int[]? Escape { get; private set; }

    /// <summary>
    /// An estimate of the share of any reward that lies in the states left out. Each that was dropped stands for a line of them, along
    /// which the weight falls by a factor e within a quarter of the depth: it took the depth to fall by over e^25.
    /// </summary>
    public double TruncationError => leftOut * (1 + (Depth / 4.0));

    public IReadOnlyList<double> Means =>
        [.. kernel.Rewards.Skip(1).Select(reward => reward.Constant?.Value ?? Totals.Mean(Array.IndexOf(terms, reward)))];

    /// <summary>
    /// Is told the first two rewards of each state but the root, and its weight with the power of 2 that it is in units of.
    /// </summary>
    public Action<double, double, double, double>? Observer { get; init; }

    /// <summary>The depth that the sweep is expected to have. The deeper it goes, the less it may drop on the way.</summary>
    public int Horizon { get; init; }

    /// <summary>The level after which to stop.</summary>
    public int LastLevel { get; init; } = int.MaxValue;

    /// <summary>Whether a sweep can start from a state: no job that is away from home can move.</summary>
    public static bool CanStartFrom(JobFlow flow, int[] root) =>
        flow.Away.Count > 0 && flow.Away.All(place => flow.MovesOf(flow.At(place), root).Count == 0);

    /// <exception cref="RefusalException">There are too many states.</exception>
    public LevelSweep Run(Work work)
    {
        (double exponent, long reported) = (0, 0);
        void Observe(ColumnMachine machine, int count)
        {
            for (int lane = 0; lane < count; lane++)
            {
                Observer!(machine[kernel.Rewards[1]][lane], machine[kernel.Rewards[2]][lane], machine[kernel.Weight][lane], exponent);
            }
        }

        LevelWorker[] workers = [.. Enumerable.Range(0, Observer is null ? work.Threads : 1)
            .Select(_ => new LevelWorker(kernel, terms) { Observer = Observer is null ? null : Observe })];
        below.Start([.. axes.Select(place => root[place])]);
        while (below.Rows.Count > 0 && Trouble is null && Depth < LastLevel && Totals.AreFinite)
        {
            Depth++;
            level.Follow(below, work);
            exponent = Gather(WorkOut(workers, ScaleAt(exponent), work), exponent);
            var (dropped, anyReached) = level.Trim();
            (leftOut, IsWhole) = (leftOut + (dropped * cutoff), IsWhole && !anyReached);
            (below, level) = (level, below);
            if (States + (64L * Depth) > reported + StatesBetweenReports)
            {
                reported = States + (64L * Depth);
                work.Report(terms.Length == 0 ? "Checking station balance" : "Summing the product form", States);
            }
        }

        return this;
    }

    /// <summary>The cutoff falls as the edge of the region and the tail beyond it grow, so that all that is left out stays small.</summary>
    private LevelScale ScaleAt(double exponent)
    {
        Totals.Raise(exponent);
        double depth = Math.Max(Depth, Horizon);
        cutoff = Math.Min(cutoff, ShareToLeaveOut / (level.Rows.Count * depth * (1 + (depth / 4))));
        for (int term = 0; term < terms.Length; term++)
        {
            importance[term] = Totals.ShareOfUnit(term, exponent) / cutoff;
        }

        double negligible = terms.Length == 0 ? double.PositiveInfinity : MarginOverLeftOut / importance[0];
        return new LevelScale(exponent, negligible, Depth <= window.Levels, importance);
    }

    private int WorkOut(LevelWorker[] workers, LevelScale scale, Work work)
    {
        int stretches = (level.Count + StretchLength - 1) / StretchLength;
        while (tallies.Count < stretches)
        {
            tallies.Add(new Tally(terms.Length));
        }

        int taken = -1;
        work.ForEach(stretches < FewestStretchesToShare ? 1 : Math.Min(workers.Length, stretches), worker =>
        {
            for (int next; (next = Interlocked.Increment(ref taken)) < stretches;)
            {
                workers[worker].Run(
                    below, level, scale, (next * StretchLength)..Math.Min(level.Count, (next + 1) * StretchLength), tallies[next]);
            }
        });
        return stretches;
    }

    /// <summary>Adds up a level's tallies, and gives the exponent for the next.</summary>
    private double Gather(int stretches, double exponent)
    {
        (double greatest, double mass) = (int.MinValue, 0);
        for (int stretch = 0; stretch < stretches && Trouble is null; stretch++)
        {
            Tally tally = tallies[stretch];
            Trouble = tally.Trouble < 0 ? null : StateAt(tally.Trouble);
            Totals.Add(tally, exponent);
            States += tally.Reached;
            GreatestDefect = Math.Max(GreatestDefect, tally.GreatestDefect);
            (greatest, mass) = (Math.Max(greatest, tally.GreatestExponent), mass + (terms.Length == 0 ? double.NaN : tally.Sums[0]));
        }

        double cost = (level.Count * Math.Max(1, kernel.Program.Steps.Count / StepsOfASmallNetwork))
            + (level.Rows.Count * 2.0 * axes.Length);
        try
        {
            forecast.Note(Depth, cost, Math.Log2(mass) + exponent, terms.Length == 0 ? 0 : Math.Log2(Totals.Mass) + Totals.Exponent);
        }
        catch (RefusalException) when (forecast.IsNotDecaying)
        {
            Escape = StateAt(Array.IndexOf(level.Planes[1], greatest));
            throw;
        }

        return greatest;
    }

    private int[] StateAt(int position)
    {
        int[] state = [.. root];
        foreach (var (place, jobs) in axes.Zip(level.CountsAt(position)))
        {
            if (flow.HomeOf(place) is var home and not Places.Outside)
            {
                state[home] -= jobs - state[place];
            }

            state[place] = jobs;
        }

        return state;
    }
}
