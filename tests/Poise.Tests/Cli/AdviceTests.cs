using System.Text.RegularExpressions;
using Poise.Cli;
using Poise.Tests.Support;

namespace Poise.Tests.Cli;

/// <summary>A command that a message recommends gives an answer for that model, and a limit on memory holds.</summary>
public sealed partial class AdviceTests : IDisposable
{
    private const string Grid = """
        ctmc const int c;
        module m a:[0..c]; b:[0..c];
          [] a<c -> 1:(a'=a+1); [] a>0 & b<c -> 1.1:(a'=a-1)&(b'=b+1); [] b>0 -> 1.2:(b'=b-1);
        endmodule
        """;

    private const string Blocking = """
        stations: {a: {capacity: 25}, b: {capacity: 25}, c: {capacity: 25}}
        classes: {job: {arrival_rate: 0.5, route: [a, b, c], service: {a: 1, b: 1.1, c: 1.2}}}
        """;

    private const string Components = """
        components:
          a: {variables: {n: 0..400}, transitions: [{when: n < 400, rate: 1, set: {n: n + 1}}, {when: n > 0, rate: 1, set: {n: n - 1}}]}
        """;

    private const string Fixed = """
        stations: {s: {capacity: 5}}
        classes: {job: {arrival_rate: 0.5, route: [s], service: {s: {distribution: deterministic, mean: 1}}}}
        """;

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("m.sm", Grid, "solve --set c=200 --memory 1MB", "--memory")]
    [InlineData("m.sm", Grid, "simulate --set c=5", "solve")]
    [InlineData("m.sm", Grid, "repair --set c=5", "check")]
    [InlineData("m.yaml", Blocking, "solve --exact --memory 1MB", "simulate")]
    [InlineData("m.yaml", Blocking, "solve --method product-form", "")]
    [InlineData("m.yaml", Fixed, "solve --exact", "simulate")]
    [InlineData("m.yaml", Fixed, "solve --method markov-chain", "")]
    [InlineData("m.yaml", Components, "solve --memory 1KB", "--memory")]
    [InlineData("m.yaml", Components, "simulate", "solve")]
    public void WhatARefusalRecommendsGivesAnAnswer(string name, string text, string command, string expected)
    {
        string path = folder.Write(name, text);
        string[] words = command.Split(' ');
        string[] settings = words is [_, "--set", var setting, ..] ? ["--set", setting] : [];

        Tool refused = Tool.Run([words[0], path, .. words[1..]]);

        Assert.Equal(3, refused.Exit);
        Assert.Contains(expected, refused.Error);
        foreach (string advised in Commands().Matches(refused.Error).Select(match => match.Groups[1].Value).Distinct())
        {
            string[] brief = advised == "check" ? [] : ["--events", "1e5"];
            Assert.Equal(0, Tool.Run([advised, path, .. settings, .. brief]).Exit);
        }

        if (refused.Error.Contains("more memory with --memory"))
        {
            Assert.Equal(0, Tool.Run([words[0], path, .. words[1..^1], "1GB"]).Exit);
        }
    }

    [Theory]
    [InlineData("solve", 200, 150, 0)]
    [InlineData("solve", 700, 120, 3)]
    [InlineData("solve", 5, 10, 3)]
    [InlineData("simulate", 0, 150, 0)]
    [InlineData("simulate", 0, 10, 3)]
    public async Task TheWholeProcessIsHeldToItsMemory(string command, int size, int megabytes, int expectedExit)
    {
        string[] model = command == "solve"
            ? [folder.Write("m.sm", Grid), "--set", $"c={size}"]
            : [folder.Write("m.yaml", Fixed), "--events", "1e5"];

        // The tool reads its own peak as it ends, so an answer shows that the limit held.
        var (exit, _, error) =
            await ChildProcess.Run(typeof(PoiseApp).Assembly, ("NO_COLOR", "1"), [command, .. model, "--memory", $"{megabytes}MB"]);

        Assert.Equal((expectedExit, expectedExit == 3), (exit, error.Contains("--memory")));
    }

    [Fact]
    public async Task AHalfMillionStatesAreSolvedWithinTheMemoryOrRefused()
    {
        var (exit, _, error) = await ChildProcess.Run(
            typeof(PoiseApp).Assembly,
            ("NO_COLOR", "1"),
            ["solve", Repository.Public("prism/tandem.prism"), "--set", "c=511", "--memory", "200MB"]);

        Assert.True(exit == 0 || (exit == 3 && error.Contains("--memory")), error);
    }

    [GeneratedRegex("'poise ([a-z]+)'")]
    private static partial Regex Commands();
}
