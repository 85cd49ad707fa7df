using System.Text.RegularExpressions;
using Poise.Tests.Support;

namespace Poise.Tests.Project;

/// <summary>The library's folders depend one way, in the order of the table in docs/architecture.md.</summary>
public partial class LayeringTests
{
    private static readonly string[] Layers =
        [.. FolderRow().Matches(File.ReadAllText(Repository.PathOf("docs/architecture.md"))).Select(row => row.Groups[1].Value)];

    [Fact]
    public void EveryFolderHasItsPlace() => Assert.Equal(
        Layers.Order(),
        Directory.GetDirectories(Repository.PathOf("src/Poise")).Select(Path.GetFileName).Except(["bin", "obj"]).Order());

    [Fact]
    public void AFolderUsesOnlyThoseBeforeIt()
    {
        var files = (
            from layer in Layers.Index()
            from path in Directory.GetFiles(Repository.PathOf($"src/Poise/{layer.Item}"), "*.cs", SearchOption.AllDirectories)
            select (Rank: layer.Index, Name: Path.GetFileName(path), Code: CommentOrText().Replace(File.ReadAllText(path), ""))).ToList();

        // Types in the root namespace need no using, so they are sought by name.
        var homes = files.Where(file => file.Code.Contains("namespace Poise;", StringComparison.Ordinal))
            .SelectMany(file => TypeDeclared().Matches(file.Code).Select(type => (Name: type.Groups[1].Value, file.Rank)))
            .Concat(Layers.Select((layer, rank) => (Name: $"Poise.{layer}", Rank: rank)))
            .ToLookup(home => home.Name, home => home.Rank);
        Assert.Contains(Array.IndexOf(Layers, "Solving"), homes[nameof(SolveOptions)]);
        Assert.Empty(files.SelectMany(file => NameUsed().Matches(file.Code)
            .Where(name => homes[name.Value].Any(rank => rank > file.Rank))
            .Select(name => $"{Layers[file.Rank]}/{file.Name} uses {name.Value}")).Distinct());
    }

    [GeneratedRegex(@"^\| `(\w+)` \|", RegexOptions.Multiline)]
    private static partial Regex FolderRow();

    [GeneratedRegex(@"//.*|""(\\.|[^""\\\n])*""")]
    private static partial Regex CommentOrText();

    [GeneratedRegex(@"^\w[\w ]* (?:class|record|struct|enum|interface) ([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex TypeDeclared();

    [GeneratedRegex(@"(?<![\w.])(Poise\.)?[A-Z]\w*")]
    private static partial Regex NameUsed();
}
