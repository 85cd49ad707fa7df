namespace Poise;

/// <summary>A figure as it was measured and as a model predicts it. Times are in seconds.</summary>
public sealed class ComparedFigure
{
    internal ComparedFigure()
    {
    }

    /// <summary>Null if the data are too few to show it.</summary>
    public double? Measured { get; internal init; }

    /// <summary>The half-width of its 95% interval, or null if that is not known. Of a percentile, it is the longer side.</summary>
    public double? MeasuredHalfWidth { get; internal init; }

    /// <summary>Null if the model has no finite value.</summary>
    public double? Predicted { get; internal init; }

    /// <summary>The half-width of the simulation's 95% interval.</summary>
    public double? PredictedHalfWidth { get; internal init; }

    /// <summary>Whether the two differ by no more than their sampling errors, or than 5%. Null if the data cannot tell.</summary>
    public bool? Agrees { get; internal init; }
}

/// <summary>A model's figures beside those that were measured, at the measured load.</summary>
public sealed class ModelComparison
{
    internal ModelComparison()
    {
    }

    /// <summary>By class, and then by <c>throughput</c>, <c>response_time</c>, <c>p50</c>, <c>p95</c> and <c>p99</c>.</summary>
    public IReadOnlyDictionary<string, IReadOnlyDictionary<string, ComparedFigure>> Classes { get; internal init; } = null!;

    /// <summary>By operation, and then by <c>throughput</c> and <c>response_time</c>.</summary>
    public IReadOnlyDictionary<string, IReadOnlyDictionary<string, ComparedFigure>> Operations { get; internal init; } = null!;

    /// <summary>The measured requests per second, or null if they all came at one moment.</summary>
    public double? Load { get; internal init; }

    /// <summary>The simulation that gave the predictions.</summary>
    public Solution Prediction { get; internal init; } = null!;

    /// <summary>Whether model and measurements agree, and where they part, in sentences.</summary>
    public string Finding { get; internal set; } = "";

    /// <summary>The comparisons at the other loads that the data hold, the lowest first.</summary>
    public IReadOnlyList<ModelComparison> OtherLoads { get; internal set; } = [];

    /// <summary>
    /// The same without the requests that were held up while the whole system stood still, or null if it never did or the predicted times
    /// are not too low.
    /// </summary>
    public ModelComparison? WithoutStandstills { get; internal set; }

    /// <summary>How much of the data was not used, and why.</summary>
    public IReadOnlyList<string> LeftOut { get; internal init; } = [];

    /// <summary>What a reader of the figures should know.</summary>
    public IReadOnlyList<string> Warnings { get; internal set; } = [];

    /// <summary>What was read.</summary>
    internal string Source { get; init; } = "";
}

/// <summary>A model that was built from measurements. Nothing has been written to disk.</summary>
public sealed class FittedModel
{
    internal FittedModel()
    {
    }

    /// <summary>The model, which needs no file.</summary>
    public Model Model { get; internal init; } = null!;

    /// <summary>The model file, with its comments.</summary>
    public string Text { get; internal init; } = "";

    /// <summary>The path and text of the CSV file that the model file reads, or null if it reads none.</summary>
    public (string Path, string Text)? Samples { get; internal init; }

    /// <summary>What the data could not show, and what was assumed in its place.</summary>
    public IReadOnlyList<string> Guesses { get; internal init; } = [];

    /// <summary>How much of the data was not used, and why.</summary>
    public IReadOnlyList<string> LeftOut { get; internal init; } = [];

    /// <summary>The model beside the data that it came from, or why it cannot be simulated.</summary>
    public Outcome<ModelComparison> Comparison { get; internal init; } = null!;

    internal string Source { get; init; } = "";

    /// <summary>The files that held measurements.</summary>
    internal IReadOnlyList<string> Inputs { get; init; } = [];

    internal IReadOnlyList<string> Notes { get; init; } = [];
}
