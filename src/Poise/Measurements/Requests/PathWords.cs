using System.Collections.Frozen;
using System.Text.RegularExpressions;

namespace Poise.Measurements.Requests;

/// <summary>The words of which the fixed parts of paths are commonly made. They tell <c>/users/login</c> from <c>/users/ann</c>.</summary>
internal static partial class PathWords
{
    private static readonly FrozenSet<string> Collections = Set("""
        account article author basket blog book booking bucket cart category channel city client comment company contact country coupon
        customer device doc document domain email employee file folder group host hotel invite invoice item key member merchant message
        movie order org organisation organization owner patient payment people person player post product profile project repo
        reservation room seller session sku student subscription tag team tenant ticket token topic u user username video wiki workspace
        """);

    private static readonly FrozenSet<string> Others = Set("""
        about activate active add address admin all api app apply approve archive asset auth authenticate authorize autocomplete avatar
        balance batch browse bulk buy by callback cancel capture catalog change charge check checkout clear close complete config confirm
        count create css current daily dashboard data delete detail disable download edit empty enable event export fast featured feed
        fetch filter find follow forgot get graphql health healthz heavy help history home html id image img import in index info
        inventory job js json latest light like list live load log login logout lookup me metric monthly my name new notification oauth
        open out overview page password pay pending ping place popular preference preview price process public publish purchase put query
        quote rate read ready recent recommend recommendation refresh refund register remove report reserve reset review role save search
        self send set setting share ship shipping show sign signin signup slow start stat static status stock stop store stream submit
        subscribe suggest summary sync top total track trending unsubscribe up update upload validate verify version view weekly write xml
        """);

    /// <summary>Whether a part names things that have ids, so that the next part is likely one.</summary>
    public static bool IsCollection(string part) => Has(Collections, part);

    public static bool IsCommon(string part) =>
        IsVersion(part) || Boundary().Split(part).All(word => word.Length == 0 || Has(Others, word) || Has(Collections, word));

    public static bool IsVersion(string part) => Version().IsMatch(part);

    private static FrozenSet<string> Set(string words) =>
        words.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).ToFrozenSet(StringComparer.OrdinalIgnoreCase);

    private static bool Has(FrozenSet<string> words, string word) =>
        words.Contains(word) || (word is [.., 's'] && words.Contains(word[..^1]))
        || (word is [.., 'e', 's'] && words.Contains(word[..^2])) || (word is [.., 'i', 'e', 's'] && words.Contains($"{word[..^3]}y"));

    [GeneratedRegex(@"[-_.]|(?<=[a-z])(?=[A-Z])")]
    private static partial Regex Boundary();

    [GeneratedRegex(@"\A(v\d{1,2}(\.\d|(alpha|beta)\d?)?|oauth2|s3|2fa|i18n)\z", RegexOptions.IgnoreCase)]
    private static partial Regex Version();
}
