using Poise.Basics;
using Poise.Measurements.Fitting;
using Poise.Measurements.Reading;
using Poise.Measurements.Requests;
using Poise.Models.Networks;
using Table = System.Collections.Generic.OrderedDictionary<
    string, System.Collections.Generic.IReadOnlyDictionary<string, Poise.ComparedFigure>>;

namespace Poise.Measurements;

/// <summary>Finds the measured requests and runs of each of a network's classes and operations, and compares their figures.</summary>
internal sealed class Comparer(Observations data, Network network, Period period)
{
    private const double Tolerance = 0.05;
    private const int MostOtherLoads = 7;
    private const int FewestOfALoad = 30;

    private static readonly int[] Levels = [50, 95, 99];

    private readonly List<string> warnings = [];
    private readonly HashSet<(int Caller, int Callee)> calls = [];

    /// <summary>Compares at the load with the most requests, and more briefly at the others.</summary>
    public static ModelComparison Compare(Observations data, Network network)
    {
        // A run's time includes any wait before its span, which only the size of the pool tells from the network.
        Func<string, int> stationOf = Finder(network.Stations.Select(each => each.Name));
        foreach (var (service, runs) in data.Services.Where(service => stationOf(service.Key) >= 0 && !data.IsSeparated))
        {
            Station station = network.Stations[stationOf(service)];
            bool isPool = station is { Replicas: 1, ServerRule: null, KeepsServers: true, Servers: not Station.Unlimited };
            if (isPool && data.CanReplay)
            {
                Replay.Queue(runs, station.Servers, isShared: station.Processor is not null);
            }
            else if (isPool)
            {
                SampledService.QueueBefore(data, service);
            }
        }

        SimulationOptions options = data.Intake.Options.BoundedSimulation;
        Period[] others = !FollowsLoad(network) ? [] :
        [
            .. data.Periods.Where(each => each != data.Main && each.Rate is not null && each.Requests.Length >= FewestOfALoad)
                .OrderByDescending(each => each.Requests.Length).Take(MostOtherLoads).OrderBy(each => each.Rate),
        ];
        ModelComparison main = new Comparer(data, network, data.Main).Compare(options);
        options = options with { Events = options.Events / Math.Max(1, others.Length) };
        main.OtherLoads = [.. others.Select(other => new Comparer(data, network, other).Compare(options))];
        string[] apart =
        [
            .. main.OtherLoads.Where(other => Findings.Count(other.Classes, other.Operations).Apart > 0)
                .Select(other => $"{Words.Number(other.Load!.Value, 3)}/s"),
        ];
        main.Finding += others.Length == 0 ? ""
            : apart.Length == 0 ? $" It agrees at {Words.Count(others.Length, "other load")}."
            : $" Of the other loads, it differs at {Words.List(apart)}.";
        main.Warnings = [.. data.Intake.Notes, .. main.Warnings];
        return main;
    }

    private static bool FollowsLoad(Network network) =>
        network.Parameters.ContainsKey("load") && !network.Header.Settings.ContainsKey("load");

    private ModelComparison Compare(SimulationOptions options)
    {
        ILookup<int, Run> requests = RequestsByClass();
        List<(Run Request, double Time)>[] runs = RunsByOperation();
        Work work = data.Intake.Work;
        Solution solution = Solver.Simulate(AtMeasuredLoad(), options, work.Progress, work.Cancellation).Value;
        ModelComparison all = Tabulate(requests, runs, solution, []);
        Warn(
            !data.HasOnlyArrivals && all.Classes.Values.Any(figures => figures["p99"].Measured is null),
            $"A percentile needs {Estimate.FewestBeyond} requests beyond it. So a class with under 500 has no measured p99, and one with "
                + "under 100 no p95.");

        // A model whose own long jobs stop the queue predicts the standstills, and its tails are then no shorter than the measured ones.
        bool isLow = all.Classes.Values.Any(figures =>
            figures.Any(figure => figure.Key != "throughput" && figure.Value.Predicted < (1 - Tolerance) * figure.Value.Measured));
        if (isLow && data.CanReplay && Standstills.Find(period) is { } found)
        {
            all.WithoutStandstills = Tabulate(requests, runs, solution, found.Disturbed);
            var (judged, apart) = Findings.Count(all.WithoutStandstills.Classes, all.WithoutStandstills.Operations);
            all.Finding += $" In {Words.Count(found.Count, "standstill")}, {Words.Number(found.Seconds, 2)} s in all, nothing ended, "
                + $"as when a machine is paused. Without the {Words.Count(found.Disturbed.Count, "request")} held up, {judged - apart} "
                + $"of {Words.Count(judged, "figure")} agree.";
        }

        all.Warnings = [.. warnings, .. solution.Warnings];
        return all;
    }

