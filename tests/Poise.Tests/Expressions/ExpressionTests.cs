using System.Numerics;
using CsCheck;
using Poise.Expressions;

namespace Poise.Tests.Expressions;

public class ExpressionTests
{
    /// <summary>Parses an expression in which a, b and c are the slots 0, 1 and 2.</summary>
    internal static Expression Parse(string text) =>
        ExpressionParser.Parse(text, new SourceLocation("test", 1, 1)).Bind(name => new Variable(name.Text[0] - 'a'));

    [Theory]
    [InlineData("1 + 2 * 3", "7")]
    [InlineData("2 ^ 3 ^ 2", "512")]
    [InlineData("-2 ^ 2", "-4")]
    [InlineData("2 ^ -2", "1/4")]
    [InlineData("10 - 4 - 3", "3")]
    [InlineData("0.1 + 0.2 == 0.3", "1")]
    [InlineData("2E-2", "1/50")]
    [InlineData("not 1 > 2 and 3 <= 3", "1")]
    [InlineData("1 or 0 and 0", "1")]
    [InlineData("min(3, 1/2, 2) + max(1, 4)", "9/2")]
    [InlineData("floor(-7/2) + ceil(7/2) + abs(-3)", "3")]
    [InlineData("if(true, 5, 1/0)", "5")]
    [InlineData("sqrt(49) + exp(0) + log(1)", "8")]
    public void EvaluatesInExactFractions(string text, string expected) =>
        Assert.Equal(expected, ExactEvaluator.Evaluate(Parse(text), []).ToString());

    [Theory]
    [InlineData("0.3 - 0.1 * a", 0)]
    [InlineData("0.1 * a == 0.3", 1)]
    [InlineData("0.1 * a > 0.3", 0)]
    [InlineData("floor(a / 0.1 * 0.7 / 7)", 3)]
    [InlineData("if(b > 0, a / b, 9)", 9)]
    public void CompiledCodeIsNotMisledByRounding(string text, double expected) =>
        Assert.Equal(expected, ExpressionCompiler.Compile(Parse(text))([3, 0]));

    [Fact]
    public void CompiledCodeAndIntervalsAgreeWithFractions()
    {
        Gen<string> texts = Gen.Recursive<string>((depth, inner) => depth > 3 ? Leaves : Gen.OneOf(
            Leaves,
            Gen.Select(
                inner,
                Gen.OneOfConst("+", "-", "*", "<", "<=", "==", "!=", ">", ">=", "and", "or"),
                inner,
                (x, sign, y) => $"({x} {sign} {y})"),
            Gen.Select(Gen.OneOfConst("min", "max"), inner, inner, (name, x, y) => $"{name}({x}, {y})"),
            Gen.Select(Gen.OneOfConst("abs", "floor", "ceil", "not "), inner, (name, x) => $"({name}({x}))"),
            Gen.Select(inner, inner, (x, y) => $"({x} / (1 + {y} ^ 2))"),
            Gen.Select(inner, inner, (x, y) => $"(if({x}, {y}, 2 * {y}) + {y} * {x})"),
            Gen.Select(inner, inner, inner, (x, y, z) => $"if({x}, {y}, {z})")));
        var random = new PCG(1, 7);
        for (int round = 0; round < 400; round++)
        {
            string text = texts.Generate(random, null, out _);
            int[] state = Gen.Int[0, 6].Array[3].Generate(random, null, out _);
            double exact = ExactEvaluator.Evaluate(Parse(text), state).Value;
            double compiled = ExpressionCompiler.Compile(Parse(text))(state);
            Support.Close.To(exact, compiled, 1e-11, text);
            Assert.Equal(compiled, RoundedEvaluator.Evaluate(Parse(text), state));
            Interval range = IntervalEvaluator.Range(Parse(text), slot => new Interval(state[slot] - 1.5, state[slot] + 1.5));
            Assert.InRange(exact, range.Low - 1e-9, range.High + 1e-9);
        }
    }

    [Fact]
    public void FractionsStayRightPastSixtyFourBits() =>
        Gen.Select(Gen.Long, Gen.Long[1, long.MaxValue], Gen.Long, Gen.Long[1, long.MaxValue]).Sample(
            (a, b, c, d) =>
            {
                (Rational x, Rational y) = (Rational.Of(a, b), Rational.Of(c, d));
                Assert.Equal(Rational.Of(((BigInteger)a * d) + ((BigInteger)c * b), (BigInteger)b * d), x + y);
                Assert.Equal(Rational.Of((BigInteger)a * c, (BigInteger)b * d), x * y);
                Assert.Equal((BigInteger)a * d < (BigInteger)c * b, x < y);
            },
            seed: "0000000000aa",
            threads: 1);

    private static Gen<string> Leaves { get; } = Gen.OneOfConst("a", "b", "c", "0", "1", "3", "0.25", "2.5");
}
