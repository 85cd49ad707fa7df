using Poise.Basics;
using Poise.Measurements.Reading;

namespace Poise.Measurements.Requests;

/// <summary>
/// Files of the same time are one system, unless each shows a pool of its own, as the logs of two instances do, or two tests whose clocks
/// began alike.
/// </summary>
internal static class OverlappingFiles
{
    private const int MostFiles = 32;
    private const int FewestRequests = 30;

    /// <summary>Moves files that are systems of their own apart in time.</summary>
    /// <param name="requests">In the order of their coming, in which they are left.</param>
    /// <param name="pools">The known sizes, by service.</param>
    /// <param name="intake">Takes a note on what was decided.</param>
    public static void Separate(Run[] requests, IEnumerable<KeyValuePair<string, int>> pools, Intake intake)
    {
        Run[][] files = intake.Files.Count == 1 ? [] : [.. requests.GroupBy(request => request.File).Select(file => file.ToArray())];
        if (files.Length > MostFiles || files.Any(file => file.Length < FewestRequests)
            || !files.Zip(files.Skip(1)).Any(pair => pair.Second[0].Sent < pair.First[pair.First.Length / 2].Sent))
        {
            return;
        }

        var (service, servers) = pools.FirstOrDefault(pool => Count([requests], pool) is var (waited, contradicted)
            && contradicted > 2 * Replay.Tolerance * waited
            && Count(files, pool) is ( >= FewestRequests, _) alone && alone.Contradicted <= Replay.Tolerance * alone.Waited);
        if (service is null)
        {
            intake.Notes.Add("Files that overlap in time are taken to be one system, with the sum of their loads.");
            return;
        }

        intake.Notes.Add(
            $"The files overlap in time, but each shows a pool of {Words.Count(servers)} of its own. So each is taken as a separate test, "
            + "and the model is that of one instance.");
        double step = 3 * (requests.Max(request => request.Returned) - requests[0].Sent);
        foreach (var (index, file) in files.Index())
        {
            Array.ForEach(file, request => request.Shift(index * step));
        }

        files.SelectMany(file => file).ToArray().CopyTo(requests, 0);
    }

    private static (int Waited, int Contradicted) Count(Run[][] systems, KeyValuePair<string, int> pool)
    {
        static IEnumerable<Run> All(Run run) => run.Calls.SelectMany(All).Prepend(run);
        var counts = systems
            .Select(requests => requests.SelectMany(All)
                .Where(run => run.Endpoint.Service.Equals(pool.Key, StringComparison.OrdinalIgnoreCase))
                .OrderBy(run => run.Start).ToArray())
            .Where(runs => runs.Length > 0 && pool.Value > 0)
            .Select(runs => Replay.Contradictions(runs, Replay.FreeTimes(runs, pool.Value))).ToList();
        return (counts.Sum(count => count.Waited), counts.Sum(count => count.Contradicted));
    }
}
