using System.Xml.Linq;
using Poise.Tests.Studies;

namespace Poise.Tests.Reports;

/// <summary>The page's decision against closed forms. The usual queue is M/M/1 with a service rate of 10, and a load of 6.</summary>
public class DecisionTests
{
    private static XElement Page(string text, ReportOptions? options = null) => Drawn.Whole(ModelFile.Parse(text), options);

    private static string Answer(XElement page, string id) => page.Section(id).Element("strong")!.Value;

    [Fact]
    public void ThePageLeadsWithTheDecisionAndEndsWithTheMethod()
    {
        XElement page = Page(TargetTests.Queue("classes.job.p99 < 2s", "stations.a.utilization < 90%"));
        Assert.Equal(
            ["answer", "headroom", "binding", "change", "load", "today", "requests", "distributions", "model",
                "figures", "parameters", "product-form"],
            page.Ids());
        Assert.StartsWith("Both targets are met.", page.Section("answer").Value);

        // The 99th percentile is ln(100) / (10 - load), which is 2 at 7.697.
        Assert.Equal("28% more", Answer(page, "headroom"));
        Assert.Contains("from 6/s to 7.697/s", page.Section("headroom").Value);
        Assert.Equal("The p99 response time of job", Answer(page, "binding"));
        Assert.Contains("At 10/s it overloads", page.Section("binding").Value);

        // With two servers the utilization binds, at 18, unless the percentile does: by Erlang C it is 2 at 17.658.
        Assert.Equal("Raise servers from 1 to 2", Answer(page, "change"));
        Assert.Contains("The limit would be 17.65/s", page.Section("change").Value);

        XElement chart = page.Figure("Latency of job");
        Assert.Equal(2000, chart.Y(chart.All("level")[0].Number("y1")), 2.0);
        Assert.Equal([6, 7.7], chart.All("rule").Select(rule => Math.Round(chart.X(rule.Number("x1")), 1)));
        Assert.All(chart.Points(chart.All("series")[0].Element("polyline")!), at =>
            Assert.Equal(1000 * Math.Log(100) / (10 - at.X), at.Y, 0.005 * at.Y));
        XElement law = page.Figure("Distribution of the response time");
        Assert.All(law.Points(law.All("curve")[0]), at => Assert.Equal(100 * (1 - Math.Exp(-4 * at.X)), at.Y, 0.1));
        Assert.Equal(
            ["in the queue: 150 ms", "being worked on: 100 ms"], page.All("bars")[0].Descendants("title").Select(tip => tip.Value));
    }

    [Theory]
    [InlineData("9/s", "None: 12% must go", "All targets are then met.")]
    [InlineData("16/s", "None: 50% must go", "At 8/s it takes")]
    public void AMissedTargetSaysHowMuchLoadMustGo(string load, string headroom, string cure)
    {
        XElement page = Page(TargetTests.Queue("classes.job.response_time <= 500ms").Replace("6/s", load));
        Assert.StartsWith("The target is missed.", page.Section("answer").Value);
        Assert.Equal(headroom, Answer(page, "headroom"));
        Assert.Contains(cure, page.Section("change").Value);
        Assert.Equal(load == "16/s", page.Section("product-form").Value.Contains("gives no probabilities", StringComparison.Ordinal));
    }

    [Fact]
    public void AModelWithoutParametersIsScaledAndEnlarged()
    {
        // The demand on 'b' is 2 x 0.1 + 3 x 0.1 = 0.5, so five arrivals a second may double.
        XElement page = Page("""
            stations: {b: {}}
            classes:
              x: {arrival_rate: 2/s, route: [b], service: {b: 100ms}}
              y: {arrival_rate: 3/s, route: [b], service: {b: 100ms}}
            """);
        Assert.Equal(["100% more", "Station 'b'", "Raise the servers of b from 1 to 2"], page.Ids()[1..4].Select(id => Answer(page, id)));
        Assert.Contains("from 5/s to 10/s", page.Section("headroom").Value);
        Assert.Contains("The limit would be 20/s", page.Section("change").Value);
        Assert.Equal("product-form", page.Ids()[4]);
        Assert.DoesNotContain("parameters", page.Ids());
    }

