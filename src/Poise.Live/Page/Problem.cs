using System.Text.Json.Nodes;
using System.Xml.Linq;
using Poise.Basics;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Live.Page;

/// <summary>Why there are no new figures.</summary>
/// <param name="Html">The whole account.</param>
/// <param name="Brief">Its gist, to stand beside a control.</param>
/// <param name="Parameter">The parameter whose setting is at fault, if that is known.</param>
internal sealed record Problem(string Html, string Brief, string? Parameter = null)
{
    private const string SettingPlace = "--set ";
    private const int MostAround = 70;

    /// <param name="exception">What was raised.</param>
    /// <param name="texts">The files whose lines may be shown.</param>
    public static Problem Of(Exception exception, IReadOnlyDictionary<string, string> texts) => exception switch
    {
        ModelException fault => new(
            Tag("ul", fault.Errors.Select(error => Draw(error, texts))).Markup(),
            UserText.Escape(fault.Summary),
            ParameterOf(fault.Errors[0])),
        RefusalException refused => Plain($"No trustworthy answer. {refused.Refusal}"),
        OutOfMemoryException => Plain($"No trustworthy answer. The memory ran out. {Work.MoreMemoryAdvice}"),
        _ => Plain($"This is a fault in Poise, not in the model: {exception.Message} Please report it with the model."),
    };

    public JsonObject Describe() => new() { ["html"] = Html, ["brief"] = Brief, ["parameter"] = Parameter };

    private static Problem Plain(string text) => new(Tag("p", text).Markup(), UserText.Escape(text));

    private static string? ParameterOf(ModelError error) =>
        error.Location.File.StartsWith(SettingPlace, StringComparison.Ordinal) ? error.Location.File[SettingPlace.Length..] : null;

    private static XElement Draw(ModelError error, IReadOnlyDictionary<string, string> texts)
    {
        var (file, line, column) = error.Location;
        string place = ParameterOf(error) is { } name ? $"The value of {name}" : line > 0 ? $"{file}, line {line}" : file;
        string? text = line > 0 ? texts.GetValueOrDefault(file)?.Split('\n').ElementAtOrDefault(line - 1)?.Replace('\t', ' ') : null;
        return Tag(
            "li",
            Tag("p", Tag("strong", $"{place}: "), error.Cause),
            string.IsNullOrWhiteSpace(text) ? null : Excerpt(text, Math.Clamp(column - 1, 0, text.Length)),
            Tag("p", error.Remedy));
    }

    /// <summary>The line, with the word at the fault marked.</summary>
    private static XElement Excerpt(string line, int at)
    {
        string after = line.Length - at > MostAround ? $"{line[at..(at + MostAround)]}..." : $"{line[at..]} ";
        int length = Math.Max(after.TakeWhile(letter => !" ,:]}".Contains(letter, StringComparison.Ordinal)).Count(), 1);
        string before = at > MostAround ? $"...{line[(at - MostAround)..at]}" : line[..at];
        return Tag("pre", before, Tag("mark", after[..length]), after[length..]);
    }
}
