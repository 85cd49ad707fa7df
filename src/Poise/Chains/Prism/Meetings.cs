using Poise.Models.Prism;

namespace Poise.Chains.Prism;

/// <summary>A model's commands, sorted into parties. The parties of one meeting move together. Safe to share between threads.</summary>
internal sealed class Meetings
{
    /// <summary>Commands that need no partner share a party for as long as it can remember its offer in every situation.</summary>
    public const int MostOffersOfAParty = 4096;

    // Beyond this, a module's commands are one party, whose index finds the enabled ones sooner than so many parties would.
    private const int MostBundles = 32;

    private readonly StatePacking packing;
    private readonly List<Party> parties = [];

    public Meetings(PrismSystem system, StatePacking packing)
    {
        this.packing = packing;
        var byAction = system.Modules.SelectMany(module => module.Commands.GroupBy(command => command.Action)).ToLookup(group => group.Key);
        bool IsShared(int action) => action != PrismSystem.NoAction && byAction[action].Skip(1).Any();
        OfAction = [.. system.Actions.Select((_, action) =>
            IsShared(action) ? Meet(byAction[action]) : Meet([byAction[action].SelectMany(commands => commands)]))];
        var solitary = system.Modules.SelectMany(module => Bundle(module.Commands.Where(command => !IsShared(command.Action))));
        All = [.. solitary.Select(commands => Meet([commands])), .. OfAction.Where((_, action) => IsShared(action))];
    }

    public IReadOnlyList<Party> Parties => parties;

    /// <summary>Meetings that hold every command once, each as a run of <see cref="Parties"/>.</summary>
    public (int First, int End)[] All { get; }

    /// <summary>The meeting that holds just the commands of each action.</summary>
    public (int First, int End)[] OfAction { get; }

    private (int First, int End) Meet(IEnumerable<IEnumerable<PrismCommand>> groups)
    {
        int first = parties.Count;
        parties.AddRange(groups.Select(commands => new Party([.. commands], packing)));
        return (first, parties.Count);
    }

    private List<List<PrismCommand>> Bundle(IEnumerable<PrismCommand> commands)
    {
        List<List<PrismCommand>> bundles = [];
        HashSet<int> slots = [];
        foreach (PrismCommand command in commands)
        {
            slots.UnionWith(command.SlotsRead);
            if (bundles.Count == 0 || slots.Sum(packing.BitsOf) > int.Log2(MostOffersOfAParty))
            {
                bundles.Add([]);
                slots = [.. command.SlotsRead];
            }

            bundles[^1].Add(command);
            if (bundles.Count > MostBundles)
            {
                return [[.. commands]];
            }
        }

        return bundles;
    }
}
