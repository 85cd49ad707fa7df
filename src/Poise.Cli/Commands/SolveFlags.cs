using System.CommandLine;
using Poise.Basics;
using Poise.Cli.Running;
using Poise.Results;

namespace Poise.Cli.Commands;

/// <summary>The options of every command that solves a model.</summary>
internal sealed class SolveFlags
{
    private readonly Option<string> method = new("--method")
    {
        Description = "Use only this method: product-form, conditional-product-form, matrix-geometric, markov-chain, flow-balance, "
            + "closed-form, simulation or approximate.",
        HelpName = "name",
    };

    private readonly Option<bool> exact = new("--exact") { Description = "Refuse to simulate or approximate." };

    private readonly Option<string[]> property = new("--property")
    {
        Description = "Ask a property of a PRISM model. Repeatable.",
        HelpName = "text",
    };

    private readonly Option<string> properties = new("--properties")
    {
        Description = "Ask the properties in a PRISM property file. --set also gives its constants their values.",
        HelpName = "file",
    };

    private readonly MemoryFlag memory;
    private readonly TimeLimitFlag timeLimit;
    private readonly SimulationFlags simulation;

    /// <summary>Adds the options to a command.</summary>
    public SolveFlags(Command command)
    {
        command.Options.Add(method);
        command.Options.Add(exact);
        command.Options.Add(property);
        command.Options.Add(properties);
        memory = new MemoryFlag(command);
        timeLimit = new TimeLimitFlag(command);
        simulation = new SimulationFlags(command);
    }

    public SolveOptions Read(Invocation run)
    {
        var options = new SolveOptions
        {
            Method = run.Arguments.GetValue(method) is { } name ? MethodNamed(name) : null,
            ExactOnly = run.Arguments.GetValue(exact),
            Properties = run.Arguments.GetValue(property) ?? [],
            MemoryLimit = memory.Apply(run),
            TimeLimit = timeLimit.Read(run),
            Simulation = simulation.Read(run),
        };
        return options is { ExactOnly: true, Method: SolutionMethod.Simulation or SolutionMethod.Approximate }
            ? throw new UsageException($"--exact rules out --method {options.Method.Value.Word()}. Leave one of them out.")
            : options;
    }

    private static SolutionMethod MethodNamed(string name)
    {
        SolutionMethod[] methods = Enum.GetValues<SolutionMethod>();
        int index = Array.FindIndex(methods, known => known.Word().Equals(name, StringComparison.OrdinalIgnoreCase));
        return index >= 0
            ? methods[index]
            : throw new UsageException($"Unknown method '{name}'. {Spelling.Advice(name, methods.Select(known => known.Word()))}");
    }
}
