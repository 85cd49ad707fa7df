using Poise.Basics;

namespace Poise.Wording;

/// <summary>Says whether a model's targets are met.</summary>
internal sealed class TargetText(Solution solution, bool hasUnits)
{
    private IReadOnlyList<TargetResult> Targets => solution.Targets;

    public static string Word(bool? met) => met switch { true => "met", false => "missed", null => "undecided" };

    public string Summary()
    {
        int count = Targets.Count, missed = Targets.Count(target => target.Met == false);
        int open = Targets.Count(target => target.Met is null);
        string Some(int some) => count == 1 ? "The target is"
            : some < count ? $"{Words.Count(some)} of {Words.Count(count)} targets {(some == 1 ? "is" : "are")}"
            : count == 2 ? "Both targets are"
            : $"All {Words.Count(count)} targets are";
        return missed > 0 ? $"{Some(missed)} missed{(open > 0 ? $", and {Words.Count(open)} undecided" : "")}."
            : open > 0 ? $"{Some(open)} undecided{(open < count ? ", and none is missed" : "")}."
            : solution.Stability is StabilityStatus.Overloaded or StabilityStatus.Critical
                ? $"{Some(count)} met, but the model is not stable."
            : $"{Some(count)} met.";
    }

    public string Value(TargetResult target) => target.Value is double.PositiveInfinity
        ? "infinite"
        : Write(target, new FigureFormat(target.Accuracy, hasUnits), target.Value, target.HalfWidth);

    /// <summary>The number that a figure is held against.</summary>
    public string Bound(TargetResult target) =>
        Write(target, new FigureFormat(new(AccuracyKind.Exact, 0), hasUnits), target.Bound?.Value, null);

    public void Write(IPage page)
    {
        page.Headline(Summary());
        page.Table(
            ["Target", "Value", "Verdict"],
            Targets.Select(target => new[] { target.Condition, target.Value is null ? "" : Value(target), Word(target.Met) }));
        foreach (string remark in Remarks())
        {
            page.Paragraph(remark, "  ");
        }
    }

    /// <summary>Each reason once, with the targets that it is about.</summary>
    public IEnumerable<string> Remarks() => Targets.Where(target => target.Reason is not null).GroupBy(target => target.Reason)
        .Select(same => same.Count() == Targets.Count
            ? same.Key!
            : $"{Words.List(same.Select(target => $"'{target.Condition}'"))}: {same.Key}");

    private static string Write(TargetResult target, FigureFormat format, double? value, double? halfWidth) =>
        target.IsShare ? format.Percent(value, halfWidth) : format.Of(target.Dimension, value, halfWidth);
}
