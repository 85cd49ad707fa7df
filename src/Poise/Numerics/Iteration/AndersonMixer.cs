using Poise.Basics;

namespace Poise.Numerics.Iteration;

/// <summary>
/// Anderson acceleration (Walker and Ni, "Anderson acceleration for fixed-point iterations") of the relative changes of a vector, so that
/// every state counts alike and stays positive.
/// </summary>
/// <param name="parts">The vector, in one part for each thread.</param>
/// <param name="work">The threads.</param>
internal sealed class AndersonMixer(ArraySegment<double>[] parts, Work work)
{
    public const int BytesPerState = 8 + (8 * Depth);

    private const int Depth = History.Depth;
    private const double Ridge = 1e-6;
    private const double GreatestStepToExtrapolate = 1;

    private readonly History[] histories = Array.ConvertAll(parts, part => new History(part));
    private readonly double[,] products = new double[Depth, Depth];
    private readonly double[] projections = new double[Depth];
    private int steps;

    // The step whose difference from the one before says nothing, since the map changed between them.
    private int firstOfMap;

    /// <summary>The greatest relative change that the last step made.</summary>
    public double LastStep { get; private set; } = double.PositiveInfinity;

    /// <summary>The greatest relative difference between the results of the last two steps.</summary>
    public double LastMove { get; private set; }

    private int Known => Math.Clamp(steps - 1, 0, Depth);

    /// <summary>Forgets the history. The next step starts from the vector as it is.</summary>
    public void Restart()
    {
        (steps, firstOfMap) = (0, 0);
        work.ForEach(histories.Length, part => histories[part].Restart());
    }

    /// <summary>Keeps the history, for steps that differ from those so far by little but a constant.</summary>
    public void ChangeMap() => firstOfMap = steps + 1;

    /// <summary>Records the vector as the result of a step.</summary>
    public void Record()
    {
        int newest = (steps++ + Depth - 1) % Depth;
        work.ForEach(histories.Length, part => histories[part].Record(newest, Known));
        for (int j = 0; j < Known; j++)
        {
            products[newest, j] = products[j, newest] = histories.Sum(history => history.Products[j]);
            projections[j] = histories.Sum(history => history.Projections[j]);
        }

        if (firstOfMap > 1 && steps - firstOfMap < Depth)
        {
            Ignore((firstOfMap - 2) % Depth);
        }

        (LastStep, LastMove) = (0, 0);
        foreach (History history in histories)
        {
            (LastStep, LastMove) = (Math.Max(LastStep, history.GreatestChange), Math.Max(LastMove, history.GreatestMove));
        }
    }

    /// <summary>Moves the vector to the combination of the last results that is expected to change least.</summary>
    public void Extrapolate()
    {
        if (LastStep > GreatestStepToExtrapolate)
        {
            Restart();
            return;
        }

        double[] shares = LeastSquares();
        work.ForEach(histories.Length, part => histories[part].Extrapolate(shares, (steps - 1) % Depth));
    }

    /// <summary>Gives back the memory, and ends the mixer's use.</summary>
    public void Release() => Array.ForEach(histories, history => history.Release());

    private void Ignore(int place)
    {
        for (int j = 0; j < Depth; j++)
        {
            products[place, j] = products[j, place] = j == place ? 1 : 0;
        }

        projections[place] = 0;
    }

    /// <summary>Solves the normal equations. The ridge keeps them positive definite in spite of single precision.</summary>
    private double[] LeastSquares()
    {
        double[,] system = new double[Known, Known];
        for (int row = 0; row < Known; row++)
        {
            for (int column = 0; column < Known; column++)
            {
                system[row, column] = products[row, column] * (row == column ? 1 + Ridge : 1);
            }
        }

        return Known > 0 && new LuFactors(system).Solve(projections[..Known]) is var shares && Array.TrueForAll(shares, double.IsFinite)
            ? shares
            : [];
    }
}
