namespace Poise.Basics;

/// <summary>How large a chain may be before another method is the better choice.</summary>
/// <param name="MostStates">The most states to list.</param>
/// <param name="MostOperations">The most arithmetic for one solution.</param>
/// <param name="MostValues">The most states times variables. A state that holds the order of a long queue is slow to list.</param>
internal sealed record ChainBudget(int MostStates, double MostOperations, double MostValues = double.PositiveInfinity)
{
    /// <summary>The relative error at which a truncation is large enough.</summary>
    public double Target { get; init; } = 1e-9;

    /// <summary>Whether a truncation may follow the shape of the likely states closely.</summary>
    public bool MayHaveWalls { get; init; } = true;

    public int MostStatesOf(int variables) => (int)Math.Min(MostStates, MostValues / variables);

    public ChainBudget AtMost(ChainBudget? cap) => cap is null ? this
        : this with
        {
            MostStates = Math.Min(MostStates, cap.MostStates),
            MostOperations = Math.Min(MostOperations, cap.MostOperations),
            Target = Math.Max(Target, cap.Target),
        };
}

/// <summary>How closely a scan for a limit looks, where each point has a certain cost.</summary>
/// <param name="Steps">The steps up to the value at which something is expected to happen.</param>
/// <param name="Ratio">The most by which the distance from the origin grows in one step, so low values get short steps.</param>
/// <param name="Depth">By what factor it goes down below the first value that holds.</param>
/// <param name="Descents">How many times it goes down in search of a value that holds.</param>
/// <param name="Jumps">At how many of the model's jumps it tries both sides.</param>
/// <param name="Halvings">How often it halves a step in search of a window between two obstacles.</param>
/// <param name="WholeNumbers">The longest range in which it tries every whole number.</param>
internal sealed record ScanBudget(int Steps, double Ratio, int Depth, int Descents, int Jumps, int Halvings, int WholeNumbers);

/// <summary>The most work that each method may do before it gives up. None depends on the number of cores, and one on the clock.</summary>
internal static class Budgets
{
    // Chains.
    public const int MatrixGeometricPhases = 4000;
    public const double StatesSummedOverLevels = 5e7;
    public const double ArrivalCountOperations = 2e11;
    public const int PrismModuleStates = 1_000_000;
    public const int ListedPhases = 1500;
    public const int StepsWrittenOut = 20_000;
    public const int JobsWrittenForOneState = 500_000;
    public const int OutcomesOfOneMove = 200_000;
    public const int SaturatedSetsTried = 12;
    public const int SaturatedPhasesOnSuspicion = 30_000;
    public const int SaturatedPhasesWithoutPilot = 1500;
    public const long BirthDeathTerms = 200_000_000;

    // Truncations: the first, one that needs no thought, and one that holds a rare phase or a tail whose error cannot be stated anyway.
    public const int TruncationRounds = 24;
    public const int FirstTruncationStates = 40_000;
    public const int StatesWorthShaping = 20_000;
    public const int CheapTruncationStates = 200_000;
    public const int StatesForRarePhase = 5_000_000;
    public const int StatesOfFadingTail = 600_000;

    // Thresholds beyond this size can be passed only by a chain that skips most sizes, which a short try shows.
    public const int FarthestListedSize = 1 << 25;
    public const int StatesOfSparseTruncation = 1_000_000;

    // Measurements.
    public const int RunsSearchedForAPool = 30_000;
    public const int LargestPoolSought = 512;
    public const int MostCoresSought = 64;
    public const long ComparisonEvents = 10_000_000;

    // Classical networks.
    public const double MeanValueOperations = 2e11;
    public const double ConvolutionOperations = 1e10;
    public const double LoneQueueOperations = 1e10;
    public const double LinearizerOperationsPerRound = 2e10;
    public const double EffectiveRateOperations = 2e9;
    public const double OccupancyOperations = 1e9;
    public const long JointCountSteps = 4_000_000;

    // Loss systems, in steps of the recursion.
    public const double LossOperations = 2e9;
    public const double LossChartOperations = 1e8;

    // Station balance. A sweep is counted in states of a small network.
    public const double StatesSwept = 4e9;
    public const double StatesSweptInDoubt = 2e6;
    public const double ProportionalSumTerms = 3e8;

    // Steps of algebra in a proof, and in each of its stages. Beside a theorem that has given the answer, only the formula is at stake.
    public const long ProofSteps = 4_000_000;
    public const long ProofStageSteps = 1_000_000;
    public const long ProofStepsBesideTheorem = 400_000;

    // Independence and the conditional form. A component is solved many times over, so each time has a small share of the usual effort.
    public const int IsolatedComponentStates = 1 << 22;
    public const double IsolatedComponentOperations = 2e12;
    public const double IndependenceTestOperations = 2e9;
    public const int JointTestStates = 200_000;
    public const double ProductMeanTerms = 5e8;
    public const double TermsComparedAcrossEnvironment = 4e6;
    public const double SenderOperations = 3e11;
    public const int CheckedSenderStates = 1 << 21;
    public const int CheckedSenderGridStates = 1 << 19;
    public const int ErgodicityTestStates = 1 << 21;

