using Poise.Basics;
using Poise.ProductForms.StationBalance;

namespace Poise.Reports.Distributions;

/// <summary>A number of the state whose distribution can be drawn: the jobs at a station, or a variable.</summary>
/// <param name="Name">Its name in a measure.</param>
/// <param name="Title">The title of its axis.</param>
/// <param name="Mean">Its mean, if the solution has it.</param>
/// <param name="Servers">The count past which jobs wait, if there is one.</param>
internal sealed record Queue(string Name, string Title, double? Mean, int? Servers = null);

/// <summary>Gets the distributions of queues from a solution, where that is affordable.</summary>
internal sealed class QueueLaws(StationaryDistribution distribution, Work work)
{
    private const double LongestMean = 1e5;
    private const double LongestMeanOneByOne = 200;
    private const int MostAskedOneByOne = 10_000;
    private const double MassLeftOut = 1e-6;

    /// <summary>All of a model's queues, those most worth drawing first.</summary>
    public static Queue[] QueuesOf(Model model, Solution solution) => model.Match<Queue[]>(
        network =>
        [
            .. network.Stations.Select(station => new Queue(
                station.Name,
                $"jobs at {station.Name}",
                solution.Stations.GetValueOrDefault(station.Name)?.Jobs,
                station.SharesEqually || station.WorkRate is not null || station.Replicas > 1 ? null : station.Servers))
                .OrderByDescending(queue => queue.Mean),
        ],
        parts =>
        [
            .. parts.Components.SelectMany(component => component.Variables.Select(variable => (component, variable)))
                .OrderByDescending(pair => (pair.variable.High ?? double.PositiveInfinity) - pair.variable.Low)
                .Select(pair => Variable(
                    $"{pair.component.Name}.{pair.variable.Name}",
                    solution.Components.GetValueOrDefault(pair.component.Name),
                    pair.variable.Name)),
        ],
        prism =>
        [
            .. prism.System.Variables.OrderByDescending(variable => variable.ValueCount).Select(variable =>
                Variable(variable.Name, solution.Components.GetValueOrDefault(variable.Owner), variable.Name) with
                {
                    Title = variable.IsBoolean ? $"{variable.Name} (1 is true)" : $"value of {variable.Name}",
                }),
        ]);

    /// <summary>The probability of each value, but for some that are very unlikely. Null if the method cannot give them.</summary>
    public Dictionary<int, double>? Of(Queue queue) => queue.Mean > LongestMean ? null
        : Ask(() => distribution.Tabulate(queue.Name, null) ?? OneByOne(queue))
            ?.ToDictionary(entry => entry.Key.First, entry => entry.Value);

    /// <summary>The probability of each pair of values, at least within the bins. Null if the method cannot give them.</summary>
    public IReadOnlyDictionary<(int First, int Second), double>? Of(Queue first, Bins across, Queue second, Bins up) =>
        Ask(() => distribution.Tabulate(first.Name, second.Name) ?? OneByOne(first, across, second, up));

    private static Queue Variable(string name, IReadOnlyDictionary<string, double?>? means, string variable) =>
        new(name, $"value of {name}", means?.GetValueOrDefault(variable));

    private IReadOnlyDictionary<(int First, int Second), double>? Ask(Func<IReadOnlyDictionary<(int First, int Second), double>?> tabulate)
    {
        work.Cancellation.ThrowIfCancellationRequested();
        try
        {
            return tabulate() is { } table && table.Values.Sum() > 0.5 ? table : null;
        }
        catch (Exception exception) when (exception is RefusalException or ArgumentException)
        {
            // A method may have lumped away a name that the model has.
            return null;
        }
    }

    // Proportional sharing lists no states, but gives any one probability by a short sum.
    private Dictionary<(int, int), double>? OneByOne(Queue queue)
    {
        if (distribution is not ProportionalDistribution || queue.Mean is not <= LongestMeanOneByOne)
        {
            return null;
        }

        Dictionary<(int, int), double> table = [];
        for (double left = 1; left > MassLeftOut && table.Count < MostAskedOneByOne;)
        {
            work.Cancellation.ThrowIfCancellationRequested();
            left -= table[(table.Count, 0)] = distribution.Probability((queue.Name, table.Count));
        }

        return table;
    }

    private Dictionary<(int, int), double>? OneByOne(Queue first, Bins across, Queue second, Bins up)
    {
        static IEnumerable<int> Values(Bins bins) => Enumerable.Range((int)bins.Low, (int)bins.Size * bins.Count);
        return distribution is not ProportionalDistribution || across.Size * across.Count * up.Size * up.Count > MostAskedOneByOne ? null
            : Values(across).SelectMany(x => Values(up).Select(y => (x, y))).ToDictionary(pair => pair, pair =>
            {
                work.Cancellation.ThrowIfCancellationRequested();
                return distribution.Probability((first.Name, pair.x), (second.Name, pair.y));
            });
    }
}
