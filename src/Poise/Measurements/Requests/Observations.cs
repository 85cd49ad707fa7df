using System.Runtime.InteropServices;
using Poise.Basics;
using Poise.Measurements.Reading;
using Poise.Models.Networks;

namespace Poise.Measurements.Requests;

/// <summary>The requests that the files show, with the runs that each set off.</summary>
internal sealed class Observations
{
    private Observations(Intake intake, Network? model)
    {
        Intake = intake;
        IsCoarse = !HasOnlyArrivals && intake.Resolution > intake.Spans.Average(span => (span.End - span.Start) / 1e9) / 2;
        if (IsCoarse || HasOnlyArrivals)
        {
            Spread();
        }

        int spans = intake.Spans.Count;
        var endpoints = new EndpointTable(
            intake, model?.Classes.Select(each => each.Name).Concat(model.Operations.Select(each => each.Name)) ?? []);
        Run[] requests = [.. new TraceAssembler(intake, endpoints).Assemble().OrderBy(request => request.Sent)];
        intake.Spans.Clear();
        intake.Spans.TrimExcess();
        IEnumerable<KeyValuePair<string, int>> pools =
            model?.Stations.Where(station => station is { Replicas: 1, KeepsServers: true })
                .Select(station => KeyValuePair.Create(station.Name, station.Servers))
            ?? (intake.Options as FitOptions)?.Servers.ToArray() ?? [];
        OverlappingFiles.Separate(
            requests, pools.Where(_ => CanReplay).Select(pool => KeyValuePair.Create(intake.Names.Service(pool.Key), pool.Value)), intake);
        Periods = requests.Length > 0 ? Period.Split(requests, Share) : throw Nothing(intake, "The spans make up no whole request.");
        Main = Periods.MaxBy(period => period.Requests.Length)!;
        foreach (var (index, period) in Periods.Index())
        {
            Array.ForEach(period.Requests, request => request.Period = index);
        }

        List<Run> runs = [.. requests];
        for (int index = 0; index < runs.Count; index++)
        {
            foreach (Run call in runs[index].Calls)
            {
                call.Period = runs[index].Period;
                runs.Add(call);
            }
        }

        Services = new(runs.GroupBy(run => run.Endpoint.Service)
            .Select(service => KeyValuePair.Create(service.Key, service.OrderBy(run => run.Start).ToArray())));
        Summary = $"{Words.Count(requests.Length, "request")}{(spans > requests.Length ? $" with {Words.Count(spans, "span")}" : "")} in "
            + $"{Words.Count(intake.Files.Count, "file")} ({Words.List(intake.Formats)})";
        CorrectClocks(requests, runs);
        Describe(requests);
        string[] guessed = [.. endpoints.Guessed.Intersect(runs.Select(run => run.Endpoint).Distinct().Select(each => each.Name))];
        intake.Guesses.AddRange(guessed.Length == 0 || model is not null ? [] :
        [
            $"Words were taken for ids in {string.Join(", ", guessed.Take(5))}{(guessed.Length > 5 ? " and others" : "")}. If one is an "
            + "endpoint of its own, give its path with --route.",
        ]);
    }

    public Intake Intake { get; }

    public string Summary { get; }

    public List<Period> Periods { get; }

    /// <summary>The period with the most requests, which gives the load.</summary>
    public Period Main { get; }

    /// <summary>The runs of each service, in the order of their starts.</summary>
    public OrderedDictionary<string, Run[]> Services { get; }

    /// <summary>By service, the mean time by which its replies were slower than the quickest.</summary>
    public Dictionary<string, double> Jitter { get; } = [];

    /// <summary>Whether a fit has told the queueing of the runs from their work.</summary>
    public bool IsSeparated { get; set; }

    public double Share => Intake.Options.Sampled ?? 1;

    public bool HasOnlyArrivals => Intake.BareArrivals > 0;

    /// <summary>Whether the time stamps are too coarse to show which requests met.</summary>
    public bool IsCoarse { get; }

    /// <summary>Whether the data show all that was at a service at each moment.</summary>
    public bool CanReplay => !IsCoarse && !HasOnlyArrivals && (Intake.Options.Sampled ?? Intake.StatedSampling ?? 1) > 0.99;