    private ModelComparison Tabulate(
        ILookup<int, Run> requests, List<(Run Request, double Time)>[] runs, Solution solution, HashSet<Run> skipped)
    {
        bool IsTimed(Run request) => !data.HasOnlyArrivals && (skipped.Count == 0 || !skipped.Contains(request));
        bool isOverloaded = solution.Stability is StabilityStatus.Overloaded or StabilityStatus.Critical;
        Table classes = [], operations = [];
        foreach (var (index, name) in network.Classes.Select(each => each.Name).Index())
        {
            double[] times = [.. requests[index].Where(IsTimed).Select(request => request.Returned - request.Sent)];
            double[] sorted = [.. times];
            Array.Sort(sorted);
            ClassFigures? predicted = solution.Classes.GetValueOrDefault(name),
                error = solution.HalfWidths?.Classes.GetValueOrDefault(name);
            var figures = new OrderedDictionary<string, ComparedFigure>
            {
                ["throughput"] =
                    Beside(Estimate.Rate([.. requests[index].Select(each => each.Sent)], period), predicted?.Throughput, error?.Throughput),
                ["response_time"] = Beside(Estimate.Mean(times), predicted?.ResponseTime, error?.ResponseTime),
            };
            foreach (int level in Levels)
            {
                figures[$"p{level}"] = Beside(
                    Estimate.Percentile(times, sorted, level / 100.0),
                    predicted?.Percentiles.GetValueOrDefault(level),
                    error?.Percentiles.GetValueOrDefault(level));
            }

            classes[name] = figures;
        }

        foreach (var (index, name) in network.Operations.Select(each => each.Name).Index().Where(each => runs[each.Index].Count > 0))
        {
            OperationFigures? predicted = solution.Operations.GetValueOrDefault(name);
            OperationFigures? error = solution.HalfWidths?.Operations.GetValueOrDefault(name);
            Estimate time = Estimate.Mean([.. runs[index].Where(run => IsTimed(run.Request)).Select(run => run.Time)]);
            operations[name] = new OrderedDictionary<string, ComparedFigure>
            {
                ["throughput"] = Beside(
                    Estimate.Rate([.. runs[index].Select(run => run.Request.Sent)], period), predicted?.Throughput, error?.Throughput),
                ["response_time"] = Beside(time, predicted?.ResponseTime, error?.ResponseTime),
            };
        }

        return new ModelComparison
        {
            Classes = classes,
            Operations = operations,
            Load = period.Rate,
            Prediction = solution,
            Finding = isOverloaded
                ? $"The model is overloaded at the measured load{(solution.Bottleneck is { } limit ? $", at {limit}" : "")}. If the "
                    + "system was not, the model has too few servers or cores there, or its work includes queueing."
                : Findings.Judge(classes, operations, network, calls),
            LeftOut = [.. data.Intake.LeftOut],
            Source = data.Summary,
        };

        ComparedFigure Beside(Estimate measured, double? predicted, double? error) => new()
        {
            Measured = measured.Value,
            MeasuredHalfWidth = measured.Below is { } below ? Math.Max(below, measured.Above!.Value) : null,
            Predicted = predicted,
            PredictedHalfWidth = error,
            Agrees = measured is not { Value: { } value, Below: not null } ? null
                : predicted is not { } figure ? isOverloaded ? false : null
                : Math.Abs(figure - value)
                    <= Math.Max(Tolerance * value, double.Hypot((figure < value ? measured.Below : measured.Above)!.Value, error ?? 0)),
        };
    }

