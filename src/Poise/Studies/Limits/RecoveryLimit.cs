using Poise.Formats;
using Poise.Models.Outlooks;

namespace Poise.Studies;

/// <summary>
/// Finds the value of a parameter up to which a model comes back by itself from any backlog: below it, the outlook has no trap. It solves
/// nothing, so it costs next to nothing.
/// </summary>
internal static class RecoveryLimit
{
    private const int Octaves = 12;
    private const int StepsPerOctave = 4;
    private const int Halvings = 30;

    /// <summary>
    /// Null unless the model can be trapped for long at some value up to <paramref name="top"/>, and not at the lowest ones.
    /// </summary>
    public static double? Find(LimitLine line, double top)
    {
        Outlook? At(double value) => new Faults().Try(() => line.ModelAt(line.IsInteger ? Math.Floor(value) : value))?.Outlook;
        static bool IsTrapped(Outlook? outlook) => outlook?.Traps.Any(trap => trap.IsSure) == true;
        if (At(top) is not { Drifts: true })
        {
            return null;
        }

        double[] values = [.. Enumerable.Range(-Octaves * StepsPerOctave, (Octaves * StepsPerOctave) + 1)
            .Select(step => line.Origin + ((top - line.Origin) * Math.Pow(2, (double)step / StepsPerOctave)))];
        Outlook?[] outlooks = Array.ConvertAll(values, At);
        int first = Array.FindIndex(outlooks, IsTrapped);
        if (first <= 0 || !outlooks.Any(outlook => IsTrapped(outlook) && !outlook!.Recovers))
        {
            return null;
        }

        (double low, double high) = (values[first - 1], values[first]);
        for (int halving = 0; halving < Halvings; halving++)
        {
            line.Work.Unhurried().Cancellation.ThrowIfCancellationRequested();
            double middle = (low + high) / 2;
            (low, high) = IsTrapped(At(middle)) ? (low, middle) : (middle, high);
        }

        return line.IsInteger ? Math.Floor(low) : low;
    }
}
