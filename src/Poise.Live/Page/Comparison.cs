using System.Xml.Linq;
using Poise.Basics;
using Poise.Live.Sessions;
using Poise.Reports.Markup;
using Poise.Results;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Live.Page;

/// <summary>The pinned scenario beside the present one: what was changed, and what that did to the figures.</summary>
internal sealed class Comparison(Finding pinned, Finding now)
{
    public const string Id = "comparison";

    private const string Heading = "Against the pinned scenario";
    private const int MostShown = 6;
    private const int Details = 4;

    private readonly Side before = new(pinned), after = new(now);

    public static XElement Without(string why) => Section(Id, Heading, Tag("p", why));

    /// <summary>The change between two figures, in no more digits than their errors allow.</summary>
    public static string Change((double? Value, double? Error) old, (double? Value, double? Error) current)
    {
        if (old.Value is not { } from || current.Value is not { } to || !double.IsFinite(to - from))
        {
            return "";
        }

        // Runs with one seed err alike, so the errors of a difference add up to less than this.
        double? error = old.Error is { } first && current.Error is { } second ? double.Hypot(first, second) : null;
        double size = Math.Max(Math.Abs(from), Math.Abs(to)), gap = Math.Abs(to - from);
        if (gap <= Math.Max(error ?? 0, Accuracy.Target * size))
        {
            return error <= 1e-5 * size ? "same" : "within the error";
        }

        if (from == 0)
        {
            return to > 0 ? "up" : "down";
        }

        double share = gap / Math.Abs(from), ratio = to / from;
        double? ratioError = error is null ? null : double.Hypot(current.Error!.Value, ratio * old.Error!.Value) / Math.Abs(from);
        var format = new FigureFormat(new(AccuracyKind.Estimated, error is null || share < 0.1 ? 1e-2 : 1e-3), hasUnits: false);
        double? shown = ratioError > 1e-3 * share ? ratioError : null;
        return (error is null ? "about " : "") + (ratio >= 10
            ? $"\u00d7{format.Of(Models.Dimension.None, ratio, shown)}"
            : $"{(to > from ? '+' : '\u2212')}{format.Percent(share, shown)}");
    }

    /// <param name="sliders">How to write the parameters.</param>
    /// <param name="isOlder">Whether the file has been changed since the pin.</param>
    public XElement Draw(IReadOnlyList<Slider> sliders, bool isOlder)
    {
        var (old, current) = (pinned.Model.Parameters, now.Model.Parameters);
        string[][] settings =
        [
            .. from slider in sliders
               where old.ContainsKey(slider.Name) && old[slider.Name] != current[slider.Name]
               select new[] { slider.Name, slider.Write(old[slider.Name]), slider.Write(current[slider.Name]), "" },
        ];
        if (settings.Length == 0 && !isOlder)
        {
            return Without("These are the pinned values. Move a slider or edit the file to see what changes.");
        }

        string[][] figures =
            [.. after.Figures.Values.Concat(before.Figures.Values).DistinctBy(figure => figure.Path).OrderBy(Rank).Select(Row)];
        int shown = Math.Min(MostShown, after.Figures.Values.Count(figure => Rank(figure) < Details));
        string[] headings = ["", "Pinned", "Now", "Change"];
        return Section(
            Id,
            Heading,
            isOlder ? Note("The pinned scenario is of an earlier version of the file.") : null,
            pinned.IsFinal ? null : Note("The pinned figures are not final."),
            HtmlPage.TableOf(headings, [.. settings, .. Verdicts(), .. figures[..shown]]),
            pinned.Solution is { Stability: StabilityStatus.Stable, Caveat: null, Regimes.Count: 0 }
                ? null
                : Tag("p", Tag("strong", "Pinned: "), SolutionSummary.Of(pinned.Solution, before.Format)),
            figures[shown..] is [_, ..] rest
                ? HtmlPage.Folded($"The other {Words.Count(rest.Length, "figure")}", HtmlPage.TableOf(headings, rest))
                : null,
            pinned.Solution.Warnings.Except(now.Solution.Warnings).Select(warning => Note($"Warning for the pinned scenario: {warning}")));
    }

