using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace Poise.Cli.Running;

/// <summary>
/// Finds ASP.NET Core beside the runtime, for the one command that needs it. If the tool named that framework as its own, no command would
/// start on a machine that has only the base runtime.
/// </summary>
internal static class WebFramework
{
    /// <exception cref="UsageException">It is not installed.</exception>
    public static void Find()
    {
        Version runtime = Environment.Version;
        var versions = new DirectoryInfo(Path.Combine(RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "Microsoft.AspNetCore.App"));
        DirectoryInfo folder = (
            from each in versions.Exists ? versions.GetDirectories($"{runtime.Major}.{runtime.Minor}.*") : []
            orderby Version.TryParse(each.Name, out Version? version) ? version : null
            select each).LastOrDefault()
            ?? throw new UsageException(
                $"serve needs the ASP.NET Core {runtime.Major} runtime, which is not installed. It comes with the .NET SDK.");
        AssemblyLoadContext.Default.Resolving += (context, name) =>
            Path.Combine(folder.FullName, $"{name.Name}.dll") is var path && File.Exists(path) ? context.LoadFromAssemblyPath(path) : null;
    }
}