    /// <summary>Looks up names as they are, or else as words in any letter case, so that <c>GET /cart</c> finds <c>get-cart</c>.</summary>
    private static Func<string, int> Finder(IEnumerable<string> names)
    {
        Dictionary<string, int> exact = [], loose = new(StringComparer.OrdinalIgnoreCase);
        foreach (var (index, name) in names.Index())
        {
            exact[name] = index;
            loose.TryAdd(NameScrubber.Word(name), index);
        }

        return name => exact.GetValueOrDefault(name, loose.GetValueOrDefault(name, -1));
    }

    private Model AtMeasuredLoad()
    {
        Warn(!network.Parameters.ContainsKey("load"), "The model has no parameter load, so it is compared at its own load.");
        Warn(!network.Header.HasUnits, "The model has no units, so its times are taken to be seconds.");
        return FollowsLoad(network) && period.Rate is { } rate ? network.With("load", rate) : network;
    }

    private ILookup<int, Run> RequestsByClass()
    {
        Func<string, int> find = Finder(network.Classes.Select(each => each.Name));
        var classes = period.Requests.Select(request => request.Endpoint).Distinct()
            .ToDictionary(kind => kind, kind => ModelText.ClassNamesOf(kind).Select(find).FirstOrDefault(index => index >= 0, -1));
        string[] strangers = [.. classes.Where(each => each.Value < 0).Select(each => each.Key.Name).Distinct()];
        string examples = string.Join(", ", strangers.Take(5));
        if (classes.Values.All(index => index < 0))
        {
            Warn(true, "No request is named like the model's only class, so all are counted as that class.");
            return network.Classes.Count == 1 ? period.Requests.ToLookup(_ => 0) : throw new RefusalException(
                RefusalCause.NotApplicable,
                "No class of the model is named like a measured request.",
                $"Name them after these: {examples}.");
        }

        ILookup<int, Run> requests = period.Requests.ToLookup(request => classes[request.Endpoint]);
        Warn(
            strangers.Length > 0,
            $"The model has no class for {Words.Count(requests[-1].Count(), "request")} ({examples}). They count in the load.");
        return requests;
    }

    private List<(Run Request, double Time)>[] RunsByOperation()
    {
        Func<string, int> stationOf = Finder(network.Stations.Select(each => each.Name));
        Func<string, int> find = Finder(network.Operations.Select(each => each.Name));
        List<(Run, double)>[] runs = [.. network.Operations.Select(_ => new List<(Run, double)>())];
        Dictionary<(Endpoint, int), int> known = [];
        void Visit(Run run, int caller, Run request)
        {
            if (!known.TryGetValue((run.Endpoint, caller), out int index))
            {
                int station = stationOf(run.Endpoint.Service);
                index = OperationTable.NamesOf(run.Endpoint, caller < 0 ? null : network.Operations[caller].Name)
                    .Select(find).FirstOrDefault(found => found >= 0 && (station < 0 || network.Operations[found].Station == station), -1);
                known[(run.Endpoint, caller)] = index;
                calls.Add((caller, index));
            }

            if (index >= 0)
            {
                runs[index].Add((request, run.QueuedBefore + run.Duration - run.Outside));
            }

            foreach (Run call in run.Calls)
            {
                Visit(call, index, request);
            }
        }

        Array.ForEach(period.Requests, request => Visit(request, -1, request));
        string[] strangers = [.. known.Where(each => each.Value < 0).Select(each => each.Key.Item1.FullName).Distinct()];
        Warn(
            strangers.Length > 0 && network.Operations.Count > 0,
            $"The model has no operation for {Words.Count(strangers.Length, "endpoint")}: {string.Join(", ", strangers.Take(5))}.");
        return runs;
    }

    private void Warn(bool applies, string text) => warnings.AddRange(applies ? [text] : []);
}
