using Poise.Basics;
using Poise.Expressions;
using Poise.Formats;
using Poise.Models;
using Poise.Models.Networks;

namespace Poise.Studies.Decisions;

/// <summary>What stands for a model's load: one of its parameters, or else one that is added to scale all arrivals together.</summary>
/// <param name="Model">The model, with that parameter.</param>
/// <param name="Parameter">The parameter, at the model's own value.</param>
internal sealed record Load(Model Model, Parameter Parameter)
{
    private const string UsualName = "load";

    public string Name => Parameter.Name;

    public double Own => Parameter.Value.Value;

    /// <summary>Whether it is a multiple of the model's own arrivals.</summary>
    public bool IsFactor { get; init; }

    public bool IsInteger => double.IsInteger(Own) && At(Own + 0.37) is null;

    /// <summary>Null if nothing can stand for the load.</summary>
    /// <param name="model">The model.</param>
    /// <param name="name">The parameter that the user chose, if any.</param>
    /// <exception cref="ModelException">The model has no parameter of that name.</exception>
    public static Load? Of(Model model, string? name)
    {
        IReadOnlyList<Parameter> all = model.Header.Parameters;
        if (name is not null)
        {
            return new(model, all.FirstOrDefault(known => known.Name == name) ?? throw new ModelException(
                model.Header.Location, $"The model has no parameter '{name}'.", Spelling.Advice(name, model.Parameters.Keys)));
        }

        Parameter? found = all.Where(each => each.Value.Value is > 0 and < double.PositiveInfinity)
            .OrderByDescending(each => (each.Name == UsualName, each.Dimension == Dimension.Rate))
            .FirstOrDefault(each => model is Network network ? RaisesAll(network, each) : each.Name == UsualName);
        return found is not null ? new(model, found) : model is Network plain ? Added(plain) : null;
    }

    /// <summary>Whether two versions of a network differ in how jobs come.</summary>
    public static bool Differs(Network first, Network second) => first.Classes.Zip(second.Classes).Any(pair =>
        (pair.First.Workload, pair.Second.Workload) switch
        {
            (PoissonArrivals x, PoissonArrivals y) => !x.Rate.Tree.Equals(y.Rate.Tree),
            (ClosedPopulation x, ClosedPopulation y) => x.Size != y.Size || x.Think?.Mean != y.Think?.Mean,
            (var x, var y) => SizeOf(x) != SizeOf(y),
        });

    /// <summary>The model at another load, or null if it is not valid there.</summary>
    public Model? At(double value) => new Faults().Try(() => Model.With(Name, value));

    /// <summary>A rate of arrivals or a population. Null for a rate that reads the state.</summary>
    private static double? SizeOf(Workload workload) => workload switch
    {
        PoissonArrivals poisson => poisson.Rate.Constant?.Value,
        RenewalArrivals renewal => 1 / renewal.Interarrival.Mean.Value,
        RecordedArrivals recorded => recorded.Rate,
        _ => ((ClosedPopulation)workload).Size,
    };

    /// <summary>Of a rate that reads the state it is not known which way it moves, so there only the usual name is trusted.</summary>
    private static bool RaisesAll(Network network, Parameter parameter)
    {
        if (new Faults().Try(() => network.With(parameter.Name, 2 * parameter.Value.Value)) is not Network more || !Differs(network, more))
        {
            return false;
        }

        var sizes = network.Classes.Zip(more.Classes, (x, y) => (Before: SizeOf(x.Workload), After: SizeOf(y.Workload)));
        return parameter.Name == UsualName
            ? !sizes.Any(size => size.After < size.Before)
            : sizes.All(size => size.After > size.Before || size is (0, 0));
    }

    private static Load? Added(Network network)
    {
        string Free(string name) => network.Parameters.ContainsKey(name) ? Free($"total {name}") : name;
        Workload[] open = [.. network.Classes.Where(each => each.IsOpen).Select(each => each.Workload)];
        if (open.Length == 0)
        {
            if (network.Classes is not [{ Workload: ClosedPopulation { Size: > 0 } closed }])
            {
                return null;
            }

            var users = new Parameter(Free("population"), closed.Size);
            return new(AlteredSource.Of(network, users, Populate), users);
        }

        double? total = open.Select(SizeOf).Aggregate((x, y) => x + y);
        if (total == 0 || open.Any(workload => Scale(workload, 1) is null))
        {
            return null;
        }

        // Twelve digits keep a sum such as 0.1 + 0.2 as it would be written.
        Number own = GivenValue.Parse(Words.Number(total ?? 1, 12), network.Header.Location).Value;
        var load = new Parameter(Free(UsualName), own, total is not null && network.Header.HasUnits ? Dimension.Rate : Dimension.None);
        Network Multiply(Network at, Parameter now) => now.Value.Value is > 0 and < double.PositiveInfinity
            ? at.Replace(classes: [.. at.Classes.Select(each => each with { Workload = Scale(each.Workload, now.Value / own)! })])
            : throw new ModelException(at.Header.Location, "The load is not positive.", "Give a positive one.");
        return new(AlteredSource.Of(network, load, Multiply), load) { IsFactor = total is null };
    }

    private static Network Populate(Network network, Parameter users) => users.Value is { IsInteger: true, Value: >= 1 and <= 1e9 }
        ? network.Replace(classes:
            [network.Classes[0] with { Workload = (ClosedPopulation)network.Classes[0].Workload with { Size = (int)users.Value.Value } }])
        : throw new ModelException(network.Header.Location, "The population is not a positive whole number.", "Give one.");

    /// <summary>The same arrivals on a faster clock, or null if their distribution cannot be put on one.</summary>
    private static Workload? Scale(Workload workload, Number factor) => workload switch
    {
        PoissonArrivals { Rate: var rate } => new PoissonArrivals(rate.Derive(rate.Tree * factor, rate.Range, rate.Source.Role)),
        RecordedArrivals(var times, var period) =>
            new RecordedArrivals([.. times.Select(time => time / factor.Value)], period / factor.Value),
        RenewalArrivals { Interarrival: var gap and (Exponential or Deterministic or Erlang or Lognormal or Gamma or Pareto) } =>
            new RenewalArrivals(gap with { Mean = gap.Mean / factor }),
        RenewalArrivals { Interarrival: Hyperexponential gap } =>
            new RenewalArrivals(new Hyperexponential(gap.Probabilities, [.. gap.Means.Select(mean => mean / factor)])),
        RenewalArrivals { Interarrival: Uniform gap } => new RenewalArrivals(new Uniform(gap.Low / factor, gap.High / factor)),
        RenewalArrivals => null,
        _ => workload,
    };
}
