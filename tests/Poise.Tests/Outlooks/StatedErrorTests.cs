using Poise.Tests.CrossChecks;
using Poise.Tests.Support;
using static System.FormattableString;

namespace Poise.Tests.Outlooks;

/// <summary>
/// Over seeded families with known answers, the true error is within the stated one, or the result says that it is unknown.
/// </summary>
public class StatedErrorTests(ITestOutputHelper output)
{
    private static readonly int Seeds = 20 * Simulation.Simulated.Scale;

    private readonly List<string> faults = [];
    private int stated;
    private int asked;

    [Fact]
    public void ForStiffPhases()
    {
        for (int seed = 1; seed <= 2 * Seeds; seed++)
        {
            var dice = new Dice(seed);
            double rate = dice.Between(0.05, 0.8), mean = Math.Pow(10, dice.Whole(2, 11));
            double chance = dice.Whole(1, 9) * Math.Pow(10, -dice.Whole(2, 14)) / mean;
            double load = rate * (1 - chance + (chance * mean));
            double jobs = load + (rate * rate * (1 - chance + (chance * mean * mean)) / (1 - load));
            string model = Invariant($$"""
                stations: {a: {} }
                classes:
                  job:
                    arrival_rate: {{rate}}
                    route: [a]
                    service: {a: {distribution: hyperexponential, probabilities: [1 - {{chance}}, {{chance}}], means: [1, {{mean}}]} }
                """);
            Hold(model, jobs, 1e-14, null);

            // Between these the chain is affordable, and takes a second.
            if (mean is < 1e3 or > 1e6)
            {
                Hold(model, jobs, 1e-14, SolutionMethod.MarkovChain);
            }
        }

        Conclude(0.6);
    }

    [Fact]
    public void ForRareOutages()
    {
        for (int seed = 1; seed <= Seeds; seed++)
        {
            // Gaver's formula for a server that stops, whether busy or idle, and is repaired.
            var dice = new Dice(seed);
            double rate = dice.Between(0.1, 0.7), repair = Math.Pow(10, -dice.Pick(1, 5, 7, 9, 14, 24));
            double failure = repair * Math.Pow(10, -dice.Whole(4, 40)), down = failure / (failure + repair);
            double jobs = (rate + (rate * down / (failure + repair))) / (1 - down - rate);
            bool isTandem = dice.Chance(0.4);
            string model = Invariant($$"""
                environment: {up: {down: {{failure}} }, down: {up: {{repair}} } }
                stations: {a: {work_rate: up}, b: {} }
                classes:
                  job: {arrival_rate: {{rate}}, route: [a{{(isTandem ? ", b" : "")}}], service: {a: 1{{(isTandem ? ", b: 0.2" : "")}} } }
                """);
            string components = Invariant($$"""
                components:
                  a:
                    variables: {n: 0..inf, down: 0..1}
                    transitions:
                      - {rate: {{rate}}, set: {n: n + 1} }
                      - {when: n > 0 and down == 0, rate: 1, set: {n: n - 1} }
                      - {rate: 'if(down, {{repair}}, {{failure}})', set: {down: 1 - down} }
                  b: {variables: {on: 0..1}, transitions: [{rate: 1, set: {on: 1 - on} }]}
                """);

            // Unless the phase is very rare, the conditional form takes long to give up on a tandem.
            Hold(model, jobs, 1e-14, (isTandem && down > 1e-25) || dice.Chance(0.3) ? SolutionMethod.MarkovChain : null);
            Hold(components, jobs, 1e-14, null);
        }

        Conclude(0.5);
    }

