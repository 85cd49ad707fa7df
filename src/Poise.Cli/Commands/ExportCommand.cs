using System.CommandLine;
using Poise.Basics;
using Poise.Cli.Output;
using Poise.Cli.Running;
using Poise.Wording;

namespace Poise.Cli.Commands;

internal sealed class ExportCommand : ModelCommand
{
    private static readonly string[] FileNames = ["states.csv", "generator.mtx"];

    private readonly Option<string> output = new("--out")
    {
        Description = "The folder for states.csv and generator.mtx. It is made if it is missing.",
        HelpName = "folder",
        Required = true,
    };

    private readonly Option<string> chain = new("--chain") { Description = "plain (the default), adjoint or reversed.", HelpName = "kind" };
    private readonly TimeLimitFlag timeLimit;

    public ExportCommand()
        : base(
            "export",
            "Write the states with their probabilities (CSV), and the generator (Matrix Market).",
            "export web.yaml --out chain",
            "export web.yaml --chain reversed --out reversed")
    {
        Options.Add(output);
        Options.Add(chain);
        timeLimit = new TimeLimitFlag(this);
    }

    public override void Run(Invocation run)
    {
        ChainKind kind = KindNamed(run.Arguments.GetValue(chain) ?? "plain");
        string folder = run.Arguments.GetRequiredValue(output);
        Work work = timeLimit.Start(run);
        Model model = Load(run);
        bool isNew = MakeFolder(folder);
        string[] paths = Array.ConvertAll(FileNames, name => Path.Combine(folder, name));
        ExportedChain exported;
        try
        {
            OutputFile[] files = Array.ConvertAll(paths, path => OutputFor(run, model, path));
            exported = ExportedChain.Of(model, kind, work).Value;
            OutputFile.WriteAll(
                (files[0], writer => exported.WriteStates(writer, run.Cancellation)),
                (files[1], writer => exported.WriteGenerator(writer, run.Cancellation)));
        }
        finally
        {
            if (isNew && !Directory.EnumerateFileSystemEntries(folder).Any())
            {
                Directory.Delete(folder);
            }
        }

        run.Warn(exported.Warnings);
        Print(
            run,
            json =>
            {
                json.WriteString("chain", Word(kind));
                json.WriteStrings("files", paths);
                json.WriteNumber("states", exported.StateCount);
                json.WriteNumber("transitions", exported.TransitionCount);
                json.WriteString("truncation", exported.Truncation);
                json.WriteAccuracy(exported.Accuracy);
                json.WriteWarnings(exported.Warnings);
            },
            page =>
            {
                page.Headline($"The {Word(kind)} chain has {Words.Count(exported.StateCount, "state")} and "
                    + $"{Words.Count(exported.TransitionCount, "transition")}.");
                page.Facts(
                [
                    ("Files", Words.List(paths)),
                    ("States", exported.Truncation is { } kept ? $"Truncated to {kept}." : "All: the chain is not truncated."),
                    ("Accuracy", exported.Accuracy.RelativeError is null && kind == ChainKind.Adjoint
                        ? "The probabilities are those of this truncation alone."
                        : SolutionText.Describe(exported.Accuracy)),
                ]);
            });
    }

    private static string Word(ChainKind kind) => kind.ToString().ToLowerInvariant();

    private static ChainKind KindNamed(string name)
    {
        string[] words = Array.ConvertAll(Enum.GetValues<ChainKind>(), Word);
        return Array.IndexOf(words, name.ToLowerInvariant()) is >= 0 and var index
            ? (ChainKind)index
            : throw new UsageException($"--chain cannot be '{name}'. {Spelling.Advice(name, words)}");
    }

    /// <summary>Tells whether the folder had to be made. Its parent must exist, as that of any output.</summary>
    private static bool MakeFolder(string folder)
    {
        if (Directory.Exists(folder))
        {
            return false;
        }

        if (folder is "" or "-" || Path.Exists(folder))
        {
            throw new UsageException($"--out cannot be '{folder}'. Name a folder.");
        }

        _ = new OutputFile(Path.TrimEndingDirectorySeparator(folder));
        Directory.CreateDirectory(folder);
        return true;
    }
}
