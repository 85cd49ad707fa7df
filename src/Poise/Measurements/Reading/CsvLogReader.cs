using System.Text;
using Poise.Basics;
using Poise.Formats.Values;

namespace Poise.Measurements.Reading;

/// <summary>
/// Reads a request log in CSV. It splits the rows itself, since one stray quote or cut line must cost one row, and Sep would join all
/// rows up to the next quote.
/// </summary>
internal sealed class CsvLogReader(RequestLog log)
{
    private const int MostTitleRows = 10;
    private const int MostLinesOfRow = 200;

    private readonly Intake intake = log.Intake;
    private readonly DigitGrouping grouping = new();
    private char separator;
    private double? unit;

    // The first line, if it turned out to be no headings.
    private string? firstRow;

    public void Read()
    {
        CsvColumns columns = ReadHeadings();
        var (start, end, duration) = (columns.Of("start"), columns.Of("end"), columns.Of("duration"));
        var (name, status, method) = (columns.Of("name"), columns.Of("status"), columns.Find("method"));
        int service = columns.IsK6 ? -1 : columns.Of("service"), metric = columns.IsK6 ? columns.Metric : -1;
        int stamp = start >= 0 ? start : end, code = columns.Find("status"), group = columns.Find("group");

        // k6 stamps a sample when the request has ended. JMeter's own settings stamp the start.
        bool isEnd = start < 0 || columns.IsK6, hasEnds = start >= 0 && end >= 0, isBare = duration < 0 && !hasEnds;
        double? stampUnit = columns.UnitOf(stamp), endUnit = hasEnds ? columns.UnitOf(end) : null;
        unit = intake.Options.DurationUnit is { } given ? Unit.Seconds(given)!.Value.Value
            : columns.IsK6 || columns.IsJMeter ? 1e-3
            : duration < 0 ? null : columns.UnitOf(duration);
        Describe(columns, stamp, isBare, hasEnds);
        int before = intake.Spans.Count;
        JMeterRows? jmeter = columns.IsJMeter ? new JMeterRows(columns) : null;
        for (string? line = firstRow ?? log.ReadLine(); line is not null; line = log.ReadLine())
        {
            int firstLine = log.Line;
            List<string>? cells = Split(line, canContinue: true);
            if (cells is not null && (cells.TrueForAll(cell => cell.Length == 0) || cells.SequenceEqual(columns.Headings)))
            {
                continue;
            }

            // Some programs leave out the empty cells at the end of a row.
            if (cells is null || cells.Count <= Math.Max(Math.Max(stamp, name), hasEnds ? end : duration)
                || (firstRow is null && cells.Skip(columns.Headings.Length).Any(cell => cell.Length > 0)))
            {
                intake.Omit("line", "cut short, or its cells do not match the headings", log.Line - firstLine + 1, firstLine);
                continue;
            }

            string Cell(int column) => column >= 0 && column < cells.Count ? cells[column] : "";
            string Figure(int column) => Cell(column).Replace(separator == ',' ? '.' : ',', '.');
            if (metric >= 0 && Cell(metric) is not ("http_req_duration" or "grpc_req_duration"))
            {
                continue;
            }

            string? fault = metric < 0 ? jmeter?.Fault(cells)
                : RequestLog.Number(Figure(code)) == 0 && RequestLog.Number(Figure(duration)) == 0 ? "it never reached the server"
                : Cell(group) is "::setup" or "::teardown" ? "a request of the test's setup or teardown" : null;
            if (fault is not null)
            {
                log.Omit(fault);
                continue;
            }

            grouping.See(Cell(duration), log.Line);
            long? time = RequestLog.Stamp(Figure(stamp), stampUnit);
            long? length = isBare ? 0
                : hasEnds && (duration < 0 || unit is null) ? RequestLog.Stamp(Figure(end), endUnit) - time
                : Duration(Figure(duration), Figure(stamp), stampUnit, columns.Headings[duration]);
            bool failed = Cell(status).ToLowerInvariant() is ['5', _, _] or "false" or "error" or "failed" or "ko";
            string label = $"{Cell(method)} {Cell(name)}".Trim() is { Length: > 0 } text ? text : "request";
            log.Add(time, isEnd, length, label, failed, Cell(service) is { Length: > 0 } owner ? owner : Intake.DefaultService);
        }

        grouping.Check(intake);
        intake.BareArrivals += isBare ? intake.Spans.Count - before : 0;
    }