    /// <summary>What users feel comes first, and then how busy things are.</summary>
    private static int Rank(Figure figure) => figure.Keys switch
    {
        ["classes", _, "response_time" or "p99"] or ["properties", _] => 0,
        ["classes", _, "loss"] when figure.Value > 0 => 0,
        ["classes", _, "throughput"] or ["measures" or "components", ..] => 1,
        ["processors" or "signals", ..] => 2,
        ["stations", _, "utilization"] => 3,
        _ => Details,
    };

    private static string Label(Figure figure) => figure.Keys switch
    {
        ["properties" or "measures", var name] => name,
        ["overall", var what] => $"all classes: {what.Replace('_', ' ')}",
        ["stations", var station, "classes", var visitor, var what] => $"{visitor} at {station}: {what.Replace('_', ' ')}",
        ["components", var component, var variable, _] => $"{component}.{variable}: mean",
        var keys => $"{keys[1]}: {(keys[^1].Any(char.IsDigit) ? keys[^1] : keys[^1].Replace('_', ' '))}",
    };

    private IEnumerable<string[]> Verdicts()
    {
        static string Met(Solution solution) => solution.Targets.Count == 0 ? FigureFormat.Missing
            : $"{solution.Targets.Count(target => target.Met == true)} of {solution.Targets.Count}"
            + (solution.Targets.Count(target => target.Met is null) is > 0 and var open ? $", {open} undecided" : "");

        string[][] rows =
        [
            ["Stability", pinned.Solution.Stability.Word(), now.Solution.Stability.Word(), ""],
            ["Method", pinned.Solution.Method.Word(), now.Solution.Method.Word(), ""],
        ];
        return now.Solution.Targets.Count + pinned.Solution.Targets.Count == 0
            ? rows.Where(row => row[1] != row[2])
            : rows.Where(row => row[1] != row[2]).Prepend(["Targets met", Met(pinned.Solution), Met(now.Solution), ""]);
    }

    private string[] Row(Figure figure) =>
    [
        Label(figure),
        before.Write(figure),
        after.Write(figure),
        now.Solution.Conditions.Contains(figure.Keys[^1]) ? "" : Change(before.Measure(figure), after.Measure(figure)),
    ];

    /// <summary>One scenario's figures, by their paths.</summary>
    private sealed class Side(Finding finding)
    {
        private readonly Solution solution = finding.Solution;
        private readonly Dictionary<string, double?>? halfWidths = finding.Solution.HalfWidths?.ByPath();

        public FigureFormat Format { get; } = new(finding.Solution.Accuracy, finding.Model.Header.HasUnits);

        // Names with dots can give two figures one path, and those are left out.
        public Dictionary<string, Figure> Figures { get; } = finding.Solution.List().GroupBy(figure => figure.Path)
            .Where(same => same.Count() == 1 && same.First().Value is not null).ToDictionary(same => same.Key, same => same.First());

        /// <summary>The value and its absolute error, which is null if that is not known.</summary>
        public (double? Value, double? Error) Measure(Figure figure)
        {
            double? value = Figures.GetValueOrDefault(figure.Path)?.Value;
            return (value, halfWidths is not null ? halfWidths.GetValueOrDefault(figure.Path)
                : solution.Accuracy.Kind == AccuracyKind.Unknown ? null
                : Math.Abs(value ?? 0) * (solution.Accuracy.RelativeError ?? 0));
        }

        public string Write(Figure figure)
        {
            var (value, half) = (Measure(figure).Value, halfWidths?.GetValueOrDefault(figure.Path));
            return figure.Keys switch
            {
                ["properties", var property] => Format.OfProperty(solution, property, value),
                [not "measures", .., "utilization" or "loss" or "blocked" or "wasted" or "within" or "waiting_within"] =>
                    Format.Percent(value, half),
                _ => Format.Of(figure.Dimension, value, half),
            };
        }
    }
}
