using System.Reflection;
using System.Runtime.Loader;
using Poise.Cli;
using Poise.Tests.Cli;
using Poise.Tests.Support;

namespace Poise.Tests.Reports;

public sealed class ReportCommandTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ItWritesThePageAndNamesIt()
    {
        string page = folder.PathOf("page.html");
        Tool run = Tool.Pipe(Drawn.SingleQueue, "report", "-", "--set", "load=8/s", "--vary", "load=1..9", "--out", page);
        Assert.EndsWith($"Wrote {page}\n", run.Output);
        Assert.Contains("a mean response time of 500 ms", File.ReadAllText(page));
        Assert.Contains("As load varies", File.ReadAllText(page));

        Tool json = Tool.Pipe(Drawn.SingleQueue, "report", "-", "--out", page, "--json");
        Assert.Equal(page, json.At("file").GetString());
        Close.To(1.5, json.At("solution.stations.a.jobs").GetDouble(), 1e-12);
    }

    [Fact]
    public void ItShowsMeasurementsAndStillWritesThePageOfAMissedTarget()
    {
        // Six requests a second that all took 100 ms, where the model has a mean of 250 ms.
        IEnumerable<string> rows = Enumerable.Range(0, 600).Select(index => $"{1_700_000_000_000 + (index * 1000 / 6)},100,job");
        string log = folder.Write("log.csv", string.Join('\n', rows.Prepend("timestamp,duration_ms,name"))), page = folder.PathOf("p.html");
        string model = Studies.TargetTests.Queue("classes.job.p99 < 1s");
        Tool run = Tool.Pipe(model, "report", "-", log, "--out", page, "--require", "--figures-only", "--events", "200000");
        Assert.True(run.Exit == 4, run.Error);
        string measured = System.Xml.Linq.XElement.Load(page).Section("measured").Value;
        Assert.Matches(@"mean, measured100 msmean, predicted2\d\d ms", measured);
    }

    [Theory]
    [InlineData(2, "no parameter", "--load", "laod")]
    [InlineData(2, "no parameter", "--vary", "laod=1,2")]
    [InlineData(2, "poise sweep", "--vary", "load=1:9:0.0001")]
    [InlineData(2, "but not 3", "--vary", "load=1,2", "--vary", "servers=1,2", "--vary", "other=1,2")]
    [InlineData(3, "No trustworthy answer", "--method", "conditional-product-form")]
    public void AFailedRunLeavesAnExistingPageWhole(int exit, string message, params string[] options)
    {
        string page = folder.Write("page.html", "before");
        Tool run = Tool.Pipe(Drawn.SingleQueue, ["report", "-", "--out", page, .. options]);
        Assert.Equal((exit, "", "before"), (run.Exit, run.Output, File.ReadAllText(page)));
        Assert.Contains(message, run.Error);
        Assert.Equal(["page.html"], folder.FileNames);
    }

    [Theory]
    [InlineData("model.txt")]
    [InlineData("other.yaml")]
    public void ItNeverWritesOverAModel(string target)
    {
        string model = folder.Write("model.txt", Drawn.SingleQueue);
        folder.Write("other.yaml", Drawn.SingleQueue);
        Assert.Equal(2, Tool.Run("report", model, "--out", folder.PathOf(target)).Exit);
        Assert.Equal(Drawn.SingleQueue, File.ReadAllText(folder.PathOf(target)));
    }

    [Fact]
    public void OtherCommandsDoNotLoadTheReportsAssemblies()
    {
        var context = new WatchedContext();
        Assembly tool = context.LoadFromAssemblyPath(typeof(PoiseApp).Assembly.Location);
        object terminal = Activator.CreateInstance(tool.GetType("Poise.Cli.Running.Terminal")!, TextWriter.Null, TextWriter.Null)!;
        void Run(params string[] arguments) =>
            tool.GetType(typeof(PoiseApp).FullName!)!.GetMethod(nameof(PoiseApp.Run))!.Invoke(
                null, [arguments, terminal, CancellationToken.None]);
        string model = folder.Write("model.yaml", Drawn.SingleQueue);
        Run("solve", model);
        Assert.DoesNotContain("Poise.Reports", context.Asked);
        Run("report", model, "--out", folder.PathOf("page.html"));
        Assert.Contains("Poise.Reports", context.Asked);
    }

    private sealed class WatchedContext : AssemblyLoadContext
    {
        public List<string?> Asked { get; } = [];

        protected override Assembly? Load(AssemblyName assemblyName)
        {
            Asked.Add(assemblyName.Name);
            return null;
        }
    }
}
