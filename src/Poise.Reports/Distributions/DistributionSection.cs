using System.Xml.Linq;
using OxyPlot.Axes;
using Poise.Basics;
using Poise.Models;
using Poise.Models.Networks;
using Poise.Reports.Charts;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Distributions;

/// <summary>A bar chart for each queue, and a heat map of the two longest together. Each says how much it leaves out.</summary>
internal sealed class DistributionSection(Findings findings, Work work)
{
    private const int MostQueues = 5;
    private const int MostBars = 50;
    private const int MostCellsASide = 32;
    private const int DecadesShaded = 6;

    // What is left out is found by subtraction from 1, which is no more accurate than this.
    private const double LeastStated = 1e-7;

    private readonly Model model = findings.Model;
    private readonly Solution solution = findings.Solution;
    private FigureFormat format = new(findings.Solution.Accuracy, findings.Model.Header.HasUnits);

    public static string HeadingFor(Model model) => model is Network ? "Queue lengths" : "Distributions";

    /// <summary>Null if there is nothing to draw, as without a steady state.</summary>
    public XElement? Draw() => Content() is { } content ? Section("distributions", HeadingFor(model), content) : null;

    private static string? Outside(double shown) =>
        1 - shown < LeastStated ? null : $"A probability of {Words.Number(1 - shown, 2)} lies outside the chart.";

    private List<XElement>? Content()
    {
        Queue[] all = QueueLaws.QueuesOf(model, solution), queues = [.. all.Take(MostQueues)];
        QueueLaws? laws = solution.Distribution is { } distribution ? new(distribution, work) : null;
        List<(Queue Queue, Dictionary<int, double> Law)> known = [];
        foreach (var (index, queue) in queues.Index())
        {
            work.Report("Drawing distributions", index, queues.Length);
            known.AddRange(laws?.Of(queue) is { } law ? [(queue, law)] : []);
        }

        string? method = null;
        if (known.Count == 0 && solution.Stability == StabilityStatus.Stable
            && findings.CountedQueues(work) is { Succeeded: true, Value: { QueueLengths: { } counted } run })
        {
            known.AddRange(queues.Where(queue => counted.GetValueOrDefault(queue.Name)?.Sum() > 0.5).Select(queue =>
                (queue, counted[queue.Name].Index().Where(each => each.Item > 0).ToDictionary(each => each.Index, each => each.Item))));
            (laws, format) = (null, new(new(AccuracyKind.Unknown, null), model.Header.HasUnits));
            method = $"The bars are the shares of time in a simulation of {Words.Count(run.Events ?? 0, "event")}, and have no intervals.";
        }

        List<XElement> figures = [.. known.Select(entry => Bars(entry.Queue, entry.Law))];
        if (known is [var first, var second, ..])
        {
            Bins across = Bins.Covering(first.Law, MostCellsASide), up = Bins.Covering(second.Law, MostCellsASide);
            if (laws?.Of(first.Queue, across, second.Queue, up) is { } joint)
            {
                figures.Add(HeatMap(first.Queue, across, second.Queue, up, joint));
            }
        }

        string[] lacking = [.. queues.Except(known.Select(entry => entry.Queue)).Select(queue => $"'{queue.Name}'")];
        string chosen = model is Network ? "longest queues" : "variables of widest range";
        string notes = Sentences(
            all.Length > MostQueues ? $"These are the {MostQueues} {chosen}, of {Words.Count(all.Length)}." : null,
            lacking.Length > 0 ? $"The method gives no distribution of {Words.List(lacking, "or")} at a reasonable cost." : null,
            method);
        return figures.Count == 0 ? null
            : [Tag("div", ("class", "charts"), figures), .. notes.Length > 0 ? [Note(notes)] : new List<XElement>()];
    }

