using System.Globalization;
using System.Text;
using Poise.Basics;
using Poise.Expressions;
using Poise.Formats.Values;
using Poise.Models;
using Poise.Results;

namespace Poise.Studies;

/// <summary>
/// Reads objectives and conditions. They are the expressions of a model file, but a unit may follow any number, and a result path needs
/// no quotes whatever the names in it. Each such piece is replaced by a quoted mark before the expression is parsed.
/// </summary>
internal sealed class GoalParser
{
    private const char Mark = '\0';

    private readonly Dictionary<string, Term> vocabulary = [];
    private readonly List<Term> marked = [];
    private readonly bool hasUnits;
    private readonly double? within;

    /// <param name="model">The model.</param>
    /// <param name="blank">The figures that may be named.</param>
    /// <param name="within">The time for a share of requests that is named without one.</param>
    public GoalParser(Model model, Figures blank, double? within)
    {
        (hasUnits, this.within) = (model.Header.HasUnits, within);
        IEnumerable<Term> terms =
        [
            .. model.Header.Parameters.Select(parameter => new ParameterTerm(parameter.Name, parameter.Dimension)),
            .. blank.List(percentiles: true).Select(figure => new FigureTerm(figure.Path, figure.Dimension, figure.Keys)),
            new StabilityTerm("stable", null),
            .. blank.Stations.Keys.Select(station => new StabilityTerm($"stations.{station}.stable", station)),
        ];
        foreach (Term term in terms)
        {
            vocabulary.TryAdd(term.Name, term);
        }
    }

    public IEnumerable<string> Warnings => hasUnits ? [] : marked.Where(term => term is UnitTerm { Dimension: not Dimension.None }).Take(1)
        .Select(term => $"The model has no units, so '{term.Name}' is taken to mean that its times are in seconds.");

    /// <exception cref="ModelException">The text is malformed, or has an unknown name.</exception>
    public Goal Objective(string text) => Parse(text, new SourceLocation(text, 0, 0));

    /// <summary>The parts of a condition that are joined by <c>and</c>, so that the one which binds can be named.</summary>
    /// <exception cref="ModelException">The text is malformed, has an unknown name, or is no condition.</exception>
    public List<Goal> Conditions(string text, SourceLocation location)
    {
        Parse(text, location);
        List<int> joints = Scan(text, location).Joints;
        return [.. joints.Select(joint => joint + "and".Length).Prepend(0).Zip(joints.Append(text.Length), (start, end) =>
            Parse(text[start..end].Trim(), location) is var goal && IsCondition(goal) ? goal : throw new ModelException(
                location,
                $"'{goal.Text}' is a number, not a condition.",
                "Compare it with something, as in classes.request.loss < 0.01."))];
    }

    /// <summary>A condition in one piece.</summary>
    /// <exception cref="ModelException">The text is malformed, has an unknown name, or is no condition.</exception>
    public Goal Condition(string text, SourceLocation location) => Conditions(text, location) is [var only] ? only : Parse(text, location);

    private static bool IsCondition(Goal goal) => goal.Tree switch
    {
        Operation operation => operation.IsComparison || operation.Operator is Operator.And or Operator.Or or Operator.Not or Operator.If,
        Variable variable => goal.Terms[variable.Slot] is StabilityTerm or ParameterTerm,
        _ => true,
    };

    private Goal Parse(string text, SourceLocation location)
    {
        Term Resolve(Name name) => name.Parts is [[Mark, .. var index]]
            ? marked[int.Parse(index, CultureInfo.InvariantCulture)]
            : vocabulary.GetValueOrDefault(name.Text) ?? throw new ModelException(location, $"Unknown name '{name.Text}'.", Advice(name));

        Expression written = ParseMarked(text, location);
        List<Term> terms = [];
        Expression tree = written.Bind(name =>
        {
            terms.Add(Resolve(name));
            return new Variable(terms.Count - 1);
        });

        // A plain number in a longer side may stand for seconds, so only single terms are held to their units.
        foreach (Expression node in written.Nodes())
        {
            if (node is Operation { IsComparison: true, Operands: [Name left, Name right] } && (Resolve(left), Resolve(right)) is var (x, y)
                && x.Dimension != y.Dimension && x.Dimension != Dimension.None && y.Dimension != Dimension.None)
            {
                throw new ModelException(
                    location, $"'{x.Name}' is {x.Dimension.Noun()}, and '{y.Name}' is {y.Dimension.Noun()}.", "Compare like with like.");
            }

            if (node is Operation { IsComparison: true, Operands: var sides }
                && sides.OfType<Name>().Select(Resolve).FirstOrDefault() is FigureTerm { IsShare: true } share
                && sides.OfType<Constant>().Any(number => number.Value > 1))
            {
                throw new ModelException(location, $"'{share.Name}' is a share, and never above 1.", "Write a percentage as 80% or 0.8.");
            }
        }

        return new Goal(text, tree, terms);
    }

