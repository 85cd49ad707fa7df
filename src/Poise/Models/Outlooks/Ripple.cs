using Poise.Expressions;

namespace Poise.Models.Outlooks;

/// <summary>
/// Flows that go on changing from one size to the next however far out, as by the parity of a count. No sample of sizes stands for them.
/// </summary>
/// <param name="Period">After how many sizes they repeat. Null if that is not known.</param>
internal sealed record Ripple(int? Period)
{
    private const int LongestPeriod = 128;
    private const double Width = 1 << 24;

    /// <summary>Null if the sizes next to the farthest sample are like it.</summary>
    public static Ripple? Of(Func<Interval, Flow> flowAt)
    {
        Flow far = flowAt(Profile.Far);
        if (!far.IsKnown || Math.Abs(far.Load - 1) < 1e-6 || flowAt(new Interval(Profile.Far, Profile.Far + Width)).IsKnown)
        {
            return null;
        }

        double[] loads = [.. Enumerable.Range(0, 2 * LongestPeriod).Select(step => flowAt(Profile.Far + step).Load)];
        bool Repeats(int period) => loads.Zip(loads.Skip(period)).All(pair => pair.First == pair.Second
            || Math.Abs(pair.First - pair.Second) < 1e-6 * pair.First);

        // A longer period, or a range that is only too loose, looks constant here. Sizes with no pattern tell the two apart.
        return !Repeats(1) ? new(Enumerable.Range(2, LongestPeriod - 1).Cast<int?>().FirstOrDefault(period => Repeats(period!.Value)))
            : Enumerable.Range(1, LongestPeriod).Select(step => flowAt(Profile.Far + Math.Floor(Width * (step * Math.E % 1))))
                .All(flow => (flow.IsInward, flow.IsOutward) == (far.IsInward, far.IsOutward)) ? null
            : new(Period: null);
    }

    /// <summary>The geometric means of the flows over a period, which decide the fate of a birth-and-death process.</summary>
    public Func<Interval, Flow> Smoothed(Func<Interval, Flow> flowAt) => Period is not { } period ? flowAt : sizes =>
    {
        if (!sizes.IsPoint)
        {
            return flowAt(sizes);
        }

        Flow[] flows = [.. Enumerable.Range(0, period).Select(step => flowAt(sizes.Low + step))];
        double Mean(Func<Flow, double> end) => Math.Exp(flows.Average(flow => Math.Log(end(flow))));
        return new(
            new(Mean(flow => flow.In.Low), Mean(flow => flow.In.High)), new(Mean(flow => flow.Out.Low), Mean(flow => flow.Out.High)));
    };
}
