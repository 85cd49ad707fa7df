using System.Text;
using Poise.Basics;
using Poise.Formats.Writing;
using Poise.Measurements.Requests;

namespace Poise.Measurements.Fitting;

/// <summary>
/// Fits a model and writes it with a comment at each guess. Every name is a plain word by now, so nothing from the data needs quoting.
/// </summary>
internal sealed class ModelText(Observations data, FitOptions options, SampleTable samples)
{
    private const int CommentWidth = 118;
    private const int FewestForP99 = 100 * Estimate.FewestBeyond;
    private const int FewestBursts = 10;

    private readonly FileNames names = new();
    private readonly List<string> parameters = [];
    private readonly List<string> body = [];
    private readonly List<string> guesses = data.Intake.Guesses;

    /// <summary>The names that the class of a request may have, the most particular first.</summary>
    public static string[] ClassNamesOf(Endpoint endpoint) =>
    [
        endpoint.FullName, $"{endpoint.Name}_request", endpoint.Name, $"{endpoint.Service}_{Endpoint.Other}", $"{Endpoint.Other}_request",
        Endpoint.Other,
    ];

    public string Write()
    {
        Array.ForEach(["load", .. data.Services.Keys], name => names.Take(name, "_"));
        List<FittedPool> pools = Pools();
        data.IsSeparated = true;
        List<FittedOperation> operations = new OperationTable(data).Operations;
        double scale = data.Main.Requests.Average(request => request.Returned - request.Sent);

        // One request says nothing of the load, so the model gets one at which requests rarely meet.
        double load = data.Main.Rate ?? (scale > 0 ? 0.01 / scale : 1);
        parameters.Add($"load: {Figure.Text(load, 4)}/s  # {(data.Main.Rate is null ? "GUESS: " : "")}all requests together");
        Guess(data.Main.Rate is null, "The requests all came at one moment, which shows no load. Set the parameter load.");
        WriteStations(pools);
        WriteOperations(operations, scale);
        WriteClasses(operations, load, scale);

        var text = new StringBuilder();
        string[] remarks =
        [
            $"Fitted to {data.Summary}.",
            .. data.Intake.Notes,
            .. guesses.Distinct().Select(guess => $"GUESS: {guess}"),
        ];
        remarks.SelectMany(Comment).Append("parameters:").Concat(parameters.Select(line => $"  {line}")).Concat(body).ToList()
            .ForEach(line => text.Append(line).Append('\n'));
        return text.ToString();
    }

    private static IEnumerable<string> Comment(string remark)
    {
        string line = "#";
        foreach (string word in remark.Split(' '))
        {
            if (line.Length + word.Length > CommentWidth)
            {
                yield return line;
                line = "#  ";
            }

            line += $" {word}";
        }

        yield return line;
    }

    private static string Some(IEnumerable<string> items) =>
        items.ToList() is var all && all.Count > 8 ? $"{string.Join(", ", all.Take(7))} and {all.Count - 7} more" : Words.List(all);

    private List<FittedPool> Pools()
    {
        Dictionary<string, T> ByService<T>(IReadOnlyDictionary<string, T> given, string flag, Func<T, bool> isValid)
        {
            Dictionary<string, T> found = [];
            foreach (var (name, value) in given)
            {
                string word = data.Intake.Names.Service(name);
                string service = data.Services.Keys.OrderBy(key => key != word)
                    .FirstOrDefault(key => key.Equals(word, StringComparison.OrdinalIgnoreCase))
                    ?? throw new ModelException(
                        new(flag, 0, 0), $"The data have no service '{name}'.", Spelling.Advice(word, data.Services.Keys));
                found[service] = isValid(value) ? value
                    : throw new ModelException(
                        new(flag, 0, 0), $"The number for '{name}' is out of range.", "Give one above 0, up to a million.");
            }

            return found;
        }

        Dictionary<string, int> servers = ByService(options.Servers, "--servers", count => count is > 0 and <= 1_000_000);
        Dictionary<string, double> cores = ByService(options.Cores, "--cores", count => count is >= 1e-3 and <= 1e6);
        return [.. data.Services.Keys.Select((service, index) =>
        {
            data.Intake.Work.Report("Separating queueing from work", index, data.Services.Count);
            return new FittedPool(
                data,
                service,
                servers.TryGetValue(service, out int size) ? size : null,
                cores.TryGetValue(service, out double count) ? count : null);
        })];
    }

