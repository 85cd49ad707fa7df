using Poise.Basics;
using Poise.Models.Networks;
using Poise.Reports;
using Poise.Studies;

namespace Poise.Live.Sessions;

/// <summary>The best figures so far. Unless they are final, they come from a simulation that is still running, or was stopped.</summary>
internal sealed record Finding(Model Model, Solution Solution, bool IsFinal);

/// <summary>One version of the file under a page's settings, with what has been found out about it.</summary>
internal sealed class Scenario(Revision revision, IReadOnlyDictionary<string, string> settings)
{
    private const long EventsOfPreview = 1 << 21;

    // A method that answers within this time needs no estimate before it.
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(300);

    private readonly Lock gate = new();
    private readonly Lazy<Model> model = new(() => settings.Count == 0 ? revision.Model : revision.Model.With(settings));

    public Revision Revision => revision;

    /// <exception cref="ModelException">A setting is at fault, or makes the model invalid.</exception>
    public Model Model => model.Value;

    public Finding? Finding { get; private set; }

    public bool Has(IReadOnlyDictionary<string, string> values) => values.Count == settings.Count && !values.Except(settings).Any();

    /// <summary>The same without the probabilities of its states, which may be most of the memory.</summary>
    public Scenario Lightened() => new(revision, settings)
    {
        Finding = Finding is { } found ? found with { Solution = found.Solution with { Distribution = null, Replications = null } } : null,
    };

    /// <summary>Solves the model, unless that has been done.</summary>
    /// <param name="options">How.</param>
    /// <param name="work">The share of the machine.</param>
    /// <param name="show">Gets ever better findings, one at a time and the final one last.</param>
    /// <exception cref="RefusalException">There is no trustworthy answer, whatever estimates were shown.</exception>
    public void Solve(ReportOptions options, Work work, Action<Finding> show)
    {
        if (Finding is { } known)
        {
            show(known);
            if (known.IsFinal)
            {
                return;
            }
        }

        Work unhurried = work.Unhurried();
        using var previewing = CancellationTokenSource.CreateLinkedTokenSource(unhurried.Cancellation);
        Task preview = Model is Network && options.Solve is { Method: null, ExactOnly: false }
            ? Preview(options.Solve, unhurried with { Cancellation = previewing.Token }, show)
            : Task.CompletedTask;
        try
        {
            SimulationOptions watched = options.Solve.Simulation with
            {
                Interim = estimate =>
                {
                    previewing.Cancel();
                    Offer(estimate, isFinal: false, options.Solve, show);
                },
            };
            Solution solution = work.InTime(() => ReportPage.Solve(Model, options.Solve with { Simulation = watched }, work)).Value;
            unhurried.Cancellation.ThrowIfCancellationRequested();
            Offer(solution, isFinal: true, options.Solve, show);
        }
        finally
        {
            // Whatever stops the preview, the solver itself has the last word on the model.
            previewing.Cancel();
            preview.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }

    /// <summary>A short simulation on one thread, while the exact methods are at work or are finding that they do not fit.</summary>
    private async Task Preview(SolveOptions options, Work work, Action<Finding> show)
    {
        await Task.Delay(Patience, work.Cancellation).ConfigureAwait(false);
        void Estimated(Solution estimate) => Offer(estimate, isFinal: false, options, show);
        SolveOptions brief = options with
        {
            Method = SolutionMethod.Simulation,
            Simulation = options.Simulation with { Events = EventsOfPreview, Interim = Estimated },
        };
        Estimated(Targets.Solve(Model, brief, work with { Threads = 1, Progress = null, MemoryBudget = work.MemoryBudget / 20 }).Value);
    }

    private void Offer(Solution solution, bool isFinal, SolveOptions options, Action<Finding> show)
    {
        lock (gate)
        {
            if (isFinal || (Finding is not { IsFinal: true } && solution.Events > (Finding?.Solution.Events ?? 0)))
            {
                // An estimate's warnings are about a run that ended early, which this one has not.
                solution = isFinal ? solution : solution with
                {
                    Targets = new Targets(Model, options).Judge(solution),
                    Warnings = Model.Header.Warnings,
                };
                show(Finding = new Finding(Model, solution, isFinal));
            }
        }
    }
}
