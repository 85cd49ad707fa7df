using Poise.Basics;
using Poise.Expressions;
using Poise.Formats;
using Poise.Models;
using Poise.Models.Networks;
using Poise.Results;
using Poise.Simulation.Engine;

namespace Poise.Studies;

/// <summary>What a study asks of each point.</summary>
/// <param name="Conditions">What must hold.</param>
/// <param name="Objective">What must have a value, if anything.</param>
/// <param name="Warnings">What was noticed in reading them.</param>
internal sealed record Demands(IReadOnlyList<Goal> Conditions, Goal? Objective, IReadOnlyList<string> Warnings)
{
    /// <summary>Whether a model that is not stable fails for that alone.</summary>
    public bool NeedsStability { get; init; }

    public IEnumerable<Goal> Goals => Objective is null ? Conditions : Conditions.Append(Objective);

    public IEnumerable<Term> Terms => Goals.SelectMany(goal => goal.Terms);

    /// <summary>With no conditions, the model's targets are demanded.</summary>
    /// <exception cref="ModelException">An expression is malformed, or names what the model does not have.</exception>
    public static Demands Parse(Model model, SolveOptions options, IReadOnlyList<string> conditions, string? objective = null)
    {
        IReadOnlyList<Target> all =
            conditions.Count == 0 ? model.Header.Targets : [.. conditions.Select(text => new Target(text, new(text, 0, 0)))];
        GoalParser parser = ParserFor(model, options, all.Select(target => target.Condition).Append(objective));
        List<Goal> parts = [.. ReadAll(all, parser.Conditions).SelectMany(goals => goals)];
        return new(parts, objective is null ? null : parser.Objective(objective), [.. parser.Warnings]);
    }

    /// <summary>One condition for each of the model's targets.</summary>
    /// <exception cref="ModelException">A target is malformed, or names what the model does not have.</exception>
    public static Demands OfTargets(Model model, SolveOptions options)
    {
        GoalParser parser = ParserFor(model, options, model.Targets);
        return new(ReadAll(model.Header.Targets, parser.Condition), null, [.. parser.Warnings]);
    }

    /// <summary>The options, asking for just the percentiles and times that are named.</summary>
    public SolveOptions Asking(SolveOptions options)
    {
        // Only the first time has figures for each replication, which the comparison of objectives needs.
        FigureTerm[] named = [.. (Objective?.Terms ?? []).Concat(Terms).OfType<FigureTerm>().Where(term => term.IsPercentile)];
        double[] Levels(string prefix) => [.. named.Select(term => FigureTerm.LevelOf(term.Keys[^1], prefix)).OfType<double>()];
        double[] times = [.. named.Select(term => term.Time).OfType<double>().Distinct()];
        return options with
        {
            Percentiles = Levels("p"),
            WaitingPercentiles = Levels("waiting_p"),
            Within = times.Length > 0 ? times[0] : options.Within,
            OtherTimes = [.. times.Skip(1)],
        };
    }

    public static bool CannotOverload(Model model) => model is Network network && new NetworkBounds(network) is var bounds
        && Enumerable.Range(0, network.Stations.Count).All(station => double.IsFinite(bounds.MostJobsAt(station)));

    /// <summary>Whether short queues are no assurance, so that only a solution can show that requests keep being served.</summary>
    public static bool MayDeadlock(Model model) => model is Network network && new CallWaits(network).MayDeadlock;

    /// <param name="model">The model at the point.</param>
    /// <param name="solution">What is known of its figures, or null for nothing.</param>
    public Trial Judge(Model model, Solution? solution)
    {
        Trial trial = Judge(new Reading(model, solution), solution);
        return trial.Holds && NeedsStability && solution is null && (!CannotOverload(model) || MayDeadlock(model))
            ? trial with { Status = TrialStatus.Unknown }
            : Objective is { NeedsSolution: true } && double.IsFinite(trial.Objective) && solution?.Replications is { } replications
                ? trial with
                {
                    Replicates = Simulation.Statistics.Estimate.Mean(
                        replications.Value.Select(each => Objective.ValueAt(new Reading(model, solution, each)))),
                }
                : trial;
    }