    [Fact]
    public void ForRareSlowdowns()
    {
        for (int seed = 1; seed <= Seeds; seed++)
        {
            // The queue is only just overloaded in the rare phase, or only just not. The matrix-geometric method cuts nothing off.
            var dice = new Dice(seed);
            double repair = Math.Pow(10, -dice.Pick(1, 6, 8, 10)), failure = repair * Math.Pow(10, -dice.Whole(8, 16));
            Model model = TestModels.Parse(Invariant($$"""
                environment: {up: {down: {{failure}} }, down: {up: {{repair}} } }
                stations: {a: {work_rate: 'if(up, 1, {{dice.Pick(0.2, 0.45, 0.499, 0.5, 0.501, 0.6)}})'} }
                classes:
                  job: {arrival_rate: 0.5, route: [a], service: {a: {distribution: erlang, mean: 1, phases: {{dice.Whole(1, 3)}} } } }
                """));
            Solution whole = Methods.Forced(SolutionMethod.MatrixGeometric, model).Value;
            Hold(model, $"seed {seed}", whole.Stations["a"].Jobs!.Value, whole.Accuracy.RelativeError!.Value, SolutionMethod.MarkovChain);
        }

        Conclude(0.7);
    }

    [Fact]
    public void ForFarModes()
    {
        for (int seed = 1; seed <= Seeds; seed++)
        {
            // The rates are worse by a factor from a first size to a second, smoothly or by steps.
            var dice = new Dice(seed);
            double rate = dice.Between(0.3, 0.7), factor = dice.Between(1.5, 8);
            int from = dice.Whole(30, 600), to = from * dice.Whole(12, 40) / 10, power = dice.Pick(0, 6, 12, 40);
            int? room = dice.Chance(0.3) ? dice.Whole(from, to) : null;
            string Bump(string n) => power == 0
                ? Invariant($"if({n} > {from} and {n} <= {to}, {factor}, 1)")
                : Invariant($"(1 + ({factor} - 1) * (1 / (1 + ({n} / {to}) ^ {power}) - 1 / (1 + ({n} / {from}) ^ {power})))");
            double Worse(int n) => power == 0
                ? (n > from && n <= to ? factor : 1)
                : 1 + ((factor - 1) * ((1 / (1 + Math.Pow((double)n / to, power))) - (1 / (1 + Math.Pow((double)n / from, power)))));

            int kind = dice.Whole(0, 4);
            string capacity = room is null ? "" : $"capacity: {room}";
            string model = kind switch
            {
                0 => Invariant($"stations: {{a: {{{capacity}}}}}\n")
                    + Invariant($"classes: {{job: {{arrival_rate: '{rate} * {Bump("a")}', route: [a], service: {{a: 1}}}}}}"),
                1 => Invariant($"stations: {{b: {{}}, a: {{work_rate: '1 / {Bump("a")}', {capacity}}}}}\n")
                    + Invariant($"classes: {{job: {{arrival_rate: {rate}, route: [b, a], service: {{a: 1, b: 0.1}}}}}}"),
                2 => Invariant($"stations: {{a: {{{capacity}}}}}\nclasses: {{job: {{arrival_rate: {rate}, service: {{a: 1}}, ")
                    + $"routing: {{start: {{a: 1}}, a: {{a: 'max(0, 1 - 1 / {Bump("a")})'}}}}}}}}",
                3 => Invariant($"processors: {{cpu: {{cores: 1, speed: '1 / {Bump("cpu")}'}}}}\n")
                    + Invariant($"stations: {{a: {{servers: inf, processor: cpu, {capacity}}}}}\n")
                    + Invariant($"classes: {{job: {{arrival_rate: {rate}, route: [a], service: {{a: 1}}}}}}"),
                _ => Invariant($"components:\n  a: {{variables: {{n: 0..inf}}, transitions: [")
                    + Invariant($"{{when: 'n < {room ?? 1e9}', rate: {rate}, set: {{n: n + 1}}}}, ")
                    + $"{{when: n > 0, rate: '1 / {Bump("n")}', set: {{n: n - 1}}}}]}}",
            };
            model = kind == 4 && room is null ? model.Replace("when: 'n < 1000000000', ", "", StringComparison.Ordinal) : model;
            double[] law = BirthAndDeath.Law(room ?? (4 * to), n => rate * (kind == 0 ? Worse(n) : 1), n => kind == 0 ? 1 : 1 / Worse(n));
            Hold(model, BirthAndDeath.Mean(law), 1e-11, dice.Chance(0.4) ? SolutionMethod.MarkovChain : null);
        }

        Conclude(0.9);
    }