    /// <summary>Reads files for a fit, or for the comparison with a model, whose names and pools then help to read them.</summary>
    /// <exception cref="ModelException">A file cannot be read.</exception>
    /// <exception cref="RefusalException">The files hold no request.</exception>
    public static Observations Read(IEnumerable<string> paths, MeasurementOptions options, Network? model, Work work)
    {
        Intake intake = MeasurementFiles.Read(paths, options, work);
        if (intake.BareArrivals > 0 && intake.BareArrivals < intake.Spans.Count)
        {
            throw new RefusalException(
                RefusalCause.NotApplicable,
                "Some of the files have durations, and others only the times of arrivals.",
                "Leave out one kind, or name the column with --column duration=HEADING.");
        }

        return intake.Spans.Count > 0 ? new Observations(intake, model) : throw Nothing(intake, "The files hold no span or request.");
    }

    private static RefusalException Nothing(Intake intake, string reason) => new(
        RefusalCause.NotApplicable, string.Join(" Left out ", intake.LeftOut.Prepend(reason)), MeasurementFiles.Known);

    // Whole seconds would look like bursts. A fixed seed keeps the fit repeatable.
    private void Spread()
    {
        var random = new Random(1);
        foreach (ref SpanRecord row in CollectionsMarshal.AsSpan(Intake.Spans))
        {
            long shift = row.Trace == 0 ? (long)(random.NextDouble() * Intake.Resolution * 1e9) : 0;
            (row.Start, row.End) = (row.Start + shift, row.End + shift);
        }
    }

    /// <summary>
    /// Durations need no common clock. Only the moment at which a call reached a service does, and that is judged from the quickest
    /// call between the same two services.
    /// </summary>
    private void CorrectClocks(Run[] requests, List<Run> runs)
    {
        var calls = runs.SelectMany(run => run.Calls, (run, call) => (From: run.Endpoint.Service, Call: call))
            .Concat(requests.Select(request => (From: "", Call: request)))
            .Where(each => each.Call.Gap > 0 || (each.Call.IsSent && each.Call.Sent != each.Call.Start));
        int skewed = 0;
        foreach (var link in calls.GroupBy(each => (each.From, each.Call.Endpoint.Service, each.Call.IsSent), each => each.Call))
        {
            double there = link.Min(call => call.Start - call.Sent), back = link.Min(call => call.Returned - call.End);
            double late = 0;
            foreach (Run call in link)
            {
                skewed += !call.IsSent && (call.Start < call.Sent - 1e-6 || call.End > call.Returned + 1e-6) ? 1 : 0;
                call.Arrived = call.Start - Math.Clamp(call.Start - call.Sent - there, 0, call.IsSent ? double.MaxValue : call.Gap);
                late += Math.Clamp(call.Returned - call.End - back, 0, call.Gap);
            }

            Jitter[link.Key.Service] = Jitter.GetValueOrDefault(link.Key.Service) + (late / Services[link.Key.Service].Length);
        }

        int abandoned = runs.Count(run => !run.IsSent && run.Duration > (1.05 * (run.Returned - run.Sent)) + 2e-6);
        Note(
            skewed > 0,
            $"In {Words.Count(skewed, "call")}, the server's span is not within the client's, as when clocks disagree. Each duration is "
            + "taken from one clock.");
        Note(
            abandoned > 0,
            $"In {Words.Count(abandoned, "call")}, the server took longer than the client waited. No timeout is fitted: add it by hand.");
    }

    private void Describe(Run[] requests)
    {
        int failed = requests.Count(request => request.Endpoint.Name == Endpoint.Failed);
        Note(failed > 0, $"{Words.Count(failed, "request")} failed. Failures are a class of their own, since they load the system too.");
        Note(
            Intake.StatedSampling is not null && Intake.Options.Sampled is null,
            $"The traces say that they were sampled. Unless you give --sampled {Words.Number(Intake.StatedSampling ?? 1)}, the load is "
            + "only that of the sample.");
        Note(
            IsCoarse,
            $"The time stamps come in steps of {Words.Number(Intake.Resolution)} s, too coarse to show which requests met. Log "
            + "milliseconds: $msec in nginx, K6_CSV_TIME_FORMAT=unix_milli in k6.");
        Note(
            Periods.Count > 1,
            $"The data have {Words.Count(Periods.Count, "period")}, told apart by pauses or by their loads. The load and the mix are "
            + $"those of the one with the most requests, {Words.Count(Main.Requests.Length)}.");
    }

    private void Note(bool applies, string text) => Intake.Notes.AddRange(applies ? [text] : []);
}
