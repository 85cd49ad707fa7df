using System.CommandLine;
using Poise.Cli.Output;
using Poise.Cli.Running;
using Poise.Wording;

namespace Poise.Cli.Commands;

internal sealed class CheckCommand : ModelCommand
{
    private readonly Option<string[]> free = new("--free")
    {
        Description = "Leave these parameters open, and say for which of their values the form holds.",
        HelpName = "names",
    };

    private readonly Option<string> along = PathFlag.Option();
    private readonly TimeLimitFlag timeLimit;

    public CheckCommand()
        : base(
            "check",
            "Decide whether the model has a product form, and show why or why not.",
            "check web.yaml",
            "check web.yaml --set workers=inf --json",
            "check shares.yaml --free u,v,w",
            "check tandem.yaml --path 'a=1,b=1; a=2,b=1; a=1,b=2; a=1,b=1'")
    {
        Options.Add(free);
        Options.Add(along);
        timeLimit = new TimeLimitFlag(this);
    }

    public override void Run(Invocation run)
    {
        IEnumerable<string> names =
            (run.Arguments.GetValue(free) ?? []).SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries));
        var path = PathFlag.Read(run.Arguments.GetValue(along));
        CheckResult result = FreeParameters.Check(Load(run), names, timeLimit.Start(run));
        path?.Follow(result.StationBalance);
        run.Warn(result.Warnings);
        Print(run, fields => CheckJson.WriteFields(fields, result, json => path?.WriteJson(json)), page =>
        {
            CheckText.Write(page, result);
            path?.Write(page);
        });
    }
}