    // Searches and simulations.
    public const int CandidatesSolved = 5000;
    public const int CandidatesSimulated = 250;
    public const int StatesNearEdge = 300_000;
    public const int StatesNearEdgeForCondition = 3_000_000;
    public const int DearSaturatedStates = 5000;
    public const long EventsOfEarliestVerdict = 1 << 18;
    public const long EventsOfBriefLook = 1 << 19;
    public const long EventsOfPilotRun = 1 << 18;
    public const long EventsOfFirstLook = 1 << 21;
    public const int PointsInOneBudgetOfEvents = 8;
    public const double SimulationNanoseconds = 4e10;
    public const long MovesWalked = 1_000_000_000;
    public const long EventsOfRegime = 1 << 23;
    public const int JobsOfSurge = 20_000;
    public const long EventsForFlowsAlone = 1 << 25;

    // Scans for a limit. A solution that lists more states is too dear for short steps at the low end.
    public const int StatesOfCheapPoint = 20_000;
    public const int RefusalsInScan = 3;
    public const int Rescans = 3;

    // Targets and the report. Its reader came for the figures, and the study of a large model can take far longer than they did.
    public const long EventsToDecideTarget = 50_000_000;
    public const long EventsOfReportPoint = 1 << 21;
    public const long EventsOfReportTimeline = 1 << 25;
    public const double PrecisionOfReportPoint = 0.02;
    public const int ChangesTried = 12;
    public const int SecondsOfReportStudy = 60;
    public const double ShareOfTimeForReportStudy = 0.3;

    // Iteration takes more steps the longer the queues are, and with more states times length it seldom ends within its budget.
    public const double IteratedStatesTimesLength = 1.6e8;
    public const int IteratedStatesAtAnyLength = 500_000;

    public static ScanBudget ScanByTheory { get; } = new(64, 1.125, 4096, 12, 1024, 20, 1024);

    public static ScanBudget RoughScanByTheory { get; } = ScanByTheory with { Steps = 16, Ratio = 2, Depth = 16 };

    public static ScanBudget ScanBySolution { get; } = new(16, 1.5, 256, 12, 256, 20, 128);

    public static ScanBudget ScanByLargeSolution { get; } = ScanBySolution with { Ratio = 4, Depth = 4 };

    public static ScanBudget ScanBySimulation { get; } = new(4, 4, 4, 5, 8, 5, 0);

    /// <summary>All that memory and a table of states hold, and about a quarter of an hour.</summary>
    public static ChainBudget ChainOfLastResort { get; } = new(1 << 29, 5e13);

    /// <summary>Up to a minute, for a grid of two dimensions.</summary>
    public static ChainBudget FlatChainBeforeSimulating { get; } = new(20_000_000, 4e12);

    /// <summary>Some seconds, for any other chain. Each of its states costs many times more.</summary>
    public static ChainBudget TruncationBeforeSimulating { get; } = new(1_500_000, 4e11, 3e7);

    /// <summary>Somewhat more if it is finite, and so is solved only once.</summary>
    public static ChainBudget FiniteChainBeforeSimulating { get; } = new(4_000_000, 1e12, 6e7);

    /// <summary>Some seconds, for a chain whose states list jobs.</summary>
    public static ChainBudget ListedChainBeforeSimulating { get; } = new(150_000, 1e11);

    /// <summary>More for a tag among them: the long queues that make its chain large also make percentiles slow to simulate.</summary>
    public static ChainBudget ListedTagBeforeSimulating { get; } = new(600_000, 4e11);

    /// <summary>For a tagged request that would only add a mean time to figures that are otherwise complete.</summary>
    public static ChainBudget TaggedChainForMeans { get; } = new(100_000, 2e10);

    /// <summary>Some seconds for all the truncations of a chain that is followed through time.</summary>
    public static ChainBudget TransientBeforeSimulating { get; } = new(1_000_000, 5e11, 3e7);

    /// <summary>About a second, for a model that is probably unstable or far too large.</summary>
    public static ChainBudget ChainOfLittleHope { get; } = new(300_000, 5e10);

    /// <summary>A few seconds for each regime, which add to an answer that is in hand.</summary>
    public static ChainBudget ChainOfRegime { get; } = new(1_000_000, 2e11, 2e7);

    /// <summary>For one of a report's many points: no dearer than the simulation that would stand in, and good for four digits.</summary>
    public static ChainBudget ChainOfReportPoint { get; } = new(50_000, 5e9) { Target = 1e-6 };

    /// <summary>The headroom is a report's main figure, and gets more.</summary>
    public static ChainBudget ChainOfHeadroom { get; } = ChainOfReportPoint with { MostStates = 150_000, MostOperations = 3e10 };

    /// <summary>For a mere suspicion of overload. The stationary solvers notice overload too, only later.</summary>
    public static ChainBudget ChainOnSuspicion { get; } = new(200_000, 1e10);
}
