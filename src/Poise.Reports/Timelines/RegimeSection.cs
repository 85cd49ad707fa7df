using System.Xml.Linq;
using Poise.Reports.Markup;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Timelines;

/// <summary>The distant sets of states in which a model can stay for long, if it has several.</summary>
internal static class RegimeSection
{
    public const string Heading = "Calm and congested";

    public static XElement? Draw(Model model, Solution solution)
    {
        if (solution.Regimes.Count == 0)
        {
            return null;
        }

        var page = new HtmlPage();
        new RegimeText(solution, model.Header.HasUnits).WriteTable(page);
        return Section(
            "regimes",
            Heading,
            Tag(
                "p",
                ("class", "lead"),
                "At the same load the system can run in more than one way, and it stays in each for long. A spike can tip it from calm "
                    + "to congested, and a long-run mean describes neither."),
            page.Blocks,
            solution.Regimes[0].MeanDuration is null ? Note("A dash stands for a figure that is not known.") : null);
    }
}