    private Expression ParseMarked(string text, SourceLocation location)
    {
        try
        {
            return ExpressionParser.Parse(Scan(text, location).Marked, location);
        }
        catch (ModelException fault) when (fault.Errors is [var error] && error.Cause.Split(Mark) is [var before, var after])
        {
            // The parser names the mark that it did not expect.
            int digits = after.TakeWhile(char.IsAsciiDigit).Count();
            string name = marked[int.Parse(after[..digits], CultureInfo.InvariantCulture)].Name;
            throw new ModelException(location, before + name + after[digits..], "Join the parts with an operator such as < or *.");
        }
    }

    private string Advice(Name name)
    {
        string[] endings = [.. vocabulary.Keys.Where(known => known.EndsWith($".{name.Text}", StringComparison.Ordinal))];
        string? guess = endings.OrderBy(known => !known.StartsWith("classes.", StringComparison.Ordinal)).FirstOrDefault();
        string[] siblings = [.. vocabulary.Keys.Where(known => known.StartsWith($"{name.Parts[0]}.", StringComparison.Ordinal))];
        return Unit.Seconds(name.Text) is not null ? "A unit must follow a number, as in 50ms or 80/s."
            : name.Parts[^1] is ['p', >= '0' and <= '9', ..] && FigureTerm.LevelOf(name.Parts[^1], "p") is null
                ? "A percentile lies between 0 and 100, and is written as in p95 or p99_9."
            : guess is not null ? $"Did you mean '{guess}'?"
            : Spelling.Advice(name.Text, siblings.Length > 0 ? siblings : vocabulary.Keys);
    }

    /// <summary>The text with its marks, and the places of each <c>and</c> at which it falls into conditions that must all hold.</summary>
    private (string Marked, List<int> Joints) Scan(string text, SourceLocation location)
    {
        var lexer = new Lexer(text, Grammar.Poise, _ => location);
        var result = new StringBuilder();
        List<int> joints = [];
        int copied = 0, depth = 0;
        bool hasOr = false;
        while (lexer.Current is { Kind: not TokenKind.End, Offset: var start })
        {
            bool isNumber = lexer.Current.Kind == TokenKind.Number;
            if ((isNumber ? WithUnit(lexer, text) : WithTime(PathAt(text, start), text, start, location)) is { } term)
            {
                result.Append(text, copied, start - copied).Append(CultureInfo.InvariantCulture, $"`{Mark}{marked.Count}`");
                marked.Add(term);
                lexer.Position = copied = start + term.Name.Length;
                continue;
            }

            depth += lexer.At("(") ? 1 : lexer.At(")") ? -1 : 0;
            hasOr |= depth == 0 && lexer.At("or");
            joints.AddRange(depth == 0 && lexer.At("and") ? [start] : []);
            lexer.Advance();
        }

        return (result.Append(text, copied, text.Length - copied).ToString(), hasOr ? [] : joints);
    }

    private Term? PathAt(string text, int start) => start > 0 && text[start - 1] == '.' ? null : vocabulary.Values
        .Where(term => term.Name.Contains('.') && text.AsSpan(start).StartsWith(term.Name) && (start + term.Name.Length) is var end
            && (end == text.Length || !(text[end] == '.' || Lexer.IsWord($"a{text[end]}"))))
        .MaxBy(term => term.Name.Length);

    /// <summary>A share of requests has its time in brackets, as in <c>classes.call.within(20s)</c>, or else from the options.</summary>
    private Term? WithTime(Term? term, string text, int start, SourceLocation location)
    {
        if (term is not FigureTerm { NeedsTime: true } share)
        {
            return term;
        }

        int open = text.Length - text.AsSpan(start + share.Name.Length).TrimStart().Length, close = text.IndexOf(')', open);
        string remedy = $"Say within what time, as in {share.Name}(20s) or --within 20s.";
        if (close < 0 || text[open] != '(')
        {
            return share with { Time = within ?? throw new ModelException(location, $"'{share.Name}' lacks its time.", remedy) };
        }

        string written = text[(open + 1)..close];
        return !string.IsNullOrWhiteSpace(written)
            && GivenValue.Parse(written, location)
                is { Dimension: not Dimension.Rate, Value.Value: >= 0 and < double.PositiveInfinity } time
            ? share with { Name = text[start..(close + 1)], Time = time.Value.Value }
            : throw new ModelException(location, $"'{written}' is no time.", remedy);
    }

    private UnitTerm? WithUnit(Lexer lexer, string text)
    {
        Token number = lexer.Advance();
        bool isRate = lexer.Accept("/");
        Token unit = lexer.Advance();
        bool isUnit = unit.Kind == TokenKind.Word && !lexer.At("(") && !lexer.At(".") && !(isRate && vocabulary.ContainsKey(unit.Text));
        lexer.Position = number.Offset;
        string written = text[number.Offset..(unit.Offset + unit.Text.Length)];
        return unit is { Kind: TokenKind.Symbol, Text: "%" } && !isRate ? new(written, Dimension.None, lexer.ValueOf(number) / 100)
            : !isUnit || Unit.Seconds(unit.Text) is not { } seconds ? null
            : isRate ? new(written, Dimension.Rate, lexer.ValueOf(number) / seconds)
            : new(written, Dimension.Time, lexer.ValueOf(number) * seconds);
    }
}
