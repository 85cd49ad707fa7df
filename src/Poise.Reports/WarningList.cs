using System.Text.RegularExpressions;
using System.Xml.Linq;
using Poise.Basics;
using Poise.Reports.Markup;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports;

/// <summary>
/// Lists warnings. Of those that differ only in names and numbers, the first is shown and the others are folded under it.
/// </summary>
internal static partial class WarningList
{
    public static XElement? Draw(IEnumerable<string> warnings) => warnings.Distinct().GroupBy(Pattern).ToList() is [_, ..] kinds
        ? Tag("ul", ("class", "warnings"), kinds.Select(same => Tag("li", Tag("strong", "Warning: "), same.First(), Others([.. same]))))
        : null;

    /// <summary>Whether it says only that a simulation ended with wide intervals, which a chart of short runs shows by itself.</summary>
    public static bool IsOfPrecision(string warning) => warning.StartsWith("The budget of events ended", StringComparison.Ordinal);

    /// <summary>What is left of a warning without its names and numbers.</summary>
    public static string Pattern(string warning) => Amount().Replace(Name().Replace(warning, "#"), "#");

    private static XElement? Others(string[] same)
    {
        if (same.Length == 1)
        {
            return null;
        }

        string[] own = [.. Name().Matches(same[0]).Select(name => name.Value)];
        string[] names = [.. same.SelectMany(warning => Name().Matches(warning)).Select(name => name.Value).Except(own)];
        string summary = names.Length is > 0 and <= 6 ? $"Likewise for {Words.List(names)}"
            : $"{Words.Count(same.Length - 1)} more like it";
        return HtmlPage.Folded(summary, same.Skip(1).Select(warning => Tag("p", warning)));
    }

    [GeneratedRegex(@"(?<!\w)'[^']*'")]
    private static partial Regex Name();

    [GeneratedRegex(@"\d[\d,]*(\.\d+)?([eE][-+]?\d+)?")]
    private static partial Regex Amount();
}
