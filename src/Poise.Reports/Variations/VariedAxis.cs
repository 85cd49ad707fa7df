using OxyPlot.Axes;
using Poise.Models;
using Poise.Reports.Charts;

namespace Poise.Reports.Variations;

/// <summary>A varied parameter as an axis: to scale if its values allow that, and otherwise with one step for each.</summary>
internal sealed class VariedAxis
{
    private const int MostLabels = 7;

    // Values are drawn to scale unless the nearest two would be closer than this share of an even step.
    private const double LeastStep = 0.2;

    private readonly Dimension dimension;
    private readonly double scale;
    private readonly string title;
    private readonly bool isEven;

    /// <param name="name">What varies.</param>
    /// <param name="values">Its values, in any order.</param>
    /// <param name="dimension">What they measure.</param>
    /// <param name="hasUnits">Whether the unit of time is the second.</param>
    public VariedAxis(string name, IEnumerable<double> values, Dimension dimension, bool hasUnits)
    {
        (Name, Values, this.dimension, HasUnits) = (name, [.. values.Distinct().Order()], dimension, hasUnits);
        (scale, title) = Units.Title(Name, dimension, hasUnits, Values.Where(double.IsFinite).Select(Math.Abs).Append(0).Max());
        isEven = Values.Length > 1 && Values.All(double.IsFinite) && Values[^1] - Values[0] > 1e-6 * Math.Abs(Values[0])
            && Values.Zip(Values.Skip(1), (low, high) => high - low).Min() >= LeastStep * (Values[^1] - Values[0]) / (Values.Length - 1);
    }

    public bool HasUnits { get; }

    /// <summary>The ends of the axis, which is then to scale however uneven the values are.</summary>
    public (double Low, double High)? Range { get; init; }

    public string Name { get; }

    /// <summary>The values in rising order, each once.</summary>
    public double[] Values { get; }

    /// <summary>The value in the model as it stands, unless the variation is a what-if of several parameters.</summary>
    public double? Current { get; init; }

    /// <summary>The place of the current value, if it has one on the axis.</summary>
    public double? CurrentPlace => Current is { } value ? PlaceOf(value) : null;

    private bool IsToScale => isEven || Range is not null;

    /// <param name="variation">The values.</param>
    /// <param name="model">The model as it stands.</param>
    /// <param name="sample">The model at some point of the grid, whose values may have units that the file's lack.</param>
    public static VariedAxis Of(Variation variation, Model model, Model sample)
    {
        Parameter[] own =
            [.. model.Header.Parameters.Concat(sample.Header.Parameters).Where(parameter => parameter.Name == variation.Name)];
        Dimension dimension = own.Select(parameter => parameter.Dimension).FirstOrDefault(known => known != Dimension.None);
        return new(variation.Name, variation.Values, dimension, model.Header.HasUnits || sample.Header.HasUnits)
        {
            Current = own.FirstOrDefault()?.Value.Value,
        };
    }

    /// <summary>The place of any value, if it has one on the axis.</summary>
    public double? PlaceOf(double value) => Array.IndexOf(Values, value) is >= 0 and var index ? Place(index)
        : IsToScale && value >= (Range?.Low ?? Values[0]) && value <= (Range?.High ?? Values[^1]) ? value * scale : null;

    public double Place(int index) => IsToScale ? Values[index] * scale : index;

    /// <summary>Where a value's stretch starts: half way from the one before. The last ends at Edge(count).</summary>
    public double Edge(int index) => !IsToScale ? index - 0.5
        : Range is var (low, high) && (index == 0 || index == Values.Length) ? (index == 0 ? low : high) * scale
        : index == 0 ? Place(0) - ((Place(1) - Place(0)) / 2)
        : index == Values.Length ? Place(index - 1) + ((Place(index - 1) - Place(index - 2)) / 2)
        : (Place(index - 1) + Place(index)) / 2;

    public string Write(double value) => Units.Write(value, dimension, HasUnits);

    public string Write(int first, int last) => first == last ? Write(Values[first]) : $"{Write(Values[first])} to {Write(Values[last])}";

    public Axis Create()
    {
        var axis = new LinearAxis { Title = title, Minimum = Edge(0), Maximum = Edge(Values.Length) };
        if (!IsToScale)
        {
            axis.Title = Values.Length > 1 ? $"{title}, not to scale" : title;
            axis.MajorStep = Math.Ceiling(Values.Length / (double)MostLabels);
            axis.LabelFormatter = place =>
                (int)Math.Round(place) is >= 0 and var index && index < Values.Length ? Units.Tick(Values[index] * scale) : "";
        }
        else if (Values.All(value => double.IsInteger(value * scale)))
        {
            axis.MinimumMajorStep = 1;
        }

        return axis;
    }
}
