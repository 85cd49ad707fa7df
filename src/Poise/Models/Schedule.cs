namespace Poise.Models;

/// <summary>New values for some parameters, from a time on.</summary>
/// <param name="Time">When they take effect.</param>
/// <param name="Settings">Each parameter with the text of its value, and the place of that text.</param>
internal sealed record ScheduledChange(double Time, IReadOnlyList<(string Parameter, string Value, SourceLocation Location)> Settings);

/// <summary>The model as it is from one time until the next period begins. A point at that very time belongs to this period.</summary>
internal sealed record Period(double From, Model Model);

/// <summary>What a model's <see cref="ModelHeader.Schedule"/> makes of it.</summary>
internal static class Schedule
{
    /// <summary>The warning that every result repeats, but one about time.</summary>
    public const string Ignored =
        "The model's schedule is ignored here, and the parameters keep their first values. 'poise transient' follows the schedule.";

    /// <summary>The times to look at if none are given: the changes, and even steps up to four times the last of them.</summary>
    public static double[] UsualTimes(double[] changes, int steps)
    {
        double end = 4 * changes.DefaultIfEmpty().Max();
        return end <= 0 ? [] :
        [
            .. Enumerable.Range(0, steps + 1).Select(step => end * step / steps)
                .Where(time => !changes.Any(known => Math.Abs(known - time) < 1e-9 * end)),
            .. changes,
        ];
    }

    /// <summary>The unchanged model from time 0, and then one period for each change. The first may so have no length.</summary>
    /// <exception cref="ModelException">A change makes the model invalid.</exception>
    public static List<Period> PeriodsOf(Model model, IEnumerable<(double Time, string Parameter, string Value)> more)
    {
        // Of two values for one parameter at one time, the later in this order wins.
        IEnumerable<ScheduledChange> changes = model.Header.Schedule
            .Concat(more.Select(
                given => new ScheduledChange(given.Time, [(given.Parameter, given.Value, new($"--change {given.Parameter}", 0, 0))])))
            .GroupBy(change => change.Time, (time, same) => new ScheduledChange(time, [.. same.SelectMany(change => change.Settings)]))
            .OrderBy(change => change.Time);
        List<Period> periods = [new(0, model)];
        foreach (var (time, settings) in changes)
        {
            try
            {
                periods.Add(new(time, periods[^1].Model.With(settings.Select(entry => KeyValuePair.Create(entry.Parameter, entry.Value)))));
            }
            catch (ModelException fault)
            {
                throw new ModelException([.. fault.Errors.Select(error => Relocate(error, settings))]);
            }
        }

        return periods;
    }

    private static ModelError Relocate(
        ModelError error, IReadOnlyList<(string Parameter, string Value, SourceLocation Location)> settings) =>
        settings.LastOrDefault(entry => error.Location.File == $"--set {entry.Parameter}") is { Parameter: not null } setting
            ? error with { Location = setting.Location }
            : error with { Cause = $"After the change of '{settings[0].Parameter}' to {settings[0].Value}: {error.Cause}" };
}
