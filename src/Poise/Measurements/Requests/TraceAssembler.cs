using System.Runtime.InteropServices;
using Poise.Basics;
using Poise.Measurements.Reading;

namespace Poise.Measurements.Requests;

/// <summary>
/// Joins spans that come in any order into trees, and keeps of each tree the runs of endpoints and the calls between them.
/// </summary>
internal sealed class TraceAssembler(Intake intake, EndpointTable endpoints)
{
    private const int MostNesting = 500;
    private const int MostCallDepth = 40;

    // A call that ends later than its caller by this share of the caller's time was not waited for.
    private const double Overhang = 0.02;

    private readonly List<SpanRecord> spans = intake.Spans;
    private readonly long origin = intake.Spans.Min(span => span.Start);
    private readonly int[] firstChild = new int[intake.Spans.Count];
    private readonly int[] nextSibling = new int[intake.Spans.Count];
    private readonly List<int> roots = [];
    private readonly List<int> orphans = [];
    private readonly HashSet<ulong> partial = [];

    // How much more often than not a span of this name lacks its parent.
    private readonly Dictionary<SpanName, int> orphanhood = [];
    private Dictionary<(ulong Id, bool IsReceiver), int> byId = [];
    private LostSpans lost = null!;
    private int used;
    private int reached;

    /// <summary>The runs that no other run called.</summary>
    public List<Run> Assemble()
    {
        Link();
        lost = new LostSpans(spans, firstChild, nextSibling);

        // If a service's spans mostly lack parents, its callers are not traced, and those spans are where requests begin.
        foreach (int orphan in orphans)
        {
            SpanRecord span = spans[orphan];
            if (span.Kind is SpanKind.Server or SpanKind.Consumer && orphanhood[new(span.Service, span.Name)] > 0)
            {
                roots.Add(orphan);
            }
            else
            {
                partial.Add(span.Trace);
            }
        }

        // Runs are then made in the order of time, in which all later passes read them.
        CollectionsMarshal.AsSpan(roots.ConvertAll(root => spans[root].Start)).Sort(CollectionsMarshal.AsSpan(roots));
        List<Run> requests = new(roots.Count);
        foreach (int root in roots)
        {
            Visit(root, new Context(null, requests));
        }

        intake.Omit("span", "its parent, or one further up, is missing or is nested too deeply", used - reached);
        intake.Notes.AddRange(lost.Replaced == 0 ? [] :
            [$"In {Words.Count(lost.Replaced, "call")}, the server's span is missing. They count for the endpoint that such calls reach."]);
        return requests;
    }

    private void Link()
    {
        Array.Fill(firstChild, -1);
        ulong[] traces = [.. spans.Select(span => span.Trace)];
        int[] order = [.. Enumerable.Range(0, spans.Count)];
        Array.Sort(traces, order);
        for (int from = 0, to; from < order.Length; from = to)
        {
            intake.Work.Cancellation.ThrowIfCancellationRequested();
            to = traces.AsSpan(from).IndexOfAnyExcept(traces[from]) is >= 0 and var length ? from + length : order.Length;
            Array.Sort(order, from, to - from);
            if (traces[from] == 0)
            {
                roots.AddRange(order.AsSpan(from, to - from));
                used += to - from;
            }
            else
            {
                LinkTrace(order.AsSpan(from, to - from));
            }
        }
    }

