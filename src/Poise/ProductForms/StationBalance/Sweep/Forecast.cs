using Poise.Basics;

namespace Poise.ProductForms.StationBalance;

/// <summary>Extrapolates the sizes and masses of the levels, so that a sweep which cannot finish is given up early.</summary>
/// <param name="windowDepth">A level that the sweep must reach.</param>
/// <param name="isInDoubt">Whether the outlook denies the sum a stated error, so that a long one is of no use.</param>
internal sealed class Forecast(int windowDepth, bool isInDoubt)
{
    private const double StatesALevelCosts = 100;
    private const double CostBeforeTrustingSizes = 1e6;
    private const double CostBeforeTrustingDecay = 5e7;
    private const double BitsToDecay = 40;
    private const double LeastBitsOfGeometricTail = 12;
    private const double LevelsToGoWithoutDecay = 32;

    private (int Level, double Cost, double LogMass) last = (1, StatesALevelCosts, 0);
    private double spent;

    /// <summary>Whether the levels got no lighter between the last two that were compared.</summary>
    public bool IsNotDecaying { get; private set; }

    /// <summary>Takes note of a level.</summary>
    /// <param name="level">Its number.</param>
    /// <param name="states">The work on it, in states of a small network.</param>
    /// <param name="logMass">The binary logarithm of its mass; NaN if nothing is summed.</param>
    /// <param name="logTotal">That of the mass of all levels so far.</param>
    /// <exception cref="RefusalException">The sweep would be too long.</exception>
    public void Note(int level, double states, double logMass, double logTotal)
    {
        double cost = states + StatesALevelCosts;
        spent += cost;
        if (level < 1.25 * last.Level && spent < Budgets.StatesSwept)
        {
            return;
        }

        double degree = Math.Max(0, Math.Log(cost / last.Cost) / Math.Log((double)level / last.Level));
        double CostUpTo(double end) => spent + (cost * level / (degree + 1) * (Math.Pow(Math.Max(1, end / level), degree + 1) - 1));
        if (spent > CostBeforeTrustingSizes && CostUpTo(Math.Max(windowDepth, level + 1)) > Budgets.StatesSwept)
        {
            Refuse("The states up to the model's thresholds");
        }

        double decay = (last.LogMass - logMass) / (level - last.Level);
        IsNotDecaying = decay <= 0;
        double end = IsNotDecaying ? LevelsToGoWithoutDecay * level : level + ((BitsToDecay + logMass - logTotal) / decay);
        if (spent > CostBeforeTrustingDecay && level > windowDepth && CostUpTo(end) > Budgets.StatesSwept)
        {
            Refuse("H decays so slowly, if at all, that the states to sum");
        }

        // A tail that falls as a power takes ever more levels to halve, and its sum outruns every forecast.
        if (isInDoubt && spent > Budgets.StatesSweptInDoubt && level > windowDepth && decay > 0 && decay * level < LeastBitsOfGeometricTail)
        {
            Refuse("H decays ever more slowly, so the states to sum");
        }

        last = (level, cost, logMass);
    }

    private static void Refuse(string subject) => throw new RefusalException(
        RefusalCause.TooLarge, $"{subject} are too many.", Work.SmallerModelAdvice);
}
