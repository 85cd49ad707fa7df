using Poise.Basics;
using Poise.Chains.Prism;
using Poise.Models.Components;
using Poise.Models.Networks;
using Poise.Models.Prism;
using Poise.Results;
using Poise.Solving;
using Poise.Solving.Time;
using Poise.Studies;

namespace Poise;

/// <summary>Answers the questions about one model.</summary>
public static class Solver
{
    /// <summary>
    /// Finds the long-run figures by the cheapest method that is exact, and how the model's targets stand. That a network is overloaded
    /// is an answer too.
    /// </summary>
    /// <exception cref="ModelException">A target is malformed, or an expression of the model goes wrong in some state.</exception>
    public static Outcome<Solution> Solve(
        Model model, SolveOptions? options = null, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        options ??= new SolveOptions();
        Work work = options.StartWork(progress, cancellation);
        return work.InTime(() => Targets.Solve(model, options, work));
    }

    /// <summary>Estimates a network's figures by simulation, with percentiles and confidence intervals.</summary>
    /// <exception cref="ModelException">An expression of the model goes wrong in some state.</exception>
    public static Outcome<Solution> Simulate(
        Model model,
        SimulationOptions? options = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default) =>
        Solve(model, new SolveOptions { Method = SolutionMethod.Simulation, Simulation = options ?? new() }, progress, cancellation);

    /// <summary>
    /// Finds the figures at given times under the model's schedule: exactly where that fits, and otherwise by simulation.
    /// </summary>
    /// <param name="model">The model, which need not be stable.</param>
    /// <param name="times">The times since the start, in seconds where the model has units.</param>
    /// <param name="options">How to start, and which methods may be used.</param>
    /// <param name="progress">Is told how far the work has come.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ModelException">A time or a change is at fault, or an expression of the model goes wrong in some state.</exception>
    public static Outcome<TransientSolution> Transient(
        Model model,
        IReadOnlyList<double> times,
        TransientOptions? options = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(times);
        options ??= new TransientOptions();
        Work work = options.Solve.StartWork(progress, cancellation);
        return work.InTime(() => TransientRuns.Solve(model, times, options, work));
    }

    /// <summary>Decides which kinds of product form a model has, and why.</summary>
    /// <exception cref="ModelException">An expression of the model goes wrong in some state.</exception>
    public static CheckResult Check(Model model, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        return Check(model, new Work { Progress = progress, Cancellation = cancellation });
    }

    internal static CheckResult Check(Model model, Work work)
    {
        Outcome<ComponentModel>? converted = model is PrismModel prism ? work.InTime(() => PrismComponents.Of(prism, work)) : null;
        T Ask<T>(Model about, Refusal? known, Func<Verdict, string, T> without)
            where T : class
        {
            Outcome<T> outcome = known is not null ? new(known)
                : work.InTime(() => Planner.Answer(about, new ProductForm<T>(), new SolveOptions(), work), "It was not decided yet");
            return outcome.Refusal is not { } refusal ? outcome.Value
                : without(refusal.Cause == RefusalCause.NotApplicable ? Verdict.NotApplicable : Verdict.Undecided, refusal.Reason);
        }

        Model parts = converted is { Succeeded: true } ? converted.Value : model;
        return new CheckResult(
            model is Network
                ? Ask<StationBalanceVerdict>(model, null, (verdict, reason) => new(verdict, reason))
                : new(Verdict.NotApplicable, "Station balance is about networks of stations, and this model is a set of components."),
            Ask<IndependenceVerdict>(parts, converted?.Refusal, (verdict, reason) => new(verdict, reason)),
            Ask<ConditionalVerdict>(parts, converted?.Refusal, (verdict, reason) => new(verdict, reason)))
        {
            Warnings = model.Header.Warnings,
        };
    }
}
