using System.Diagnostics;
using System.Runtime.CompilerServices;
using Poise.Expressions;
using Poise.Models.Networks;
using Poise.Simulation.Sampling;

namespace Poise.Simulation.Engine;

/// <summary>
/// Moves jobs into and out of the network, and along their routes. Every decision on a route is made before the state changes. Jobs
/// that follow instructions are handed to the interpreter.
/// </summary>
internal sealed partial class Router
{
    private readonly Timeline timeline;

    /// <summary>Closed classes that do not think, with the number of their jobs that have not yet found room to start.</summary>
    private readonly List<(ClassState Class, int Jobs)> unplaced = [];

    public Router(Timeline timeline, Blueprint blueprint)
    {
        (this.timeline, StopsEarly) = (timeline, blueprint.StopsEarly);
        Jobs = new JobTable(blueprint.HasClients, blueprint.Code.LoopDepth);
        Interpreter = new Interpreter(this);
        Patience = blueprint.Visits.Any(visit => visit.Patience is not null) ? new ServiceGroup(this, blueprint.PatienceRank) : null;
    }

    public Timeline Timeline => timeline;

    public JobTable Jobs { get; }

    public Interpreter Interpreter { get; }

    /// <summary>Whether any work or time may be stopped before its end.</summary>
    public bool StopsEarly { get; }

    /// <summary>The jobs in queues whose patience is running out. Null if all are patient.</summary>
    public ServiceGroup? Patience { get; }

    public Node[] Nodes { get; set; } = [];

    /// <summary>The copies of all stations.</summary>
    public List<Replica> Replicas { get; } = [];

    public bool HasUnplacedJobs => unplaced.Count > 0;

    public Node NodeOf(int job) => Nodes[Jobs[job].Node];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Replica ReplicaOf(int job) => Replicas[Jobs[job].Replica];

    /// <summary>Decides what becomes of a job whose work has ended.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Finish(int job, Replica replica)
    {
        ref Job self = ref Jobs[job];
        Node from = Nodes[self.Node];
        replica.EndWork(job, from);
        if (from.Next is null)
        {
            Interpreter.EndWork(job, replica);
        }
        else
        {
            FollowRoute(job, ref self, from, replica);
        }
    }

    private void FollowRoute(int job, ref Job self, Node from, Replica replica)
    {
        RandomStream random = self.Choices;
        Node? to = from.Next!.Choose(ref random, timeline.State);
        bool endsRoute = to is null;
        if (endsRoute && from.Class.Restarts)
        {
            to = from.Class.Start!.Choose(ref random, timeline.State);
        }

        if ((endsRoute && !Passes(from.Class.AcceptExit, ref random)) || !Passes(to?.Accept, ref random))
        {
            Repeat(job, from);
            return;
        }

        Replica? target = to?.Station!.Pick(ref random);
        if (target is { IsFull: true } && target != replica)
        {
            Block(new HeldJob(job, to!, endsRoute), from, target);
            return;
        }

        replica.Leave(job, from);
        MoveOn(job, from.Class, to, target, endsRoute);
        LetIn(replica);
    }

    /// <summary>Decides what becomes of a job for which a time has run out.</summary>
    public void Expire(int job)
    {
        Node node = NodeOf(job);
        if (Jobs[job].IsQueued && node.Work is not null)
        {
            node.Visit!.Unserved++;
            Lose(job, node);
        }
        else if (Jobs[job].IsQueued)
        {
            Interpreter.Renege(job);
        }
        else if (node.Work is not null)
        {
            StopThinking(job, node);
        }
        else
        {
            Interpreter.Expire(job);
        }
    }

    /// <summary>Fills the place that was freed in a copy of a station, then the place that this frees, and so on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void LetIn(Replica? replica)
    {
        while (replica is { Entering.Count: > 0, IsFull: false })
        {
            replica = LetInFirst(replica);
        }
    }

    /// <summary>Moves the first job that is held for a copy, and gives the copy that it leaves, or null if it was thinking.</summary>
    private Replica? LetInFirst(Replica target)
    {
        var (job, to, endsRoute) = target.Entering!.Dequeue();
        Node from = NodeOf(job);
        if (from.Station is null)
        {
            StartRoute(job, to, target);
            return null;
        }

        Replica left = ReplicaOf(job);
        left.Leave(job, from);
        MoveOn(job, from.Class, to, target, endsRoute);
        return left;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Block(HeldJob move, Node from, Replica full)
    {
        switch (full.Station.Definition.WhenFull)
        {
            case Blocking.Drop when from.Class.Definition.IsOpen:
                Lose(move.Job, from);
                return;
            case Blocking.Hold:
                Jobs[move.Job].Activity = Activity.Held;
                (from.Station is null ? null : ReplicaOf(move.Job))?.Hold(move.Job, from);
                (full.Entering ??= []).Enqueue(move);
                break;
            case Blocking.Drop or Blocking.Repeat:
                Repeat(move.Job, from);
                break;
            default:
                throw new UnreachableException();
        }

        full.Station.BlockedMoves++;
    }

    private void Lose(int job, Node at)
    {
        Replica replica = ReplicaOf(job);
        replica.Leave(job, at);
        at.Class.Fail(Jobs[job].Started);
        GoRound(job, at.Class);
        LetIn(replica);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void MoveOn(int job, ClassState jobClass, Node? to, Replica? target, bool endsRoute)
    {
        if (!endsRoute)
        {
            target!.Join(job, to!);
            return;
        }

        jobClass.Complete(Jobs[job].Started, Jobs[job].Queued);
        if (to is null)
        {
            GoRound(job, jobClass);
        }
        else
        {
            StartRoute(job, to, target!);
        }
    }

    /// <summary>Has a job served again where it is, or think again.</summary>
    private void Repeat(int job, Node node)
    {
        ref Job self = ref Jobs[job];
        if (node.Station is null)
        {
            double thinking = self.Draw(node.Work!);
            self.Activity = Activity.Delayed;
            node.Class.Surprises.Add(thinking - node.Work!.Mean, node.Group!.Count);
            node.Group.Start(job, thinking);
        }
        else
        {
            ReplicaOf(job).BeginWork(job, ref self, node, self.Draw(node.Work!));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Passes(Formula? accept, ref RandomStream random) =>
        accept is null || DrawAcceptance(accept, ref random);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool DrawAcceptance(Formula accept, ref RandomStream random) => random.NextUniform() < accept.Evaluate(timeline.State);
}
