using Poise.Cli.Running;
using Poise.Models.Networks;

namespace Poise.Cli.Commands;

internal sealed class SimulateCommand : ModelCommand
{
    private readonly SimulationFlags flags;
    private readonly MemoryFlag memory;
    private readonly PercentileFlags percentiles;
    private readonly RequireFlag require;
    private readonly TimeLimitFlag timeLimit;

    public SimulateCommand()
        : base(
            "simulate",
            "Estimate the figures by simulation, with percentiles and 95% intervals.",
            "simulate web.yaml",
            "simulate web.yaml --precision 0.002 --seed 7") =>
        (require, percentiles, flags, memory, timeLimit) =
            (new RequireFlag(this), new PercentileFlags(this), new SimulationFlags(this), new MemoryFlag(this), new TimeLimitFlag(this));

    public override void Run(Invocation run)
    {
        var options = new SolveOptions
        {
            Method = SolutionMethod.Simulation,
            Simulation = flags.Read(run),
            MemoryLimit = memory.Apply(run),
            TimeLimit = timeLimit.Read(run),
        };
        Model model = Load(run);
        if (model is not Network)
        {
            throw new RefusalException(
                RefusalCause.NotApplicable, "Only a network of stations can be simulated.", "'poise solve' gives this model's figures.");
        }

        require.Validate(run, model);
        Solution solution = Solver.Solve(model, percentiles.AddTo(options, run), run.Progress, run.Cancellation).Value;
        Print(run, model, solution);
        require.Judge(run, solution);
    }
}
