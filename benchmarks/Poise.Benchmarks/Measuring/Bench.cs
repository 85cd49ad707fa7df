using System.Diagnostics;
using System.Text.Json;

namespace Poise.Benchmarks.Measuring;

/// <summary>Finds the tool, the models and the peers.</summary>
internal static class Bench
{
    private static readonly string Root = Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "../../../../.."));

    private static readonly Executable Tool = new(
        Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
        PathOf($"src/Poise.Cli/{Path.GetRelativePath(PathOf("benchmarks/Poise.Benchmarks"), AppContext.BaseDirectory)}/Poise.Cli.dll"));

    public static string PathOf(string relative) => Path.GetFullPath(Path.Combine(Root, relative));

    public static string Model(string name) => PathOf($"benchmarks/models/{name}.yaml");

    public static string Peer(string script) => PathOf($"benchmarks/peers/{script}");

    /// <summary>A Python that has a module, or null.</summary>
    public static Executable? PythonWith(string module) =>
        Executable.FirstThatRuns(["-c", $"import {module}"], "/usr/bin/python3", Executable.Find("python3"));

    public static (Cost Cost, string Output) RunTool(params string[] arguments) => Tool.Measure(arguments);

    public static Process StartTool(params string[] arguments) => Tool.Launch(arguments);

    public static (Cost Cost, JsonElement Result) Ask(params string[] arguments)
    {
        var (cost, output) = Tool.Measure([.. arguments, "--json"]);
        return (cost, JsonElement.Parse(output));
    }

    public static double At(this JsonElement result, string path) =>
        path.Split('.').Aggregate(result, (element, key) => element.GetProperty(key)).GetDouble();

    /// <summary>The figures stored beside a model, each with the one that a result has.</summary>
    public static IEnumerable<(double Expected, double Actual)> Stored(string model, Func<string, double> figureAt) =>
        JsonElement.Parse(File.ReadAllText(Path.ChangeExtension(Model(model), ".expected.json"))).GetProperty("solve").EnumerateObject()
            .Where(field => field.Value.ValueKind == JsonValueKind.Number).Select(field => (field.Value.GetDouble(), figureAt(field.Name)));
}