    /// <summary>The verdict of a first look, or null if it leaves a doubt that matters.</summary>
    public Trial? JudgePreview(Model model, Solution rough, Func<Interval, bool>? setsAside)
    {
        var reading = new Reading(model, rough) { IsPreview = true };
        Interval[] truths = [.. Conditions.Select(condition => condition.RangeAt(reading))];
        Trial trial = Judge(reading, rough) with { IsPreview = true, Effort = reading.IsSimulated ? Effort.Simulation : Effort.Solution };
        return truths.Any(truth => truth is { Low: 0, High: 0 }) && trial.Status == TrialStatus.Fails ? trial
            : Objective is { NeedsSolution: true }
                ? setsAside?.Invoke(trial.ObjectiveRange) == true ? trial with { Status = TrialStatus.SetAside } : null
            : trial.Holds && reading.IsSimulated && truths.All(truth => !truth.HasZero) ? trial
            : null;
    }

    private static GoalParser ParserFor(Model model, SolveOptions options, IEnumerable<string?> texts)
    {
        // Any percentile may be named, so each word that reads as one is given a place among the figures.
        string[] words = string.Concat(string.Join(' ', texts).Select(c => char.IsAsciiLetterOrDigit(c) || c == '_' ? c : ' ')).Split(' ');
        double[] Levels(string prefix) =>
            [.. words.Select(word => FigureTerm.LevelOf(word, prefix)).OfType<double>(), .. Percentiles.Usual];
        var all = new Percentiles { Levels = Levels("p"), WaitingLevels = Levels("waiting_p"), Within = 0 };
        return new GoalParser(model, all.Fill(BlankFigures.Of(model, options)), options.Within);
    }

    /// <summary>Reports the faults of all the conditions at once.</summary>
    private static List<T> ReadAll<T>(IReadOnlyList<Target> conditions, Func<string, SourceLocation, T> read)
        where T : class
    {
        var faults = new Faults();
        List<T> goals = [.. conditions.Select(each => faults.Try(() => read(each.Condition, each.Location))).OfType<T>()];
        faults.ThrowIfAny();
        return goals;
    }

    private Trial Judge(Reading reading, Solution? solution)
    {
        Standing[] standings = [.. Conditions.Select(condition => condition.StandingAt(reading))];
        double objective = Objective?.ValueAt(reading) ?? 0;
        Goal[] failed = [.. Conditions.Where((_, index) => standings[index].Holds == false)];
        Goal? open =
            Conditions.Where((_, index) => standings[index].Holds is null).FirstOrDefault() ?? (double.IsNaN(objective) ? Objective : null);
        bool isUndecided = solution?.Stability == StabilityStatus.Undecided;
        string unstable = solution is { Stability: not StabilityStatus.Stable } && !isUndecided ? $"{Instability.Describe(solution)} " : "";
        string Where(Goal goal) => Words.List(goal.Account(reading)) is { Length: > 0 } account ? $": {account}." : ".";
        var (status, obstacle) =
            NeedsStability && unstable.Length > 0 ? (TrialStatus.Fails, "")
            : failed.Length > 0 ? (TrialStatus.Fails, string.Join(' ', failed.Select(goal => $"'{goal.Text}' fails{Where(goal)}")))
            : open?.Terms.Any(reading.IsSwamped) == true ? (TrialStatus.Fails, "")
            : isUndecided && NeedsStability ? (TrialStatus.Unknown, "It is undecided whether the model is stable there.")
            : open is not null ? (TrialStatus.Unknown, $"'{open.Text}' cannot be worked out{Where(open)}")
            : (TrialStatus.Holds, "");
        return new Trial(status)
        {
            Solution = solution is null ? null : solution with { Distribution = null, Replications = null },
            Standings = standings,
            Obstacle = (unstable + obstacle).TrimEnd(),
            Objective = objective,
            ObjectiveRange = Objective?.RangeAt(reading) ?? default,
        };
    }
}
