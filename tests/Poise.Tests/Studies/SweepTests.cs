using System.Diagnostics;
using System.Globalization;
using Poise.Tests.Cli;
using Poise.Tests.Support;
using static Poise.Tests.Studies.Queues;

namespace Poise.Tests.Studies;

public class SweepTests
{
    [Theory]
    [InlineData("x=0.1:0.7:0.1", 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)]
    [InlineData("x=0.3:0:-0.1", 0.3, 0.2, 0.1, 0.0)]
    [InlineData("x=0:1:0.3", 0.0, 0.3, 0.6, 0.9)]
    [InlineData("x=0:1:1/3", 0.0, 1.0 / 3, 2.0 / 3, 1.0)]
    [InlineData("x=1ms:3ms:1ms,1min", 0.001, 0.002, 0.003, 60.0)]
    [InlineData("x=1..3,inf", 1.0, 2.0, 3.0, double.PositiveInfinity)]
    public void DecimalStepsHitTheirEnds(string text, params double[] expected) => Assert.Equal(expected, Variation.Parse(text).Values);

    [Theory]
    [InlineData("needs a step", "--vary", "load=0.1..0.5")]
    [InlineData("does not lead", "--vary", "load=1:2:0")]
    [InlineData("more than", "--vary", "load=0:1:1e-9")]
    [InlineData("Did you mean 'load'?", "--vary", "lod=1,2")]
    [InlineData("varied twice", "--vary", "load=1", "--vary", "load=2")]
    [InlineData("also fixed", "--vary", "load=1", "--set", "load=2")]
    [InlineData("K from 1", "--vary", "load=1", "--shard", "0/2")]
    [InlineData("Nothing is varied")]
    public void BadUsageIsExplained(string reason, params string[] arguments)
    {
        Tool run = Tool.Pipe(PoolText, ["sweep", "-", .. arguments]);
        Assert.Equal((2, ""), (run.Exit, run.Output));
        Assert.Contains(reason, run.Error);
    }

    [Fact]
    public void RowsHaveErlangsFiguresInTheOrderOfTheGrid()
    {
        var rows = Rows(Tool.Pipe(PoolText, "sweep", "-", "--vary", "load=0.5:2.5:0.5", "--vary", "size=1..3").Output);
        var grid = from load in Enumerable.Range(1, 5) from size in Enumerable.Range(1, 3) select (Load: load / 2.0, Size: size);
        Assert.Equal(grid, rows.Select(row => (Number(row["load"]), (int)Number(row["size"]))));
        foreach (var (row, (load, size)) in rows.Zip(grid))
        {
            Assert.Equal(load < size ? "stable" : load == size ? "critical" : "overloaded", row["stability"]);
            Assert.Equal(load < size ? "product-form" : "flow-balance", row["method"]);
            Close.To(Math.Min(load, size), Number(row["classes.job.throughput"]), 1e-12);
            Assert.Equal(load >= size, row["classes.job.response_time"] == "");
            if (load < size)
            {
                Close.To(ResponseTime(size, load), Number(row["classes.job.response_time"]), 1e-11);
            }
        }
    }

    [Fact]
    public void AFailedPointIsARowAndTheRestGoOn()
    {
        Tool run = Tool.Pipe(ComponentText, "sweep", "-", "--vary", "load=1,-1,3");
        var rows = Rows(run.Output);
        Assert.Equal(0, run.Exit);
        Assert.Contains("No figures for 1 of 3 points", run.Error);
        Assert.Contains("must not be negative", rows[1]["error"]);
        Assert.All(rows[1].Where(cell => cell.Key is not ("load" or "error")), cell => Assert.Empty(cell.Value));
        Close.To(3, Number(rows[2]["components.queue.n.mean"]), 1e-9);
    }

    [Fact]
    public void AnOpenPrismConstantIsSweptAsJson()
    {
        using var folder = new TemporaryFolder();
        var points = Tool.Run("sweep", folder.Write("queue.prism", PrismText), "--vary", "room=1..6", "--json").At("points");
        Assert.Equal(6, points.GetArrayLength());
        Assert.All(points.EnumerateArray(), point => Close.To(
            Full(point.GetProperty("parameters").GetProperty("room").GetInt32()),
            point.GetProperty("solution").GetProperty("properties")[0].GetProperty("value").GetDouble(),
            1e-12));
    }

    [Fact]
    public void ChainsThatShareWorkHaveTheFiguresOfSeparateRuns()
    {
        Model model = ModelFile.Load(Repository.PathOf("examples/web-server.yaml"));
        double[] Jobs(SweepOptions options) =>
            [.. Study.Sweep(model, Vary("load=20,21,60,61"), options).Select(point => point.Solution!.Classes["request"].Jobs!.Value)];
        double[] whole = Jobs(new() { Threads = 3 });
        Assert.Equal(whole, Enumerable.Range(1, 4).SelectMany(shard => Jobs(new() { Shard = shard, Shards = 4, Threads = 1 })));
        Assert.All(
            whole.Zip([20, 21, 60, 61]),
            pair => Close.To(pair.First, Solver.Solve(model.With("load", pair.Second)).Value.Classes["request"].Jobs, 1e-12));
    }

