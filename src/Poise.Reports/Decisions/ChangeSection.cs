using System.Xml.Linq;
using Poise.Basics;
using Poise.Reports.Markup;
using Poise.Reports.Variations;
using Poise.Studies.Decisions;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Decisions;

/// <summary>Every single change that was tried, with what it does.</summary>
internal static class ChangeSection
{
    public const string Heading = "What each change would do";

    public static XElement? Draw(Findings findings, Work work)
    {
        if (findings.Changes(work) is not { Succeeded: true, Value: { Effects.Count: > 1 } ranking })
        {
            return null;
        }

        bool hasUnits = findings.Model.Header.HasUnits;
        var text = new TargetText(findings.Solution, hasUnits);
        int digits = ranking.Before.HalfWidths is null ? 4 : 3;
        string load = ranking.AtLoad is { } at
            ? $"the limit, {DecisionCards.Say(findings.Load!, at, digits, isLimit: true)}"
            : "today's load";
        string[] Row(Effect effect) =>
        [
            DecisionCards.Describe(effect.Change, hasUnits),
            effect.Figure is { } figure ? text.Value(figure) : FigureFormat.Missing,
            Verdict(effect),
        ];
        return Section(
            "changes",
            Heading,
            Tag("p", ("class", "lead"), $"The {FigureNames.Of(ranking.Figure, hasUnits)} at {load}, with one change at a time."),
            HtmlPage.TableOf(
                ["Change", "Result", "Effect"], [["No change", text.Value(ranking.Figure), ""], .. ranking.Effects.Select(Row)]),
            Note(Sentences(
                "Each value was moved by about a quarter.",
                "Costs are not weighed: 'poise optimize' does that, and tries larger and joint changes.",
                ranking.Untried > 0 ? $"{Words.Count(ranking.Untried, "further change")} of less busy parts went untried." : null,
                PointNotes.Methods(ranking.Solutions))));
    }

    private static string Verdict(Effect effect)
    {
        double percent = Math.Abs(100 * effect.Gain);
        string? size = double.IsNaN(percent) || (double.IsInfinity(percent) && effect.Harm is not null) ? null
            : !effect.IsSure ? effect.Figure?.HalfWidth is null ? "none" : "within the error"
            : $"{(double.IsInfinity(percent) ? "far" : percent < 1 ? "under 1%" : $"{Words.Count((long)Math.Round(percent))}%")} "
                + (effect.Gain > 0 ? "better" : "worse");
        return string.Join("; ", new[] { size, effect.Harm }.OfType<string>());
    }
}
