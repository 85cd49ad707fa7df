namespace Poise.Chains;

/// <summary>A limit on a weighted sum of the extents.</summary>
internal sealed record Facet(double[] Weights, double MostHeight)
{
    public double Height(ReadOnlySpan<int> extents)
    {
        double height = 0;
        for (int i = 0; i < Weights.Length; i++)
        {
            height += Weights[i] * extents[i];
        }

        return height;
    }
}

/// <summary>The part of an infinite state space that a truncation keeps: a box, less its unlikely corners.</summary>
/// <param name="Bounds">The greatest size of each extent.</param>
/// <param name="Facet">A further limit, if any.</param>
internal sealed record Region(int[] Bounds, Facet? Facet = null)
{
    /// <summary>The region of a model without extents.</summary>
    public static Region Whole { get; } = new([]);

    /// <summary>Limits that follow the shape of the likely states, in place of the facet.</summary>
    public Walls? Walls { get; init; }

    public bool IsBox => Facet is null && Walls is null;

    /// <summary>About how many combinations of sizes it holds.</summary>
    public double Points => Walls?.Points ?? PointsBelowFacet();

    public bool Contains(ReadOnlySpan<int> extents)
    {
        for (int i = 0; i < Bounds.Length; i++)
        {
            if (extents[i] > Bounds[i])
            {
                return false;
            }
        }

        return Walls?.Contain(extents) ?? (Facet is null || Facet.Height(extents) <= Facet.MostHeight);
    }

    private double PointsBelowFacet()
    {
        const int Slices = 128;
        double[] byHeight = new double[Slices + 1];
        byHeight[0] = 1;
        for (int index = 0; index < Bounds.Length; index++)
        {
            double slicesPerUnit = Facet is { } facet ? Slices * facet.Weights[index] / facet.MostHeight : 0;
            double SizesUpTo(int slice) => slice < 0 ? 0 : 1 + Math.Min(Bounds[index], Math.Floor((slice + 0.5) / slicesPerUnit));
            double[] sizes = [.. Enumerable.Range(0, Slices + 1).Select(slice => SizesUpTo(slice) - SizesUpTo(slice - 1))];
            for (int height = Slices; height >= 0; height--)
            {
                double sum = 0;
                for (int slice = 0; slice <= height; slice++)
                {
                    sum += sizes[slice] * byHeight[height - slice];
                }

                byHeight[height] = sum;
            }
        }

        return byHeight.Sum();
    }
}
