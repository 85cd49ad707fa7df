using Poise.Models;
using Poise.Models.Networks;

namespace Poise.Studies.Decisions;

/// <summary>A network with a change for which its file has no parameter. Its own parameters can still be set.</summary>
internal sealed class AlteredSource : IModelSource
{
    private readonly IModelSource inner;
    private readonly Parameter? added;
    private readonly Func<Network, Parameter?, Network> alter;

    private AlteredSource(IModelSource inner, Parameter? added, Func<Network, Parameter?, Network> alter) =>
        (this.inner, this.added, this.alter) = (inner, added, alter);

    public string File => inner.File;

    public static Model Of(Model model, Func<Network, Network> alter) =>
        new AlteredSource(model.Header.Source, null, (network, _) => alter(network)).Build(model.Header.Settings);

    /// <summary>The network with one more parameter, whose value the change is given.</summary>
    public static Model Of(Model model, Parameter added, Func<Network, Parameter, Network> alter) =>
        new AlteredSource(model.Header.Source, added, (network, now) => alter(network, now!)).Build(model.Header.Settings);

    public Model Build(IReadOnlyDictionary<string, string> settings)
    {
        Parameter? now = added is not null && settings.TryGetValue(added.Name, out string? text)
            ? added with { Value = GivenValue.Parse(text, new(File, 0, 0)).Value }
            : added;
        Network network = alter((Network)inner.Build(settings.Where(setting => setting.Key != added?.Name).ToDictionary()), now);
        return network.Replace(header: network.Header with
        {
            Source = this,
            Settings = settings,
            Parameters = now is null ? network.Header.Parameters : [.. network.Header.Parameters, now],
        });
    }
}
