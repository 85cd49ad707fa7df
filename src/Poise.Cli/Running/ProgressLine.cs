using System.Diagnostics;
using Poise.Basics;
using Poise.Wording;

namespace Poise.Cli.Running;

/// <summary>One line on standard error that says how far the work is. Work that ends within the delay shows none.</summary>
internal sealed class ProgressLine(Terminal terminal, TimeSpan delay) : IProgress<WorkProgress>
{
    private const int MostColumns = 78;
    private const int ColumnsOfCtrlC = 2;
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(500);

    private readonly Lock gate = new();
    private readonly long started = Stopwatch.GetTimestamp();
    private TimeSpan nextDraw = delay;
    private WorkProgress? latest;
    private bool isTicking;
    private int columnsDrawn;

    public void Report(WorkProgress value)
    {
        lock (gate)
        {
            latest = value;
            Draw(value);
            if (!isTicking)
            {
                isTicking = true;
                new Thread(KeepTime) { IsBackground = true }.Start();
            }
        }
    }

    /// <summary>Wipes the line, before anything else is written. It stays away until the next report.</summary>
    public void Clear()
    {
        lock (gate)
        {
            latest = null;
            if (columnsDrawn > 0)
            {
                terminal.WriteError($"\r{new string(' ', columnsDrawn + ColumnsOfCtrlC)}\r");
                columnsDrawn = 0;
            }
        }
    }

    /// <summary>Writes a line that stays, from any thread. The progress goes on below it.</summary>
    public void WriteAbove(string line)
    {
        lock (gate)
        {
            WorkProgress? shown = latest;
            Clear();
            terminal.Complain(line);
            latest = shown;
        }
    }

    // One point of a study may take minutes without a report, and a line that stands still looks like a hang.
    private void KeepTime()
    {
        while (true)
        {
            Thread.Sleep(Tick);
            lock (gate)
            {
                if (latest is not { } value)
                {
                    isTicking = false;
                    return;
                }

                try
                {
                    Draw(value);
                }
                catch (OutOfMemoryException)
                {
                    // On this thread it would abort the process. The work meets the same lack, and refuses in good order.
                }
            }
        }
    }

    private void Draw(WorkProgress value)
    {
        TimeSpan elapsed = Stopwatch.GetElapsedTime(started);
        if (elapsed < nextDraw)
        {
            return;
        }

        nextDraw = elapsed + Interval;
        string done = value.Total is { } total and > 0 ? $"{Words.Count((long)(100.0 * value.Done / total))}%" : Words.Count(value.Done);
        string line = UserText.Escape($"{value.Stage}: {done} ({Words.Count((long)elapsed.TotalSeconds)} s)");
        line = line[..Math.Min(line.Length, Math.Min(MostColumns, terminal.Width) - ColumnsOfCtrlC)];
        terminal.WriteError($"\r{line.PadRight(columnsDrawn)}");
        columnsDrawn = line.Length;
    }
}