    [Fact]
    public void ForTrapsAtUnequalSizes()
    {
        int trapped = 0;
        for (int seed = 1; seed <= Seeds / 2; seed++)
        {
            // Both servers slow down in a wedge, a band or a corner. The same chain in PRISM's language is solved whole.
            var dice = new Dice(seed);
            (int room, int from, int ratio) = (dice.Whole(130, 170), dice.Whole(10, 14), dice.Whole(3, 4));
            string[] slow = dice.Pick<string[]>(
                [$"b >= {from}", $"a >= {ratio} * b - 2 * {from}", $"a > {ratio * from}", $"b < {room / ratio}"],
                [$"a >= {ratio * from}", $"b >= {from}", $"b < {ratio * from}"],
                [$"a * b > {ratio * from * from}", $"a > b + {from}", $"b >= {from}"]);
            string[] slower = [.. slow.Where(term => !term.StartsWith("b <", StringComparison.Ordinal))];
            (double rate, double speed) = (dice.Between(0.3, 0.5), dice.Between(0.001, 0.01));
            string model = Invariant($$"""
                stations:
                  a: {work_rate: 'if({{string.Join(" and ", slower)}}, {{speed}}, 1)', capacity: {{room}} }
                  b: {work_rate: 'if({{string.Join(" and ", slow)}}, {{speed}}, 1)', capacity: {{room}} }
                classes:
                  x: {arrival_rate: {{rate}}, route: [a], service: {a: 1} }
                  y: {arrival_rate: {{rate}}, route: [b], service: {b: 1} }
                """);
            Solution whole = Solver.Solve(ModelFile.Parse(Invariant($"""
                ctmc
                module queues
                  a : [0..{room}]; b : [0..{room}];
                  [] a < {room} -> {rate} : (a' = a + 1);
                  [] b < {room} -> {rate} : (b' = b + 1);
                  [] a > 0 -> ({string.Join(" & ", slower)} ? {speed} : 1) : (a' = a - 1);
                  [] b > 0 -> ({string.Join(" & ", slow)} ? {speed} : 1) : (b' = b - 1);
                endmodule
                rewards "a" true : a; endrewards
                """), "whole.sm")).Value;
            trapped += whole.Properties[0].Value > 10 ? 1 : 0;
            Hold(model, whole.Properties[0].Value!.Value, whole.Accuracy.RelativeError!.Value, null);
        }

        Assert.InRange(trapped, Seeds / 8, Seeds);
        Conclude(0.9);
    }

    private void Hold(string text, double jobs, double ownError, SolutionMethod? method) =>
        Hold(TestModels.Parse(text), text, jobs, ownError, method);

    private void Hold(Model model, string text, double jobs, double ownError, SolutionMethod? method)
    {
        asked++;
        var options = new SolveOptions { ExactOnly = true, Method = method, MemoryLimit = 60_000_000 };
        if (Solver.Solve(model, options) is not { Succeeded: true, Value: var solution })
        {
            return;
        }

        double? found = solution.Stations.TryGetValue("a", out StationFigures? station) ? station.Jobs : solution.Components["a"]["n"];
        stated += solution.Accuracy.RelativeError is null ? 0 : 1;
        if (solution.Stability is StabilityStatus.Overloaded or StabilityStatus.Critical
            || (solution.Accuracy.RelativeError is { } error && !(Math.Abs(found!.Value - jobs) <= (error + ownError) * jobs)))
        {
            faults.Add(Invariant(
                $"{solution.Method} gives {found:R}, {solution.Stability}, with {solution.Accuracy}, and not {jobs:R}, for\n{text}"));
        }
    }

    /// <summary>A method that never stated an error would pass too, so most results must state one.</summary>
    private void Conclude(double leastStated)
    {
        output.WriteLine($"{stated} of {asked} results state an error.");
        Assert.True(faults.Count == 0, $"{faults.Count} faults:\n{string.Join('\n', faults.Take(5))}");
        Assert.InRange(stated, leastStated * asked, asked);
    }
}
