namespace Poise.Tests.Measurements;

/// <summary>A step of a <see cref="RandomSystem"/>: <c>call</c>, <c>send</c>, or <c>parallel</c> with a branch for each callee.</summary>
internal sealed record TestStep(string Kind, TestOperation[] Callees, int Count, double Chance);

internal sealed record TestOperation(string Name, string Service, Func<Random, double> Work, List<TestStep> Steps);

/// <summary>
/// Services with a random graph of calls and random pools, and a small simulator that records their spans. It shares no code with Poise's.
/// </summary>
internal sealed class RandomSystem
{
    private static readonly string[] Services = ["front", "orders", "stock", "db", "cache"];
    private static readonly string[] Verbs = ["read", "write"];

    private readonly PriorityQueue<Action, (double, int)> events = new();
    private readonly Dictionary<string, (Queue<Action> Waiting, bool QueuesInSpan)> pools = [];
    private readonly Dictionary<string, int> busy = [];
    private readonly Dictionary<string, double> held = [];
    private readonly Random random;
    private readonly double share;
    private List<TestSpan> spans = [];
    private bool keepsAll;
    private double now;
    private int order;

    /// <summary>Makes a system whose pools are about half busy at <see cref="Load"/>.</summary>
    public RandomSystem(int seed)
    {
        random = new Random(seed);
        share = 0.25 + (0.5 * random.NextDouble());
        string[] services = Services[..random.Next(3, 6)];

        // Each operation calls only those of later services, so that no pool can deadlock.
        List<TestOperation> all = [];
        foreach (string service in services.Reverse())
        {
            TestOperation[] below = [.. all];
            int count = service == Services[0] ? 2 : random.Next(1, 3);
            all.AddRange(Verbs.Take(count).Select(verb => NewOperation($"{verb}_{service}", service, below)));
            pools[service] = ([], random.Next(2) == 0);
        }

        Entries = [.. all.TakeLast(2)];
        Operations = [.. Entries];
        for (int index = 0; index < Operations.Count; index++)
        {
            Operations.AddRange(Operations[index].Steps.SelectMany(step => step.Callees).Except(Operations).ToList());
        }

        // Those that are called get their pools first, since their queues keep their callers' servers.
        Run(1, 500);
        Load = (1 + (3 * random.NextDouble())) * 500 / held[Services[0]];
        foreach (string service in services.Reverse().Where(held.ContainsKey))
        {
            Run(Load, 2000);
            double offered = held[service] * Load / 2000;
            Servers[service] = offered < 0.15 || (service != Services[0] && random.Next(4) == 0) ? null : (int)Math.Ceiling(offered / 0.45);
        }
    }

    public double Load { get; }

    public TestOperation[] Entries { get; }

    public List<TestOperation> Operations { get; }

    /// <summary>Null for no limit.</summary>
    public Dictionary<string, int?> Servers { get; } = [];

    /// <summary>The spans of so many requests, or only the first of each, in the order of their ends.</summary>
    public List<TestSpan> Run(double load, int requests, bool onlyRoots = false)
    {
        (spans, keepsAll) = ([], !onlyRoots);
        held.Clear();
        void Arrive(int left) => After(random.Exponential(1 / load), () =>
        {
            Call(++order, 0, "user", Entries[random.NextDouble() < share ? 0 : 1], isSent: false, () => { });
            (left > 1 ? Arrive : (Action<int>?)null)?.Invoke(left - 1);
        });
        Arrive(requests);
        while (events.TryDequeue(out Action? action, out (double Time, int) when))
        {
            now = when.Time;
            action();
        }

        // The next run is a test of its own.
        now += 1000 / load;
        return spans;
    }

