using System.Xml.Linq;
using Poise.Reports;
using Poise.Reports.Charts;

namespace Poise.Live.Page;

/// <summary>All that the server gives out by address. None of it comes from the disk or from the model.</summary>
internal static class Assets
{
    public static Dictionary<string, (string Type, string Text)> ByPath() => new()
    {
        ["/"] = ("text/html", Read("live.html").Replace("<!-- patterns -->", Palette.Patterns().Markup(), StringComparison.Ordinal)),
        ["/live.css"] = ("text/css", ReportPage.Style + Read("live.css")),
        ["/live.js"] = ("text/javascript", Read("live.js")),
    };

    public static string Markup(this XElement element) => element.ToString(SaveOptions.DisableFormatting);

    private static string Read(string name)
    {
        using var reader = new StreamReader(typeof(Assets).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
