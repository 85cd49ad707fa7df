using Poise.Basics;
using Poise.Models.Networks;
using Poise.Simulation;
using Poise.Wording;

namespace Poise.Cli.Running;

/// <summary>
/// Shows one labelled estimate to a person who waits for long exact work: the figures of its last truncation, or else those of a brief
/// simulation. It has no part in the answer.
/// </summary>
internal sealed class QuickEstimate : IProgress<WorkProgress>, IDisposable
{
    private const int MostNamed = 3;

    private readonly Model model;
    private readonly IProgress<WorkProgress>? progress;
    private readonly CancellationTokenSource ended = new();
    private readonly Thread thread;
    private volatile Solution? rough;
    private volatile bool isSimulating;

    /// <param name="model">The model that is being solved.</param>
    /// <param name="delay">Work that ends within this time gets no estimate.</param>
    /// <param name="progress">Is told the progress that this one is told.</param>
    /// <param name="show">Writes the sentences.</param>
    public QuickEstimate(Model model, TimeSpan delay, IProgress<WorkProgress>? progress, Action<string> show)
    {
        (this.model, this.progress) = (model, progress);

        // The thread pool is busy with the exact work.
        thread = new Thread(() => Show(delay, show)) { IsBackground = true };
        thread.Start();
    }

    /// <summary>Takes the figures of a truncation that is still too short.</summary>
    public void Note(Solution truncated) => rough = truncated;

    public void Report(WorkProgress value)
    {
        isSimulating = value.Stage.StartsWith("Simulating", StringComparison.Ordinal);
        progress?.Report(value);
    }

    /// <summary>After this, nothing more is shown.</summary>
    public void Dispose()
    {
        ended.Cancel();
        thread.Join();
        ended.Dispose();
    }

    private void Show(TimeSpan delay, Action<string> show)
    {
        try
        {
            if (ended.Token.WaitHandle.WaitOne(delay) || isSimulating)
            {
                return;
            }

            // A short look can be trusted with rough figures, but not with a verdict of overload or with a trap.
            if (model.Outlook is { Doubt: null, Escape: null, Traps: [] }
                && (rough ?? Simulate()) is { Stability: StabilityStatus.Stable } estimate)
            {
                string source = estimate.Method == SolutionMethod.Simulation ? "a brief simulation" : "a short truncation";
                string summary = SolutionSummary.Of(estimate, new FigureFormat(estimate.Accuracy, model.Header.HasUnits));
                show($"Estimate from {source}, while the exact work goes on: {(model is Network ? summary : Means(estimate))}");
            }
        }
        catch (Exception exception) when (exception is OperationCanceledException or ModelException or OutOfMemoryException)
        {
            // The exact work has ended, or meets the same fault and reports it.
        }
    }

    private Solution? Simulate() => model is Network network && NetworkSimulator.Understands.Covers(network)
        && NetworkSimulator.Run(
            network, new() { Precision = 0.03, Events = Budgets.EventsOfFirstLook }, new Work { Threads = 1, Cancellation = ended.Token })
            is { Succeeded: true } run
        ? run.Value
        : null;

    private static string Means(Solution estimate) => Words.List(
        (from part in estimate.Components
         from variable in part.Value
         select $"'{part.Key}.{variable.Key}' has a mean of about {Words.Number(variable.Value ?? double.NaN, 2)}").Take(MostNamed)) + ".";
}
