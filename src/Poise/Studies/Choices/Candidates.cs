using Poise.Basics;
using Poise.Expressions;

namespace Poise.Studies;

/// <summary>The choices of a grid, and what is known of those that have been examined. None is examined twice.</summary>
/// <param name="model">The model.</param>
/// <param name="grid">The choices.</param>
/// <param name="examiner">The conditions and the objective.</param>
/// <param name="sign">1 to minimize and -1 to maximize.</param>
/// <param name="work">The machine.</param>
internal sealed class Candidates(Model model, Grid grid, Examiner examiner, int sign, Work work)
{
    private readonly Dictionary<long, Trial> trials = [];

    public Grid Grid => grid;

    public Work Work => work;

    public Examiner Examiner => examiner;

    public Goal Objective => examiner.Demands.Objective!;

    public IReadOnlyDictionary<long, Trial> Trials => trials;

    /// <summary>How many choices needed more than their parameters.</summary>
    public int Solved { get; private set; }

    /// <summary>The objective, signed so that less is better.</summary>
    public double CostOf(Trial trial) => sign * trial.Objective;

    public bool IsFeasible(Trial trial) => trial.Holds && CostOf(trial) < double.PositiveInfinity;

    /// <summary>Orders the feasible by their objective, and after them the others by how near they come.</summary>
    public (int Kind, double First, double Second, long Point) RankOf(long point)
    {
        Trial trial = trials[point];

        // An overload that bounds alone can show is worse than one that needed its flows.
        const double BeyondAnyGrowth = 1e200;
        double growth =
            (BeyondAnyGrowth * trial.Solution?.LeastLoad) ?? trial.Solution?.Stations.Values.Sum(station => station.Growth ?? 0) ?? 0;
        return IsFeasible(trial) ? (0, CostOf(trial), 0, point)
            : trial.Status == TrialStatus.SetAside ? (0, CostsOf(trial.ObjectiveRange).Low, 0, point)
            : trial.Status is TrialStatus.Unknown or TrialStatus.Invalid ? (trial.Status == TrialStatus.Unknown ? 3 : 4, 0, growth, point)
            : (trial.Solution is null ? 2 : 1,
                trial.Shortfall + (trial.Objective * sign == double.PositiveInfinity ? 1 : 0), growth, point);
    }

    /// <summary>The least cost that a choice which was set aside could have. Above it, the order of the others is not known.</summary>
    public double LeastCostSetAside => trials.Values.Where(trial => trial.Status == TrialStatus.SetAside)
        .Select(trial => CostsOf(trial.ObjectiveRange).Low).DefaultIfEmpty(double.PositiveInfinity).Min();

    public Model ModelAt(long point) => model.With(grid.SettingsAt(point));

    public Solution? Complete(long point) => examiner.Complete(trials[point], ModelAt(point), work);

    /// <summary>
    /// Settles every choice that its parameters rule out, and gives the others with their cost, which is NaN if it needs figures.
    /// </summary>
    public List<(long Point, double Cost)> Screen()
    {
        List<(long, double)> open = [];
        foreach (var (point, trial) in PointRunner.Run(grid.Count, work, (point, _) => (point, examiner.Screen(() => ModelAt(point)))))
        {
            work.Report("Listing the choices", point, grid.Count);
            if (trial.Status != TrialStatus.Unknown)
            {
                trials[point] = trial;
            }

            if (trial.Status is TrialStatus.Unknown or TrialStatus.Holds)
            {
                open.Add((point, CostOf(trial)));
            }
        }

        return open;
    }

    /// <summary>Examines choices side by side and gives them in order. What the caller does not take is not recorded.</summary>
    public IEnumerable<(long Point, Trial Trial)> Examine(IReadOnlyList<long> points)
    {
        Trial?[] known = [.. points.Select(point => trials.GetValueOrDefault(point))];
        Trial Look(long index, Work share) => known[index]
            ?? examiner.Examine(() => ModelAt(points[(int)index]), share, setsAside: range => double.IsFinite(CostsOf(range).Low));

        work.Report("Comparing the choices", 0, points.Count);
        foreach (var (index, trial) in PointRunner.Run(points.Count, work, Look).Index())
        {
            Solved += trials.TryAdd(points[index], trial) && (trial.Solution is not null || trial.Effort > Effort.Theory) ? 1 : 0;
            work.Report("Comparing the choices", index + 1, points.Count);
            yield return (points[index], trial);
        }
    }

    /// <summary>Examines the choices that are new, up to a number of them.</summary>
    public void ExamineNew(IEnumerable<long> points, int most = int.MaxValue)
    {
        _ = Examine([.. points.Distinct().Where(point => !trials.ContainsKey(point)).Take(most)]).Count();

        // Those set aside are taken up again, the most promising first, if they could be the best or a cheap runner-up.
        foreach (long point in trials.Keys.Where(point => trials[point].Status == TrialStatus.SetAside).OrderBy(RankOf).ToList())
        {
            IEnumerable<double> costs = trials.Values.Where(IsFeasible).Select(CostOf);
            double[] leaders = [.. costs.Append(double.PositiveInfinity).Order().Take(1 + ChoiceReport.RunnersUp)];
            bool Loses(Interval range) =>
                CostsOf(range).Low > (range.IsBounded ? leaders[^1] : leaders.LastOrDefault(double.IsFinite, leaders[0]));
            if (!Loses(trials[point].ObjectiveRange))
            {
                trials[point] = examiner.Examine(() => ModelAt(point), work, setsAside: Loses, isSecondLook: true);
            }
        }
    }

    private Interval CostsOf(Interval objectives) => sign > 0 ? objectives : -objectives;
}
