using Poise.Basics;
using Poise.Expressions;
using Poise.Formats;
using Poise.Models;
using Poise.Models.Networks;

namespace Poise.Studies.Decisions;

/// <summary>One small change to a model.</summary>
/// <param name="Subject">A parameter, or words such as "the cores of cpu" for a size that the file gives as a number.</param>
/// <param name="From">Its own value.</param>
/// <param name="To">The new one.</param>
/// <param name="Dimension">What they measure.</param>
/// <param name="Build">Gives the changed model.</param>
internal sealed record Change(string Subject, double From, double To, Dimension Dimension, Func<Model> Build)
{
    /// <summary>The share by which each value is moved. A whole number moves by at least 1.</summary>
    public const double Step = 0.25;

    /// <summary>
    /// Each parameter up and down, and more of each pool and processor that no parameter sizes. The busiest parts come first. What
    /// changes the load is no remedy, and nor is what only a target names.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="solution">Its solution.</param>
    /// <param name="load">The parameter that stands for the load.</param>
    /// <param name="inTargets">The parameters that targets name.</param>
    public static List<Change> Candidates(Model model, Solution solution, string? load, IReadOnlySet<string> inTargets)
    {
        List<(Change Change, double Rank)> all = [];
        Dictionary<string, (double Size, double Busy)> own = SizesOf(model, solution);
        HashSet<string> sized = [];
        foreach (Parameter parameter in model.Header.Parameters.Where(each => each.Name != load && each.Value.Value is > 0 and < 1e15))
        {
            double value = parameter.Value.Value;
            Model? At(double other) => new Faults().Try(() => model.With(parameter.Name, other));
            bool isWhole = double.IsInteger(value) && parameter.Dimension == Dimension.None
                && (At(value + 0.37) is not { } between || SizesOf(between, solution).Any(size => size.Value != own[size.Key]));
            foreach (double other in new[] { Moved(value, 1, isWhole), Moved(value, -1, isWhole) }.Where(other => other > 0))
            {
                if (At(other) is not { } changed || (model is Network network && Load.Differs(network, (Network)changed)))
                {
                    continue;
                }

                string[] resized = [.. SizesOf(changed, solution).Where(size => size.Value != own[size.Key]).Select(size => size.Key)];
                sized.UnionWith(resized);
                if (resized.Length > 0 || !inTargets.Contains(parameter.Name))
                {
                    double rank = resized.Length > 0 && other > value ? resized.Max(part => own[part].Busy) : Step;
                    all.Add((new(parameter.Name, value, other, parameter.Dimension, () => changed), rank));
                }
            }
        }

        all.AddRange(Enlargements(model).Where(change => !sized.Contains(change.Subject))
            .Select(change => (change, own[change.Subject].Busy)));
        return [.. all.OrderByDescending(entry => entry.Rank).Select(entry => entry.Change)];
    }

    private static double Moved(double value, int sign, bool isWhole) => isWhole
        ? value + (sign * Math.Max(Math.Round(Step * value), 1))
        : GivenValue.Parse(Words.Number(value * (1 + (sign * Step)), 6), new("", 0, 0)).Value.Value;

    private static string ServersOf(Station station) => $"the servers of {station.Name}";

    private static string CoresOf(Processor processor) => $"the cores of {processor.Name}";

    private static Dictionary<string, (double Size, double Busy)> SizesOf(Model model, Solution solution) =>
        model is not Network network ? [] : new(
        [
            .. network.Stations.Select(each => KeyValuePair.Create(
                ServersOf(each), ((double)each.Servers, solution.Stations.GetValueOrDefault(each.Name)?.Utilization ?? 0))),
            .. network.Processors.Select(each => KeyValuePair.Create(
                CoresOf(each), (each.Cores.Value, solution.Processors.GetValueOrDefault(each.Name) ?? 0))),
        ]);

    private static IEnumerable<Change> Enlargements(Model model)
    {
        static T[] With<T>(IReadOnlyList<T> parts, int index, Func<T, T> change) =>
            [.. parts.Select((part, at) => at == index ? change(part) : part)];
        foreach (var (index, pool) in ((model as Network)?.Stations ?? []).Index())
        {
            double more = Moved(pool.Servers, 1, isWhole: true);
            if (pool.WorkRate is null && more <= pool.Capacity && more < Station.Unlimited)
            {
                yield return new(ServersOf(pool), pool.Servers, more, Dimension.None, () => AlteredSource.Of(model, network =>
                    network.Replace(stations: With(network.Stations, index, each => each with { Servers = (int)more }))));
            }
        }

        foreach (var (index, processor) in ((model as Network)?.Processors ?? []).Index().Where(each => !each.Item.IsUnlimited))
        {
            double more = Moved(processor.Cores.Value, 1, processor.Cores.IsInteger);
            Number cores = GivenValue.Parse(Words.Exactly(more), processor.Location).Value;
            yield return new(CoresOf(processor), processor.Cores.Value, more, Dimension.None, () => AlteredSource.Of(model, network =>
                network.Replace(processors: With(network.Processors, index, each => each with { Cores = cores }))));
        }
    }
}
