namespace Poise.Live.Sessions;

/// <summary>
/// Bounds the work, however fast requests come. Each page has at most one job, and only the newest job of all runs. One that had to make
/// way for another page's is run again afterwards.
/// </summary>
/// <param name="mostThreads">The most jobs under way, which are the newest and those that have yet to notice their cancellation.</param>
internal sealed class Scheduler(int mostThreads)
{
    private readonly Lock gate = new();
    private readonly OrderedDictionary<object, Action<CancellationToken>> jobs = [];
    private (object Owner, CancellationTokenSource Stop)? active;
    private int threads;

    public bool IsIdle
    {
        get
        {
            lock (gate)
            {
                return threads == 0;
            }
        }
    }

    /// <summary>Replaces the owner's job. A job throws nothing but its cancellation.</summary>
    public void Submit(object owner, Action<CancellationToken> job)
    {
        lock (gate)
        {
            jobs.Remove(owner);
            jobs.Add(owner, job);
            Interrupt();
            StartNewest();
        }
    }

    public void Withdraw(object owner)
    {
        lock (gate)
        {
            jobs.Remove(owner);
            if (active?.Owner == owner)
            {
                Interrupt();
                StartNewest();
            }
        }
    }

    // The token is marked at once, but its callbacks run elsewhere, and not under the lock.
    private void Interrupt()
    {
        _ = active?.Stop.CancelAsync();
        active = null;
    }

    private void StartNewest()
    {
        if (active is null && threads < mostThreads && jobs.Count > 0)
        {
            var (owner, job) = jobs.GetAt(jobs.Count - 1);
            var stop = new CancellationTokenSource();
            (active, threads) = ((owner, stop), threads + 1);
            new Thread(() => Run(owner, job, stop)) { IsBackground = true }.Start();
        }
    }

    private void Run(object owner, Action<CancellationToken> job, CancellationTokenSource stop)
    {
        try
        {
            job(stop.Token);
        }
        catch (OperationCanceledException)
        {
            // It was replaced, or it is still listed and waits for its turn.
        }

        lock (gate)
        {
            threads--;
            if (active?.Stop == stop)
            {
                jobs.Remove(owner);
                active = null;
            }

            StartNewest();
        }
    }
}
