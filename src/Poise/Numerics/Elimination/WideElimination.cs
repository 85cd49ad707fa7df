using System.Runtime.CompilerServices;
using Poise.Basics;

namespace Poise.Numerics.Elimination;

/// <summary>Carries out a plan in numbers that cannot underflow. It is slow, and is for chains that doubles cannot do.</summary>
internal sealed class WideElimination(RateMatrix matrix, EliminationPlan plan, Work work)
{
    /// <summary>About how many operations of the vector kernel take the time of one here.</summary>
    public const double Slowness = 60;

    private readonly WideNumber[]?[] updates = new WideNumber[plan.Fronts.Length][];
    private readonly WideNumber[][] factors = new WideNumber[plan.Fronts.Length][];

    /// <summary>Numbers proportional to the probabilities of an irreducible chain.</summary>
    public static WideNumber[] Solve(StationaryProblem problem, EliminationPlan plan, Work work)
    {
        const string Subject =
            "Some parts of this chain reach each other so rarely that ordinary numbers underflow. Elimination in wider numbers";
        if (Slowness * plan.Operations > problem.MostOperations || (double)plan.LargestFront * plan.LargestFront > Array.MaxLength)
        {
            throw new RefusalException(RefusalCause.TooLarge, $"{Subject} would take too long.", Work.SmallerModelAdvice);
        }

        double numbers = plan.Layout.WholeLength + plan.Layout.ArenaLength(work.Threads);
        work.RequireMemory(SparseElimination.BytesFor(plan, work) + (16 * numbers), Subject);
        var elimination = new WideElimination(problem.Matrix, plan, work);
        plan.Ordering.Sections.Ascend(work, () => elimination.Eliminate);
        return elimination.Substitute();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void EliminatePivot(WideNumber[] rates, int size, int pivot, Span<WideNumber> column)
    {
        Span<WideNumber> row = rates.AsSpan((pivot * size) + pivot + 1, size - pivot - 1);
        WideNumber total = default;
        foreach (WideNumber rate in row)
        {
            total += rate;
        }

        for (int source = pivot + 1; source < size; source++)
        {
            WideNumber share = column[source - pivot] = rates[(source * size) + pivot] / total;
            Span<WideNumber> target = rates.AsSpan((source * size) + pivot + 1, share.IsZero ? 0 : row.Length);
            for (int index = 0; index < target.Length; index++)
            {
                target[index] += share * row[index];
            }
        }
    }

    private void Eliminate(Section section, Func<bool> othersAreIdle)
    {
        var (first, end) = plan.FrontsOf(section);
        for (int index = first; index < end; index++)
        {
            Front front = plan.Fronts[index];
            int size = front.Size, boundary = front.Boundary.Count;
            WideNumber[] rates = Assemble(front), factor = factors[index] = new WideNumber[front.FactorLength];
            for (int pivot = 0, offset = 0; pivot < front.Pivots; offset += size - pivot++)
            {
                work.Cancellation.ThrowIfCancellationRequested();
                EliminatePivot(rates, size, pivot, factor.AsSpan(offset));
            }

            WideNumber[] update = updates[index] = new WideNumber[boundary * boundary];
            for (int row = 0; row < boundary; row++)
            {
                Array.Copy(rates, ((front.Pivots + row) * size) + front.Pivots, update, row * boundary, boundary);
            }
        }

        lock (factors)
        {
            work.Report("Eliminating states in wide numbers", section.End, matrix.StateCount);
        }
    }

    private WideNumber[] Assemble(in Front front)
    {
        int size = front.Size;
        var rates = new WideNumber[size * size];
        for (int pivot = 0; pivot < front.Pivots; pivot++)
        {
            foreach (Link link in plan.Links.AsSpan(plan.LinkStarts[front.Start + pivot]..plan.LinkStarts[front.Start + pivot + 1]))
            {
                var (from, to) = link.Other >= 0 ? (pivot, link.Other) : (~link.Other, pivot);
                rates[(from * size) + to] = matrix.RatesOf(plan.Ordering.States[front.PositionOf(from)])[link.Move];
            }
        }

        for (int child = front.FirstChild; child != Front.None; child = plan.Fronts[child].NextSibling)
        {
            int[] numbers = new int[plan.Fronts[child].Boundary.Count];
            front.Locate(plan.Fronts[child].Boundary, numbers);
            WideNumber[] update = updates[child]!;
            updates[child] = null;
            for (int row = 0; row < numbers.Length; row++)
            {
                for (int column = 0; column < numbers.Length; column++)
                {
                    rates[(numbers[row] * size) + numbers[column]] += update[(row * numbers.Length) + column];
                }
            }
        }

        return rates;
    }

    private WideNumber[] Substitute()
    {
        int[] states = plan.Ordering.States;
        var weights = new WideNumber[states.Length];
        weights[states[^1]] = 1;
        for (int index = plan.Fronts.Length - 2; index >= 0; index--)
        {
            Front front = plan.Fronts[index];
            for (int pivot = front.Pivots - 1, offset = factors[index].Length; pivot >= 0; pivot--)
            {
                offset -= front.Size - pivot;
                for (int source = pivot + 1; source < front.Size; source++)
                {
                    int position = source < front.Pivots ? front.Start + source : front.Boundary[source - front.Pivots];
                    weights[states[front.Start + pivot]] += weights[states[position]] * factors[index][offset + source - pivot];
                }
            }
        }

        return weights;
    }
}