    private XElement Bars(Queue queue, Dictionary<int, double> law)
    {
        Bins bins = Bins.Covering(law, MostBars);
        double[] masses = new double[bins.Count];
        foreach (var (value, probability) in law.Where(entry => bins.IndexOf(entry.Key) is not null))
        {
            masses[bins.IndexOf(value)!.Value] += probability;
        }

        var chart = new Chart(
            Chart.Counts(queue.Title, bins.Low, bins.High),
            Chart.WithGrid(new LinearAxis { Title = "probability", Minimum = 0, Maximum = Math.Min(masses.Max() * 1.08, 1) }));
        double gap = bins.Size * 0.08;
        foreach (var (bin, mass) in masses.Index())
        {
            chart.Add(chart.Box(
                bins.Start(bin) + gap,
                bins.Start(bin + 1) - gap,
                0,
                mass,
                Palette.Colour(0),
                ("class", "bar"),
                Tag("title", $"{bins.Describe(bin)}: {format.Of(Dimension.None, mass)}")));
        }

        string? waiting = null;
        if (queue.Servers is { } servers && servers >= bins.Low && servers < bins.High)
        {
            chart.Rules((servers + 0.5, Words.Count(servers, "server")));
            double share = 1 - law.Where(entry => entry.Key <= servers).Sum(entry => entry.Value);
            waiting = share < 1e-4 ? null
                : $"Some job waits for a server {Words.Number(100 * share, solution.Distribution is null ? 2 : 3)}% of the time.";
        }

        string?[] caption =
        [
            queue.Mean is null ? null : $"The mean is {Mean(queue)}.",
            waiting,
            bins.Size > 1 ? $"Each bar sums {Words.Count(bins.Size)} values." : null,
            bins.High > law.Keys.Max() ? $"The last ends early, at {Words.Count(law.Keys.Max())}." : null,
            Outside(masses.Sum()),
        ];
        return Figure(queue.Name, chart.ToSvg($"Distribution of the {queue.Title}"), Sentences(caption));
    }

    private string Mean(Queue queue) => new FigureFormat(solution.Accuracy, model.Header.HasUnits)
        .Of(Dimension.None, queue.Mean, solution.HalfWidths?.Stations.GetValueOrDefault(queue.Name)?.Jobs);

    private XElement HeatMap(Queue first, Bins across, Queue second, Bins up, IReadOnlyDictionary<(int First, int Second), double> joint)
    {
        var all = joint.Select(entry => (X: across.IndexOf(entry.Key.First), Y: up.IndexOf(entry.Key.Second), entry.Value))
            .Where(cell => cell is { X: not null, Y: not null })
            .AggregateBy(cell => (X: cell.X!.Value, Y: cell.Y!.Value), 0.0, (sum, cell) => sum + cell.Value).ToList();
        double top = Math.Ceiling(Math.Log10(all.Max(cell => cell.Value)) - 1e-9), floor = Math.Pow(10, top - DecadesShaded);
        var cells = all.Where(cell => cell.Value >= floor).OrderBy(cell => cell.Key).ToList();
        var shades = new Shades(
            "probability", Math.Min(cells.Min(cell => cell.Value), Math.Pow(10, top - 1)), Math.Pow(10, top), isLogarithmic: true);
        var chart =
            new Chart(Chart.Counts(first.Title, across.Low, across.High), Chart.Counts(second.Title, up.Low, up.High), shades: shades);
        foreach (var ((x, y), mass) in cells)
        {
            chart.Add(chart.Box(
                across.Start(x),
                across.Start(x + 1),
                up.Start(y),
                up.Start(y + 1),
                shades.Of(mass),
                ("class", "cell"),
                Tag("title", $"{across.Describe(x)} and {up.Describe(y)}: {format.Of(Dimension.None, mass)}")));
        }

        string?[] caption =
        [
            "Darker is likelier.",
            across.Size * up.Size > 1 ? $"Each cell sums {Words.Count(across.Size)} by {Words.Count(up.Size)} values." : null,
            cells.Count < across.Count * up.Count ? $"A blank cell has less than {Units.Tick(floor)}." : null,
            Outside(all.Sum(cell => cell.Value)),
        ];
        string heading = $"{first.Name} and {second.Name} together";
        return Figure(heading, chart.ToSvg($"Heat map of {heading}"), Sentences(caption));
    }
}
