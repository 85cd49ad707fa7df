using System.Diagnostics;
using Poise.Expressions;
using Poise.Models.Networks;

namespace Poise.Models.Outlooks;

/// <summary>
/// The work that a client's requests bring to one station, over a box of states. Timeouts make it depend on the queues although no
/// formula reads them: behind a long queue every attempt fails, and is made again.
/// </summary>
internal sealed class CallTraffic
{
    private readonly Network network;
    private readonly int jobClass;
    private readonly JobClass client;
    private readonly NetworkBox box;
    private readonly int target;
    private readonly Cost[] costs;
    private readonly Shape shape;

    /// <param name="shape">The network's operations.</param>
    /// <param name="jobClass">The client.</param>
    /// <param name="box">The states.</param>
    /// <param name="target">The station whose work is wanted.</param>
    /// <param name="last">An earlier result for this client. In a large graph, most operations cost what they did there.</param>
    public CallTraffic(Shape shape, int jobClass, NetworkBox box, int target, CallTraffic? last)
    {
        (this.shape, network, client, this.box, this.target) = (shape, shape.Network, shape.Network.Classes[jobClass], box, target);
        (this.jobClass, costs) = (jobClass, new Cost[network.Operations.Count]);
        last = last?.target == target && last.box.IsBound == box.IsBound ? last : null;
        bool[] hasChanged = new bool[costs.Length];
        foreach (int operation in network.Calls.OperationsOf(jobClass))
        {
            var (_, _, station, body) = network.Operations[operation];
            bool isSame = last is not null;
            foreach (int callee in shape.Callees[operation])
            {
                isSame &= !hasChanged[callee];
            }

            costs[operation] = isSame ? last!.costs[operation] : CostOf(body, station);
            hasChanged[operation] = !isSame || !box.IsSameAt(station, last!.box);
        }

        Request = CostOf(client.Steps!, -1);
    }

    public Cost Request { get; }

    /// <summary>
    /// The work that comes to the station while requests start at some rate. Callers that keep a server hold it back: 8 threads with a
    /// timeout of half a second give up 16 attempts a second at most, however long the queue.
    /// </summary>
    public Interval WorkAt(Interval starts)
    {
        (double mostRetried, double leastPassed) = (0, double.PositiveInfinity);
        foreach (int operation in network.Calls.OperationsOf(jobClass))
        {
            (Cost run, int station) = (costs[operation], network.Operations[operation].Station);
            double servers = CallGraph.MostServers(network.Stations[station]);
            if (run.RetriedPerServer > 0)
            {
                mostRetried += servers * run.RetriedPerServer;
            }

            if (box.IsBound && run is { Work.High: > 0, Idle.High: > 0 } && double.IsFinite(servers))
            {
                bool hasAllServers = shape.IsAlone[operation] && IsPlain(station)
                    && Enumerable.Range(0, network.Classes.Count).All(other => other == jobClass || !network.Calls.Reaches(other, station));
                leastPassed = Math.Min(leastPassed, hasAllServers ? (servers * run.Work / (run.Own + run.Idle)).Low : 0);
            }
        }

        Interval work = (starts * Request.Work) + (starts * Request.Retried).Min(mostRetried);
        return work with { Low = Math.Min(work.Low, leastPassed) };
    }

    /// <summary>The chance that a time limit runs out within a delay.</summary>
    /// <param name="limit">The limit, or null for none.</param>
    /// <param name="delay">The likely delay, or a lower bound on it.</param>
    /// <param name="isBound">Whether a range is wanted that holds the chance, by Markov's inequality, and not a likely value.</param>
    public static Interval Expires(Distribution? limit, double delay, bool isBound) => limit?.Mean.Value is not { } mean ? 0
        : isBound ? new Interval(delay > 4 * mean ? 1 - (4 * mean / delay) : 0, 1)
        : limit is Deterministic ? (delay == 0 ? 0 : 1 / (1 + Math.Pow(mean / delay, 8)))
        : 1 - Math.Exp(-delay / mean);

    /// <summary>
    /// The likely wait at a station among jobs of some work, or a lower bound on it. A job may pass the queue by priority.
    /// </summary>
    public static double WaitAt(Network network, NetworkBox box, int station, double work)
    {
        double queued = box.JobsAt(station).Low - (network.Stations[station].SharesEqually ? 1 : box.ServersAt(station).Low);
        bool mayPass = network.Stations[station].Discipline is not (Discipline.FirstComeFirstServed or Discipline.ProcessorSharing);
        return queued > 0 && work > 0 && !(box.IsBound && mayPass) ? queued * work / box.WorkRate(station).High : 0;
    }

    /// <summary>Whether a step can start more runs when queues are long: by a retry, or by a hedge that follows a pause.</summary>
    public static bool Amplifies(Step step) => step is CallStep { Retries: > 0 }
        || (step is ParallelStep parallel && parallel.Need < parallel.Branches.Count
            && parallel.Branches.Any(branch => HedgeOf(branch) is not null));

