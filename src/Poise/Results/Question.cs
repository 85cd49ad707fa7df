namespace Poise.Results;

/// <summary>What is asked of a model. Whoever asks does not know which method will answer.</summary>
internal abstract record Question;

/// <summary>A question with answers of one type.</summary>
internal abstract record Question<TAnswer> : Question;

/// <summary>Stability, and the long-run means.</summary>
internal record LongRun : Question<Solution>
{
    /// <summary>Whether the asker needs no more of an overloaded model than the verdict.</summary>
    public bool IsVerdictEnough { get; init; }

    /// <summary>
    /// Is shown the rough figures of a short truncation before a large one is tried. If it says yes, they are the answer.
    /// </summary>
    public Func<Solution, bool>? IsSettledBy { get; init; }
}

/// <summary>The long run, with points of the distributions of response and waiting times. A level is in percent.</summary>
internal sealed record Percentiles : LongRun
{
    /// <summary>The levels of <c>--percentiles</c>, which a simulation gives unasked.</summary>
    public static IReadOnlyList<double> Usual { get; } = [50, 95, 99];

    /// <summary>The levels wanted of the response time, in rising order.</summary>
    public IReadOnlyList<double> Levels { get; init; } = [];

    /// <summary>The levels wanted of the waiting time, in rising order.</summary>
    public IReadOnlyList<double> WaitingLevels { get; init; } = [];

    /// <summary>The time within which the shares of requests that are answered, and that wait no longer, are wanted.</summary>
    public double? Within { get; init; }

    /// <summary>Further such times. No method sees them: the planner asks again for each.</summary>
    public IReadOnlyList<double> OtherTimes { get; init; } = [];

    /// <summary>The figures with a place, perhaps null, for all that is asked.</summary>
    public T Fill<T>(T figures)
        where T : Figures
    {
        static SortedDictionary<double, double?> Table(IReadOnlyDictionary<double, double?> known, IEnumerable<double> levels) =>
            new(known.Keys.Union(levels).ToDictionary(level => level, known.GetValueOrDefault));
        ClassFigures Filled(ClassFigures of) => of with
        {
            Percentiles = Table(of.Percentiles, Levels),
            WaitingPercentiles = Table(of.WaitingPercentiles, WaitingLevels),
            WithinTime = Within,
        };
        return figures with
        {
            Classes =
                new OrderedDictionary<string, ClassFigures>(figures.Classes.Select(of => KeyValuePair.Create(of.Key, Filled(of.Value)))),
            Overall = figures.Overall is { } overall ? Filled(overall) : null,
        };
    }
}

/// <summary>Whether the model has the kind of product form that has this verdict.</summary>
internal sealed record ProductForm<TVerdict> : Question<TVerdict>;
