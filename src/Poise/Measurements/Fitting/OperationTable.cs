using Poise.Measurements.Requests;

namespace Poise.Measurements.Fitting;

/// <summary>An operation of the fitted model, with the runs that it stands for.</summary>
internal sealed record FittedOperation(string Name, string Service)
{
    public List<Run> Runs { get; } = [];

    public HashSet<int> Callees { get; } = [];
}

/// <summary>
/// Decides which runs make one operation. Rare endpoints are grouped. An endpoint is split by its caller where it takes that caller a
/// clearly different time, or where operations would otherwise call each other in a circle.
/// </summary>
internal sealed class OperationTable
{
    private const int MostOfAService = 30;
    private const int FewestToSplit = 30;

    private readonly Dictionary<(Endpoint, int Caller), int> indexes = [];
    private readonly Dictionary<(Endpoint, int Caller), int> choices = [];
    private readonly HashSet<string> names = [];
    private readonly Dictionary<Endpoint, Moments> usual;
    private readonly HashSet<string> ambiguous;

    public OperationTable(Observations data)
    {
        foreach (var (service, runs) in data.Services)
        {
            var other = new Endpoint(service, Endpoint.Other);
            HashSet<Endpoint> rare = Rare(runs);
            Array.ForEach(runs, run => run.Endpoint = rare.Contains(run.Endpoint) ? other : run.Endpoint);
        }

        usual = data.Services.Values.SelectMany(runs => runs).GroupBy(run => run.Endpoint)
            .ToDictionary(group => group.Key, group => Moments.Of(group.Select(TimeOf)));
        ambiguous = [Endpoint.Other, .. usual.Keys.CountBy(key => key.Name).Where(name => name.Value > 1).Select(name => name.Key)];
        List<(int Caller, Run Run)> level = [.. data.Periods.SelectMany(period => period.Requests).Select(request => (-1, request))];
        while (level.Count > 0)
        {
            foreach (var group in level.GroupBy(each => (each.Run.Endpoint, each.Caller), each => each.Run)
                .OrderByDescending(Enumerable.Count))
            {
                int index = choices.TryGetValue(group.Key, out int known) ? known : choices[group.Key] = Choose(group.Key, group);
                foreach (Run run in group)
                {
                    run.Operation = index;
                    Operations[index].Runs.Add(run);
                }
            }

            level = [.. level.SelectMany(each => each.Run.Calls, (each, call) => (each.Run.Operation, call))];
        }
    }

    public List<FittedOperation> Operations { get; } = [];

    /// <summary>The names that an endpoint's operation may have, the most particular first.</summary>
    public static IEnumerable<string> NamesOf(Endpoint endpoint, string? caller) =>
        new[] { endpoint.FullName, endpoint.Name, $"{endpoint.Service}_{Endpoint.Other}" }
            .Chunk(2).SelectMany(names => names.Where(_ => caller is not null).Select(name => ForCaller(name, caller!)).Concat(names));

    /// <summary>The endpoints that have little of the runs and of the time, if there are several.</summary>
    private static HashSet<Endpoint> Rare(Run[] runs)
    {
        double time = runs.Sum(run => run.Duration);
        HashSet<Endpoint> rare =
        [
            .. runs.GroupBy(run => run.Endpoint).Where(group => group.Key.Name != Endpoint.Failed)
                .Select(group => (group.Key, Share: Math.Max(
                    (double)group.Count() / runs.Length, time > 0 ? group.Sum(run => run.Duration) / time / 3 : 0)))
                .OrderByDescending(each => each.Share)
                .Where((each, rank) => each.Share < 0.01 || rank >= MostOfAService)
                .Select(each => each.Key),
        ];
        return rare.Count > 1 ? rare : [];
    }

    private static string ForCaller(string name, string caller) => $"{name}_for_{caller[..Math.Min(caller.Length, 100)]}";

    private static double TimeOf(Run run)
    {
        double time = run.Work;
        foreach (Run call in run.Calls)
        {
            time += call.IsSent ? 0 : TimeOf(call);
        }

        return time;
    }

    private int Choose((Endpoint Endpoint, int Caller) key, IEnumerable<Run> runs)
    {
        Moments own = Moments.Of(runs.Select(TimeOf)), all = usual[key.Endpoint];
        bool differs = own.Count >= FewestToSplit && (own.Exceeds(all, 0.1, 4) || all.Exceeds(own, 0.1, 4));
        bool isApart =
            key.Caller >= 0 && (differs || (indexes.TryGetValue((key.Endpoint, -1), out int shared) && Reaches(shared, key.Caller)));
        if (!indexes.TryGetValue(isApart ? key : (key.Endpoint, -1), out int index))
        {
            string name = ambiguous.Contains(key.Endpoint.Name) ? key.Endpoint.FullName : key.Endpoint.Name;
            name = isApart ? ForCaller(name, Operations[key.Caller].Name) : name;
            while (!names.Add(name))
            {
                name += "_";
            }

            indexes[isApart ? key : (key.Endpoint, -1)] = index = Operations.Count;
            Operations.Add(new FittedOperation(name, key.Endpoint.Service));
        }

        if (key.Caller >= 0)
        {
            Operations[key.Caller].Callees.Add(index);
        }

        return index;
    }

    private bool Reaches(int from, int to)
    {
        HashSet<int> seen = [];
        for (var pending = new Stack<int>([from]); pending.TryPop(out int next);)
        {
            foreach (int callee in seen.Add(next) ? Operations[next].Callees : [])
            {
                pending.Push(callee);
            }
        }

        return seen.Contains(to);
    }
}
