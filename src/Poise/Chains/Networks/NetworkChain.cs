using System.Diagnostics;
using Poise.Basics;
using Poise.Expressions;
using Poise.Models.Features;
using Poise.Models.Networks;

namespace Poise.Chains.Networks;

/// <summary>What a chain's states must record beyond what its own long run needs.</summary>
internal sealed record ChainLayout
{
    public bool IsForTags { get; init; }

    /// <summary>Stations whose jobs are listed although counts would do.</summary>
    public int[] Listed { get; init; } = [];

    /// <summary>Where several chains share their states. Their layout then depends on no rate.</summary>
    public RosterTable? SharedTable { get; init; }
}

/// <summary>
/// A network as a Markov chain. A move's label is the number of the <see cref="JobType"/> that a job becomes, or would if it were not
/// dropped.
/// </summary>
internal sealed class NetworkChain : IChainModel
{
    private readonly bool[] isListed;
    private readonly bool[] isOpen;
    private IReadOnlyDictionary<string, int>? names;

    /// <param name="network">The network.</param>
    /// <param name="endless">The overloaded stations, whose servers are always busy, with the mix of their queues.</param>
    /// <param name="largeCapacity">A buffer of this size or more that drops or repeats may be truncated, as if it were unbounded.</param>
    /// <param name="layout">What else the states must record.</param>
    /// <exception cref="RefusalException">The network is not a Markov chain.</exception>
    public NetworkChain(
        Network network, IReadOnlyDictionary<int, JobMix>? endless = null, int largeCapacity = Station.Unlimited,
        ChainLayout? layout = null)
    {
        (Network, Types, Bounds, Layout) = (network, new JobTypes(network), new NetworkBounds(network), layout ?? new());
        (Calls, isOpen) = (new CallAnalysis(network, Types), [.. network.Classes.Select(jobClass => jobClass.IsOpen)]);
        isListed = [.. network.Stations.Select((_, station) =>
            ListedPart.NeedsListing(network, station) || Layout.Listed.Contains(station) || (Layout.IsForTags && IsStacked(station)))];
        Listed = isListed.Contains(true) || Types.Clients.Length > 0 ? new ListedPart(network, Types, isListed, Layout.SharedTable) : null;
        Mixes = [.. network.Stations.Select((_, station) => endless?.GetValueOrDefault(station) ?? MixAt(station))];
        ExtentOf = new int[network.Stations.Count];
        Rewards = new NetworkRewards(this);
        List<Extent> extents = [];
        Formula[] rules = [.. network.Rules.Where(rule => rule.Constant is null)];
        Formula[] measures = [.. network.Measures.Select(measure => measure.Formula).Where(CanEvaluate)];
        for (int index = 0; index < ExtentOf.Length; index++)
        {
            Station station = network.Stations[index];
            bool mayGrow = station.Capacity == Station.Unlimited
                || (station.Capacity >= largeCapacity && station.WhenFull != Blocking.Hold);
            bool isExtent = mayGrow && Mixes[index] is not { IsEndless: true, Others: [] }
                && (Array.Exists(Types.AtStation[index], type => isOpen[type.Class]) || Calls.IsUnbounded(index));
            ExtentOf[index] = isExtent ? extents.Count : -1;
            if (isExtent)
            {
                extents.Add(ExtentAt(index, rules, measures));
            }
        }

        PausingExtent = Calls.HasPauses ? extents.Count : -1;
        Extents = Calls.HasPauses ? [.. extents, new Extent("pausing clients", 0) { HasSteadyTail = true }] : extents;
    }

    public static FeatureSet Understands { get; } = FeatureSet.Services.Without(Feature.RecordedArrivals);

    public Network Network { get; }

    public JobTypes Types { get; }

    public NetworkBounds Bounds { get; }

    public ChainLayout Layout { get; }

    public CallAnalysis Calls { get; }

    /// <summary>Null if counts describe all jobs.</summary>
    public ListedPart? Listed { get; }

    public NetworkRewards Rewards { get; }

    /// <summary>The index of the extent of the open clients that wait at no station, or -1 if there are none.</summary>
    public int PausingExtent { get; }

