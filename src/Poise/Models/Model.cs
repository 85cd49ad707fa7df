using System.Diagnostics;
using Poise.Basics;
using Poise.Models;
using Poise.Models.Components;
using Poise.Models.Features;
using Poise.Models.Networks;
using Poise.Models.Outlooks;
using Poise.Models.Prism;

namespace Poise;

/// <summary>A system to analyse. It is immutable, and safe to share between threads.</summary>
public abstract class Model
{
    private List<FeatureUse>? features;
    private Outlook? outlook;

    private protected Model(ModelHeader header) => Header = header;

    /// <summary>The model's title, if it has one.</summary>
    public string? Name => Header.Name;

    /// <summary>The value of each parameter. Times are in seconds and rates per second where the model has units.</summary>
    public IReadOnlyDictionary<string, double> Parameters =>
        new OrderedDictionary<string, double>(Header.Parameters.Select(p => KeyValuePair.Create(p.Name, p.Value.Value)));

    /// <summary>The conditions that the model promises to meet, such as <c>classes.order.p99 &lt; 450ms</c>.</summary>
    public IReadOnlyList<string> Targets => [.. Header.Targets.Select(target => target.Condition)];

    internal ModelHeader Header { get; }

    /// <summary>What it uses. No method runs on it that has not declared all of these.</summary>
    internal IReadOnlyList<FeatureUse> Features => features ??= FeatureCensus.Of(this);

    /// <summary>What its rates do beyond the states that a method examines.</summary>
    internal Outlook Outlook => outlook ??= Outlook.Of(this);

    /// <summary>The same model with another value for a parameter. Parameters derived from it follow.</summary>
    /// <exception cref="ModelException">There is no such parameter, or the value makes the model invalid.</exception>
    public Model With(string parameter, double value) => With(parameter, Words.Exactly(value));

    /// <summary>The same model with a parameter set as in a model file: <c>"1/3"</c>, <c>"5ms"</c>, <c>"2 * cores"</c>.</summary>
    /// <exception cref="ModelException">There is no such parameter, or the value makes the model invalid.</exception>
    public Model With(string parameter, string value) => With([KeyValuePair.Create(parameter, value)]);

    /// <summary>A switch over the kinds of model that cannot leave one out.</summary>
    internal T Match<T>(Func<Network, T> network, Func<ComponentModel, T> components, Func<PrismModel, T> prism) => this switch
    {
        Network model => network(model),
        ComponentModel model => components(model),
        PrismModel model => prism(model),
        _ => throw new UnreachableException(),
    };

    /// <summary>Sets several parameters in one step, since the model need not be valid in between.</summary>
    internal Model With(IEnumerable<KeyValuePair<string, string>> settings)
    {
        var all = new Dictionary<string, string>(Header.Settings);
        foreach (var (parameter, value) in settings)
        {
            all[parameter] = value;
        }

        return Header.Source.Build(all);
    }
}
