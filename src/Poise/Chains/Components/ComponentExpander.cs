using Poise.Models.Components;

namespace Poise.Chains.Components;

/// <summary>
/// The joint moves of a set of components: equation (7) of Naumov, Gaidamaka and Samouylov, with any number of receivers.
/// A move that would leave the region is left out whole, so the truncated chain has no state that the model cannot reach.
/// </summary>
internal sealed class ComponentExpander : IStateExpander
{
    private const int MostOutcomes = 1 << 22;

    private readonly ComponentModel model;
    private readonly Region region;
    private readonly LocalRules[] rules;
    private readonly LocalMoves[] moves;
    private readonly LocalMoves[] responses;
    private readonly int[] extentSlots;
    private readonly int[] extents;
    private readonly int[] target;
    private readonly int[] choices;
    private readonly Cascade? cascade;

    public ComponentExpander(ComponentModel model, IReadOnlyList<StateVariable> variables, Region region)
    {
        (this.model, this.region) = (model, region);
        rules = [.. model.Components.Select((component, index) =>
            new LocalRules(component, [.. variables.Skip(model.OffsetOf(index)).Take(component.Variables.Count)]))];
        moves = [.. model.Components.Select(component => new LocalMoves(component.Variables.Count))];
        responses = [.. model.Components.Select(component => new LocalMoves(component.Variables.Count))];
        extentSlots = [.. Enumerable.Range(0, variables.Count).Where(slot => variables[slot].IsUnbounded)];
        (extents, target, choices) = (new int[extentSlots.Length], new int[variables.Count], new int[rules.Length]);
        cascade = model.HasTriggers ? new Cascade(model, rules) : null;
    }

    public void Expand(ReadOnlySpan<int> state, Successors successors)
    {
        for (int sender = 0; sender < rules.Length; sender++)
        {
            LocalMoves own = moves[sender];
            rules[sender].ListMoves(Part(state, sender), own);
            int answered = Transition.NoSignal;
            for (int move = 0; move < own.Count; move++)
            {
                int signal = own.Signal(move);
                if (own.IsCut(move))
                {
                    successors.CutRate += own.Weight(move);
                    continue;
                }

                if (Follow(state, sender, own, move) is { } followed)
                {
                    successors.CutRate += own.Weight(move) * followed.CutShare;
                    foreach (var (end, probability) in followed.Ends)
                    {
                        end.CopyTo(target, 0);
                        AddOutcome(sender, [], own.Weight(move) * probability, signal, successors);
                    }

                    continue;
                }

                int[] receivers = signal == Transition.NoSignal ? [] : model.Receivers[signal];
                if (signal != answered)
                {
                    ListResponses(state, sender, answered = signal, receivers);
                }

                state.CopyTo(target);
                own.Target(move).CopyTo(target.AsSpan(model.OffsetOf(sender)));
                do
                {
                    AddOutcome(sender, receivers, own.Weight(move), signal, successors);
                }
                while (NextChoice(sender, receivers));
            }
        }
    }

    /// <summary>The rewards are each variable less its least value, then the rate of each signal, then the measures.</summary>
    public void Observe(ReadOnlySpan<int> state, Span<double> rewards)
    {
        for (int slot = 0; slot < state.Length; slot++)
        {
            rewards[slot] += (double)state[slot] - model.Variables[slot].Low;
        }

        for (int sender = 0; sender < rules.Length; sender++)
        {
            rules[sender].ListSends(Part(state, sender), moves[sender]);
            for (int move = 0; move < moves[sender].Count; move++)
            {
                rewards[state.Length + moves[sender].Signal(move)] += moves[sender].Weight(move);
                double[] relayed = Follow(state, sender, moves[sender], move)?.Relayed ?? [];
                for (int signal = 0; signal < relayed.Length; signal++)
                {
                    rewards[state.Length + signal] += moves[sender].Weight(move) * relayed[signal];
                }
            }
        }

        for (int measure = 0; measure < model.Measures.Count; measure++)
        {
            rewards[state.Length + model.Signals.Count + measure] += model.Measures[measure].Formula.Evaluate(state);
        }
    }

    public void ReadExtents(ReadOnlySpan<int> state, Span<int> extents)
    {
        for (int extent = 0; extent < extentSlots.Length; extent++)
        {
            extents[extent] = state[extentSlots[extent]] - model.Variables[extentSlots[extent]].Low;
        }
    }

    public ReadOnlySpan<int> View(ReadOnlySpan<int> state)
    {
        state.CopyTo(target);
        return target;
    }

    private ReadOnlySpan<int> Part(ReadOnlySpan<int> state, int component) =>
        state[model.OffsetOf(component)..model.OffsetOf(component + 1)];

    /// <summary>What a move sets off, if its signal may trigger others.</summary>
    private Cascade? Follow(ReadOnlySpan<int> state, int sender, LocalMoves own, int move)
    {
        if (cascade is null || own.IsCut(move) || !model.Triggering.Contains(own.Signal(move)))
        {
            return null;
        }

        state.CopyTo(target);
        own.Target(move).CopyTo(target.AsSpan(model.OffsetOf(sender)));
        cascade.Run(target, sender, own.Signal(move));
        return cascade;
    }

    private void ListResponses(ReadOnlySpan<int> state, int sender, int signal, int[] receivers)
    {
        double outcomes = 1;
        foreach (int receiver in receivers)
        {
            if (receiver != sender)
            {
                rules[receiver].ListResponses(Part(state, receiver), signal, responses[receiver]);
                outcomes *= responses[receiver].Count;
            }
        }

        if (outcomes > MostOutcomes)
        {
            throw new RefusalException(
                RefusalCause.TooLarge,
                $"One '{model.Signals[signal]}' signal has too many joint outcomes among its receivers to list.",
                "Use fewer receivers, or merge those that are alike into one component that counts them.");
        }
    }

    private void AddOutcome(int sender, int[] receivers, double rate, int signal, Successors successors)
    {
        bool isCut = false;
        foreach (int receiver in receivers)
        {
            if (receiver != sender)
            {
                rate *= responses[receiver].Weight(choices[receiver]);
                isCut |= responses[receiver].IsCut(choices[receiver]);
                responses[receiver].Target(choices[receiver]).CopyTo(target.AsSpan(model.OffsetOf(receiver)));
            }
        }

        if (!isCut && !region.IsBox)
        {
            ReadExtents(target, extents);
            isCut = !region.Contains(extents);
        }

        if (isCut)
        {
            successors.CutRate += rate;
        }
        else
        {
            successors.Add(target, rate, signal);
        }
    }

    // Counts through the receivers' responses like an odometer, and ends with every choice back at 0.
    private bool NextChoice(int sender, int[] receivers)
    {
        foreach (int receiver in receivers)
        {
            if (receiver != sender && ++choices[receiver] < responses[receiver].Count)
            {
                return true;
            }

            choices[receiver] = 0;
        }

        return false;
    }
}