    /// <summary>The pause with which a branch starts, or null.</summary>
    private static Distribution? HedgeOf(Step branch) => branch is SequenceStep { Steps: [WaitStep pause, ..] } ? pause.Time : null;

    private bool IsPlain(int station) => network.Stations[station] is { Processor: null, WorkRate: null };

    private static Cost Nothing() => new(0, 0, 0, 0);

    private static Cost Forward(Cost attempt) => attempt with { Idle = 0, Onward = attempt.Idle };

    private Cost CostOf(Step step, int station)
    {
        Cost nothing = Nothing();
        Cost[] parts = [.. step.Parts.Select(part => CostOf(part, station))];
        return step switch
        {
            WorkStep work => nothing with { Own = work.Work.Mean.Value },
            WaitStep wait => nothing with { Idle = wait.Time.Mean.Value },
            CallStep call => Call(call, station),
            SendStep send => nothing with { Work = Attempt(send.Operation, null, cancels: false).AllWork },
            ForwardStep forward => Forward(Attempt(forward.Operation, null, cancels: false)),
            ReplyStep => nothing,
            SequenceStep => parts.Aggregate(nothing, (sum, part) => sum.Then(part)),
            ChoiceStep choice =>
                parts.Zip(choice.Probabilities).Aggregate(nothing, (sum, option) => sum.Plus(option.First, option.Second.Value)),
            RepeatStep repeat => Repeated(parts[0], repeat.Times),
            LoopStep loop => Repeated(parts[0], loop.MeanTimes.Value),
            ParallelStep parallel => Parallel(parallel, parts, station),
            _ => throw new UnreachableException(),
        };
    }

    /// <summary>A failure ends the repetitions. The likely value takes them as if there were a geometric number.</summary>
    private Cost Repeated(Cost body, double times) => Nothing().Plus(body, box.IsBound
        ? new Interval(body.Fails.High == 0 ? times : times / (1 + times), times)
        : times / (1 + (body.Fails.High * Math.Max(0, times - 1))));

    private Cost Parallel(ParallelStep parallel, Cost[] branches, int station)
    {
        int need = parallel.Need;
        Cost all = branches.Aggregate(Nothing(), (sum, branch) => sum.Plus(branch, 1));
        bool mayGiveUp = need < branches.Length || all.Fails.High > 0;
        Interval kept = box.IsBound && mayGiveUp ? new Interval(0, 1) : 1;
        Interval idle = box.IsBound
            ? new Interval(0, all.Idle.High)
            : branches.Select(branch => branch.Idle.High).Order().ElementAt(need - 1);
        Interval fails = box.IsBound
            ? all.Fails with { Low = 0 }
            : branches.Select(branch => branch.Fails.High).Order().ElementAt(need - 1);

        // Branches work at once on the one server, and slow each other only where they share cores or a work rate.
        Interval own = station >= 0 && !IsPlain(station) ? all.Own * kept
            : box.IsBound ? all.Own with { Low = mayGiveUp ? 0 : branches.Max(branch => branch.Own.Low) }
            : branches.Select(branch => branch.Own.High).Order().ElementAt(need - 1);

        // A branch that waits first makes its calls only if the step lasts that long.
        double duration = branches.Select(branch => branch.Idle.High + branch.Own.High).Order().ElementAt(need - 1);
        double ShareOf(Step step) =>
            !box.IsBound && need < branches.Length && HedgeOf(step) is { } pause ? Expires(pause, duration, isBound: false).High : 1;
        Cost made = parallel.Branches.Zip(branches).Aggregate(Nothing(), (sum, branch) => sum.Plus(branch.Second, ShareOf(branch.First)));
        return new(made.Work * kept, own, idle, fails)
        {
            Retried = made.Retried,
            RetriedPerServer = branches.Sum(branch => branch.RetriedPerServer),
        };
    }

    private Cost Call(CallStep call, int station)
    {
        Cost attempt = Attempt(call.Operation, call.Timeout, call.Cancel);
        Interval attempts =
            attempt.Fails.Map(fails => fails > 1 - 1e-9 ? call.Retries + 1.0 : (1 - Math.Pow(fails, call.Retries + 1.0)) / (1 - fails));
        Cost all = Nothing().Plus(attempt, attempts);
        if (!box.IsBound && call is { Retries: > 0, Timeout.Mean.Value: > 0 and var timeout } && attempt.Fails.High > 0
            && station >= 0 && double.IsFinite(CallGraph.MostServers(network.Stations[station])))
        {
            double late = Math.Min(1, attempt.Late / attempt.Fails.High);
            Interval prompt = 1 + ((attempts - 1) * (1 - late));
            all = all with
            {
                Work = attempt.Work * prompt,
                Retried = (attempt.Retried * prompt) + (attempt.AllWork * (attempts - 1) * late),
                RetriedPerServer = attempt.AllWork.High / timeout,
            };
        }

        Interval growth = box.IsBound ? Interval.Point(Math.Pow(call.BackoffFactor.Value, call.Retries)).Hull(1) : 1;
        return all with
        {
            Idle = all.Idle + ((attempts - 1) * (call.Backoff?.Mean.Value ?? 0) * growth),
            Fails = call.Optional ? 0 : attempt.Fails.Map(fails => Math.Pow(fails, call.Retries + 1.0)),
        };
    }

