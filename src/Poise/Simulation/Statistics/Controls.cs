using Poise.Simulation.Engine;

namespace Poise.Simulation.Statistics;

/// <summary>
/// Control variates: takes out of a figure what the luck of the draws explains. A run whose jobs came faster or were longer than their
/// means, above all while many were present, had longer queues than the model has. The controls are sums of <see cref="Surprises"/>, as in
/// Henderson and Glynn, "Approximating Martingales for Variance Reduction in Markov Process Simulation".
/// </summary>
/// <remarks>
/// Each replication is corrected by a regression on the rounds of all the others. So the correction has no bias, and the spread of the
/// corrected replications holds the error of the regression too (Avramidis and Wilson, "A Splitting Scheme for Control Variates").
/// </remarks>
internal sealed class Controls
{
    /// <summary>What is left of a figure that the controls all but explain rests on rare events, which its spread may not show.</summary>
    public const double LeastShareOfWidth = 0.25;

    /// <summary>A figure that rests on fewer events is too skewed for a regression.</summary>
    public const int LeastObservations = 1000;

    private const int LeastDraws = 10_000;
    private const double Ridge = 1e-9;

    private readonly Tally[] tallies;

    /// <summary>By replication, what its correction takes from the deviation of each tally.</summary>
    private readonly double[][] weights = new double[Estimate.Replications][];

    private Controls(Window window, Func<Tally, Surprises>[] sources)
    {
        tallies = [.. window.Tallies];
        double[][] rows = Array.ConvertAll(tallies, tally => RowOf(tally, sources));
        double[] trust = new double[tallies.Length];
        for (int round = 0; round < window.Rounds; round++)
        {
            // The variance of a total grows with the length of its round.
            double time = window.Slice(round..(round + 1)).Total(tally => tally.Time);
            trust.AsSpan(round * Estimate.Replications, Estimate.Replications).Fill(1 / time);
        }

        for (int replication = 0; replication < weights.Length; replication++)
        {
            weights[replication] = WeightsOf(replication, rows, trust);
        }
    }

    /// <summary>
    /// The controls from the classes and stations that hold most jobs, one for each round so that the regression has tallies enough. Null
    /// if there are none. No draw may have a heavy tail.
    /// </summary>
    public static Controls? Of(Blueprint blueprint, Window window)
    {
        Source[] all =
        [
            .. blueprint.Network.Classes.Select((_, of) =>
                new Source(tally => tally.Classes[of].Surprises, tally => tally.Classes[of].Jobs, tally => tally.Classes[of].Arrivals)),
            .. blueprint.Network.Stations.Select((_, at) => new Source(
                tally => tally.Stations[at].Surprises, tally => tally.Stations[at].Flow.Jobs, tally => tally.Stations[at].Flow.Arrivals)),
        ];
        Func<Tally, Surprises>[] sources =
        [
            .. all.Where(source => window.Total(source.Draws) >= LeastDraws && window.Total(tally => source.Read(tally).Plain) != 0)
                .OrderByDescending(source => window.Total(source.Jobs)).Take(window.Rounds).Select(source => source.Read),
        ];
        return sources.Length == 0 ? null : new Controls(window, sources);
    }

    /// <summary>Corrects the plain estimate of a ratio, unless that would change its sign.</summary>
    public Estimate Correct(Estimate plain, Func<Tally, double> top, Func<Tally, double> bottom)
    {
        double[] deviations = new double[tallies.Length];
        double total = 0;
        for (int index = 0; index < tallies.Length; index++)
        {
            double divisor = bottom(tallies[index]);
            (deviations[index], total) = (top(tallies[index]) - (plain.Value * divisor), total + divisor);
        }

        double[] replicates = new double[Estimate.Replications];
        double shift = 0;
        for (int index = 0; index < replicates.Length; index++)
        {
            double luck = Dot(weights[index], deviations) / total;
            (replicates[index], shift) = (plain.Replicates[index] - (luck * Estimate.Replications), shift + luck);
        }

        return Math.Abs(shift) < Math.Abs(plain.Value) ? new Estimate(plain.Value - shift, replicates) : plain;
    }

    /// <summary>The tally's time, which stands for the intercept, and then its controls.</summary>
    private static double[] RowOf(Tally tally, Func<Tally, Surprises>[] sources)
    {
        double[] row = new double[1 + (3 * sources.Length)];
        row[0] = tally.Time;
        for (int index = 0; index < sources.Length; index++)
        {
            (row[(3 * index) + 1], row[(3 * index) + 2], row[(3 * index) + 3]) = sources[index](tally);
        }

        return row;
    }

    /// <summary>Weighted least squares without one replication, and the value that it predicts from that replication's controls.</summary>
    private static double[] WeightsOf(int replication, double[][] rows, double[] trust)
    {
        int size = rows[0].Length;
        double[,] moments = new double[size, size];
        double[] own = new double[size];
        for (int index = 0; index < rows.Length; index++)
        {
            double[] row = rows[index];
            bool isOwn = index % Estimate.Replications == replication;
            for (int first = 0; first < size; first++)
            {
                own[first] += isOwn && first > 0 ? row[first] : 0;
                for (int second = first; second < size && !isOwn; second++)
                {
                    moments[first, second] += trust[index] * row[first] * row[second];
                }
            }
        }

        Solve(moments, own);
        double[] weights = new double[rows.Length];
        for (int index = 0; index < rows.Length; index++)
        {
            weights[index] = index % Estimate.Replications == replication ? 0 : trust[index] * Dot(own, rows[index]);
        }

        return weights;
    }

    /// <summary>Solves a symmetric system, given by its upper half, in place. An unknown that earlier ones all but fix is 0.</summary>
    private static void Solve(double[,] matrix, double[] side)
    {
        int size = side.Length;
        double[] least = new double[size];
        for (int row = 0; row < size; row++)
        {
            least[row] = Ridge * matrix[row, row];
        }

        for (int pivot = 0; pivot < size; pivot++)
        {
            matrix[pivot, pivot] = matrix[pivot, pivot] > least[pivot] ? matrix[pivot, pivot] : double.PositiveInfinity;
            for (int row = pivot + 1; row < size; row++)
            {
                double factor = matrix[pivot, row] / matrix[pivot, pivot];
                side[row] -= factor * side[pivot];
                for (int column = row; column < size; column++)
                {
                    matrix[row, column] -= factor * matrix[pivot, column];
                }
            }
        }

        for (int row = size - 1; row >= 0; row--)
        {
            for (int column = row + 1; column < size; column++)
            {
                side[row] -= matrix[row, column] * side[column];
            }

            side[row] /= matrix[row, row];
        }
    }

    private static double Dot(double[] left, double[] right)
    {
        double sum = 0;
        for (int index = 0; index < left.Length; index++)
        {
            sum += left[index] * right[index];
        }

        return sum;
    }

    private sealed record Source(Func<Tally, Surprises> Read, Func<Tally, double> Jobs, Func<Tally, double> Draws);
}
