using System.Globalization;
using System.Xml.Linq;
using Poise.Tests.CrossChecks;

namespace Poise.Tests.Reports;

/// <summary>Every kind of model and of answer gets a page, which says what it leaves out.</summary>
public class PageTests
{
    private const string UsualSeeds = "1..20";

    public static string Tandem(int stations) =>
        $"stations: {{{string.Join(", ", Enumerable.Range(1, stations).Select(index => $"s{index}: {{}}"))}}}\n"
        + $"classes: {{job: {{population: 20, route: [{string.Join(", ", Enumerable.Range(1, stations).Select(index => $"s{index}"))}], "
        + $"service: {{{string.Join(", ", Enumerable.Range(1, stations).Select(index => $"s{index}: {index}"))}}}}}}}";

    [Theory]
    [InlineData("web-server.yaml", "request to fetch|fetch to script, 60%|fetch to done, 40%|script to done|fetch to cpu|script to cpu")]
    [InlineData("papers/interacting-g-network.yaml", "a to b, to_b 0.8284|b to c, to_c 0.8284|c to a, kill 0.8284")]
    [InlineData("shop.jmva", "Clerks to Terminals, × 1|Clerks to App server, × 4|Clerks to Disk, × 3|Orders to App server, × 1")]
    [InlineData("worker-pool.prism", "queue to first, take|queue to second, take (2)")]
    public void TheDiagramHasTheModelsLines(string example, string lines) => Assert.Equal(
        lines.Split('|').Order(),
        Drawn.Page(Drawn.Example(example)).All("wide")[0].Descendants("g").Where(part => part.Element("path") is not null)
            .Select(line => line.Element("title")!.Value).Order());

    [Fact]
    public void AThousandStationsShowTheBusiestAndListAll()
    {
        XElement page = Drawn.Page(ModelFile.Parse(Tandem(1000)));
        Assert.Equal(
            ["994 other stations", "s1000", "s995", "s996", "s997", "s998", "s999"],
            page.All("wide")[0].All("station").Select(box => box.All("name")[0].Value).Order(StringComparer.Ordinal));
        Assert.Contains("too large to draw whole", page.Section("model").Value);
        Assert.Equal(1001, page.Section("figures").Descendants("tbody").Elements().Count());
        Assert.Contains("These are the 5 longest queues, of 1,000.", page.Value);
    }

    [Theory]
    [InlineData("120/s", null, "Overloaded:")]
    [InlineData("80/s", SolutionMethod.FlowBalance, "Stable:")]
    public void TheAnswerComesFirstAndAnEmptySectionIsLeftOut(string load, SolutionMethod? method, string answer)
    {
        XElement page = Drawn.Page(Drawn.Example("web-server.yaml").With("load", load), new SolveOptions { Method = method });
        Assert.StartsWith(answer, page.Descendants("section").First().Value);
        Assert.DoesNotContain("distributions", page.Ids());
        Assert.DoesNotContain("fails", page.Section("product-form").Value);
    }

    [Fact]
    public void ApproximateFiguresAreWarnedOfAndDrawnHollow()
    {
        Model model = ModelFile.Parse("parameters: {jobs_in_all: 20}\n" + Tandem(3).Replace("population: 20", "population: jobs_in_all"));
        XElement page = Drawn.Page(model, new SolveOptions { Method = SolutionMethod.Approximate }, "jobs_in_all=1..3");
        Assert.Contains("their error has no bound", page.Section("answer").Value);
        Assert.NotEmpty(page.Section("answer").All("warnings"));
        Assert.Equal(["#fff", "#fff", "#fff"], page.Figure("Throughput").All("series")[0].Elements("path").Select(mark =>
            mark.Text("fill")));
    }

    [Fact]
    public void AModelWithNoAnswerIsRefusedUnlessAVariationHasOne()
    {
        Model model = ModelFile.Parse("""
            parameters: {size: 2}
            stations: {a: {capacity: 1, when_full: hold}, b: {capacity: 1, when_full: hold}}
            classes: {job: {arrival_rate: 1, routing: {start: {a: 1}, a: {b: 1}, b: {a: (size - 1) / 2}}, service: {a: 1, b: 1}}}
            """);
        Assert.Equal(RefusalCause.Deadlock, Report.Create(model).Refusal?.Cause);
        Report report = Report.Create(model, new ReportOptions { Variations = [Variation.Of("size", 1, 2)] }).Value;
        Assert.Null(report.Solution);
        Assert.Contains("stable at 1; no answer at 2", report.Html);
        Assert.StartsWith("No trustworthy answer.", report.Warnings[0]);
    }

    [Fact]
    public void AJmvaFileDrawsItsOwnWhatIf() =>
        Assert.Equal("As Orders.arrival_rate varies", Drawn.Page(Drawn.Example("shop.jmva")).Section("curves").Element("h2")!.Value);

    [Fact]
    public void ThePageDependsOnNeitherThreadsNorCulture()
    {
        string Html(int threads) => Report.Create(
            ModelFile.Parse(Studies.TargetTests.Queue("classes.job.p99 < 2s")),
            new ReportOptions { Threads = threads, Variations = [Variation.Parse("load=0.5,4,13")] }).Value.Html;
        string plain = Html(1);
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (commas.NumberFormat.NumberDecimalSeparator, commas.NumberFormat.NegativeSign) = (",", "\u2212");
        CultureInfo.CurrentCulture = commas;
        Assert.Equal(plain, Html(3));
    }

    [Fact]
    public void CancellationStopsIt() =>
        Assert.ThrowsAny<OperationCanceledException>(() =>
            Report.Create(Drawn.Example("web-server.yaml"), cancellation: new(canceled: true)));

    /// <summary>POISE_REPORT_SEEDS=1..1000 runs other seeds.</summary>
    [Fact]
    public void RandomModelsGetPagesWithEveryMarkInItsPicture()
    {
        string seeds = Environment.GetEnvironmentVariable("POISE_REPORT_SEEDS") ?? UsualSeeds;
        int[] ends = [.. seeds.Split("..").Select(end => int.Parse(end, CultureInfo.InvariantCulture))];
        var options = new ReportOptions { Solve = new() { MemoryLimit = 20_000_000, Simulation = new() { Precision = 0.2 } } };
        Assert.All(Enumerable.Range(ends[0], ends[1] - ends[0] + 1), seed =>
        {
            Model model =
                ModelFile.Parse((seed % 3 == 0 ? RandomComponents.Make(new Dice(seed)) : RandomNetwork.Make(new Dice(seed))).Text);
            Outcome<Report> report = Report.Create(model, options with { FiguresOnly = seed % 4 != 0 });
            Assert.Equal(Solver.Solve(model, options.Solve).Succeeded, report.Succeeded);
            Assert.All(report.Succeeded ? XDocument.Parse(report.Value.Html).Descendants("figure").Descendants("svg") : [], picture =>
                Assert.All(picture.Descendants("rect").Where(_ => picture.Attribute("width") is not null), box =>
                {
                    Assert.InRange(box.Number("x"), 0, picture.Number("width") - box.Number("width"));
                    Assert.InRange(box.Number("y"), 0, picture.Number("height") - box.Number("height"));
                }));
        });
    }
}
