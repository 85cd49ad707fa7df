namespace Poise.Benchmarks.Contests;

/// <summary>Small files whose chains have many dimensions or awkward tails, against the time of the simplest solve.</summary>
internal static class EverydayContests
{
    public static IEnumerable<Row> Exact()
    {
        Cost simplest = Bench.Ask("solve", Bench.PathOf("examples/web-server.yaml")).Cost;

        // A tail that falls as a power gets no stated error.
        (string Model, double Allowed)[] models =
            [("shared-staff", 1e-9), ("shortest-of-four", 1e-9), ("alternating-rate", 1e-9), ("power-tail", 1e-6)];
        foreach (var (model, allowed) in models)
        {
            var (cost, result) = Bench.Ask("solve", Bench.Model(model));
            yield return new Row(
                $"`{model}`, {result.At("states"):N0} states",
                $"{cost}",
                "`web-server`",
                $"{simplest}",
                $"{Row.Times(cost.Seconds / simplest.Seconds)} as long",
                Agreement.Of(allowed, Bench.Stored(model, path => result.At(path))));
        }
    }
}
