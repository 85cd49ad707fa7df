using System.Xml.Linq;
using Poise.Basics;
using Poise.Models;
using Poise.Results;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Variations;

/// <summary>What a reader should know of the points of a curve or map: methods, accuracy, failures and warnings.</summary>
internal static class PointNotes
{
    private const int MostListed = 4;

    /// <param name="axes">What varies.</param>
    /// <param name="points">The points.</param>
    /// <param name="told">The warnings that the page has given already.</param>
    /// <param name="isBrief">Whether the simulations were meant to be short.</param>
    public static IEnumerable<XElement> Of(
        IReadOnlyList<VariedAxis> axes, IReadOnlyList<GridPoint> points, IReadOnlyList<string> told, bool isBrief = false)
    {
        var remarks = points
            .SelectMany(point => (point.Solution?.Warnings ?? [$"No figures. {point.Failure}"]).Except(told).Select(text => (point, text)))
            .Where(remark => remark.text != Schedule.Ignored && !(isBrief && WarningList.IsOfPrecision(remark.text)))
            .GroupBy(remark => WarningList.Pattern(remark.text)).OrderBy(same => same.First().point.Failure is null).ToList();
        yield return Note(Methods(points.Select(point => point.Solution).OfType<Solution>()));
        if (remarks.Count > 0)
        {
            yield return Tag(
                "ul",
                ("class", "warnings"),
                remarks.Take(MostListed).Select(same => Tag(
                    "li",
                    Tag("strong", $"At {Where(axes, same.First().point)}{Others(same.DistinctBy(each => each.point).Count() - 1)}: "),
                    same.First().text)),
                remarks.Count > MostListed
                    ? Tag("li", $"There are {Words.Count(remarks.Count - MostListed)} more. 'poise sweep' lists them all.") : null);
        }
    }

    /// <summary>How many points each method solved, and how well.</summary>
    public static string Methods(IEnumerable<Solution> solutions) => Sentences(solutions.GroupBy(solution => solution.Method).Select(same =>
        $"{Words.Count(same.Count(), "point")} by {same.Key.Word()}: {Worst(same.Select(solution => solution.Accuracy))}"));

    public static string Where(IReadOnlyList<VariedAxis> axes, GridPoint point) =>
        string.Join(", ", axes.Zip(point.Place, (axis, index) => $"{axis.Name} = {axis.Write(axis.Values[index])}"));

    /// <summary>Which stations overload, in words.</summary>
    public static string State(GridPoint point) => point.Solution switch
    {
        null => "no answer",
        { Stability: StabilityStatus.Stable } => "stable",
        { Stability: StabilityStatus.Critical } => "exactly at the limit",
        { Stability: StabilityStatus.Undecided } => "undecided",

        // The overload is certain, but the stations are a guess.
        { Accuracy.Kind: AccuracyKind.Unknown } => "overloaded",
        { Stations: var all } => Overload([.. all.Keys.Where(name => all[name].Stability == StabilityStatus.Overloaded)]),
    };

    /// <summary>The runs of neighbours with the same key, as the indices of their first and last.</summary>
    public static IEnumerable<(int First, int Last)> Runs<T>(IReadOnlyList<GridPoint> points, Func<GridPoint, T> keyOf)
    {
        for (int first = 0, next = 1; first < points.Count; next++)
        {
            if (next == points.Count || !EqualityComparer<T>.Default.Equals(keyOf(points[next]), keyOf(points[first])))
            {
                yield return (first, next - 1);
                first = next;
            }
        }
    }

    private static string Overload(string[] stations) => stations.Length switch
    {
        0 => "overloaded",
        <= MostListed => $"{Words.List(stations)} overloaded",
        _ => $"{string.Join(", ", stations[..(MostListed - 1)])} and {Words.Count(stations.Length - MostListed + 1)} more overloaded",
    };

    private static string Others(int count) => count == 0 ? "" : $", and much the same at {Words.Count(count, "other point")}";

    private static string Worst(IEnumerable<Accuracy> accuracies)
    {
        Accuracy worst = accuracies.MaxBy(accuracy => (accuracy.Kind, accuracy.RelativeError))!;
        string words = worst.Kind == AccuracyKind.Confidence ? "Estimates, with 95% confidence intervals." : SolutionText.Describe(worst);
        return char.ToLowerInvariant(words[0]) + words[1..];
    }
}
