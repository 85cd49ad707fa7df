using Poise.Basics;

namespace Poise.Wording;

/// <summary>The verdicts of a check as text, led by the answer.</summary>
internal static class CheckText
{
    private const string Indent = "  ";

    /// <param name="page">Where to write.</param>
    /// <param name="result">The verdicts.</param>
    /// <param name="failure">The verb for a criterion that is not met. Beside a system's figures, "fails" reads like an outage.</param>
    public static void Write(IPage page, CheckResult result, string failure = "fails")
    {
        Criterion[] criteria =
        [
            new("Station balance", result.StationBalance, VerdictLines.Of(result.StationBalance)),
            new("Independence", result.Independence, VerdictLines.Of(result.Independence)),
            new("Conditional product form", result.Conditional, VerdictLines.Of(result.Conditional)),
        ];
        page.Headline(Answer(criteria));
        foreach (var (name, verdict, _) in criteria.Where(criterion => criterion.Verdict.Conditions is not null))
        {
            WriteConditions(page, name, verdict);
        }

        foreach (var (name, verdict, details) in criteria.OrderBy(criterion => criterion.Verdict.Verdict))
        {
            page.Headline($"{name} {Outcome(verdict, failure)}.");
            page.Paragraph(verdict.Reason, Indent);
            foreach (string line in details)
            {
                page.Line(Indent + line);
            }
        }
    }

    private static void WriteConditions(IPage page, string name, ProductFormVerdict verdict)
    {
        page.Headline(verdict.Conditions switch
        {
            [] => $"{name} holds for all values of the free parameters",
            ["1"] => $"{name} holds for no values of the free parameters",
            _ => $"{name} holds just where",
        });
        foreach (string condition in verdict.Conditions!.Except(["1"]))
        {
            page.Line($"{Indent}{condition} = 0");
        }

        page.Paragraph($"provided that {Words.List(verdict.Provided)}.", Indent);
    }

    private static string Answer(Criterion[] criteria)
    {
        string Named(Func<ProductFormVerdict, bool> chosen) =>
            Words.List(criteria.Where(criterion => chosen(criterion.Verdict)).Select(criterion => criterion.Name.ToLowerInvariant()));
        return true switch
        {
            _ when Named(verdict => verdict is { Verdict: Verdict.Holds, Scope: VerdictScope.AllStates }) is { Length: > 0 } proved =>
                $"The model has a product form: {proved}.",
            _ when Named(verdict => verdict.Verdict == Verdict.Holds) is { Length: > 0 } seen =>
                $"The model has a product form on the states that were checked: {seen}. That is evidence, not proof.",
            _ when Named(verdict => verdict.Verdict == Verdict.Undecided) is { Length: > 0 } open =>
                $"No product form was found, but the check could not decide {open}.",
            _ when Named(verdict => verdict.Verdict == Verdict.Fails) is { Length: > 0 } failed =>
                $"No product form was found: the model fails the test of {failed}.",
            _ => "None of the tests for a product form applies to this model.",
        };
    }

    private static string Outcome(ProductFormVerdict verdict, string failure) => verdict switch
    {
        { Verdict: Verdict.Holds, Scope: VerdictScope.AllStates } => "holds in all states",
        { Verdict: Verdict.Holds } => "holds on a window of states",
        { Verdict: Verdict.Fails } => failure,
        { Verdict: Verdict.Undecided } => "is undecided",
        _ => "does not apply",
    };

    private sealed record Criterion(string Name, ProductFormVerdict Verdict, IEnumerable<string> Details);
}