    private void WriteStations(List<FittedPool> pools)
    {
        List<string> processors = [], stations = [];
        foreach (FittedPool pool in pools)
        {
            string servers = names.Take($"{pool.Service}_servers", "_"), keys = $"servers: {servers}";
            parameters.Add($"{servers}: {(pool.Servers is { } size ? Figure.Text(size, 9) : "inf")}  # {pool.ServersRemark}");
            if (pool.Cores is { } count)
            {
                string cores = names.Take($"{pool.Service}_cores", "_"), processor = names.Take($"{pool.Service}_cpu", "_");
                parameters.Add($"{cores}: {Figure.Text(count, 9)}  # {pool.CoresRemark}");
                processors.Add($"  {processor}: {{cores: {cores}}}");
                keys += $", processor: {processor}";
            }

            stations.Add($"  {pool.Service}: {{{keys}}}");
        }

        body.AddRange([.. processors.Count > 0 ? processors.Prepend("processors:") : [], "stations:", .. stations]);
        string[] open =
            [.. pools.Where(pool => pool.Servers is null).Select(pool =>
                pool.Service + (pool.LowerBound is { } most ? $" (at least {most})" : ""))];
        Guess(
            open.Length > 0,
            $"The data show no limit to the servers of {Some(open)}. The model has none there, so it will not show them fill at a higher "
            + "load. Give each size with --servers NAME=N.");
        Guess(
            !data.HasOnlyArrivals,
            "The data do not tell computing from sleeping. "
            + (processors.Count == 0
                ? "No work here competes for cores, unless you give --cores NAME=N."
                : "All work of a station with a processor is taken to be computing."));
    }

    private void WriteOperations(List<FittedOperation> operations, double scale)
    {
        string? unknown = data.HasOnlyArrivals ? names.Take("service_time", "_") : null;
        if (unknown is not null)
        {
            parameters.Add($"{unknown}: 1s  # GUESS: stands in for what the data lack");
            Guess(
                true,
                $"The data have arrivals but no durations. Set the parameter {unknown}, or name their column with --column "
                    + "duration=HEADING.");
        }

        body.Add("operations:");
        foreach (var (index, operation) in operations.Index())
        {
            data.Intake.Work.Report("Fitting operations", index, operations.Count);
            string doubt = operation.Runs.Count < DistributionFit.FewestValues ? "GUESS: only " : "";
            body.AddRange(
                $"  {operation.Name}:  # {doubt}{Words.Count(operation.Runs.Count, "run")}", $"    at: {operation.Service}", "    steps:");
            body.AddRange((unknown is null ? new StepsFit(operation, operations, samples, scale).Lines() : [$"- work: {unknown}"])
                .Select(line => $"      {line}"));
        }

        string[] thin = [.. operations.Where(each => each.Runs.Count < DistributionFit.FewestValues).Select(each => each.Name)];
        Guess(
            thin.Length > 0,
            $"With under {DistributionFit.FewestValues} runs each, the times of {Some(thin)} are rough, and their tails unknown.");
        string[] tailless = [.. operations.Where(each => each.Runs.Count < FewestForP99).Select(each => each.Name).Except(thin)];
        Guess(
            tailless.Length > 0 && unknown is null,
            $"With under {FewestForP99} runs each, the data show no p99 of {Some(tailless)}. The model's is a guess.");
    }

