using System.Diagnostics;
using System.Globalization;

namespace Poise.Benchmarks.Measuring;

internal sealed class RunFailedException(string message) : Exception(message);

/// <summary>A program to measure as a whole process, with the arguments that every run begins with.</summary>
internal sealed class Executable(params string[] command)
{
    // GNU time reports the peak memory of a process and its children. Without it, that column is empty.
    private static readonly string? Time = OperatingSystem.IsLinux() ? Find("time") : null;

    /// <summary>The full path of a program on the PATH, or null.</summary>
    public static string? Find(string name) => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, name)).FirstOrDefault(File.Exists);

    /// <summary>The first of some programs that exists and runs a trial without fault, or null.</summary>
    public static Executable? FirstThatRuns(string[] trial, params string?[] paths) =>
        paths.Where(File.Exists).Select(path => new Executable(path!)).FirstOrDefault(program => program.Start(trial).Exit == 0);

    public (Cost Cost, string Output) Measure(params string[] arguments) => Cost.Median(() =>
    {
        var (exit, cost, output, error) = Start(arguments);
        return exit == 0
            ? (cost, output)
            : throw new RunFailedException($"{Path.GetFileName(command[^1])} ended with {exit}: {error.Trim()}");
    });

    /// <summary>Starts a run that goes on until the caller ends it.</summary>
    public Process Launch(string[] arguments) =>
        Process.Start(new ProcessStartInfo(command[0], [.. command[1..], .. arguments]) { RedirectStandardOutput = true })!;

    private (int Exit, Cost Cost, string Output, string Error) Start(string[] arguments)
    {
        string[] line = [.. Time is null ? [] : new[] { Time, "--format=\n%M" }, .. command, .. arguments];
        long start = Stopwatch.GetTimestamp();
        using Process process = Process.Start(new ProcessStartInfo(line[0], line[1..])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;
        Task<string> error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        double? peak = Time is null ? null : 1024 * double.Parse(error.Result.TrimEnd().Split('\n')[^1], CultureInfo.InvariantCulture);
        return (process.ExitCode, new Cost(seconds, peak), output, error.Result);
    }
}
