namespace Poise.Models.Networks;

/// <summary>Which operations and stations each class can come to, by its route or through calls, sends and forwards.</summary>
internal sealed class CallGraph
{
    private readonly int[][] operationsOf;
    private readonly int[][] callees;
    private readonly int[] homes;
    private readonly int[][] placesAt;
    private readonly bool[] leavesRunsBehind;

    public CallGraph(int stations, IReadOnlyList<ServiceOperation> operations, IReadOnlyList<JobClass> classes)
    {
        homes = [.. operations.Select(operation => operation.Station)];
        callees = [.. operations.Select(operation => Requested(operation.Body))];
        CalleesFirst = InPostOrder(Enumerable.Range(0, operations.Count), callees);
        operationsOf = [.. classes.Select(jobClass => jobClass.Steps is { } steps ? InPostOrder(Requested(steps), callees) : [])];
        bool[] detaches = [.. operations.Select(operation => Detaches(operation.Body))];
        leavesRunsBehind =
            [.. classes.Select(
                (of, index) => of.Steps is { } steps && (Detaches(steps) || operationsOf[index].Any(each => detaches[each])))];
        placesAt = new int[classes.Count][];
        for (int jobClass = 0; jobClass < classes.Count; jobClass++)
        {
            int[] here = placesAt[jobClass] = new int[stations];
            for (int station = 0; station < stations; station++)
            {
                here[station] = classes[jobClass].Services[station] is null ? 0 : 1;
            }

            Array.ForEach(operationsOf[jobClass], operation => here[homes[operation]]++);
        }
    }

    /// <summary>All operations, each after those that it calls, sends or forwards to.</summary>
    public IReadOnlyList<int> CalleesFirst { get; }

    /// <summary>The operations that a class can run, callees first. None for a class with a route.</summary>
    public IReadOnlyList<int> OperationsOf(int jobClass) => operationsOf[jobClass];

    /// <summary>Whether jobs of a class can be at a station.</summary>
    public bool Reaches(int jobClass, int station) => placesAt[jobClass][station] > 0;

    /// <summary>
    /// The most jobs that one request can have at a station: one for each operation there in a chain of calls. Infinite if the class
    /// can start runs that nobody waits for, since those of earlier requests may then remain.
    /// </summary>
    public double MostJobsPerRequest(int jobClass, int station)
    {
        int places = placesAt[jobClass][station];
        if (places == 0 || (places == 1 && !leavesRunsBehind[jobClass]))
        {
            return places;
        }

        Dictionary<int, int> depths = [];
        foreach (int operation in leavesRunsBehind[jobClass] ? [] : operationsOf[jobClass])
        {
            depths[operation] =
                callees[operation].Select(callee => depths[callee]).DefaultIfEmpty().Max() + (homes[operation] == station ? 1 : 0);
        }

        return depths.Count == 0 ? double.PositiveInfinity : depths.Values.Max();
    }

    /// <summary>
    /// By station, the most runs that a class can have there because each has a caller that keeps a server: a database behind 8 threads
    /// has 8. A caller that can leave runs behind, or be cancelled, sets no bound. Null if the class has a route.
    /// </summary>
    public double[]? MostRunsBehindServers(int jobClass, Network network)
    {
        if (network.Classes[jobClass].Steps is not { } steps)
        {
            return null;
        }

        bool cancels = operationsOf[jobClass].Select(operation => network.Operations[operation].Body).Append(steps)
            .Any(body => body.Descendants().Any(step => step is CallStep { Cancel: true }));
        (double[] runs, double[] byStation) = (new double[homes.Length], new double[network.Stations.Count]);
        Array.ForEach(Requested(steps), operation => runs[operation] = double.PositiveInfinity);
        foreach (int operation in operationsOf[jobClass].Reverse())
        {
            double callers = cancels || Detaches(network.Operations[operation].Body)
                ? double.PositiveInfinity
                : Math.Min(runs[operation], MostServers(network.Stations[homes[operation]]));
            Array.ForEach(callees[operation], callee => runs[callee] += callers);
            byStation[homes[operation]] += runs[operation];
        }

        return byStation;
    }

    /// <summary>The servers of all replicas. Infinite if a formula gives them.</summary>
    public static double MostServers(Station station) =>
        station.ServerRule is null ? NetworkBounds.Size(station.Servers) * station.Replicas : double.PositiveInfinity;

    private static bool Detaches(Step body) =>
        body.Descendants().Any(step => step is SendStep or ForwardStep or ReplyStep or ParallelStep or CallStep { Timeout: not null });

    private static int[] Requested(Step body) => [.. body.Descendants().OfType<RequestStep>().Select(step => step.Operation).Distinct()];

    // The reader limits the depth of calls, and so of this recursion.
    private static int[] InPostOrder(IEnumerable<int> roots, int[][] callees)
    {
        List<int> order = [];
        HashSet<int> seen = [];
        void Visit(int operation)
        {
            if (seen.Add(operation))
            {
                Array.ForEach(callees[operation], Visit);
                order.Add(operation);
            }
        }

        roots.ToList().ForEach(Visit);
        return [.. order];
    }
}