    [Theory]
    [InlineData(3, "product-form")]
    [InlineData(9, "product-form")]
    [InlineData(2, "simulation")]
    public void ShardsAreDisjointAndTheirUnionIsTheWhole(int shards, string method)
    {
        string[] Lines(params string[] more) => Tool.Pipe(
            PoolText, ["sweep", "-", "--vary", "load=0.1:0.7:0.1", "--method", method, "--events", "20000", "--seed", "5", .. more])
            .Output.TrimEnd('\n').Split('\n');
        string[] whole = Lines();
        string[][] parts = [.. Enumerable.Range(1, shards).Select(shard => Lines("--shard", $"{shard}/{shards}", "--threads", "1"))];
        Assert.Equal(8, whole.Length);
        Assert.All(whole[1..], row => Assert.Contains($",{method},", row));
        Assert.All(parts, part => Assert.Equal(whole[0], part[0]));
        Assert.Equal(whole[1..].Order(), parts.SelectMany(part => part[1..]).Order());
    }

    [Fact]
    public async Task GnuParallelRunsTheShards()
    {
        string[] path = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        Assert.SkipUnless(path.Any(place => File.Exists(Path.Combine(place, "parallel"))), "GNU Parallel is not installed.");
        using var folder = new TemporaryFolder();
        string model = folder.Write("model.yaml", PoolText);

        // The commands of docs/planning.md.
        const string Script = """
            set -e
            parallel dotnet '"$POISE"' sweep model.yaml --vary load=0.1:0.7:0.1 --shard {}/3 --out part-{}.csv ::: $(seq 3)
            awk 'NR == 1 || FNR > 1' $(seq -f part-%g.csv 3) > all.csv
            """;
        var start =
            new ProcessStartInfo("sh", ["-c", Script]) { WorkingDirectory = Path.GetDirectoryName(model), RedirectStandardError = true };
        start.Environment["POISE"] = typeof(Poise.Cli.PoiseApp).Assembly.Location;
        start.Environment["PARALLEL_HOME"] = start.WorkingDirectory;
        using Process process = Process.Start(start)!;
        string error = await process.StandardError.ReadToEndAsync(TestContext.Current.CancellationToken);
        await process.WaitForExitAsync(TestContext.Current.CancellationToken);
        Assert.True(process.ExitCode == 0, error);
        Assert.Equal(
            Tool.Run("sweep", model, "--vary", "load=0.1:0.7:0.1").Output.Split('\n').Order(),
            (await File.ReadAllTextAsync(folder.PathOf("all.csv"), TestContext.Current.CancellationToken)).Split('\n').Order());
    }

    [Theory]
    [InlineData("jmt_2cl_3stat_whatif_popmix")]
    [InlineData("jmt_2cl_3stat_whatif_servtime")]
    [InlineData("lqns_1-class-demand")]
    public void AJmvaWhatIfGivesItsStoredSolutions(string name)
    {
        string file = Repository.Public($"jmva/{name}.jmva");
        StoredJmva[] stored = StoredJmva.Read(file);
        var rows = Rows(Tool.Run("sweep", file).Output);
        Assert.Equal(stored.Length, rows.Count);
        foreach (var (solution, row) in stored.Zip(rows))
        {
            Close.To(solution.WhatIfValue!.Value, Number(row.First().Value), 1e-12);
            Assert.NotEmpty(solution.Figures);
            foreach (var (station, jobClass, jobs, throughput) in solution.Figures)
            {
                Close.To(jobs, Number(row.GetValueOrDefault($"stations.{station}.classes.{jobClass}.jobs", "0")), 1e-6);
                Close.To(throughput, Number(row.GetValueOrDefault($"stations.{station}.classes.{jobClass}.throughput", "0")), 1e-6);
            }
        }
    }

    [Theory]
    [InlineData("@SUM(A1)")]
    [InlineData("+1+1")]
    [InlineData("-2+3")]
    [InlineData("a;+1;b,c")]
    public void NamesCannotBecomeFormulas(string name)
    {
        string text = $$"""
            parameters: {'{{name}}': 1}
            stations: {'={{name}}': {servers: '`{{name}}`'} }
            classes: {job: {arrival_rate: 0.5, route: ['={{name}}'], service: {'={{name}}': 1} } }
            """;
        Tool run = Tool.Pipe(text, "sweep", "-", "--vary", $"{name}=1,0.5");
        var rows = Rows(run.Output);
        Assert.Equal(name, rows[0].First().Key.Replace("'", ""));
        Assert.NotEmpty(rows[1]["error"]);
        Assert.DoesNotContain(
            rows.SelectMany(row => row.Keys.Concat(row.Values)).SelectMany(cell => cell.Split(';')),
            cell => cell.TrimStart() is ['=' or '+' or '-' or '@', ..]);
    }

    private static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    private static List<OrderedDictionary<string, string>> Rows(string csv)
    {
        using var parser = new Microsoft.VisualBasic.FileIO.TextFieldParser(new StringReader(csv)) { Delimiters = [","] };
        string[] head = parser.ReadFields() ?? throw new InvalidDataException("The sweep printed nothing.");
        List<OrderedDictionary<string, string>> rows = [];
        while (parser.ReadFields() is { } cells)
        {
            Assert.Equal(head.Length, cells.Length);
            rows.Add(new(head.Zip(cells, KeyValuePair.Create)));
        }

        return rows;
    }
}