    /// <summary>Whether its states say all that a tag needs: who is on top of whom under lcfs, and which held jobs end a route.</summary>
    public bool CanCarryTag => Layout.IsForTags ||
        (!Enumerable.Range(0, isListed.Length).Any(station => !isListed[station] && IsStacked(station))
        && !Types.All.Any(type => type.Restarts.Any(move => move.WhenFull == Blocking.Hold)));

    /// <summary>By station; null unless the types of its waiting jobs are drawn when they enter service.</summary>
    public JobMix?[] Mixes { get; }

    /// <summary>The index of each station's extent, or -1 if it has none.</summary>
    public int[] ExtentOf { get; }

    public IReadOnlyList<Extent> Extents { get; }

    public int RewardCount => Rewards.Count;

    public IReadOnlyDictionary<string, int> Names => names ??= KnownNames();

    public bool IsEndless(int station) => Mixes[station] is { IsEndless: true };

    public int[] StationsOf(IEnumerable<int> extents) =>
        [.. extents.Select(extent => Array.IndexOf(ExtentOf, extent)).Where(at => at >= 0)];

    public bool IsListed(int station) => isListed[station];

    /// <summary>Whether the root of a tree is one of a closed class's fixed number, so that its jobs count towards no extent.</summary>
    public bool IsOfPopulation(in ListedJob root) => !isOpen[root.Class] && root.At.Owner == Instruction.None;

    /// <summary>The classes that can have jobs at a station.</summary>
    public int[] ClassesAt(int station) =>
        [.. Types.AtStation[station].Select(type => type.Class)
            .Union(Types.Clients.Where(client => Network.Calls.Reaches(client, station))).Order()];

    /// <summary>Whether the order in which a station's jobs came decides what happens next.</summary>
    public bool KeepsOrder(int station) =>
        Network.Stations[station].Discipline != Discipline.ProcessorSharing
        && NetworkBounds.Size(Network.Stations[station].Servers) < Bounds.MostJobsAt(station)
        && Types.AtStation[station].Sum(type => type.Phases.Length) > 1;

    /// <summary>Whether the jobs beyond a station's servers have begun their work, so that each is in some phase of it.</summary>
    public bool WaitsInPhase(int station) => Network.Stations[station].Discipline switch
    {
        Discipline.FirstComeFirstServed or Discipline.Priority => false,
        Discipline.LastComeFirstServed or Discipline.ProcessorSharing or Discipline.Preemptive => true,
        var other => throw new UnreachableException($"Unknown discipline {other}."),
    };

    /// <summary>In how many orders the open classes' jobs can fill a station's buffer, as far as a state tells them apart.</summary>
    public double OrdersWhenFull(int station) =>
        Math.Pow(Branching(station), (double)Network.Stations[station].Capacity - Network.Stations[station].Servers);

    /// <summary>Whether a formula's value is known although some queues are endless.</summary>
    public bool CanEvaluate(Formula formula) => Enumerable.Range(0, Mixes.Length).Where(IsEndless).All(station =>
        !formula.Tree.Slots().Intersect(ClassSlots(station)).Any()
        && Bounds.Thresholds.ConstantFrom(formula.Tree, [StateLayout.Jobs, StateLayout.JobsAt(station)]) < JobMix.EndlessQueue);

    public ITransitionSystem Within(Region region) => new NetworkSystem(this, region);

    public Solution ToSolution(ReadOnlySpan<double> means, SolutionMethod method, string reason, Accuracy accuracy)
    {
        Solution solution = Rewards.ToMeans(means).ToSolution(method, reason, accuracy);
        return FixedOrder.Warning(Network) is { } warning ? solution with { Warnings = [.. solution.Warnings, warning] } : solution;
    }

    private IEnumerable<int> ClassSlots(int station) =>
        Mixes[station]!.Classes.SelectMany(jobClass => new[] { Network.Layout.JobsAt(station, jobClass), Network.Layout.JobsOf(jobClass) });

    private bool IsStacked(int station) => Network.Stations[station] is { Discipline: Discipline.LastComeFirstServed, Servers: var servers }
        && NetworkBounds.Size(servers) < Bounds.MostJobsAt(station);

