using Poise.Basics;
using Poise.Formats;

namespace Poise.Studies;

/// <summary>The parameter whose limit is sought, and its range.</summary>
internal sealed class LimitLine
{
    private readonly Model model;

    /// <exception cref="ModelException">There is no such parameter, or the range is empty.</exception>
    public LimitLine(Model model, string parameter, LimitOptions options, Work work)
    {
        (this.model, Parameter, Work) = (model, parameter, work);
        Own = model.Parameters.TryGetValue(parameter, out double value) ? value : throw new ModelException(
            model.Header.Location, $"The model has no parameter '{parameter}'.", Spelling.Advice(parameter, model.Parameters.Keys));
        IsInteger = options.IsInteger || TakesOnlyIntegers();
        (StartsAtOrigin, IsRough) = (options.From is not null, options.IsRough);
        Origin = options.From ?? (double.IsFinite(Own) ? Math.Min(Own, 0) : 0);
        Top = options.To is double.PositiveInfinity ? null : options.To;
        (Origin, Top) = IsInteger ? (Math.Ceiling(Origin), Top is { } end ? Math.Floor(end) : null) : (Origin, Top);
        if (!double.IsFinite(Origin) || Top is { } last && !(last > Origin))
        {
            throw new ModelException(
                model.Header.Location, $"The range of '{parameter}' is empty or has no start.", "Start at a finite value below the end.");
        }

        Steps = new ParameterSteps(model, parameter);
    }

    public string Parameter { get; }

    /// <summary>The model's own value.</summary>
    public double Own { get; }

    /// <summary>The bottom of the range.</summary>
    public double Origin { get; }

    /// <summary>Whether the user gave the bottom, which is then tried itself.</summary>
    public bool StartsAtOrigin { get; }

    /// <summary>The top of the range, or null to choose one.</summary>
    public double? Top { get; }

    public bool IsInteger { get; }

    /// <inheritdoc cref="LimitOptions.IsRough"/>
    public bool IsRough { get; }

    public ParameterSteps Steps { get; }

    public Work Work { get; }

    /// <summary>The work for one point, whose progress is not shown.</summary>
    public Work Quiet => Work with { Progress = null };

    /// <summary>The distance from the origin that the model's own value suggests.</summary>
    public double OwnScale => Own > Origin && double.IsFinite(Own) ? Own - Origin : Math.Max(Math.Abs(Origin), 1);

    public Model ModelAt(double value) => model.With(Parameter, value);

    public string Say(double value) => $"{Parameter} = {Words.Number(value, 7)}";

    private bool TakesOnlyIntegers()
    {
        bool IsValid(double value) => new Faults().Try(() => ModelAt(value)) is not null;
        double whole = double.IsFinite(Own) ? Own : 2;
        return double.IsInteger(whole) && !IsValid(whole + 0.0137) && !IsValid(whole - 0.0137)
            && (IsValid(whole + 1) || IsValid(whole - 1));
    }
}
