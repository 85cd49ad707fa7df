using System.Runtime.CompilerServices;
using Poise.Basics;
using Poise.Expressions;
using Poise.Models.Prism;

namespace Poise.Chains.Prism;

/// <summary>
/// The moves and rewards of a PRISM model's states. On a shared action every module that knows it must move, each by one of its
/// enabled updates, and the rate is the product of theirs.
/// </summary>
internal sealed class PrismExpander : IStateExpander
{
    private const int MostMovesOfAnAction = 1 << 20;
    private const int MostOffers = 1 << 18;

    private readonly PrismVariable[] variables;
    private readonly PrismReward[][] queries;
    private readonly Meetings meetings;
    private readonly Party[] parties;
    private readonly Offer?[][] memories;
    private readonly StateTable initial;
    private readonly StatePacking packing;
    private readonly List<int> candidates = [];

    // The state at hand. Where all its offers are remembered, it is never unpacked.
    private readonly ulong[] source;
    private readonly int[] view;
    private bool isUnpacked;

    // The offer of each party in the meeting at hand, and the update that is chosen from it.
    private readonly Offer[] offers;
    private readonly int[] choices;

    public PrismExpander(PrismSystem system, Meetings meetings, IReadOnlyList<PrismQuery> queries, StateTable initial)
    {
        (variables, this.queries) = ([.. system.Variables], [.. queries.Select(query => query.Rewards.ToArray())]);
        (this.initial, packing, view) = (initial, initial.Packing, new int[variables.Length + 2]);
        (this.meetings, parties, source) = (meetings, [.. meetings.Parties], new ulong[packing.Words]);
        int mostOffers = Math.Clamp(MostOffers / parties.Length, 1, Meetings.MostOffersOfAParty);
        memories = Array.ConvertAll(parties, party => party.CreateMemory(mostOffers));
        (offers, choices) = (new Offer[system.Modules.Count], new int[system.Modules.Count]);
    }

    private ReadOnlySpan<int> State
    {
        get
        {
            if (!isUnpacked)
            {
                packing.Unpack(source, view);
                isUnpacked = true;
            }

            return view.AsSpan(0, variables.Length);
        }
    }

    public void Expand(ReadOnlySpan<int> state, Successors successors)
    {
        Load(state);
        AddMoves(successors);
    }

