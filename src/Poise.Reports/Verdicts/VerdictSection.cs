using System.Xml.Linq;
using Poise.Models.Components;
using Poise.ProductForms.Proofs;
using Poise.Reports.Markup;
using Poise.Results;
using Poise.Wording;
using static Poise.Reports.Markup.Html;

namespace Poise.Reports.Verdicts;

/// <summary>
/// Explains the method: whether the model has a product form, with its formula, or with a picture of the witness against it.
/// </summary>
internal static class VerdictSection
{
    public const string Heading = "The method, and the product form";

    private const int MostFactors = 5;

    public static bool Holds(Outcome<CheckResult> check) => check is { Succeeded: true, Value: var result }
        && new ProductFormVerdict[] { result.StationBalance, result.Independence, result.Conditional }
            .Any(each => each.Verdict == Verdict.Holds);

    public static XElement Draw(Model model, Solution? solution, Outcome<CheckResult> check)
    {
        var facts = new HtmlPage();
        if (solution is not null)
        {
            facts.Facts(
                ("Method", solution.Method.Word()), ("Why", solution.Reason), ("Accuracy", SolutionText.Describe(solution.Accuracy)));
        }

        if (!check.Succeeded)
        {
            return Section("product-form", Heading, facts.Blocks, Note($"The check for a product form did not finish. {check.Refusal}"));
        }

        var page = new HtmlPage();
        CheckText.Write(page, check.Value, failure: "does not hold");
        XElement words = Tag("div", ("class", "tests"), page.Blocks.Skip(1));
        XElement tests = check.Value.StationBalance.Witness is null
            ? words
            : Tag("div", ("class", "beside"), words, new WitnessLattice(check.Value.StationBalance).Draw());
        bool isForResearch = model.Header.Targets.Count == 0, isSet = check.Value.StationBalance.WeightLatex is not null;
        return Holds(check)
            ? Section(
                "product-form", Heading, page.Blocks[0], Formulas(model, check.Value), Unbounded(solution), facts.Blocks,
                Fold(tests, isForResearch && !isSet))
            : Section(
                "product-form",
                Heading,
                facts.Blocks,
                Tag(
                    "p",
                    "A product form is a short formula for the probability of every state, which spares a solver its work. None was found "
                        + "here, as for most real systems. That is a matter of method, and no fault of the system."),
                Fold(tests, isForResearch));
    }

    private static XElement? Unbounded(Solution? solution) => solution?.Stability is StabilityStatus.Overloaded or StabilityStatus.Critical
        ? Note("At this load the model is not stable, so the formula has no finite sum, and gives no probabilities.")
        : null;

    private static XElement Fold(XElement tests, bool isOpen) =>
        Tag("details", ("open", isOpen ? "open" : null), Tag("summary", "The tests for a product form"), tests);

    private static IEnumerable<XElement> Formulas(Model model, CheckResult result)
    {
        static bool IsProved(ProductFormVerdict verdict) => verdict is { Verdict: Verdict.Holds, Scope: VerdictScope.AllStates };
        if (result.StationBalance.WeightLatex is { } weight)
        {
            yield return MathMl.Of($@"\pi(n) \propto {weight}");
            yield return Note(
                "The probability of each state that the network reaches, up to a constant. Each n counts jobs. It is proved.");
        }
        else if (IsProved(result.StationBalance))
        {
            yield return MathMl.Of(@"\pi(n) \propto H(n) \prod_{i} m_{i}^{n_{i}}");
            yield return Note("Here n counts the jobs at each place, m is their mean work, and H is as in the test of station balance.");
        }
        else if (IsProved(result.Independence))
        {
            string[] names = model is ComponentModel { Components.Count: <= MostFactors } parts
                ? [.. parts.Components.Select(each => FormulaWriter.Upright(each.Name))]
                : [];
            yield return MathMl.Of(names.Length == 0
                ? @"\pi(s) = \prod_{i} \pi_{i}(s_{i})"
                : $@"\pi(s) = {string.Join(@" \cdot ", names.Select(name => $@"\pi_{{{name}}}(s_{{{name}}})"))}");
            yield return Note("Each factor is the distribution of one part alone, driven by the long-run rates of what it receives.");
        }
        else if (IsProved(result.Conditional))
        {
            yield return MathMl.Of(@"\pi(s_{1}, s_{2}) = \pi_{1}(s_{1}) \cdot \pi_{2}(s_{2} \mid \text{cluster}(s_{1}))");
            yield return Note("The sender's own distribution, times that of the receiver given the cluster of the sender's state.");
        }
    }
}
