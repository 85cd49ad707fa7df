using System.Xml.Linq;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Verdicts;

/// <summary>Sets as MathML the few commands of LaTeX that Poise writes for a formula, so that the page and a paper show the same.</summary>
internal sealed class MathMl
{
    private readonly string latex;
    private int position;

    private MathMl(string latex) => this.latex = latex;

    private char Next => position < latex.Length ? latex[position] : '\0';

    public static XElement Of(string latex) => Tag(
        "div",
        ("class", "scroll formula"),
        ("tabindex", 0),
        Tag("math", ("display", "block"), ("alttext", latex), new MathMl(latex).Row()));

    private static XElement Sign(string text) => Tag("mo", ("stretchy", "false"), text);

    private bool Accept(string text)
    {
        bool isThere = latex.AsSpan(position).StartsWith(text, StringComparison.Ordinal);
        position += isThere ? text.Length : 0;
        return isThere;
    }

    private string Run(Func<char, bool> belongs)
    {
        int start = position;
        while (position < latex.Length && belongs(Next))
        {
            position++;
        }

        return latex[start..position];
    }

    /// <summary>All up to the end of the group or the brackets that are open.</summary>
    private XElement Row()
    {
        XElement row = Tag("mrow");
        for (Run(char.IsWhiteSpace); Next is not ('\0' or '}') && !Accept(@"\right"); Run(char.IsWhiteSpace))
        {
            XElement atom = Atom();
            XElement? below = Accept("_") ? Atom() : null, above = Accept("^") ? Atom() : null;
            bool hasLimits = atom.Value == "\u220f";
            row.Add((below, above) switch
            {
                (null, null) => atom,
                (_, null) => Tag(hasLimits ? "munder" : "msub", atom, below),
                (null, _) => Tag("msup", atom, above),
                _ => Tag(hasLimits ? "munderover" : "msubsup", atom, below, above),
            });
        }

        return row;
    }

    private XElement Atom()
    {
        if (char.IsAsciiDigit(Next))
        {
            return Tag("mn", Run(next => char.IsAsciiDigit(next) || next == '.'));
        }

        if (char.IsLetter(Next))
        {
            return Tag("mi", Run(char.IsLetterOrDigit));
        }

        switch (latex[position++])
        {
            case '{':
                XElement group = Row();
                position++;
                return group;
            case '\\':
                return Command(Run(char.IsAsciiLetter));
            case var other:
                return Sign(other == '-' ? "\u2212" : other.ToString());
        }
    }

    private XElement Command(string name) => name switch
    {
        "frac" => Tag("mfrac", Atom(), Atom()),
        "sqrt" => Tag("msqrt", Atom()),
        "left" => Tag("mrow", Tag("mo", latex[position++].ToString()), Row(), Tag("mo", latex[position++].ToString())),
        "text" => Tag("mtext", Words()),
        "cdot" => Sign("\u22c5"),
        "prod" => Tag("mo", "\u220f"),
        "propto" => Sign("\u221d"),
        "mid" => Sign("\u2223"),
        "pi" => Tag("mi", "\u03c0"),
        _ => Tag("mi", name),
    };

    /// <summary>The text in braces, with its escapes undone.</summary>
    private string Words()
    {
        string words = "";
        for (position++; Next is not ('}' or '\0');)
        {
            words += Accept(@"\textbackslash{}") ? '\\'
                : Accept(@"\textasciicircum{}") ? '^'
                : Accept(@"\textasciitilde{}") ? '~'
                : latex[(position += Next == '\\' ? 2 : 1) - 1];
        }

        position++;
        return words;
    }
}
