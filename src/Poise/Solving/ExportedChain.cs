using System.Globalization;
using Poise.Basics;
using Poise.Models.Networks;
using Poise.Numerics;
using Poise.Results;
using Poise.Solving;
using Poise.Wording;

namespace Poise;

/// <summary>One of a model's Markov chains.</summary>
public enum ChainKind
{
    /// <summary>The model's own.</summary>
    Plain,

    /// <summary>The chain that is reversible exactly when a network is in station balance. Its probabilities are then H.</summary>
    Adjoint,

    /// <summary>The model's own in reversed time. It has the same probabilities.</summary>
    Reversed,
}

/// <summary>A Markov chain with its long-run probabilities, to be written for other programs. States are numbered from 1.</summary>
public sealed class ExportedChain
{
    // Below this, underflow may have taken the digits of a probability.
    private const double LeastReversed = 1e-230;

    private readonly ListedChain chain;

    private ExportedChain(ChainKind kind, ListedChain chain) => (Kind, this.chain) = (kind, chain);

    /// <summary>Which chain this is.</summary>
    public ChainKind Kind { get; }

    /// <summary>The number of states.</summary>
    public int StateCount => chain.Matrix.StateCount;

    /// <summary>The number of rates off the diagonal.</summary>
    public int TransitionCount => chain.Matrix.TransitionCount;

    /// <summary>The states that were kept of an infinite chain, in words. Null if the chain is whole.</summary>
    public string? Truncation => chain.Truncation;

    /// <summary>How far to trust the means that follow from the probabilities. States next to a truncation are less accurate.</summary>
    public Accuracy Accuracy => chain.Accuracy;

    /// <summary>What a reader of the chain should know.</summary>
    public IReadOnlyList<string> Warnings => chain.Warnings;

    /// <summary>Lists and solves one of a model's chains. An infinite one is truncated.</summary>
    /// <exception cref="ModelException">An expression of the model goes wrong in some state.</exception>
    public static Outcome<ExportedChain> Of(
        Model model, ChainKind kind = ChainKind.Plain, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        return Of(model, kind, new Work { Progress = progress, Cancellation = cancellation });
    }

    internal static Outcome<ExportedChain> Of(Model model, ChainKind kind, Work work)
    {
        var options = new SolveOptions { ExactOnly = true };
        return kind == ChainKind.Adjoint && model is not Network
            ? new(new Refusal(RefusalCause.NotApplicable, "Only a network has an adjoint chain.", "Export the plain or the reversed one."))
            : work.InTime(() =>
            {
                ListedChain listed = Planner.Answer(model, new ChainQuestion(kind == ChainKind.Adjoint), options, work).Value;
                return Outcome.Of(new ExportedChain(kind, kind == ChainKind.Reversed ? Reverse(listed, work) : listed));
            });
    }

    /// <summary>
    /// Writes CSV with a row for each state: its number, its counts or variables, its probability and, in a truncation, the rate of the
    /// moves that were cut there. States with the same counts differ in a phase, or in the order of a queue.
    /// </summary>
    public void WriteStates(TextWriter writer, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(writer);
        string[] own = ["state", "probability", "cut_rate"];
        IEnumerable<string> names = chain.Names.Select(name => UserText.CsvCell(own.Contains(name) ? $"{name}.value" : name));
        writer.Write($"{string.Join(',', [own[0], .. names, .. own[1..(Truncation is null ? 2 : 3)]])}\n");
        Dictionary<int, double> cuts = chain.Cuts.ToDictionary();
        for (int state = 0; state < StateCount; state++)
        {
            cancellation.ThrowIfCancellationRequested();
            writer.Write(Whole(state + 1));
            Array.ForEach(chain.ValuesOf(state), value => writer.Write($",{Whole(value)}"));
            writer.Write($",{Words.Exactly(chain.Probabilities[state])}");
            writer.Write(Truncation is null ? "\n" : $",{Words.Exactly(cuts.GetValueOrDefault(state))}\n");
        }
    }

    /// <summary>Writes the generator in the Matrix Market format. An entry is the rate from its row's state to its column's.</summary>
    public void WriteGenerator(TextWriter writer, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(writer);
        RateMatrix matrix = chain.Matrix;
        writer.Write("%%MatrixMarket matrix coordinate real general\n");
        writer.Write($"% The generator of the {Kind.ToString().ToLowerInvariant()} chain.\n");
        writer.Write(Truncation is null ? "" : $"% Truncated to {UserText.Escape(Truncation)}.\n");
        writer.Write($"{Whole(StateCount)} {Whole(StateCount)} {Whole((long)StateCount + TransitionCount)}\n");
        for (int state = 0; state < StateCount; state++)
        {
            cancellation.ThrowIfCancellationRequested();
            int[] targets = [.. matrix.TargetsOf(state), state];
            double[] rates = [.. matrix.RatesOf(state), 0];
            rates[^1] -= CompensatedSum.Of(rates);
            Array.Sort(targets, rates);
            foreach (var (target, rate) in targets.Zip(rates))
            {
                writer.Write($"{Whole(state + 1)} {Whole(target + 1)} {Words.Exactly(rate)}\n");
            }
        }
    }

    private static string Whole(long value) => value.ToString(CultureInfo.InvariantCulture);

    private static ListedChain Reverse(ListedChain chain, Work work)
    {
        (RateMatrix matrix, double[] probabilities) = (chain.Matrix, chain.Probabilities);
        work.RequireMemory((5.0 * matrix.Bytes) + (32.0 * matrix.StateCount), "Reversing the chain");
        IEnumerable<(int, int, double)> moves =
            from state in Enumerable.Range(0, matrix.StateCount)
            from move in Enumerable.Range(matrix.RowStarts[state], matrix.TargetsOf(state).Length)
            let target = matrix.Targets[move]
            where probabilities[state] >= LeastReversed && probabilities[target] >= LeastReversed
            select (target, state, probabilities[state] / probabilities[target] * matrix.Rates[move]);
        int without = probabilities.Count(probability => probability < LeastReversed);
        string warning = $"The reversed chain has no moves to or from {Words.Count(without, "state")}, which the model leaves for good or "
            + $"which have a probability below {Words.Number(LeastReversed)}.";
        return chain with
        {
            Matrix = RateMatrix.From(matrix.StateCount, moves),
            Warnings = without == 0 ? chain.Warnings : [.. chain.Warnings, warning],
        };
    }
}
