using System.CommandLine;
using Poise.Cli.Output;
using Poise.Cli.Running;
using Poise.Formats.Values;
using Poise.Models;
using Poise.Studies;

namespace Poise.Cli.Commands;

internal sealed class LimitCommand : ModelCommand
{
    private readonly Option<string> of = new("--of") { Description = "The parameter to raise.", HelpName = "name", Required = true };

    private readonly Option<string[]> subjectTo = StudyFlags.Conditions();

    private readonly Option<string> from = new("--from") { Description = "The least value to try. The default is 0.", HelpName = "value" };

    private readonly Option<string> to = new("--to") { Description = "The greatest value to try.", HelpName = "value" };

    private readonly Option<bool> integer = new("--integer") { Description = "Try only whole numbers, even if the model accepts others." };

    private readonly StudyFlags flags;

    public LimitCommand()
        : base(
            "limit",
            "Find how high a parameter can go with the model stable and the conditions met.",
            "limit web.yaml --of load",
            "limit web.yaml --of load --subject-to 'classes.request.response_time < 50ms'",
            "limit web.yaml --of load --subject-to 'classes.request.p95 < 200ms' --json")
    {
        Array.ForEach<Option>([of, subjectTo, from, to, integer], Options.Add);
        flags = new StudyFlags(this);
    }

    public override void Run(Invocation run)
    {
        string parameter = run.Arguments.GetRequiredValue(of);
        LimitOptions options = flags.Read<LimitOptions>(run) with
        {
            Conditions = run.Arguments.GetValue(subjectTo) ?? [],
            From = ValueOf(run, from)?.Value.Value,
            To = ValueOf(run, to)?.Value.Value,
            IsInteger = run.Arguments.GetValue(integer),
        };

        // The parameter may be an open constant of a PRISM model.
        Model model = SettingsOf(run).ContainsKey(parameter) ? Load(run) : Load(run, [Variation.Of(parameter, options.From ?? 1, 1, 2)]);
        Dimension own = model.Header.Parameters.FirstOrDefault(known => known.Name == parameter)?.Dimension ?? Dimension.None;
        foreach (Option<string> end in new[] { from, to })
        {
            if (own != Dimension.None && ValueOf(run, end) is { Dimension: not Dimension.None and var given } && given != own)
            {
                throw new UsageException(
                    $"{end.Name} is {given.Noun()}, and '{parameter}' is {own.Noun()}. Give it the same kind of unit.");
            }
        }

        Limit limit = Study.Limit(model, parameter, options, run.Progress, run.Cancellation).Value;
        run.Warn([.. limit.Warnings, .. limit.Solution?.Warnings ?? []]);
        Print(
            run,
            json => LimitOutput.WriteFields(json, limit),
            StudyFlags.NamingTargets(model, options.Conditions, page => LimitOutput.Write(page, model, limit)));
    }

    private static GivenValue? ValueOf(Invocation run, Option<string> option) =>
        run.Arguments.GetValue(option) is { } text ? GivenValue.Parse(text, new SourceLocation(option.Name, 0, 0)) : null;
}