    // Zipkin lets the server's half of a call share the id of the client's. It is then the child of that half, and the parent of the rest.
    private void LinkTrace(ReadOnlySpan<int> members)
    {
        // Clearing takes as long as the largest trace so far needed.
        byId = byId.Count > 100 ? [] : byId;
        byId.Clear();
        foreach (int index in members)
        {
            bool isNew = spans[index].Service is null
                || byId.TryAdd((spans[index].Id, spans[index].Kind is SpanKind.Server or SpanKind.Consumer), index);
            intake.Omit("span", "a repeat of one with the same ids", isNew ? 0 : 1);
        }

        used += byId.Count;
        foreach (var ((id, isReceiver), index) in byId)
        {
            SpanRecord span = spans[index];
            if (!isReceiver || !byId.TryGetValue((id, false), out int parent))
            {
                if (span.Parent == 0 || span.Parent == id)
                {
                    roots.Add(index);
                    continue;
                }

                parent = byId.GetValueOrDefault((span.Parent, true), byId.GetValueOrDefault((span.Parent, false), -1));
            }

            if (isReceiver)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(orphanhood, new(span.Service, span.Name), out _) += parent < 0 ? 1 : -1;
            }

            if (parent < 0)
            {
                orphans.Add(index);
            }
            else
            {
                (nextSibling[index], firstChild[parent]) = (firstChild[parent], index);
            }
        }
    }

    private void Visit(int index, Context context)
    {
        if (context.Nesting > MostNesting || context.Depth > MostCallDepth)
        {
            return;
        }

        reached++;
        SpanRecord span = spans[index];
        context = context with { Nesting = context.Nesting + 1, IsSent = context.IsSent || span.Follows || span.Kind == SpanKind.Consumer };
        bool hasOneChild = firstChild[index] >= 0 && nextSibling[firstChild[index]] < 0;
        bool lacksServer = span.Kind == SpanKind.Client && (firstChild[index] < 0 || spans[firstChild[index]].Kind != SpanKind.Server);
        if (lacksServer && lost.ServerOf(span) is { } server)
        {
            context = context with { Client = context.Client >= 0 ? context.Client : index };
            Add(NewRun(server, server.Service!, server.End, context, isPartial: true), context);
        }
        else if (span.Kind == SpanKind.Client && (context.Service is not null || hasOneChild))
        {
            int before = context.Calls.Count;
            Context inner = context with { Service = context.Service ?? span.Service };
            VisitChildren(index, inner with { Client = !hasOneChild ? -1 : context.Client >= 0 ? context.Client : index });
            if (context.Calls.Count == before)
            {
                // What it called has no spans of its own, as with most databases.
                Run run = NewRun(span, span.Peer ?? intake.Names.Service($"{span.Service}_remote"), span.End, context);
                Add(run, context with { Client = context.Client >= 0 ? context.Client : index });
            }
        }
        else if (span.Service != context.Service || span.Kind == SpanKind.Consumer
            || (span.Kind == SpanKind.Server && (context.Client >= 0 || context.IsSent)))
        {
            Enter(index, context);
        }
        else
        {
            context = span.Kind == SpanKind.Producer ? context with { IsSent = true, Producer = index } : context;
            VisitChildren(index, context with { Client = hasOneChild ? context.Client : -1 });
        }
    }

    private void VisitChildren(int index, Context context)
    {
        for (int child = firstChild[index]; child >= 0; child = nextSibling[child])
        {
            Visit(child, context);
        }
    }

    private void Enter(int index, Context context)
    {
        // A consumer's span may cover only the taking of a message, and leave its handling to its children.
        SpanRecord span = spans[index];
        long end = span.End;
        for (int child = firstChild[index]; child >= 0 && span.Kind == SpanKind.Consumer; child = nextSibling[child])
        {
            end = spans[child].Kind == SpanKind.Internal && spans[child].Service == span.Service ? Math.Max(end, spans[child].End) : end;
        }

        Run run = NewRun(span, span.Service!, end, context);
        var inner = new Context(span.Service, []) { Caller = run, Depth = context.Depth + 1, Nesting = context.Nesting };
        VisitChildren(index, inner with { IsSent = span.Kind == SpanKind.Producer });
        inner.Calls.Sort((one, other) => (one.Sent, one.Returned).CompareTo((other.Sent, other.Returned)));
        run.Calls = [.. inner.Calls];
        Add(run, context);
    }

    private Run NewRun(SpanRecord span, string service, long end, Context context, bool isPartial = false) =>
        new(endpoints.Of(service, span.Failed && context.Caller is null ? Endpoint.Failed : span.Name), Seconds(span.Start), Seconds(end))
        {
            File = span.File,
            IsPartial = isPartial || partial.Contains(span.Trace),
        };

    private void Add(Run run, Context context)
    {
        if (context.Client >= 0)
        {
            (run.Sent, run.Returned) = (Seconds(spans[context.Client].Start), Seconds(spans[context.Client].End));
        }
        else if (context.Producer >= 0)
        {
            run.Sent = Seconds(spans[context.Producer].Start);
            run.Returned = run.Sent + run.Duration;
        }

        if (context.Caller is { } caller)
        {
            double slack = (Overhang * caller.Duration) + 2e-6;
            bool isOutside = run.Sent < caller.Start - slack || run.Returned > caller.End + slack;
            bool hasOtherClock = context.Client < 0 && run.Endpoint.Service != caller.Endpoint.Service;
            if (!context.IsSent && isOutside && hasOtherClock && run.Duration <= caller.Duration)
            {
                run.Sent = Math.Clamp(run.Sent, caller.Start, Math.Max(caller.Start, caller.End - run.Duration));
                run.Returned = run.Sent + run.Duration;
            }

            run.IsSent = context.IsSent || run.Returned > caller.End + slack;
        }

        context.Calls.Add(run);
    }

    private double Seconds(long time) => (time - origin) / 1e9;

    /// <summary>Where in a trace the walk is.</summary>
    /// <param name="Service">The service whose spans these are so far.</param>
    /// <param name="Calls">Takes the runs that are found.</param>
    private readonly record struct Context(string? Service, List<Run> Calls)
    {
        public Run? Caller { get; init; }

        /// <summary>The client span around this one, or -1.</summary>
        public int Client { get; init; } = -1;

        /// <summary>The span that sent the message, or -1.</summary>
        public int Producer { get; init; } = -1;

        public bool IsSent { get; init; }

        public int Nesting { get; init; }

        public int Depth { get; init; }
    }
}
