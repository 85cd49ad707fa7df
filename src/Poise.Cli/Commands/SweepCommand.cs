using System.CommandLine;
using System.Globalization;
using Poise.Basics;
using Poise.Cli.Output;
using Poise.Cli.Running;
using Poise.Formats;
using Poise.Studies;

namespace Poise.Cli.Commands;

internal sealed class SweepCommand : ModelCommand
{
    private readonly Option<string[]> vary = new("--vary")
    {
        Description = "A parameter and its values: a list, from:to:step or from..to. Repeatable. With none, a JMVA file's what-if is run.",
        HelpName = "name=values",
    };

    private readonly Option<string> output = new("--out")
    {
        Description = "Write to this file (.csv or .json). If the sweep is interrupted, the same command goes on where it stopped.",
        HelpName = "file",
    };

    private readonly Option<string> shard = new("--shard") { Description = "Solve only part K of N, with K from 1.", HelpName = "K/N" };

    private readonly StudyFlags flags;

    public SweepCommand()
        : base(
            "sweep",
            "Solve the model at every combination of some values, and write CSV with one row a point.",
            "sweep web.yaml --vary load=10/s:100/s:10/s --vary workers=1,2,4",
            "sweep web.yaml --vary load=1:100:0.1 --shard 2/8 --out part-2.csv",
            "sweep what-if.jmva")
    {
        Options.Add(vary);
        Options.Add(output);
        Options.Add(shard);
        flags = new StudyFlags(this);
    }

    public override void Run(Invocation run)
    {
        SweepOptions options = WithShard(flags.Read<SweepOptions>(run), run.Arguments.GetValue(shard));
        Variation[] variations = Array.ConvertAll(run.Arguments.GetValue(vary) ?? [], Variation.Parse);
        Model model = Load(run, variations);
        var sweep = new Sweep(model, variations, options);
        string path = run.Arguments.GetValue(output) ?? "-";
        bool isJson = WantsJson(run) || path.EndsWith(".json", StringComparison.OrdinalIgnoreCase);
        SweepFormat format = isJson ? new SweepJson(sweep) : new SweepCsv(sweep);
        if (path is "-" or "/dev/stdout")
        {
            run.Terminal.EndWithReader();
            WriteStream(run, sweep, format);
            return;
        }

        OutputFile file = OutputFor(run, model, path);
        RefuseExtensions(path, "Name a .csv or .json file.", ".yaml", ".yml");
        string[] texts =
            [
                .. PropertyFileOf(run).Prepend(PathOf(run)).Select(input => run.ReadInput(input).Text),
                .. SampleFilesOf(model).Select(TextFile.Read),
            ];
        WriteFile(run, sweep, format, new SweepDraft(file, SweepDraft.Fingerprint(texts, model, sweep, format)));
    }

    private static SweepOptions WithShard(SweepOptions options, string? text) =>
        text is null ? options
        : text.Split('/') is [var part, var parts]
            && int.TryParse(part, CultureInfo.InvariantCulture, out int which)
            && int.TryParse(parts, CultureInfo.InvariantCulture, out int count)
            && which >= 1 && which <= count ? options with { Shard = which, Shards = count }
        : throw new UsageException($"--shard cannot be '{text}'. Write K/N with K from 1 to N, such as 2/8.");

    private static void WriteStream(Invocation run, Sweep sweep, SweepFormat format)
    {
        try
        {
            WriteRows(run, sweep, format, (0, 0), Write);
        }
        catch (RefusalException outOfTime) when (outOfTime.Refusal.Cause == RefusalCause.TooLarge && format.Tail is { } tail)
        {
            // The rows so far stay readable as JSON.
            Write(tail);
            throw;
        }

        void Write(string line)
        {
            run.Terminal.Output.WriteLine(line);
            run.Terminal.Output.Flush();
        }
    }

    private static void WriteFile(Invocation run, Sweep sweep, SweepFormat format, SweepDraft draft)
    {
        using (draft)
        {
            run.Warn(draft.Strangers.Select(name =>
                $"'{name}' is from a sweep of another model, grid or options. Its rows are not used."));
            (long Rows, long Failures) kept = draft.Resume(sweep, format);
            if (kept.Rows > 0)
            {
                run.Terminal.Complain($"Resuming after {Words.Count(kept.Rows)} of {Words.Count(sweep.Count, "point")}.");
            }

            try
            {
                WriteRows(run, sweep, format, kept, draft.Append);
                draft.Finish();
            }
            catch (RefusalException every) when (every.Refusal.Cause == RefusalCause.NotApplicable)
            {
                draft.Discard();
                throw;
            }
            catch (Exception stop) when (stop is OperationCanceledException or RefusalException && draft.Name is { } name)
            {
                run.Terminal.Complain($"The finished rows are in '{name}'. Run the same command to go on.");
                throw;
            }
        }
    }

    private static void WriteRows(Invocation run, Sweep sweep, SweepFormat format, (long Rows, long Failures) kept, Action<string> write)
    {
        if (kept.Rows == 0)
        {
            write(format.Head);
        }

        (long row, long failed) = kept;
        string? firstFailure = null;
        foreach (SweepPoint point in sweep.Run(kept.Rows, sweep.Options.StartWork(run.Progress, run.Cancellation)))
        {
            string line = format.Line(point, isFirst: row++ == 0);
            format.Note(line);
            write(line);
            failed += point.Failure is null ? 0 : 1;
            firstFailure ??= point.Failure;
        }

        if (format.Tail is { } tail)
        {
            write(tail);
        }

        string example = kept.Failures > 0 ? "Their rows say why." : $"The first: {firstFailure}";

        // A shard may hold only the failures of a grid that is good elsewhere.
        if (failed == sweep.Grid.Count && sweep.Options.Shards == 1)
        {
            throw new RefusalException(
                RefusalCause.NotApplicable,
                "Every point failed.",
                firstFailure is null ? "Try 'poise solve' on one." : $"The first: {firstFailure}");
        }

        if (failed > 0)
        {
            run.Warn([$"No figures for {Words.Count(failed)} of {Words.Count(row, "point")}. {example}"]);
        }
    }
}
