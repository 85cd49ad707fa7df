using System.Collections.Concurrent;
using System.Globalization;
using Poise.Models.Features;

namespace Poise.Tests.CrossChecks;

public class CrossCheckTests(ITestOutputHelper output)
{
    private const string UsualSeeds = "1..300";
    private const string VariedServiceSeeds = "1..120";
    private const string UsualServiceSeeds = "1..34";

    [Theory]
    [InlineData(1.0, 1.05, 0.1, true)]
    [InlineData(null, null, 0, true)]
    [InlineData(1.0, 1.2, 0.1, false)]
    [InlineData(1.0, null, 0.1, false)]
    [InlineData(null, 1.0, 0.1, false)]
    [InlineData(double.NaN, double.NaN, 0.1, false)]
    [InlineData(1.0, 2.0, double.PositiveInfinity, false)]
    [InlineData(1.0, 2.0, double.NaN, false)]
    public void AMissingFigureOrToleranceIsNoAgreement(double? expected, double? actual, double tolerance, bool agrees) =>
        Assert.Equal(agrees, CrossCheck.Agrees(expected, actual, tolerance));

    [Fact]
    public void EveryMethodThatFitsARandomModelAgrees() => Check(
        UsualSeeds,
        ofServices: false,
        "product-form", "station-balance", "conditional-product-form", "matrix-geometric", "markov-chain", "flow-balance", "simulation",
        "disguised");

    [Fact]
    public void EveryMethodThatFitsARandomServiceAgrees() =>
        Check(UsualServiceSeeds, ofServices: true, "markov-chain", "percentiles", "simulation", "disguised");

    // Each needs a rare mix of features, and once showed a fault.
    [Theory]
    [InlineData(269, "a repeated job takes the processor from the one it waits for")]
    [InlineData(1112, "only an operation is tagged, and its chain is too large")]
    [InlineData(2479, "a run is interrupted by one that it sends")]
    [InlineData(2537, "a held job and a run want the same place")]
    [InlineData(2818, "a caller shares its processor with its callee")]
    [InlineData(4415, "a pool that calls itself lies behind one thread")]
    [InlineData(5126, "a held job takes the one server that a call would share")]
    public void RareMixesOfFeaturesAgree(int seed, string mix)
    {
        var check = new CrossCheck(seed, ofServices: true);
        check.Run();
        Assert.True(check.Faults.Count == 0, $"Where {mix}: {string.Join('\n', check.Faults)}");
    }

    [Fact]
    public void TheGeneratorUsesEveryFeatureOfServices()
    {
        IEnumerable<Feature> used = SeedsOf(VariedServiceSeeds)
            .SelectMany(seed => ModelFile.Parse(new CrossCheck(seed, ofServices: true).Sketch.Text).Features).Select(use => use.Feature);

        Assert.Empty(
            Enum.GetValues<Feature>().Where(feature => feature is >= Feature.Operations and <= Feature.RecordedArrivals).Except(used));
    }

    private static IEnumerable<int> SeedsOf(string range)
    {
        int[] ends = [.. range.Split("..").Select(end => int.Parse(end, CultureInfo.InvariantCulture))];
        return Enumerable.Range(ends[0], ends[^1] - ends[0] + 1);
    }

    /// <summary>POISE_CROSS_CHECKS=1..10000 runs other seeds.</summary>
    private void Check(string usualSeeds, bool ofServices, params string[] expected)
    {
        string seeds = Environment.GetEnvironmentVariable("POISE_CROSS_CHECKS") ?? usualSeeds;
        ConcurrentBag<string> failures = [], methods = [];
        Parallel.ForEach(SeedsOf(seeds), new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, seed =>
        {
            var check = new CrossCheck(seed, ofServices);
            try
            {
                check.Run();
            }
            catch (Exception exception)
            {
                check.Faults.Add(exception.ToString());
            }

            string outcome = check.Deadlocks ? "deadlock" : check.Answers.Count > 0 ? "any" : "none";
            check.Answers.Select(answer => answer.Method).Distinct().Append(outcome).ToList().ForEach(methods.Add);
            if (check.Faults.Count > 0)
            {
                failures.Add($"Seed {seed}:\n{string.Join('\n', check.Faults.Take(3))}\n{check.Sketch.Text}");
            }
        });

        Dictionary<string, int> counts =
            methods.CountBy(method => method).OrderBy(count => count.Key, StringComparer.Ordinal).ToDictionary();
        output.WriteLine($"Seeds {seeds}: {string.Join(", ", counts.Select(count => $"{count.Key} {count.Value}"))}");
        Assert.True(failures.IsEmpty, $"{failures.Count} models disagree.\n{string.Join('\n', failures.Take(25))}");
        Assert.All(seeds == usualSeeds ? expected : [], method => Assert.InRange(counts.GetValueOrDefault(method), 5, int.MaxValue));
    }
}
