using System.Runtime.InteropServices;
using Poise.Benchmarks.Contests;

(string Name, Func<IEnumerable<Row>> Run)[] contests =
[
    ("two-pools", ChainContests.TwoPools),
    ("everyday", EverydayContests.Exact),
    ("tandem", PrismContests.Tandem),
    ("kanban", PrismContests.Kanban),
    ("many-commands", PrismContests.ManyCommands),
    ("start-up", PrismContests.StartUp),
    ("prism-cases", PrismContests.LargeCases),
    ("timed", PrismContests.Timed),
    ("timed-cases", PrismContests.LargeTimedCases),
    ("percentiles", TimeContests.Percentiles),
    ("krylov", KrylovContest.Run),
    ("four-classes", ProductFormContests.FourClasses),
    ("three-stations", ProductFormContests.ThreeStations),
    ("conditional", ProductFormContests.Conditional),
    ("kernel", KernelContest.Run),
    ("simulator", SimulatorContests.AgainstSimPy),
    ("many-jobs", SimulatorContests.ManyJobs),
    ("simulated-questions", SimulatorContests.Questions),
    ("sweep", ToolContests.Sweep),
    ("serve", LiveContest.Run),
    ("reading", ToolContests.Reading),
    ("fit", FitContests.Spans),
    ("growth", ChainContests.Growth),
];

if (args.Except(contests.Select(contest => contest.Name)).Any())
{
    Console.Error.WriteLine($"Name any of these, or none for all: {string.Join(", ", contests.Select(contest => contest.Name))}.");
    return 2;
}

Console.WriteLine(
    $"{RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}, {Environment.ProcessorCount} cores\n");
Console.WriteLine(Row.Header);
bool allAgree = true;
foreach (var (name, run) in contests.Where(contest => args.Length == 0 || args.Contains(contest.Name)))
{
    try
    {
        foreach (Row row in run())
        {
            Console.WriteLine(row);
            allAgree &= row.Agreement is not { Holds: false };
        }
    }
    catch (Exception exception) when (exception is RunFailedException or DirectoryNotFoundException)
    {
        allAgree &= exception is DirectoryNotFoundException;
        Console.WriteLine($"| {name} | {(exception is RunFailedException ? "FAILED" : "skipped")}: {exception.Message} | | | | |");
    }
}

return allAgree ? 0 : 1;
