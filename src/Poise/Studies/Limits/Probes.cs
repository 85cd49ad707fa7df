using Poise.Basics;

namespace Poise.Studies;

/// <summary>One value of the parameter, and how it fared.</summary>
internal sealed record Probe(double Value, Trial Trial)
{
    private const double WidestMargin = 3;

    public bool Holds => Trial.Holds;

    public bool IsUnknown => Trial.Status == TrialStatus.Unknown;

    public bool Fails => !Holds && !IsUnknown;

    /// <summary>Why it fails, if it does.</summary>
    public LimitCause Cause => Trial.Status == TrialStatus.Invalid ? LimitCause.Validity
        : Trial.IsUnstable ? LimitCause.Stability
        : Fails ? LimitCause.Condition
        : LimitCause.None;

    /// <summary>The states that its solution listed.</summary>
    public long States => Trial.Solution?.States ?? 0;

    /// <summary>How closely a scan can afford to look at points like this one.</summary>
    public ScanBudget Scan => !IsRough && Trial.Effort == Effort.Solution && (States > Budgets.StatesOfCheapPoint || FollowsRequests)
        ? Budgets.ScanByLargeSolution
        : ScanOf(IsRough && States > 0 ? Effort.Simulation : Trial.Effort, IsRough);

    /// <summary>Whether it has percentiles from a chain, whose tagged request has far more states than those that are counted.</summary>
    private bool FollowsRequests => Trial.Solution is { States: > 0, Overall.Percentiles.Count: > 0 };

    /// <inheritdoc cref="LimitOptions.IsRough"/>
    public bool IsRough { get; init; }

    /// <summary>
    /// By how much its one condition holds or fails, as the logarithm of the ratio of the sides. Queues and losses grow so fast that this
    /// is nearer to linear than the slack is. A figure that a simulation found to be 0 is far off.
    /// </summary>
    public double Margin =>
        double.IsInfinity(Trial.Noise) ? WidestMargin : Math.Min(-Math.Log(1 - Math.Abs(Trial.Standings[0].Slack)), WidestMargin);

    /// <summary>The position of the condition that fails by most, or null if it is not a condition that fails.</summary>
    public int? Condition => Cause != LimitCause.Condition ? null
        : Trial.Standings.Index().Where(entry => entry.Item.Holds == false).MinBy(entry => entry.Item.Slack).Index;

    public static ScanBudget ScanOf(Effort effort, bool isRough = false) => effort switch
    {
        Effort.Theory => isRough ? Budgets.RoughScanByTheory : Budgets.ScanByTheory,
        Effort.Solution => isRough ? Budgets.ScanBySimulation with { Steps = 6 } : Budgets.ScanBySolution,
        Effort.Simulation => Budgets.ScanBySimulation,
    };
}

/// <summary>The values of one parameter that have been held against some demands, in rising order. None is tried twice.</summary>
/// <param name="line">The parameter.</param>
/// <param name="examiner">Judges a value.</param>
internal sealed class Probes(LimitLine line, Examiner examiner)
{
    private const double CoarsestResolution = 0.1;

    private readonly SortedList<double, Probe> tried = [];

    public bool IsInteger => line.IsInteger;

    /// <summary>Whether only theory is asked, and a value passes unless theory shows that it fails.</summary>
    public bool IsScreening { get; init; }

    /// <summary>The probes of other demands, whose solutions may decide these too.</summary>
    public IReadOnlyList<Probes> Others { get; init; } = [];

    public IList<Probe> All => tried.Values;

    /// <summary>
    /// The first value that fails after one that holds, and the last that holds before it. Any between them have no answer.
    /// </summary>
    public (Probe Low, Probe High)? Crossing => All.SkipWhile(probe => !probe.Holds).FirstOrDefault(probe => probe.Fails) is { } high
        ? (All.Last(probe => probe.Holds && probe.Value < high.Value), high)
        : null;

    /// <summary>The values that hold, up to the first crossing.</summary>
    public List<Probe> Passed => [.. All.SkipWhile(probe => !probe.Holds).TakeWhile(probe => !probe.Fails).Where(probe => probe.Holds)];

    public Probe At(double value, Effort effort = Effort.Simulation)
    {
        value = IsInteger ? Math.Floor(value) : value;
        if (!tried.TryGetValue(value, out Probe? probe))
        {
            line.Work.Report($"Trying {line.Parameter} = {Words.Number(value)}", tried.Count);
            bool isPastExact =
                !IsScreening && All.LastOrDefault(other => other.Holds && other.Value < value)?.Trial.Effort == Effort.Simulation;

            // It is the limit that must have the precision. Where a figure is steep, a rough value of it places the limit well.
            double? resolution = IsInteger || IsScreening ? null : SlopeAt(value) * Math.Abs(value) * examiner.Precision / 2;
            Trial trial = Borrow(value) ?? examiner.Examine(
                () => line.ModelAt(value), line.Quiet, IsScreening ? Effort.Theory : effort, isPastExact: isPastExact,
                resolution: resolution > CoarsestResolution ? CoarsestResolution : resolution);
            tried[value] = probe = new Probe(value, IsScreening && trial.Status == TrialStatus.Unknown ? new(TrialStatus.Holds) : trial)
            {
                IsRough = line.IsRough,
            };
        }

        return probe;
    }

    /// <summary>
    /// How fast the margin changes at a value where it is near 0, by the nearest value on each side whose verdict is sure. As queues
    /// steepen, one slope errs low and the other high.
    /// </summary>
    public double? SlopeAt(double value)
    {
        Probe[] sure = [.. All.Where(probe =>
            probe is { Trial: { IsUnstable: false, Standings: [{ Holds: not null, IsClose: false }] }, Margin: > 0 })];
        double? From(Probe? probe) => probe?.Margin / Math.Abs((probe?.Value ?? 0) - value);
        double? below = From(sure.LastOrDefault(each => each.Value < value)), above = From(sure.FirstOrDefault(each => each.Value > value));
        return below * above is { } product ? Math.Sqrt(product) : below ?? above;
    }

    /// <summary>Whether a brief simulation finds a value unstable, which a chain takes long to show. Only then is it kept.</summary>
    public bool ShowsOverload(double value)
    {
        Trial? trial = tried.GetValueOrDefault(value)?.Trial
            ?? Borrow(value)
            ?? examiner.SimulateBriefly(() => line.ModelAt(value), line.Quiet);
        if (trial is not { Status: TrialStatus.Fails, IsUnstable: true })
        {
            return false;
        }

        tried.TryAdd(value, new Probe(value, trial));
        return true;
    }

    public List<Probe> Between(Probe low, Probe high) => [.. All.Where(probe => probe.Value > low.Value && probe.Value < high.Value)];

    private Trial? Borrow(double value) => Others
        .Select(other => other.tried.GetValueOrDefault(value)?.Trial is { Effort: > Effort.Theory, Solution: not null } trial
            ? examiner.Rejudge(line.ModelAt(value), trial)
            : null)
        .FirstOrDefault(trial => trial is not null);
}
