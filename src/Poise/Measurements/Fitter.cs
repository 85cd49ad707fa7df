using Poise.Basics;
using Poise.Formats;
using Poise.Measurements;
using Poise.Measurements.Fitting;
using Poise.Measurements.Requests;
using Poise.Models.Networks;

namespace Poise;

/// <summary>Builds a model from traces and request logs, and checks a model against them.</summary>
public static class Fitter
{
    /// <summary>Builds a model in which the time spent queueing is told from the time spent in service.</summary>
    /// <param name="paths">Files and folders with OTLP, Jaeger or Zipkin JSON, CSV logs or nginx logs, packed with gzip or not.</param>
    /// <param name="modelPath">Where the model file will be kept. Its file of samples is named after it.</param>
    /// <param name="options">What the data cannot show.</param>
    /// <param name="progress">Is told how far the work has come.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ModelException">A file cannot be read, or an option does not suit the data.</exception>
    public static Outcome<FittedModel> Fit(
        IReadOnlyList<string> paths,
        string modelPath = "model.yaml",
        FitOptions? options = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(paths);
        ArgumentNullException.ThrowIfNull(modelPath);
        options ??= new FitOptions();
        Work work = new Work { Progress = progress, Cancellation = cancellation }.Within(options.TimeLimit);
        return work.InTime(() =>
        {
            var data = Observations.Read(paths, options, model: null, work);
            var table = new SampleTable(modelPath);
            string text = new ModelText(data, options, table).Write();
            string? samples = table.Text();
            Network model = Build(text, modelPath, table.FileName, samples);
            return Outcome.Of(new FittedModel
            {
                Model = model,
                Text = text,
                Samples = samples is null ? null : (Path.Combine(Path.GetDirectoryName(modelPath) ?? "", table.FileName), samples),
                Guesses = [.. data.Intake.Guesses.Distinct()],
                LeftOut = [.. data.Intake.LeftOut],
                Inputs = [.. data.Periods.SelectMany(period => period.Requests, (_, run) => data.Intake.Files[run.File]).Distinct()],
                Notes = data.Intake.Notes,
                Source = data.Summary,
                Comparison = work.InTime(() => Outcome.Of(Comparer.Compare(data, model))),
            });
        });
    }

    /// <summary>
    /// Simulates a network, and sets its figures beside the measured ones. Its parameter <c>load</c> is set to the measured rate of
    /// requests, unless it has been given another value than its file's.
    /// </summary>
    /// <param name="model">A network whose classes and operations are named after the requests and endpoints.</param>
    /// <param name="paths">Files and folders, as for <see cref="Fit"/>.</param>
    /// <param name="options">What the data cannot show.</param>
    /// <param name="progress">Is told how far the work has come.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="ModelException">A file cannot be read, or an option does not suit the data.</exception>
    public static Outcome<ModelComparison> Compare(
        Model model,
        IReadOnlyList<string> paths,
        MeasurementOptions? options = null,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(paths);
        Work work = new Work { Progress = progress, Cancellation = cancellation }.Within(options?.TimeLimit);
        return work.InTime(() =>
        {
            Network network = model as Network ?? throw new RefusalException(
                RefusalCause.NotApplicable, "Only a network has requests to compare.", "'poise fit' writes one from the same files.");
            var data = Observations.Read(paths, options ?? new(), network, work);

            // What the readers had to assume bears on the measured figures too.
            data.Intake.Notes.AddRange(data.Intake.Guesses.Distinct());
            return Outcome.Of(Comparer.Compare(data, network));
        });
    }

    private static Network Build(string text, string path, string samplesName, string? samples)
    {
        try
        {
            var source = YamlSource.Read(TextFile.Clean(text, path), path);
            source.SampleFiles.Supply(samplesName, samples ?? "");
            return (Network)source.Build(new Dictionary<string, string>());
        }
        catch (ModelException exception)
        {
            throw new RefusalException(
                RefusalCause.TooLarge,
                $"The requests do not fit into a model. {exception.Errors[0].Cause}",
                "Fit the traces of fewer services or kinds of request.");
        }
    }
}
