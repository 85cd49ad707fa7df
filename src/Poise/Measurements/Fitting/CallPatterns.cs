using Poise.Measurements.Requests;

namespace Poise.Measurements.Fitting;

internal enum StageKind
{
    Call,
    Send,

    /// <summary>Calls of one operation at once. Its count is the number of copies.</summary>
    FanOut,

    /// <summary>Branches at once, each a sequence of calls.</summary>
    Parallel,
}

/// <summary>Something that runs of an operation do some number of times.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Branches">The operations that each branch calls. All but a parallel stage have one branch with one call.</param>
internal sealed record Stage(StageKind Kind, int[][] Branches)
{
    /// <summary>The time that calls in its branches spent on the network, by the operation that the branch calls first.</summary>
    public Dictionary<int, List<double>> Network { get; } = [];
}

/// <summary>What one run did.</summary>
/// <param name="Work">Its own time.</param>
/// <param name="Network">The time that its calls in sequence spent on the network.</param>
/// <param name="Counts">How often it did each stage, and how long after its start it first did, by the stage's index.</param>
internal readonly record struct Pattern(double Work, double Network, (int Stage, int Count, double Place)[] Counts);

/// <summary>Finds the stages in the runs of one operation: which calls follow each other, and which are made at once.</summary>
internal sealed class CallPatterns
{
    private const int MostBranches = 500;
    private const int MostNeighbours = 16;

    private readonly Dictionary<(StageKind, int Callee, string? Branches), int> indexes = [];
    private readonly HashSet<(int, int)> concurrent;

    public CallPatterns(IReadOnlyList<Run> runs)
    {
        // Two branches need not overlap in every run, so what runs at once is decided from all of them.
        Dictionary<(int, int), (int Met, int Overlapped)> pairs = [];
        foreach (Run[] calls in runs.Select(run => run.Calls))
        {
            for (int later = 1; later < calls.Length; later++)
            {
                for (int earlier = Math.Max(0, later - MostNeighbours); earlier < later; earlier++)
                {
                    var (met, overlapped) = pairs.GetValueOrDefault(Pair(calls[earlier], calls[later]));
                    pairs[Pair(calls[earlier], calls[later])] = (met + 1, overlapped + (Overlap(calls[earlier], calls[later]) ? 1 : 0));
                }
            }
        }

        concurrent = [.. pairs.Where(pair => pair.Value.Overlapped > 0.05 * pair.Value.Met).Select(pair => pair.Key)];
        Patterns = [.. runs.Select(PatternOf)];
    }

    public List<Stage> Stages { get; } = [];

    public Pattern[] Patterns { get; }

    private static (int, int) Pair(Run one, Run other) =>
        (Math.Min(one.Operation, other.Operation), Math.Max(one.Operation, other.Operation));

    private static bool Overlap(Run earlier, Run later) => !earlier.IsSent && !later.IsSent
        && earlier.Returned - later.Sent > 1.5e-6 + (0.05 * Math.Min(earlier.Returned - earlier.Sent, later.Returned - later.Sent));

    private Pattern PatternOf(Run run)
    {
        if (run.Calls.Length == 0)
        {
            return new Pattern(run.Work, 0, []);
        }

        Dictionary<int, (int Count, double Place)> counts = [];
        double network = 0;
        void Count(int stage, int times, Run first)
        {
            var (before, place) = counts.GetValueOrDefault(stage, (0, first.Sent - run.Start));
            counts[stage] = (before + times, place);
        }

        foreach (Run send in run.Calls.Where(call => call.IsSent))
        {
            Count(IndexOf(StageKind.Send, send.Operation), 1, send);
        }

        foreach (List<List<Run>> branches in Cut(run.Calls))
        {
            Run first = branches[0][0];
            if (branches is [[_]]
                && (!concurrent.Contains(Pair(first, first)) || counts.ContainsKey(IndexOf(StageKind.FanOut, first.Operation))))
            {
                Count(IndexOf(StageKind.Call, first.Operation), 1, first);
                network += first.Network;
                continue;
            }

            bool isFan = branches.TrueForAll(branch => branch is [var call] && call.Operation == first.Operation)
                && !counts.ContainsKey(IndexOf(StageKind.FanOut, first.Operation));
            int stage = isFan ? IndexOf(StageKind.FanOut, first.Operation) : IndexOf(branches);
            Count(stage, isFan ? branches.Count : 1, first);
            foreach (List<Run> branch in branches)
            {
                // A late start and the pauses within a branch delay it as the network does.
                double idle = branch[^1].Returned - first.Sent - branch.Sum(call => call.Returned - call.Sent);
                Stages[stage].Network.TryAdd(branch[0].Operation, []);
                Stages[stage].Network[branch[0].Operation].Add(branch.Sum(call => call.Network) + Math.Max(0, idle));
            }
        }

        return new Pattern(run.Work, network, [.. counts.Select(count => (count.Key, count.Value.Count, count.Value.Place)).Order()]);
    }

    /// <summary>The calls that are waited for, in groups that follow each other. Each group is a list of branches.</summary>
    private IEnumerable<List<List<Run>>> Cut(Run[] calls)
    {
        List<List<Run>> branches = [];
        foreach (Run call in calls.Where(call => !call.IsSent))
        {
            bool IsBeside(Run other) => other.Operation != call.Operation && concurrent.Contains(Pair(other, call));
            bool joins = branches.Exists(branch => Overlap(branch[^1], call))
                || (branches.Exists(branch => IsBeside(branch[^1])) && !branches.Exists(branch =>
                    branch.Exists(other => other.Operation == call.Operation)));
            if (branches.Count > 0 && (!joins || branches.Count == MostBranches))
            {
                yield return branches;
                branches = [];
            }

            // Calls that all start at once are branches of their own, even if one is over before the next begins.
            List<Run>? open =
                branches.Where(branch => !Overlap(branch[^1], call) && !IsBeside(branch[^1])).MaxBy(branch => branch[^1].Returned);
            if (open is null)
            {
                branches.Add([call]);
            }
            else
            {
                open.Add(call);
            }
        }

        if (branches.Count > 0)
        {
            yield return branches;
        }
    }

    private int IndexOf(StageKind kind, int callee) => IndexOf((kind, callee, null), () => [[callee]]);

    private int IndexOf(List<List<Run>> branches)
    {
        int[][] callees =
            [.. branches.Select(branch => branch.Select(call => call.Operation).ToArray()).OrderBy(Spell, StringComparer.Ordinal)];
        return IndexOf((StageKind.Parallel, 0, string.Join('|', callees.Select(Spell))), () => callees);

        static string Spell(int[] branch) => string.Join(',', branch);
    }

    private int IndexOf((StageKind Kind, int, string?) key, Func<int[][]> branches)
    {
        if (indexes.TryAdd(key, Stages.Count))
        {
            Stages.Add(new Stage(key.Kind, branches()));
        }

        return indexes[key];
    }
}
