namespace Poise.Chains.Truncation;

/// <summary>The probabilities of a smaller truncation, from which the iteration on a larger one starts.</summary>
internal sealed class WarmStart(StateTable states, double[] probabilities)
{
    public long Bytes => states.Bytes + (8L * probabilities.Length);

    /// <summary>Null if the states of the two are not alike, as where they hold the order of a queue.</summary>
    public Func<double[]>? For(ExploredChain chain) => chain.States.Dimensions == states.Dimensions ? () => Guess(chain) : null;

    /// <summary>It is 0 for the states that are new.</summary>
    private double[] Guess(ExploredChain chain)
    {
        double[] guess = new double[chain.States.Count];
        int[] state = new int[states.Dimensions];
        StateVariable[] ranges = [.. chain.System.Variables];
        for (int index = 0; index < states.Count; index++)
        {
            states.Read(index, state);
            bool fits = true;
            for (int variable = 0; variable < state.Length; variable++)
            {
                fits &= ranges[variable].Low <= state[variable] && state[variable] <= ranges[variable].High;
            }

            if (fits && chain.States.FindValues(state) is var found and >= 0)
            {
                guess[found] = probabilities[index];
            }
        }

        return guess;
    }
}
