using System.Runtime.ExceptionServices;

namespace Poise.Basics;

/// <summary>What every long computation needs: a way to stop, a way to report, and its share of the machine.</summary>
internal sealed record Work
{
    public const string SmallerModelAdvice = "Use smaller capacities, populations or ranges.";
    public const string MoreTimeAdvice = "Allow more time with --time-limit.";
    public const string MoreMemoryAdvice =
        "Allow more memory with --memory, if the machine has it. Or use smaller capacities, populations or ranges.";

    public CancellationToken Cancellation { get; init; }

    public IProgress<WorkProgress>? Progress { get; init; }

    /// <summary>The most bytes that this computation may hold at one time.</summary>
    public long MemoryBudget { get; init; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 10 * 7;

    /// <summary>The part of the budget that other points of a study are using at the same time.</summary>
    public long Lent { get; init; }

    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>What the points of a study share, or null outside one.</summary>
    public SharedResults? Shared { get; init; }

    /// <summary>When the time runs out, if there is a limit. <see cref="Cancellation"/> is cancelled then.</summary>
    public Deadline? Deadline { get; init; }

    /// <summary>
    /// Whether the time limit has passed. A stage that has an answer to fall back on gives it under
    /// <c>catch (OperationCanceledException) when (work.IsOutOfTime)</c>. The others end in <see cref="InTime"/>.
    /// </summary>
    public bool IsOutOfTime => Deadline?.HasPassed() == true;

    /// <summary>Starts the clock, if there is a limit.</summary>
    public Work Within(TimeSpan? limit, TimeProvider? clock = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(limit ?? TimeSpan.MaxValue, TimeSpan.Zero, "TimeLimit");
        return limit is { } span ? Until(new Deadline(span, clock ?? TimeProvider.System, Cancellation)) : this;
    }

    /// <summary>The same work with a share of the time that is left, so that another method can have the rest.</summary>
    public Work WithShareOfTime(double share) => Until(Deadline?.After(share));

    /// <summary>Takes back <see cref="WithShareOfTime"/>.</summary>
    public Work WithAllTime() => Deadline is null || Deadline == Deadline.Whole ? this : Until(Deadline.Whole);

    /// <summary>The same work with no time limit, for the moment that it takes to word an answer.</summary>
    public Work Unhurried() => this with { Cancellation = Deadline?.Caller ?? Cancellation, Deadline = null };

    /// <summary>Runs a computation, and turns a refusal or the end of the time into a value.</summary>
    public Outcome<T> InTime<T>(Func<Outcome<T>> compute, string state = "There was no answer yet")
        where T : class
    {
        try
        {
            return Outcome.Catch(compute);
        }
        catch (OperationCanceledException) when (IsOutOfTime)
        {
            return new(OutOfTime(state));
        }
    }

    /// <summary>The refusal for want of time.</summary>
    /// <param name="state">How far the work had come, as the start of a sentence.</param>
    public Refusal OutOfTime(string state) => new(RefusalCause.TooLarge, $"{state} at {Deadline!.Name}.", MoreTimeAdvice);

    /// <summary>Reports progress, and throws if the caller has asked to stop. Call it a few times a second at most.</summary>
    public void Report(string stage, long done, long? total = null)
    {
        Deadline?.HasPassed();
        Cancellation.ThrowIfCancellationRequested();
        Progress?.Report(new WorkProgress(stage, done, total));
    }

    /// <summary>The same work with less memory, for a stage that runs while its caller holds <paramref name="bytes"/>.</summary>
    public Work Holding(long bytes) => this with { MemoryBudget = MemoryBudget - bytes };

    /// <summary>
    /// Whether a stage that holds this much is within the budget. The answer does not depend on what is <see cref="Lent"/>.
    /// </summary>
    /// <exception cref="CrowdedException">It is, but only if the computation runs alone.</exception>
    public bool Fits(double bytes) => bytes <= MemoryBudget && (bytes <= MemoryBudget - Lent ? true : throw new CrowdedException());

    /// <summary>Refuses before an allocation that would pass the budget.</summary>
    /// <param name="bytes">All that the stage would hold.</param>
    /// <param name="subject">What needs it, as the start of a sentence.</param>
    public void RequireMemory(double bytes, string subject)
    {
        if (!Fits(bytes))
        {
            throw new RefusalException(
                RefusalCause.TooLarge,
                $"{subject} needs {Words.Bytes(bytes)} of memory, and {Words.Bytes(Math.Max(MemoryBudget, 0))} is available.",
                MoreMemoryAdvice);
        }
    }

    /// <summary>
    /// Runs <paramref name="body"/> for 0 to count - 1 on up to <see cref="Threads"/> threads. Exceptions come out unwrapped.
    /// </summary>
    public void ForEach(int count, Action<int> body)
    {
        if (Threads == 1 || count <= 1)
        {
            for (int index = 0; index < count; index++)
            {
                Cancellation.ThrowIfCancellationRequested();
                body(index);
            }

            return;
        }

        try
        {
            Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = Threads, CancellationToken = Cancellation }, body);
        }
        catch (AggregateException exception)
        {
            ExceptionDispatchInfo.Throw(exception.InnerExceptions[0]);
        }
    }

    private Work Until(Deadline? deadline) => deadline is null ? this : this with { Deadline = deadline, Cancellation = deadline.Token };
}
