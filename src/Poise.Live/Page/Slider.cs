using System.Text.Json.Nodes;
using Poise.Basics;
using Poise.Formats;
using Poise.Formats.Values;
using Poise.Formats.Yaml;
using Poise.Models;
using Poise.Models.Prism;
using Poise.Wording;

namespace Poise.Live.Page;

/// <summary>
/// The control of a parameter. A file gives no ranges, so the slider spans about twice the value, and the model is built at a few other
/// values to learn whether it takes fractions, nothing, or more than 1.
/// </summary>
internal sealed class Slider
{
    // A trial costs as much as reading the file. Past this many characters times parameters, the value alone decides.
    private const long MostTried = 1_000_000;
    private const int LeastTop = 8;

    private readonly string unit;
    private readonly double scale;
    private readonly double start;
    private readonly bool isFlag;
    private readonly (double Low, double High, double Step) range;

    private Slider(Model model, Parameter parameter, bool mayTry)
    {
        Name = parameter.Name;
        (scale, unit) = UnitOf(model, parameter);
        start = parameter.Value.Value * scale;
        bool Takes(string text, bool guess) => mayTry ? new Faults().Try(() => model.With(Name, text + unit)) is not null : guess;

        double size = double.IsFinite(start) ? Math.Abs(start) : LeastTop;
        isFlag = model is PrismModel && start is 0 or 1 && Takes("true", guess: false);
        bool isWhole = unit.Length == 0 && double.IsInteger(size) && !Takes(Words.Exactly(size == 1 ? 0.5 : size + 0.5), guess: false);
        bool isShare = unit.Length == 0 && !isWhole && start is >= 0 and <= 1 && !Takes("1.5", guess: true);
        double top = isFlag || (isShare && start is 0 or > 0.1) ? 1
            : isWhole ? size < LeastTop ? Math.Max(LeastTop, 3 * size) : Round(2 * size)
            : size == 0 ? 1 : Round(2 * size);
        double step = Math.Max(Round(top / 200), isFlag || isWhole ? 1 : 0);
        range = (start < 0 ? -top : Takes("0", guess: start == 0) ? 0 : step, top, step);
    }

    public string Name { get; }

    /// <param name="model">The model as the page first shows it.</param>
    /// <param name="length">The length of its file.</param>
    public static Slider[] For(Model model, int length) =>
    [
        .. model.Header.Parameters.Select(parameter =>
            new Slider(model, parameter, mayTry: (long)length * model.Header.Parameters.Count <= MostTried)),
    ];

    public JsonObject Describe() => new()
    {
        ["name"] = Name,
        ["label"] = UserText.Escape(Name),
        ["unit"] = unit,
        ["isFlag"] = isFlag,
        ["min"] = range.Low,
        ["max"] = range.High,
        ["step"] = range.Step,
        ["start"] = Describe(start / scale),
    };

    public string Write(double value) =>
        isFlag ? value == 0 ? "false" : "true" : Words.Number(value * scale, digits: 10) + (double.IsFinite(value) ? unit : "");

    /// <summary>A value as the box shows it, and its place on the slider unless it is infinite.</summary>
    public JsonObject Describe(double value) => new()
    {
        ["text"] = Write(value),
        ["name"] = Name,
        ["place"] = double.IsFinite(value * scale) ? value * scale : null,
    };

    /// <summary>The least of 1, 2 and 5 times a power of ten that is no less than a positive number.</summary>
    private static double Round(double number)
    {
        number = Math.Clamp(number, 1e-300, 1e300);
        int power = (int)Math.Floor(Math.Log10(number));
        return Array.ConvertAll([1, 2, 5, 10], digit => double.Parse($"{digit}e{power}", null)).First(round => round >= number * 0.999999);
    }

    /// <summary>The unit that the user wrote, or else one that suits the value, with the factor that converts to it.</summary>
    private static (double Scale, string Unit) UnitOf(Model model, Parameter parameter)
    {
        var inFile = ((model.Header.Source as YamlSource)?.Root.Find("parameters")?.Value as MapNode)?.Entries
            .FirstOrDefault(entry => entry.Name == parameter.Name)?.Value as ScalarNode;
        if (parameter.Dimension != Dimension.None && inFile is { IsNull: false }
            && new Faults().Try(() => WrittenValue.Of(inFile, _ => false)) is { } written && written.Dimension == parameter.Dimension)
        {
            string word = string.Concat(inFile.Text.TrimEnd().Reverse().TakeWhile(char.IsLetter).Reverse());
            return (1 / written.Scale.Value, written.Dimension == Dimension.Rate ? $"/{word}" : word);
        }

        var (scale, unit) = new FigureFormat(new(AccuracyKind.Exact, 0), model.Header.HasUnits)
            .UnitFor(parameter.Dimension, parameter.Value.Value);
        return (scale, unit.Trim());
    }
}