    private void Describe(CsvColumns columns, int stamp, bool isBare, bool hasEnds)
    {
        intake.Formats.Add(columns.IsK6 ? "k6" : columns.IsJMeter ? "JMeter" : "CSV");
        if (columns.IsK6 || columns.IsJMeter)
        {
            intake.Guesses.Add(
                "Requests are taken to come whether or not earlier ones have been answered. If the test's users waited for their replies, "
                + "they caused less queueing than the model will show.");
        }
        else if (!isBare && !hasEnds && columns.IsVague(stamp))
        {
            intake.Guesses.Add("The log's time is taken as the start of a request. If it is the end, name it with --column end=HEADING.");
        }
    }

    private long? Duration(string cell, string stamp, double? stampUnit, string heading)
    {
        if (RequestLog.Number(cell) is not { } value)
        {
            int digits = cell.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
            return Unit.Seconds(cell[digits..].Trim()) is { } own
                ? RequestLog.Nanoseconds(RequestLog.Number(cell[..digits]), own.Value)
                : null;
        }

        if (unit is null)
        {
            // Whole numbers are rarely seconds. Others most likely share the unit of the time stamps.
            double shared = stampUnit ?? (RequestLog.Number(stamp) is { } time ? RequestLog.UnitOfStamp(time) : 1);
            unit = shared == 1 && !cell.Contains('.') && RequestLog.Number(stamp) is not < 100_000_000 ? 1e-3 : shared;
            string word = unit switch { 1 => "seconds", 1e-3 => "milliseconds", 1e-6 => "microseconds", _ => "nanoseconds" };
            intake.Guesses.Add($"The column '{NameScrubber.Word(heading)}' has no unit, and is taken to be in {word}. --unit gives it.");
        }

        return RequestLog.Nanoseconds(value, unit.Value);
    }

    private CsvColumns ReadHeadings()
    {
        CsvColumns? widest = null;
        while (log.Line < MostTitleRows && log.ReadLine() is { } line)
        {
            separator = ",;\t|".MaxBy(mark => line.AsSpan().Count(mark));
            List<string> cells = Split(line, canContinue: false) ?? [];
            firstRow = JMeterRows.LacksHeadings(cells) ? line : null;
            var columns = new CsvColumns(firstRow is null ? [.. cells] : JMeterRows.UsualHeadings.Split(','), intake.Options);
            if (columns.HasTime && intake.Options.Columns.Values.All(heading => columns.Find(heading) >= 0))
            {
                return columns;
            }

            widest = columns.Headings.Length > (widest?.Headings.Length ?? 1) ? columns : widest;
        }

        if (widest is null)
        {
            throw intake.Fault("This is in no known format of traces or logs.", MeasurementFiles.Known);
        }

        throw intake.Options.Columns.Values.FirstOrDefault(heading => widest.Find(heading) < 0) is { } missing
            ? intake.Fault($"No column has the heading '{missing}'.", Spelling.Advice(missing, widest.Headings), 1)
            : intake.Fault(
                "No heading is known as that of a request's time.",
                $"Name the columns, as in --column start=HEADING --column duration=HEADING. {MeasurementFiles.Known}",
                1);
    }

    /// <summary>The cells, or null if a quote is not closed. A quote opens only at the start of a cell.</summary>
    private List<string>? Split(string line, bool canContinue)
    {
        List<string> cells = [];
        for (int at = 0, lines = 1; ; at++)
        {
            StringBuilder? quoted = at < line.Length && line[at] == '"' ? new StringBuilder() : null;
            while (quoted is not null && at < line.Length && line[at] == '"')
            {
                int close;
                for (at++; (close = line.IndexOf('"', at)) < 0; at = 0)
                {
                    quoted.Append(line.AsSpan(at)).Append(' ');
                    if (!canContinue || ++lines > MostLinesOfRow || log.ReadLine() is not { } next)
                    {
                        return null;
                    }

                    line = next;
                }

                quoted.Append(line.AsSpan(at, close - at + (line.AsSpan(close) is ['"', '"', ..] ? 1 : 0)));
                at = close + 1;
            }

            int end = line.IndexOf(separator, at) is >= 0 and var found ? found : line.Length;
            if (lines > 1 && quoted is not null && end > at)
            {
                return null;
            }

            cells.Add(quoted?.ToString().Trim() ?? line.AsSpan(at, end - at).Trim().ToString());
            if ((at = end) == line.Length)
            {
                return cells;
            }
        }
    }
}