    [Fact]
    public void APopulationIsALoadToo()
    {
        // Without thinking, each of n users adds one service time to the response time.
        XElement page = Page("""
            targets: ['classes.user.response_time < 1050ms']
            stations: {a: {}}
            classes: {user: {population: 4, route: [a], service: {a: 100ms}}}
            """);
        Assert.Contains("from 4 to 10", page.Section("headroom").Value);
        Assert.Contains("once 'population' is above 10", page.Section("binding").Value);
    }

    [Fact]
    public void RefusingRequestsIsNoHelpAndNorIsMovingTheTarget()
    {
        XElement page = Page("""
            targets: ['classes.job.response_time < promise']
            parameters: {load: 0.9, room: 4, promise: 2}
            stations: {a: {capacity: room, work_rate: 1}}
            classes: {job: {arrival_rate: load, route: [a], service: {a: 1}}}
            """);
        Assert.Equal("None of those tried", Answer(page, "change"));
        Assert.Contains("loses more requests", page.Section("changes").Value);
        Assert.DoesNotContain("promise from", page.Section("changes").Value);
    }

    [Fact]
    public void WhatCannotBeGivenSaysWhy()
    {
        XElement page = Page(TargetTests.Queue("classes.job.response_time < 50ms"));
        Assert.Equal("No load was found to meet the targets", Answer(page, "headroom"));
        Assert.Contains("misses its target already", page.Section("binding").Value);
        const string Parts = """
            targets: components.q.n.mean <= 3
            parameters: {up: 1}
            components: {q: {variables: {n: 0..inf}, transitions: [{rate: up, set: {n: n + 1}}, {when: n > 0, rate: 2, set: {n: n - 1}}]}}
            """;
        Assert.Contains("name it with --load", Page(Parts).Section("headroom").Value);
        Assert.Equal("50% more", Answer(Page(Parts, new() { Load = "up" }), "headroom"));
        Assert.Throws<ModelException>(() => Page(Parts, new() { Load = "down" }));
    }

    [Theory]
    [InlineData("2.5s", "7.5/s", "The mean response time of job")]
    [InlineData("1.5s", "6.929/s", "The p99 response time of job")]
    public void TheEarlierOfAMeanAndAPercentileBinds(string tail, string limit, string binding)
    {
        // The mean is 0.4 at 7.5, and the percentile is t at 10 - ln(100) / t. That is 6.9299, and 6.93 would miss.
        XElement page = Page(TargetTests.Queue("classes.job.response_time <= 400ms", $"classes.job.p99 < {tail}"));
        Assert.Contains($"from 6/s to {limit}", page.Section("headroom").Value);
        Assert.Equal(binding, Answer(page, "binding"));
    }

    [Fact]
    public void ASearchThatRunsOutOfTimeClaimsNoLimitAndNothingThatBinds()
    {
        Model model = ModelFile.Parse(TargetTests.Queue("classes.job.response_time < 450ms"));
        int bracketed = 0;
        for (int probes = 2; ; probes += 2)
        {
            var clock = new CountingClock(probes);
            var options = new ReportOptions { Solve = new() { TimeLimit = TimeSpan.FromHours(1), Clock = clock } };
            XElement page = XDocument.Parse(Report.Create(model, options, clock).Value.Html).Root!, headroom = page.Section("headroom");
            if (Answer(page, "headroom") != "Not known")
            {
                // The limit is 10 - 1 / 0.45.
                Assert.Matches(@"from 6/s to (about )?7\.[5-7]", headroom.Value);
                break;
            }

            Assert.DoesNotMatch(@"load = [0-5]\b", headroom.Value);
            Assert.Equal("Not known", Answer(page, "binding"));
            bracketed += headroom.Value.Contains("limit between", StringComparison.Ordinal) ? 1 : 0;
        }

        Assert.InRange(bracketed, 1, int.MaxValue);
    }

