namespace Poise.Cli.Running;

/// <summary>How the process ends. Scripts depend on these numbers.</summary>
internal enum ExitCode
{
    /// <summary>An answer. "Overloaded" and "no product form" are answers.</summary>
    Answer = 0,

    /// <summary>A fault in Poise itself, or output that could not be written.</summary>
    Failure = 1,

    /// <summary>A bad model, or bad usage.</summary>
    BadInput = 2,

    /// <summary>No trustworthy answer.</summary>
    NoAnswer = 3,

    /// <summary>Under <c>--require</c>, an answer in which some target is missed or undecided.</summary>
    TargetsNotMet = 4,

    /// <summary>Ctrl-C, numbered as shells do.</summary>
    Interrupted = 130,
}