    private Cost Attempt(int operation, Distribution? timeout, bool cancels)
    {
        int station = network.Operations[operation].Station;
        Cost run = costs[operation];

        // A server that is kept without working is as good as one that works, so that time counts as work at its speed.
        Interval speed = box.JobsAt(station).High == 0 ? 1 : box.WorkRate(station) / box.ServersAt(station).Max(1);
        Interval kept = run.Own + (run.Idle * speed.Max(0));
        if (!IsPlain(station))
        {
            // The others then work faster meanwhile, so it is the servers or the cores that limit, and not their sum.
            kept = box.IsBound ? kept with { Low = run.Own.Low } : run.Own.Max((run.Own * speed.Min(1)) + (run.Idle * speed));
        }

        double wait = WaitAt(network, box, station, box.IsBound ? (shape.IsAlone[operation] ? run.Own.Low : 0) : kept.High);
        double delay = box.IsBound
            ? wait
            : wait + (run.Own.High == 0 ? 0 : run.Own.High / speed.High) + run.Idle.High + run.Onward.High;
        Interval late = Expires(timeout, delay, box.IsBound);
        Interval served = 1 - Expires(client.Patience.GetValueOrDefault(station), wait, box.IsBound);

        // The station's own inflow is what is offered to it, also while it is full.
        Interval admitted = box.IsBound ? 1 - box.IsFull(station) : 1;
        Interval done = served * (!cancels ? 1 : box.IsBound ? new Interval(0, 1) : 1 - Expires(timeout, wait, isBound: false));
        Interval work = (run.Work * done * admitted) + (station == target ? kept * done * (admitted with { High = 1 }) : 0);
        double longest = timeout?.Mean.Value ?? double.PositiveInfinity;
        Interval idle = box.IsBound ? new Interval(0, longest) : Math.Min(delay, longest);
        Interval failed = box.IsBound ? run.Fails with { Low = 0 } : run.Fails;
        return new(work, 0, idle, 1 - ((1 - late) * (1 - failed) * served * (1 - box.IsFull(station))))
        {
            Retried = run.Retried * done * admitted,
            Late = late.High,
        };
    }

    /// <summary>What is the same in every box.</summary>
    internal sealed class Shape(Network network)
    {
        public Network Network => network;

        /// <summary>The operations that each one starts.</summary>
        public int[][] Callees { get; } =
            [.. network.Operations.Select(each => each.Body.Descendants().OfType<RequestStep>().Select(step => step.Operation).ToArray())];

        /// <summary>Whether each operation is all that its station does.</summary>
        public bool[] IsAlone { get; } =
        [
            .. network.Operations.Select(each => network.Operations.Count(other => other.Station == each.Station) == 1
                && network.Classes.All(jobClass => jobClass.Services[each.Station] is null)),
        ];
    }

    /// <summary>What doing a step once comes to.</summary>
    /// <param name="Work">The work that it brings to the station through calls, but for <see cref="Retried"/>.</param>
    /// <param name="Own">The work of the run that does it.</param>
    /// <param name="Idle">The time for which that run keeps its server without working.</param>
    /// <param name="Fails">The chance that it fails.</param>
    internal sealed record Cost(Interval Work, Interval Own, Interval Idle, Interval Fails)
    {
        /// <summary>The time for which its caller goes on waiting after a forward, which keeps no server here.</summary>
        public Interval Onward { get; init; }

        /// <summary>The likely work of retries for which a caller must first keep its server through a timeout.</summary>
        public Interval Retried { get; init; }

        /// <summary>The most of that work that one server which does this step can start in a time unit.</summary>
        public double RetriedPerServer { get; init; }

        /// <summary>The chance that it times out, if it is one attempt.</summary>
        public double Late { get; init; }

        public Interval AllWork => Work + Retried;

        public Cost Plus(Cost other, Interval times) => new(
            Work + (other.Work * times),
            Own + (other.Own * times),
            Idle + (other.Idle * times),
            (Fails + (other.Fails * times)).Clamp(0, 1))
        {
            Onward = Onward + (other.Onward * times),
            Retried = Retried + (other.Retried * times),
            RetriedPerServer = Math.Max(RetriedPerServer, other.RetriedPerServer),
        };

        public Cost Then(Cost next) => Plus(next, 1 - Fails) with { Fails = 1 - ((1 - Fails) * (1 - next.Fails)) };
    }
}
