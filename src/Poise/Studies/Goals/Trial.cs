using Poise.Expressions;
using Poise.Simulation.Statistics;

namespace Poise.Studies;

/// <summary>What a point has been shown to be.</summary>
internal enum TrialStatus
{
    /// <summary>It meets the conditions, and the objective has a value.</summary>
    Holds,

    /// <summary>A condition fails, or the model is unstable and so lacks what is asked of it.</summary>
    Fails,

    /// <summary>A first look gave a range for the objective, and the caller wanted no more.</summary>
    SetAside,

    /// <summary>There is no such model.</summary>
    Invalid,

    /// <summary>No method gave the figures that would decide.</summary>
    Unknown,
}

/// <summary>The dearest kind of method that a point needed.</summary>
internal enum Effort
{
    /// <summary>The parameters, or the theory of stability.</summary>
    Theory,
    Solution,
    Simulation,
}

/// <summary>One point, held against the conditions and the objective.</summary>
internal sealed record Trial(TrialStatus Status)
{
    public Effort Effort { get; init; }

    /// <summary>The cheapest solution that decided, if one was needed.</summary>
    public Solution? Solution { get; init; }

    /// <summary>How each condition stands. Empty if the point is invalid or was refused.</summary>
    public IReadOnlyList<Standing> Standings { get; init; } = [];

    /// <summary>Why it does not hold, in sentences.</summary>
    public string Obstacle { get; init; } = "";

    /// <summary>Whether only a simulation has judged its stability.</summary>
    public bool IsStabilityEstimated { get; init; }

    /// <summary>Whether every queue has a bound, so that it is stable at any load.</summary>
    public bool CannotOverload { get; init; }

    /// <summary>Whether a first look decided, so that its figures are rough.</summary>
    public bool IsPreview { get; init; }

    /// <summary>The widest relative half-width among the simulated figures that its conditions name.</summary>
    public double Noise { get; init; }

    public double Objective { get; init; } = double.NaN;

    public Interval ObjectiveRange { get; init; }

    /// <summary>The objective in each replication, if it is simulated.</summary>
    public Estimate? Replicates { get; init; }

    public bool Holds => Status == TrialStatus.Holds;

    /// <summary>Whether the model can deadlock, and so has no solution.</summary>
    public bool Deadlocks { get; init; }

    public bool IsUnstable => Deadlocks || Solution is { Stability: StabilityStatus.Overloaded or StabilityStatus.Critical };

    /// <summary>How far it is from meeting the conditions.</summary>
    public double Shortfall => Standings.Where(standing => standing.Holds != true).Sum(standing => -double.MaxNumber(standing.Slack, -1));
}