    private TestOperation NewOperation(string name, string service, TestOperation[] below)
    {
        double mean = 0.004 + (0.012 * random.NextDouble());
        Func<Random, double> work = random.Next(4) switch
        {
            0 => source => source.Exponential(mean),
            1 => source => source.Exponential(mean / 2) + source.Exponential(mean / 2),
            2 => source => mean * (0.5 + source.NextDouble()),
            _ => source => source.Exponential(source.NextDouble() < 0.1 ? 3 * mean : 0.8 * mean),
        };

        // No callee is in two steps, so the steps can be told apart. Only leaves are called many times, which keeps the traces small.
        random.Shuffle(below);
        var callees = new Queue<TestOperation>(below);
        List<TestStep> steps = [];
        for (int left = random.Next(service == Services[0] ? 1 : 0, 3); left > 0 && callees.TryDequeue(out TestOperation? callee); left--)
        {
            int count = callee.Steps.Count == 0 ? random.Next(2, 4) : 1;
            steps.Add(random.Next(6) switch
            {
                0 => new("call", [callee], count, 1),
                1 => new("call", [callee], 1, 0.3 + (0.4 * random.NextDouble())),
                2 when count > 1 => new("parallel", [callee], count, 1),
                3 when callees.Count > 0 => new("parallel", [callee, callees.Dequeue()], 1, 1),
                4 => new("send", [callee], 1, 1),
                _ => new("call", [callee], 1, 1),
            });
        }

        return new TestOperation(name, service, work, steps);
    }

    private void After(double delay, Action action) => events.Enqueue(action, (now + delay, order++));

    private double Hop() => 0.0002 + random.Exponential(0.0001);

    private void Call(int trace, int parent, string from, TestOperation operation, bool isSent, Action then)
    {
        string to = operation.Service;
        var client = new TestSpan(trace, 4 * ++order, parent, from, operation.Name, isSent ? "producer" : "client", now) { End = now };
        var (waiting, queuesInSpan) = pools[to];
        After(Hop(), () =>
        {
            double arrived = now;
            var (id, kind) = isSent ? (client.Id + 2, "consumer") : (client.Id + 1, "server");
            waiting.Enqueue(() => Serve(new TestSpan(trace, id, client.Id, to, operation.Name, kind, queuesInSpan ? arrived : now)));
            Admit();
        });

        void Admit()
        {
            if (!(busy.GetValueOrDefault(to) >= Servers.GetValueOrDefault(to)) && waiting.TryDequeue(out Action? start))
            {
                busy[to] = busy.GetValueOrDefault(to) + 1;
                start();
            }
        }

        void Serve(TestSpan server)
        {
            double began = now;
            Perform(server, operation, () =>
            {
                (server.End, client.End) = (now, isSent ? client.End : now + Hop());
                spans.AddRange(keepsAll ? [server, client] : parent == 0 ? [client] : Array.Empty<TestSpan>());
                held[to] = held.GetValueOrDefault(to) + now - began;
                busy[to]--;
                Admit();
                After(Math.Max(0, client.End - now), then);
            });
        }
    }

    // Some of the work comes after the calls, as in a real service, though a fitted model does all of it first.
    private void Perform(TestSpan span, TestOperation operation, Action done)
    {
        double work = operation.Work(random);
        void Step(int index, int left)
        {
            if (index == operation.Steps.Count)
            {
                After(0.3 * work, done);
                return;
            }

            TestStep step = operation.Steps[index];
            left = left >= 0 ? left : random.NextDouble() < step.Chance ? step.Count : 0;
            if (left == 0)
            {
                Step(index + 1, -1);
            }
            else if (step.Kind == "parallel")
            {
                int pending = left * step.Callees.Length;
                foreach (TestOperation callee in Enumerable.Repeat(step.Callees, left).SelectMany(callees => callees))
                {
                    Call(span.Trace, span.Id, span.Service, callee, isSent: false, () => (--pending > 0 ? null : (Action)Next)?.Invoke());
                }
            }
            else
            {
                bool isSent = step.Kind == "send";
                Call(span.Trace, span.Id, span.Service, step.Callees[0], isSent, isSent ? () => { } : () => Step(index, left - 1));
                (isSent ? Next : (Action?)null)?.Invoke();
            }

            void Next() => Step(index + 1, -1);
        }

        After(0.7 * work, () => Step(0, -1));
    }
}
