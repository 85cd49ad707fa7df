using System.Text.RegularExpressions;

namespace Poise.Measurements.Reading;

/// <summary>Finds the rows of a JMeter log that are no requests of their own, and would count the same time twice.</summary>
internal sealed partial class JMeterRows(CsvColumns columns)
{
    /// <summary>The first columns of a file that was saved without headings.</summary>
    public const string UsualHeadings = "timeStamp,elapsed,label,responseCode,responseMessage,threadName,dataType,success";

    private readonly int label = columns.Like("label"), message = columns.Like("responsemessage"), count = columns.Like("samplecount");
    private string? parent;

    public static bool LacksHeadings(List<string> cells) =>
        cells is [{ Length: 13 } stamp, var elapsed, _, _, _, _, _, "true" or "false", ..] && (stamp + elapsed).All(char.IsAsciiDigit);

    /// <summary>Why a row is left out, or null. Rows must come in the order of the file, in which parts follow their whole.</summary>
    public string? Fault(List<string> cells)
    {
        string name = cells.ElementAtOrDefault(label) ?? "";
        if (cells.ElementAtOrDefault(message)?.StartsWith("Number of samples in transaction", StringComparison.Ordinal) == true)
        {
            return "the sum of a transaction controller. Save its samples too, without 'Generate parent sample'";
        }

        if (parent is not null && name.StartsWith(parent, StringComparison.Ordinal) && PartNumber().IsMatch(name.AsSpan(parent.Length)))
        {
            return "a redirect or an embedded resource, whose time is within that of its sample";
        }

        parent = name;
        return RequestLog.Number(cells.ElementAtOrDefault(count) ?? "") > 1 ? "the sum of several samples" : null;
    }

    [GeneratedRegex(@"\A(-\d+)+\z")]
    private static partial Regex PartNumber();
}