    [Fact]
    public void ASimulatedModelHasIntervalsAndQueueLengths()
    {
        XElement page = Page(
            TargetTests.Queue("classes.job.response_time < 500ms"),
            new() { Solve = new() { Method = SolutionMethod.Simulation, Simulation = new() { Events = 200_000 } } });
        Assert.Matches(@"to about (7\.[89]\d*|8(\.[01]\d*)?)/s", page.Section("headroom").Value);
        XElement chart = page.Figure("a");
        Assert.All(chart.All("bar").Index(), bar => Assert.Equal(0.4 * Math.Pow(0.6, bar.Index), chart.Extent(bar.Item).Top, 0.01));
    }

    [Fact]
    public void TimeThatIsSpentOutsideIsCountedOnce()
    {
        XElement page = Drawn.Page(ModelFile.Parse("""
            stations: {app: {servers: inf}, db: {}}
            operations:
              page: {at: app, steps: [{work: 10ms}, {call: query, times: 2}, {wait: 70ms}]}
              query: {at: db, steps: [{work: 25ms}]}
            classes: {user: {arrival_rate: 10/s, steps: [{call: page}]}}
            """), new SolveOptions { Simulation = new() { Precision = 0.2 } });
        Assert.Equal(
            ["db 100 ms (56%)", "outside waits 70 ms (39%)", "app 10 ms (6%)"],
            page.All("bars")[0].Elements().Select(row => $"{row.Element("bdi")!.Value} {row.Element("span")!.Value}"));
    }

    [Fact]
    public void ASchedulesTimelineAndTheRegimesAreDrawn()
    {
        // With unlimited servers the mean number of jobs relaxes to the load at the rate of service.
        XElement page = Drawn.Page(ModelFile.Parse("""
            parameters: {load: 2}
            schedule: {1: {load: 0}}
            stations: {a: {servers: inf}}
            classes: {job: {arrival_rate: load, route: [a], service: {a: 1}}}
            """));
        XElement chart = page.Section("timeline").Figure("Jobs");
        Assert.All(chart.Points(chart.All("curve")[0]), at =>
            Assert.Equal(2 * (1 - Math.Exp(-Math.Min(at.X, 1))) * Math.Exp(-Math.Max(at.X - 1, 0)), at.Y, 0.002));
        Assert.DoesNotContain("schedule is ignored", page.Value);
        Assert.Contains("congested", Drawn.Page(Drawn.Example("two-regimes.yaml")).Section("regimes").Descendants("table").Single().Value);
    }

    [Fact]
    public void TheProvedFormulaIsMathematics()
    {
        XElement formula = Drawn.Page(ModelFile.Parse(Drawn.SingleQueue.Replace("{a:", "{'a_}':").Replace("[a]", "['a_}']")))
            .Descendants("math").Single();
        XElement power = formula.Descendants("msup").Single();
        Assert.Equal(["0.6", "na_}"], power.Elements().Select(part => part.Value));
    }

    [Fact]
    public void WarningsThatDifferInNamesAndNumbersAreMerged()
    {
        XElement list = Drawn.Page(ModelFile.Parse("""
            processors: {b: {}, c: {}}
            stations: {a: {}}
            classes: {job: {arrival_rate: 1, route: [a], service: {a: 0.5}}}
            """)).Section("answer").All("warnings")[0];
        Assert.Equal("Likewise for 'c'", Assert.Single(list.Elements()).Descendants("summary").Single().Value);
    }

    /// <summary>Stands still until so many values have been tried, and then all the time is gone.</summary>
    private sealed class CountingClock(int probes) : TimeProvider, IProgress<WorkProgress>
    {
        private int tried;

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => tried < probes ? 0 : 1_000_000;

        public void Report(WorkProgress value) => tried += value.Stage.StartsWith("Trying", StringComparison.Ordinal) ? 1 : 0;
    }
}