    public void Expand(ReadOnlySpan<ulong> packed, Span<int> room, Successors successors)
    {
        for (int word = 0; word < source.Length; word++)
        {
            source[word] = packed[word];
        }

        isUnpacked = false;
        AddMoves(successors);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Observe(ReadOnlySpan<int> state, Span<double> rewards)
    {
        Load(state);
        rewards[0] += view[PrismSystem.DeadlockSlot(state.Length)] = IsDeadlock() ? 1 : 0;
        view[PrismSystem.InitialSlot(state.Length)] = initial.Find(source) >= 0 ? 1 : 0;
        for (int slot = 0; queries.Length == 0 && slot < state.Length; slot++)
        {
            Earn(rewards, slot, state[slot]);
        }

        for (int query = 0; query < queries.Length; query++)
        {
            foreach (PrismReward reward in queries[query])
            {
                if (reward.Guard.Evaluate(view) != 0 && (reward.Action is { } action ? RateOf(action) : 1) is var rate and > 0)
                {
                    Earn(rewards, query, rate * reward.Value.Evaluate(view));
                }
            }
        }
    }

    public void ReadExtents(ReadOnlySpan<int> state, Span<int> extents)
    {
    }

    public ReadOnlySpan<int> View(ReadOnlySpan<int> state)
    {
        state.CopyTo(view);
        return view.AsSpan(0, state.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Earn(Span<double> rewards, int figure, double value) =>
        rewards[(2 * figure) + (value < 0 ? 2 : 1)] += Math.Abs(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Apply(ulong[] effects, int update, ReadOnlySpan<ulong> source, Span<ulong> target)
    {
        if (source.Length == 1)
        {
            target[0] = (source[0] & effects[2 * update]) | effects[(2 * update) + 1];
            return;
        }

        for (int word = 0, at = 2 * update * source.Length; word < source.Length; word++, at++)
        {
            target[word] = (source[word] & effects[at]) | effects[at + source.Length];
        }
    }

    private void Load(ReadOnlySpan<int> state)
    {
        state.CopyTo(view);
        packing.Pack(state, source);
        isUnpacked = true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddMoves(Successors successors)
    {
        foreach (var (first, end) in meetings.All)
        {
            if (end - first > 1)
            {
                if (Gather(first, end))
                {
                    AddJointMoves(offers.AsSpan(0, end - first), successors);
                }

                continue;
            }

            Offer offer = OfferOf(first);
            ulong[] effects = offer.HasEffects ? offer.Effects : offer.ReadEffects(State, packing, variables);
            ReadOnlySpan<double> rates = offer.Rates.AsSpan(0, offer.Count);
            for (int update = 0; update < rates.Length; update++)
            {
                Apply(effects, update, source, successors.Reserve(rates[update]));
            }
        }
    }

    /// <summary>A party's offer in the state at hand, with at least its guards read.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Offer OfferOf(int party)
    {
        long key = parties[party].KeyOf(source);
        Offer?[] memory = memories[party];
        return memory[key & (memory.Length - 1)] is { } offer && offer.Key == key ? offer : ReadGuards(party, key);
    }

    private Offer ReadGuards(int party, long key)
    {
        Offer offer = memories[party][key & (memories[party].Length - 1)] ??= new Offer();
        offer.ReadGuards(parties[party], State, candidates);
        offer.Key = parties[party].HasKeys ? key : -1;
        return offer;
    }

    /// <summary>Finds each party's offer, and says whether all can move. No rate is read while a guard blocks the action.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Gather(int first, int end)
    {
        Span<Offer> gathered = offers.AsSpan(0, end - first);
        for (int party = first; party < end; party++)
        {
            if ((gathered[party - first] = OfferOf(party)).Count == 0)
            {
                return false;
            }
        }

        foreach (Offer offer in gathered)
        {
            if (!offer.HasRates)
            {
                offer.ReadRates(State);
            }

            if (offer.Count == 0)
            {
                return false;
            }
        }

        return true;
    }

    private double RateOf(int action)
    {
        var (first, end) = meetings.OfAction[action];
        double rate = Gather(first, end) ? 1 : 0;
        for (int i = 0; rate > 0 && i < end - first; i++)
        {
            rate *= offers[i].TotalRate;
        }

        return rate;
    }

    private bool IsDeadlock()
    {
        foreach (var (first, end) in meetings.All)
        {
            if (Gather(first, end))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddJointMoves(ReadOnlySpan<Offer> meeting, Successors successors)
    {
        for (int moves = 1, turning = 0; turning < meeting.Length; moves++)
        {
            double rate = 1;
            for (int i = 0; i < meeting.Length; i++)
            {
                rate *= meeting[i].Rates[choices[i]];
            }

            if (rate is 0 or double.PositiveInfinity || moves > MostMovesOfAnAction)
            {
                throw Unmanageable(meeting[0].Updates[choices[0]].Rate, State, moves);
            }

            Span<ulong> target = successors.Reserve(rate);
            for (int i = 0; i < meeting.Length; i++)
            {
                ulong[] effects = meeting[i].HasEffects ? meeting[i].Effects : meeting[i].ReadEffects(State, packing, variables);
                Apply(effects, choices[i], i == 0 ? source : target, target);
            }

            // The choices advance like the wheels of a counter, and end as zeros again.
            for (turning = 0; turning < meeting.Length && ++choices[turning] == meeting[turning].Count; turning++)
            {
                choices[turning] = 0;
            }
        }
    }

    private Exception Unmanageable(Formula rate, ReadOnlySpan<int> state, int moves) => moves > MostMovesOfAnAction
        ? new RefusalException(
            RefusalCause.TooLarge,
            $"The action at {rate.Source.Location} has more than {Words.Count(MostMovesOfAnAction)} outcomes in one state.",
            "Let fewer modules choose among updates on that action.")
        : new ModelException(
            rate.Source.Location,
            $"The product of the rates on this action is beyond double precision in the state {PrismSystem.Describer(variables)(state)}.",
            "Give one module the rate, and the others the rate 1.");
}
