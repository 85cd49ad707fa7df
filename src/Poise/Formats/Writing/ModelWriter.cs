using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace Poise.Formats.Writing;

/// <summary>Writes a model file as a person would: short mappings on one line, and each formula on a line of its own.</summary>
internal static partial class ModelWriter
{
    private const int LongestLine = 80;

    /// <param name="root">The model.</param>
    /// <param name="path">The file's name, whose extension chooses between YAML and JSON.</param>
    /// <param name="comments">The lines of a comment at the top. JSON has no comments.</param>
    public static string Write(JsonObject root, string path, IReadOnlyList<string> comments)
    {
        if (Path.GetExtension(path).Equals(".json", StringComparison.OrdinalIgnoreCase))
        {
            var options =
                new JsonSerializerOptions { WriteIndented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
            return WithNumbers(root)!.ToJsonString(options) + "\n";
        }

        using var text = new StringWriter { NewLine = "\n" };
        foreach (string line in comments)
        {
            text.WriteLine($"# {Unprintable().Replace(line, " ")}");
        }

        new YamlStream(new YamlDocument(ToYaml(root, depth: 0)))
            .Save(new Emitter(text, EmitterSettings.Default.WithNewLine("\n")), assignAnchors: false);
        string document = text.ToString();
        return document.EndsWith("\n...\n", StringComparison.Ordinal) ? document[..^"...\n".Length] : document;
    }

    [GeneratedRegex(@"\A-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?\z")]
    private static partial Regex JsonNumber();

    [GeneratedRegex(@"[\p{C}\p{Zl}\p{Zp}]")]
    private static partial Regex Unprintable();

    private static JsonNode? WithNumbers(JsonNode? node) => node switch
    {
        JsonObject map => new JsonObject(map.Select(entry => KeyValuePair.Create(entry.Key, WithNumbers(entry.Value)))),
        JsonArray list => new JsonArray([.. list.Select(WithNumbers)]),
        _ => node is not null && JsonNumber().IsMatch(node.ToString()) ? JsonNode.Parse(node.ToString()) : node?.DeepClone(),
    };

    private static YamlNode ToYaml(JsonNode? node, int depth) => node switch
    {
        JsonObject map => new YamlMappingNode(map.SelectMany(entry => new[] { Scalar(entry.Key), ToYaml(entry.Value, depth + 1) }))
        {
            Style = depth > 1 && FitsOnALine(map) ? MappingStyle.Flow : MappingStyle.Block,
        },
        JsonArray list => new YamlSequenceNode(list.Select(item => ToYaml(item, depth + 1)))
        {
            Style = depth == 1 || list.Any(item => item is JsonObject || (item is JsonArray inner && inner.Any(step => step is JsonObject)))
                ? SequenceStyle.Block
                : SequenceStyle.Flow,
        },
        null => new YamlScalarNode("null"),
        _ => Scalar(node.ToString()),
    };

    private static bool FitsOnALine(JsonObject map) =>
        map.All(entry => entry.Value is JsonValue value && !value.ToString().AsSpan().ContainsAny(",<>="))
        && map.Sum(entry => entry.Key.Length + entry.Value!.ToString().Length + 4) <= LongestLine;

    /// <summary>The emitter does not quote the words that would be read as nothing, or every control character.</summary>
    private static YamlScalarNode Scalar(string text)
    {
        bool needsQuotes = text is "~" or "null" or "Null" or "NULL" or "<<" || Unprintable().IsMatch(text);
        return new(text) { Style = needsQuotes ? ScalarStyle.DoubleQuoted : ScalarStyle.Any };
    }
}
