using System.Runtime.CompilerServices;
using Poise.Basics;
using Poise.Numerics.Dense;

namespace Poise.Numerics.Elimination;

/// <summary>
/// Multifrontal elimination of all states but the anchor. Of each front it keeps only the rates into the pivots, which is the half of
/// the factor that substitution needs.
/// </summary>
internal sealed unsafe class Factorisation<T>(RateMatrix matrix, EliminationPlan plan, int[] lists, double[] units, Work work)
    : IDisposable
    where T : struct, ILanes<T>
{
    private const double OperationsBetweenReports = 2e9;

    private readonly FrontArena.Block[] updates = new FrontArena.Block[plan.Fronts.Length];
    private readonly FrontArena arena =
        new(plan.Layout.ArenaLength(work.Threads), work.Holding((long)SparseElimination.BytesFor(plan, work)));

    private readonly NativeBuffer factor = new(plan.Layout.KeptLength);
    private readonly Work alone = work with { Threads = 1 };
    private readonly Lock reporting = new();
    private double operationsDone;
    private volatile int trap = -1;

    /// <summary>Returns the position of a state whose every way to the later states fell below the floors, or -1.</summary>
    public int Run()
    {
        plan.Ordering.Sections.Ascend(work, () => Eliminate);
        return trap;
    }

    /// <summary>The columns of a front that the layout keeps.</summary>
    public double* ColumnsOf(int front) => factor.Start + plan.Layout.Starts[front];

    /// <summary>Eliminates a subtree again.</summary>
    /// <param name="root">The top of the subtree.</param>
    /// <param name="subtree">Receives its fronts, parents first.</param>
    /// <param name="columns">Receives their columns, in the opposite order.</param>
    /// <param name="scratch">From <see cref="CreateScratch"/>.</param>
    /// <returns>The end of the columns.</returns>
    public double* Repeat(int root, List<int> subtree, double* columns, int[] scratch)
    {
        subtree.Clear();
        subtree.Add(root);
        for (int index = 0; index < subtree.Count; index++)
        {
            for (int child = plan.Fronts[subtree[index]].FirstChild; child != Front.None; child = plan.Fronts[child].NextSibling)
            {
                subtree.Insert(index + 1, child);
            }
        }

        for (int index = subtree.Count - 1; index >= 0; index--)
        {
            Eliminate(subtree[index], columns, scratch, alone, passOn: index > 0);
            columns += plan.Fronts[subtree[index]].FactorLength;
        }

        arena.Return(ref updates[root]);
        return columns;
    }

    public int[] CreateScratch() => new int[(2 * plan.LargestFront) + 1];

    public void Dispose()
    {
        foreach (ref FrontArena.Block update in updates.AsSpan())
        {
            arena.Return(ref update);
        }

        arena.Dispose();
        factor.Dispose();
    }

    private void Eliminate(Section section, Func<bool> othersAreIdle)
    {
        var (first, end) = plan.FrontsOf(section);
        int[] scratch = CreateScratch();
        using var discarded = new NativeBuffer(plan.Layout.RepeatedLength + FactorLayout.Padding);
        double operations = 0;
        for (int index = first; index < end && trap < 0; index++)
        {
            double* columns = plan.Layout.Starts[index] < 0 ? discarded.Start : ColumnsOf(index);
            Eliminate(index, columns, scratch, othersAreIdle() ? work : alone, passOn: true);
            operations += plan.Fronts[index].Operations;
            if (operations > OperationsBetweenReports || index == end - 1)
            {
                Report(operations);
                operations = 0;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int index, double* columns, int[] scratch, Work helpers, bool passOn)
    {
        ref Front front = ref plan.Fronts[index];
        updates[index] = arena.Take(DenseFront<T>.UpdateLength(front));
        FrontArena.Block panels = arena.Take(DenseFront<T>.PanelsLength(front));
        try
        {
            var dense = new DenseFront<T>(front, panels.Start, updates[index].Start);
            LoadRates(front, dense);
            AddChildren(front, ref dense, scratch);
            if (dense.Eliminate(columns, helpers) is >= 0 and var pivot)
            {
                trap = front.Start + pivot;
            }
            else if (passOn)
            {
                dense.UpdateBoundary(helpers);
            }
        }
        finally
        {
            arena.Return(ref panels);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LoadRates(in Front front, in DenseFront<T> dense)
    {
        ReadOnlySpan<int> starts = plan.LinkStarts.AsSpan(front.Start);
        Link[] links = plan.Links;
        double[] rates = matrix.RateLists;
        for (int pivot = 0; pivot < front.Pivots; pivot++)
        {
            for (int index = starts[pivot]; index < starts[pivot + 1]; index++)
            {
                int other = links[index].Other;
                int source = front.PositionOf(other >= 0 ? pivot : ~other);
                double rate = rates[lists[source] + links[index].Move] * units[source] * Scale.RowTotal;
                if (other >= 0)
                {
                    dense.SetLeaving(pivot, other, rate);
                }
                else
                {
                    dense.SetEntering(pivot, ~other, rate);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddChildren(in Front front, ref DenseFront<T> dense, int[] scratch)
    {
        for (int child = front.FirstChild; child != Front.None; child = plan.Fronts[child].NextSibling)
        {
            ReadOnlySpan<int> boundary = plan.Fronts[child].Boundary;
            front.Locate(boundary, scratch);
            fixed (int* numbers = scratch)
            {
                dense.Add(updates[child].Start, numbers, boundary.Length, numbers + boundary.Length);
            }

            arena.Return(ref updates[child]);
        }
    }

    private void Report(double operations)
    {
        lock (reporting)
        {
            operationsDone += operations;
            work.Report("Eliminating states", (long)(matrix.StateCount * Math.Min(1, operationsDone / plan.Operations)), matrix.StateCount);
        }
    }
}
