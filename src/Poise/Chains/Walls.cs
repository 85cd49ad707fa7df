using System.Numerics;
using System.Runtime.CompilerServices;

namespace Poise.Chains;

/// <summary>Facets that together enclose the likely sizes of several extents. Their weights are at most 1, and may be negative.</summary>
internal sealed class Walls
{
    private const int Samples = 2048;

    // The weights of several facets side by side, for one extent after another.
    private readonly Vector<float>[] weights;
    private readonly Vector<float>[] heights;

    /// <param name="facets">The facets.</param>
    /// <param name="bounds">The box that they cut.</param>
    public Walls(Facet[] facets, int[] bounds)
    {
        (Facets, StopFalls) = (facets, facets.Any(facet => facet.Weights.Any(weight => weight < 0)));
        Facet[][] groups = [.. facets.Chunk(Vector<float>.Count)];
        static Vector<float> Gather(Facet[] group, Func<Facet, double> valueOf) =>
            new([.. Enumerable.Range(0, Vector<float>.Count).Select(lane => (float)valueOf(group[lane % group.Length]))]);
        heights = Array.ConvertAll(groups, group => Gather(group, facet => facet.MostHeight));
        weights = [.. groups.SelectMany(group => group[0].Weights.Select((_, extent) => Gather(group, facet => facet.Weights[extent])))];
        Points = CountPoints(bounds);
    }

    public Facet[] Facets { get; }

    /// <summary>Whether a move that only lowers an extent can pass one, as when a short queue falls further behind a long one.</summary>
    public bool StopFalls { get; }

    /// <summary>About how many points of the box are inside.</summary>
    public double Points { get; }

    /// <summary>Whether some sizes are inside, with a margin to spare.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Contain(ReadOnlySpan<int> sizes, float margin = 0)
    {
        for (int group = 0, next = 0; group < heights.Length; group++)
        {
            var height = new Vector<float>(margin);
            foreach (int size in sizes)
            {
                height += weights[next++] * size;
            }

            if (Vector.GreaterThanAny(height, heights[group]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Each sample draws one size after another from those that are still possible, and multiplies the numbers of choices. Unlike points
    /// thrown at the box, this finds a thin shape in many dimensions.
    /// </summary>
    private double CountPoints(int[] bounds)
    {
        var random = new Random(1);
        double[] widest = Array.ConvertAll(
            Facets, facet => facet.MostHeight - facet.Weights.Select((weight, extent) => Math.Min(0, weight) * bounds[extent]).Sum());
        double[] room = new double[widest.Length];
        double sum = 0;
        for (int sample = 0; sample < Samples; sample++)
        {
            widest.CopyTo(room, 0);
            double points = 1;
            for (int extent = 0; extent < bounds.Length && points > 0; extent++)
            {
                (double low, double high) = (0, bounds[extent]);
                for (int wall = 0; wall < room.Length; wall++)
                {
                    double weight = Facets[wall].Weights[extent];
                    if (weight > 0)
                    {
                        high = Math.Min(high, room[wall] / weight);
                    }
                    else if (weight < 0)
                    {
                        low = Math.Max(low, (room[wall] += weight * bounds[extent]) / weight);
                    }
                }

                double choices = Math.Max(0, Math.Floor(high) - Math.Ceiling(low) + 1);
                double size = Math.Ceiling(low) + Math.Floor(choices * random.NextDouble());
                points *= choices;
                for (int wall = 0; wall < room.Length; wall++)
                {
                    room[wall] -= Facets[wall].Weights[extent] * size;
                }
            }

            sum += points;
        }

        return sum / Samples;
    }
}