    private void WriteClasses(List<FittedOperation> operations, double load, double scale)
    {
        Period period = data.Main;
        var classes = period.Requests.GroupBy(request => request.Endpoint).Select(kind => kind.ToArray())
            .OrderByDescending(kind => kind.Length).ToList();
        string[] shares = Figure.Shares([.. classes.Select(kind => (double)kind.Length)], period.Requests.Length);
        double[] TimesOf(Run[] requests) => Array.ConvertAll(requests, request => request.Sent - period.First);
        bool replays = options.Replay && period.Rate is not null;
        Bursts? bursts = replays ? null : ArrivalFit.Fit(TimesOf(period.Requests));
        string level = bursts is null ? "" : WriteEnvironment(bursts);
        Guess(
            bursts is not null && period.Length < FewestBursts * ((1 / bursts.Rise) + (1 / bursts.Fall)),
            "The data hold few bursts. If the load was changed in steps, give each step as a file of its own.");
        string? recorded = replays ? names.Take("recorded_load", "_") : null;
        parameters.AddRange(
            replays ? [$"{recorded}: {Figure.Text(load * period.Share, 4)}/s  # the recording is sped up to the load"] : []);
        Guess(
            !replays && period.Rate is not null && period.Requests.Length < ArrivalFit.FewestArrivals,
            "There are too few requests to test their arrivals, which are taken to be Poisson.");
        Guess(replays && period.Share < 1, "The recording is only a sample, so it is played faster, which shortens its bursts.");
        Guess(
            !replays && bursts is null && classes.Count > 1 && ArrivalFit.Evenness(TimesOf(period.Requests), period.Share) is not null,
            "Arrivals are more even than Poisson's, but each class gets a stream of its own, so the model's requests meet more often. "
            + "--replay keeps the recorded times.");
        body.Add("classes:");
        foreach (var (index, requests) in classes.Index())
        {
            Endpoint endpoint = requests[0].Endpoint;
            bool isShared = classes.Count(kind => kind[0].Endpoint.Name == endpoint.Name) > 1;
            string name = names.Take(isShared ? endpoint.FullName : endpoint.Name, "_request");
            string rate = classes.Count == 1 ? "load" : $"{shares[index]} * load";
            string source = replays ? $"arrivals: {{{samples.Keep($"{name}_arrivals", TimesOf(requests))}, speed: load / {recorded}}}"
                : bursts is not null ? $"arrival_rate: {rate} * {level}"
                : ArrivalFit.Evenness(TimesOf(requests), period.Share) is { } scv
                    ? $"interarrival: {{distribution: two-moment, mean: 1 / ({rate}), scv: {Figure.Text(Math.Round(scv, 2))}}}"
                        + "  # more even than Poisson"
                : $"arrival_rate: {rate}{(period.Requests.Length < ArrivalFit.FewestArrivals ? "" : "  # Poisson passes the test")}";
            string? network = DistributionFit.Of(
                requests.Select(request => request.Network), scale, kept => samples.Keep($"{name}_network", kept));
            body.AddRange(
                $"  {name}:  # {Words.Count(requests.Length, "request")}",
                $"    {source}",
                $"    steps: [{(network is null ? "" : $"{{wait: {network}}}, ")}{{call: {operations[requests[0].Operation].Name}}}]");
        }
    }

    /// <returns>The factor on the mean rate, as a formula.</returns>
    private string WriteEnvironment(Bursts bursts)
    {
        string calm = names.Take("calm", "_"), burst = names.Take("burst", "_");
        body.AddRange(
            "environment:  # arrivals are burstier than Poisson",
            $"  {calm}: {{{burst}: {Figure.Text(bursts.Rise, 4)}/s}}",
            $"  {burst}: {{{calm}: {Figure.Text(bursts.Fall, 4)}/s}}");
        Guess(
            true,
            $"Arrivals are not Poisson. Bursts of {Figure.Text(bursts.Burst, 2)} times the mean rate, for "
                + $"{Figure.Time((double)Figure.Round(1 / bursts.Fall, 2))} on "
            + "average, give the same variation. --replay keeps the recorded times.");
        return $"if({burst}, {Figure.Text(bursts.Burst, 4)}, {Figure.Text(bursts.Calm, 4)})";
    }

    private void Guess(bool applies, string text) => guesses.AddRange(applies ? [text] : []);
}
