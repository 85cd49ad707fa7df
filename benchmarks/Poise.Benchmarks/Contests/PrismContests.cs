using System.Globalization;
using System.Text.RegularExpressions;

namespace Poise.Benchmarks.Contests;

/// <summary>Models of the Quantitative Verification Benchmark Set, read in place. The peer is <c>prism</c> on the PATH.</summary>
internal static partial class PrismContests
{
    // PRISM stops on the size of its last step, so its answer is less accurate than its epsilon.
    private const double PeerError = 1e-6;

    private static string Folder => Bench.PathOf("../shared/public/prism") is var folder && Directory.Exists(folder)
        ? folder
        : throw new DirectoryNotFoundException("../shared/public/prism is not beside this checkout");

    private static Executable? Prism => Executable.FirstThatRuns(["-version"], Executable.Find("prism"));

    public static IEnumerable<Row> Tandem() =>
        [Race("tandem.prism", "c=511", "R{\"customers\"}=? [ S ]", null, 523_776).Row, Race("tandem.prism", "c=1023").Row];

    /// <summary>A queue at half load with one command for each state, as exporting tools write them. Its mean length is 1.</summary>
    public static IEnumerable<Row> ManyCommands()
    {
        const int Last = 9971;
        string file = Path.Combine(Path.GetTempPath(), $"poise-{Guid.NewGuid():N}.prism");
        var commands = Enumerable.Range(0, Last + 1)
            .Select(s => $"[] s={s} -> 1:(s'={Math.Min(s + 1, Last)}) + 2:(s'={Math.Max(s - 1, 0)});");
        File.WriteAllLines(file, ["ctmc", "module m", $"s:[0..{Last}];", .. commands, "endmodule"]);
        try
        {
            var (ours, result) = Bench.Ask("solve", file);
            Cost small = Bench.Ask("solve", Bench.PathOf("examples/web-server.yaml")).Cost;
            string ratio = $"{Row.Times(ours.Seconds / small.Seconds)} as long";
            var agreement = Agreement.Of(1e-9, (1, result.At("components.m.s.mean")));
            return [new Row("A PRISM module of 9,972 commands", $"{ours}", "`web-server`", $"{small}", ratio, agreement)];
        }
        finally
        {
            File.Delete(file);
        }
    }

    public static IEnumerable<Row> Kanban() => [Race("kanban.prism", "t=5").Row];

    public static IEnumerable<Row> StartUp()
    {
        var (row, peer) = Race("tandem.prism", "c=5");
        yield return row;
        yield return Row.Of(
            "`web-server`", Bench.Ask("solve", Bench.PathOf("examples/web-server.yaml")).Cost, "PRISM on the row above", peer, null);
    }

    public static IEnumerable<Row> LargeCases() => [Race("cluster.prism", "N=128").Row, Race("tandem.prism", "c=255").Row];

    /// <summary>PRISM stops its Poisson sums at an absolute error, so its answer to a small probability is rougher still.</summary>
    public static IEnumerable<Row> Timed()
    {
        const string Property = "P=? [ F<=2000 !\"minimum\" ]";
        string file = Path.Combine(Folder, "cluster.prism");
        var (ours, result) = Bench.Ask("solve", file, "--set", "N=64", "--property", Property);
        var peer = Prism?.Measure(file, "-const", "N=64", "-pf", Property, "-sparse");
        Agreement? agreement = peer is var (_, output)
            ? Agreement.Of(
                100 * PeerError, (Number(Result().Match(output).Groups[1].Value), result.GetProperty("properties")[0].At("value")))
            : null;
        yield return Row.Of($"`cluster.prism`, N=64, `{Property}`", ours, "PRISM", peer?.Cost, agreement);
    }

    /// <summary>The rows that are too large for the tests. The difference is the distance from the published interval.</summary>
    public static IEnumerable<Row> LargeTimedCases() => Table("TIMED.tsv").Where(row => Number(row[5]) >= 10_000).Select(row =>
    {
        var (ours, result) = Bench.Ask("solve", Path.Combine(Folder, row[0]), "--set", row[1], "--property", row[2]);
        double value = result.GetProperty("properties")[0].At("value");
        var agreement = Agreement.Of(1e-9, (Math.Clamp(value, Number(row[3]), Number(row[4])), value));
        return new Row(
            $"`{row[0]}`, {row[1]}, `{row[2]}`", ours.ToString(), "The published interval", $"{row[3]} to {row[4]}", "", agreement);
    });

    private static IEnumerable<string[]> Table(string name) => File.ReadLines(Path.Combine(Folder, name)).Select(line => line.Split('\t'));

    private static (Row Row, Cost? Peer) Race(string name, string constant)
    {
        string[] known = Table("CASES.tsv").First(row => row[0] == name && row[1] == constant);
        return Race(name, constant, known[2], Number(known[3]), Number(known[4]));
    }

    private static (Row Row, Cost? Peer) Race(string name, string constant, string property, double? reference, double states)
    {
        string file = Path.Combine(Folder, name);
        var (ours, result) = Bench.Ask("solve", file, "--set", constant, "--property", property);
        double value = result.GetProperty("properties")[0].At("value");
        var peer = Prism?.Measure(
            file, "-const", constant, "-pf", property, "-sparse", "-bgs", "-epsilon", "1e-10", "-maxiters", "10000000");
        Agreement? published = reference is null ? null : Agreement.Of(1e-9, (reference.Value, value));
        Agreement? agreement = peer is var (_, output) && published?.Holds != false
            ? Agreement.Of(PeerError, (Number(Result().Match(output).Groups[1].Value), value))
            : published;
        return (Row.Of($"`{name}`, {constant}, {states:N0} states", ours, "PRISM", peer?.Cost, agreement), peer?.Cost);
    }

    private static double Number(string text) => double.TryParse(text, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;

    [GeneratedRegex(@"^Result: (\S+)", RegexOptions.Multiline)]
    private static partial Regex Result();
}
