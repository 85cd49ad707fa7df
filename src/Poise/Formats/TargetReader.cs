using Poise.Formats.Yaml;
using Poise.Models;

namespace Poise.Formats;

/// <summary>Reads the key <c>targets</c>. The conditions name figures, so they are parsed by whoever asks whether they are met.</summary>
internal static class TargetReader
{
    private const string Example = "targets: ['classes.order.p99 < 450ms']";

    public static List<Target> Read(ModelReading reading)
    {
        IReadOnlyList<Node> items = reading.Root.Read<IReadOnlyList<Node>>(
            "targets", node => node.IsNull ? [] : node is ScalarNode ? [node] : node.AsList("'targets'", Example).Items, []);
        return
        [
            .. items.Select(item => reading.Faults.Try(() => new Target(item.AsScalar("A target", Example).Text.Trim(), item.Location)))
                .OfType<Target>(),
        ];
    }
}
