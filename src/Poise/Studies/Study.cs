using Poise.Basics;
using Poise.Studies;
using Poise.Studies.Repairing;

namespace Poise;

/// <summary>Answers the planning questions, each of which takes many solutions of one model.</summary>
public static class Study
{
    /// <summary>Restores the station balance that finite buffers or limited pools have spoilt, and solves both models.</summary>
    /// <param name="model">A network.</param>
    /// <param name="options">How to solve it. The repaired model always takes the cheapest exact method.</param>
    /// <param name="progress">Hears of long work.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ModelException">An expression of the model goes wrong in some state.</exception>
    public static Outcome<RepairResult> Repair(
        Model model, SolveOptions? options = null, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        options ??= new SolveOptions();
        Work work = options.StartWork(progress, cancellation);
        return work.InTime(() => Outcome.Of(Repairer.Run(model, options, work)));
    }

    /// <summary>
    /// Solves a model at every combination of some values, on all cores. A point that fails says why, and the rest go on.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="variations">What to vary. With none, a JMVA model's own what-if is run.</param>
    /// <param name="options">How to solve, and which part of the grid.</param>
    /// <param name="progress">Hears of each point.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>The points in the order of the grid. They are solved while they are enumerated.</returns>
    /// <exception cref="ModelException">Nothing is varied, or the model is valid at no point, as when a name is misspelt.</exception>
    public static IEnumerable<SweepPoint> Sweep(
        Model model,
        IReadOnlyList<Variation> variations,
        SweepOptions? options = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(variations);
        options ??= new SweepOptions();
        return new Sweep(model, variations, options).Run(options.Skip, options.StartWork(progress, cancellation));
    }

    /// <summary>
    /// Raises a parameter from the bottom of its range, and finds the last value before the model first stops being stable and meeting the
    /// conditions. It is refused if they hold nowhere, or if there is no trustworthy solution near that value.
    /// </summary>
    /// <exception cref="ModelException">There is no such parameter, or a condition is malformed.</exception>
    public static Outcome<Limit> Limit(
        Model model,
        string parameter,
        LimitOptions? options = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(parameter);
        options ??= new LimitOptions();
        Work work = options.StartWork(progress, cancellation);
        return work.InTime(() => Outcome.Of(new LimitStudy(model, parameter, options, work).Run()));
    }

    /// <summary>
    /// Finds the choice that meets the conditions with the least objective. If none meets them, the refusal names the nearest.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="objective">An expression of parameters and result paths, such as <c>classes.request.p95</c>.</param>
    /// <param name="choices">The values that each chosen parameter may take.</param>
    /// <param name="options">The conditions, and how to search.</param>
    /// <param name="progress">Hears of each candidate.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ModelException">An expression is malformed, or the model is valid for no choice.</exception>
    public static Outcome<Optimum> Minimize(
        Model model,
        string objective,
        IReadOnlyList<Variation> choices,
        OptimizeOptions? options = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default) =>
        Optimize(model, objective, sign: 1, choices, options ?? new(), progress, cancellation);

    /// <summary>
    /// Finds the choice that meets the conditions with the greatest objective. If none meets them, the refusal names the nearest.
    /// </summary>
    /// <inheritdoc cref="Minimize"/>
    public static Outcome<Optimum> Maximize(
        Model model,
        string objective,
        IReadOnlyList<Variation> choices,
        OptimizeOptions? options = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default) =>
        Optimize(model, objective, sign: -1, choices, options ?? new(), progress, cancellation);

    private static Outcome<Optimum> Optimize(
        Model model,
        string objective,
        int sign,
        IReadOnlyList<Variation> choices,
        OptimizeOptions options,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(objective);
        ArgumentNullException.ThrowIfNull(choices);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.Budget ?? 1, 1, nameof(options));
        var grid = new Grid(choices);
        var demands =
            Demands.Parse(grid.BuildAtSomePoint(model.Header.Source, model.Header.Settings), options.Solve, options.Conditions, objective);
        Work work = options.StartWork(progress, cancellation);
        var candidates = new Candidates(model, grid, new Examiner(model, demands, options.Solve), sign, work);
        return work.InTime(() =>
            Outcome.Of(new ChoiceReport(candidates, new ChoiceSearch(candidates, options.Budget).Run()).ToOptimum()));
    }
}