    /// <summary>A store of counts can use a mix only for all its jobs.</summary>
    private JobMix? MixAt(int station) =>
        Layout.SharedTable is null && (isListed[station] ? !Network.Stations[station].SharesEqually : KeepsOrder(station))
        && JobMix.OfArrivals(Network, Types, Calls, station) is { } mix
        && (isListed[station] ? mix.Classes.Length > 1 : mix is { Others: [], Shares.Length: > 1 })
            ? mix
            : null;

    private Dictionary<string, int> KnownNames()
    {
        HashSet<int> unknown = [.. Enumerable.Range(0, Mixes.Length).Where(station => Mixes[station] is not null).SelectMany(ClassSlots)];
        return Network.Layout.Names().Where(entry => !unknown.Contains(entry.Slot)).DistinctBy(entry => entry.Name).ToDictionary();
    }

    /// <summary>The factor by which one more waiting job of an open class multiplies a station's states.</summary>
    private int Branching(int station)
    {
        IEnumerable<JobType> open = Types.AtStation[station].Where(type => Network.Classes[type.Class].IsOpen);
        if (isListed[station])
        {
            return Network.Stations[station] is { SharesEqually: false, Replicas: 1, ServerRule: null }
                ? Calls.LeastKindsAt(station, Mixes[station]) : 1;
        }

        return KeepsOrder(station) && Mixes[station] is null ? open.Sum(type => WaitsInPhase(station) ? type.Phases.Length : 1) : 1;
    }

    /// <summary>Whether a single count describes the jobs that wait at a station, and those in service are not too many to list.</summary>
    private bool IsOneCount(int station)
    {
        JobType[] types = Types.AtStation[station];
        if (!isListed[station])
        {
            return Mixes[station] is not null || (types is [var only] && (only.Phases.Length == 1 || !WaitsInPhase(station)));
        }

        bool isOneKind = Mixes[station] is { Others: [] }
            || types.Length + Types.Clients.Sum(client => Calls.WaysInto(station, client)) == 1;
        return isOneKind && Calls.TakesTime(station) && Array.TrueForAll(Listed!.Patience[station], patience => patience is null)
            && Network.Stations[station] is { Replicas: 1, Discipline: not (Discipline.ProcessorSharing or Discipline.LastComeFirstServed) }
            && new ListedSize(Network).PhasesWhenFull(station) is <= Budgets.ListedPhases and var phases
            && 2.0 * Network.Stations[station].Servers * phases <= Budgets.ListedChainBeforeSimulating.MostStates;
    }

    /// <summary>The greatest of some sizes, or null if any is unknown.</summary>
    private static int? Latest(params int?[] sizes) => sizes.Contains(null) ? null : sizes.Max();

    private Extent ExtentAt(int index, Formula[] rules, Formula[] measures)
    {
        Station station = Network.Stations[index];
        List<int> growing = Bounds.SlotsCounting(index);
        int?[] constantFrom = [.. rules.Select(rule => Bounds.Thresholds.ConstantFrom(rule.Tree, growing))];
        int reach = Bounds.ReachAt(index, [.. rules, .. measures]).Size;

        // A deadlock needs all servers taken.
        reach = Math.Max(reach, Calls.CallsItself(index) && station.Servers != Station.Unlimited ? station.Servers + 1 : 0);
        bool mayRepeat = IsOneCount(index) && station is { Servers: not Station.Unlimited, Capacity: Station.Unlimited };
        int? uniformFrom = mayRepeat ? Latest([station.Servers + 1, .. constantFrom]) : null;
        Extent extent = new Extent(station.Name, reach)
        {
            UniformFrom = uniformFrom,
            AffineFrom = Latest([uniformFrom, .. measures.Select(measure => Bounds.Thresholds.AffineFrom(measure.Tree, growing))]),
            HasSteadyTail = !constantFrom.Contains(null),
            Branching = Branching(index),
        }.Under(Network.Outlook, index);

        // An endless queue sends on more than the arrivals bring.
        return Mixes.Any(mix => mix is { IsEndless: true }) ? extent with { PulledBackFrom = () => double.PositiveInfinity } : extent;
    }
}
