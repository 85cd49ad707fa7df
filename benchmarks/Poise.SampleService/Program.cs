using OpenTelemetry.Trace;
using Poise;
using Poise.SampleService;

// Fits a model to the shop at half load, and checks what it predicts against runs that it has not seen.
const int Connections = 4;
const double WarmUpSeconds = 3, MeanAim = 0.1, TailAim = 0.2;
if (args is not [var folder, var length] || !int.TryParse(length, out int seconds) || seconds is < 5 or > 1800)
{
    Console.Error.WriteLine("Give a folder for the traces and the model, and the seconds of each of three runs, from 5 to 1800.");
    return 2;
}

Directory.CreateDirectory(folder);
var known = new FitOptions { Servers = new Dictionary<string, int> { ["shop"] = 8, ["database"] = Connections } };
FittedModel fitted = Fitter.Fit([await Measure("half", 8, 100)], Path.Combine(folder, "shop.yaml"), known).Value;
File.WriteAllText(Path.Combine(folder, "shop.yaml"), fitted.Text);
if (fitted.Samples is var (samplesPath, samples))
{
    File.WriteAllText(samplesPath, samples);
}

// The load at which the model's workers are 85% busy. Short steps keep it from overshooting.
double peak = fitted.Model.Parameters["load"];
for (int step = 0; step < 10; step++)
{
    Solution solution = Solver.Simulate(fitted.Model.With("load", peak), new SimulationOptions { Events = 1_000_000 }).Value;
    peak = Math.Min(peak * Math.Sqrt(0.85 / (solution.Stations["shop"].Utilization ?? 1)), 400);
}

Console.WriteLine("| Workers | Load | Busy | Class | Figure | Measured | Predicted | Error |\n|--:|--:|--:|---|---|--:|--:|--:|");
bool isMet = Print(8, fitted.Comparison.Value);
foreach (var (name, workers) in new[] { ("peak", 8), ("resized", 12) })
{
    isMet &= Print(workers, Fitter.Compare(fitted.Model.With("shop_servers", workers), [await Measure(name, workers, peak)]).Value);
}

Console.WriteLine($"\nMeans within {MeanAim:P0} and p99 within {TailAim:P0}: {(isMet ? "yes" : "no")}");
return isMet ? 0 : 1;

async Task<string> Measure(string name, int workers, double rate)
{
    string path = Path.Combine(folder, $"{name}.json");
    await using var shop = new Shop(workers, Connections);
    int port = await shop.Start();
    LoadGenerator.Run(port, rate / 2, WarmUpSeconds);
    await using FileStream file = File.Create(path);
    using TracerProvider tracer = TraceFile.Record(file);
    if (!LoadGenerator.Run(port, rate, seconds))
    {
        Console.Error.WriteLine($"The service fell behind in the run '{name}', which was cut short. Is the machine busy?");
    }

    tracer.ForceFlush();
    return path;
}

// A virtual machine that is paused holds up the service and its load alike, which is no part of the system that was fitted.
static bool Print(int workers, ModelComparison comparison)
{
    bool isMet = PrintRows($"{workers}", comparison);
    if (comparison.WithoutStandstills is not { } undisturbed)
    {
        return isMet;
    }

    Console.Error.WriteLine(comparison.Finding);
    return PrintRows($"{workers}, without standstills", undisturbed);
}

static bool PrintRows(string workers, ModelComparison comparison)
{
    bool isMet = true;
    foreach (var (name, figures) in comparison.Classes)
    {
        foreach (var (key, aim) in new[] { ("response_time", MeanAim), ("p99", TailAim) })
        {
            ComparedFigure figure = figures[key];
            double? error = (figure.Predicted / figure.Measured) - 1;
            isMet &= error <= aim && error >= -aim;
            Console.WriteLine(
                $"| {workers} | {comparison.Load:F0}/s | {comparison.Prediction.Stations["shop"].Utilization:0%} | {name} | {key} | "
                + $"{figure.Measured * 1e3:F1} \u00b1 {figure.MeasuredHalfWidth * 1e3:F1} ms | {figure.Predicted * 1e3:F1} ms | "
                + $"{error:+0%;-0%;0%} |");
        }
    }

    return isMet;
}
