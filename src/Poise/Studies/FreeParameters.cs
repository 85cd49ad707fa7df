using Poise.Basics;
using Poise.ProductForms.Proofs;

namespace Poise;

/// <summary>Finds the values of parameters for which a model has a product form.</summary>
public static class FreeParameters
{
    /// <summary>
    /// The verdicts of <see cref="Solver.Check(Model, IProgress{WorkProgress}, CancellationToken)"/>, with the
    /// <see cref="ProductFormVerdict.Conditions"/> for station balance and independence. Where they are not found, a warning says why.
    /// </summary>
    /// <param name="model">The model. The conditions are for a range around its own values of the parameters.</param>
    /// <param name="parameters">The names of those to leave open.</param>
    /// <param name="progress">Is told how far the work has come.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ModelException">There is no such parameter, it is a count, or an expression goes wrong in some state.</exception>
    public static CheckResult Check(
        Model model, IEnumerable<string> parameters, IProgress<WorkProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(parameters);
        return Check(model, parameters, new Work { Progress = progress, Cancellation = cancellation });
    }

    /// <exception cref="RefusalException">The time ran out before the conditions on the parameters were found.</exception>
    internal static CheckResult Check(Model model, IEnumerable<string> parameters, Work work) =>
        parameters.Distinct().ToList() is [_, ..] names
            ? work.InTime(() => Outcome.Of(new FreeCheck(model, names, work).Extend(Solver.Check(model, work)))).Value
            : Solver.Check(model, work);
}
