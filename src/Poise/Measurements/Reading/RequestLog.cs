using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using Poise.Basics;

namespace Poise.Measurements.Reading;

/// <summary>What the readers of logs share: the lines of one file, its time stamps, and the storing of a row as a span.</summary>
internal sealed class RequestLog(Intake intake, TextReader text)
{
    /// <summary>In nanoseconds. A start and a duration below this have a sum that does not overflow.</summary>
    public const long LatestTime = 4_600_000_000_000_000_000;

    private const long Second = 1_000_000_000;
    private const int LongestLine = 1 << 20;

    // A clock that reads less than this was started with the test, and not in 1970.
    private const long LatestOwnTime = 100_000_000 * Second;

    private static readonly string[] DateFormats = ["dd/MMM/yyyy:HH:mm:ss zzz", "dd.MM.yyyy HH:mm:ss.FFFFFFF"];

    private readonly int first = intake.Spans.Count;
    private readonly char[] buffer = new char[1 << 14];
    private readonly StringBuilder line = new();
    private int position;
    private int filled;
    private bool followsReturn;
    private long step = 60 * Second;

    public Intake Intake => intake;

    /// <summary>The number of the last line read.</summary>
    public int Line { get; private set; }

    public static decimal? Number(string text) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal value) && Math.Abs(value) < LatestTime
            ? value
            : null;

    public static long? Nanoseconds(decimal? value, double unit) =>
        value is { } number && Math.Abs((double)number) * unit * Second < LatestTime ? (long)(number * (decimal)(unit * Second)) : null;

    /// <summary>The unit, in seconds, in which a number is a date since 1973. A smaller number is taken to be in seconds.</summary>
    public static double UnitOfStamp(decimal value) => value switch { > 1e17m => 1e-9, > 1e14m => 1e-6, > 1e11m => 1e-3, _ => 1 };

    /// <summary>A number, or a date that starts with its year or names its month. Without a zone, it is taken as UTC.</summary>
    public static long? Stamp(string text, double? unit = null)
    {
        if (Number(text) is { } value)
        {
            return Nanoseconds(value, unit ?? UnitOfStamp(value));
        }

        const DateTimeStyles Utc = DateTimeStyles.AssumeUniversal;
        text = text.Replace(',', '.');
        bool isYearFirst = text.Length > 10 && !text.AsSpan(0, 4).ContainsAnyExceptInRange('0', '9');
        DateTimeOffset date = default;
        bool isDate = (!isYearFirst && DateTimeOffset.TryParseExact(text, DateFormats, CultureInfo.InvariantCulture, Utc, out date))
            || ((isYearFirst || (text.Length > 15 && text.AsSpan(0, 8).ContainsAnyInRange('a', 'z')))
                && DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, Utc, out date));
        return isDate && date.Year is >= 1970 and < 2110 ? (date - DateTimeOffset.UnixEpoch).Ticks * 100 : null;
    }

    /// <summary>The next line, or null at the end. A line has a greatest length, so that no file can fill the memory with one.</summary>
    public string? ReadLine()
    {
        line.Clear();
        while (position < filled || Fill())
        {
            position += followsReturn && buffer[position] == '\n' ? 1 : 0;
            ReadOnlySpan<char> rest = buffer.AsSpan(position, filled - position);
            int end = rest.IndexOfAny('\r', '\n');
            line.Append(end < 0 ? rest : rest[..end]);
            (position, followsReturn) = end < 0 ? (filled, false) : (position + end + 1, rest[end] == '\r');
            if (line.Length > LongestLine)
            {
                throw intake.Fault($"This line is longer than {Words.Count(LongestLine, "character")}.", MeasurementFiles.Known, Line + 1);
            }

            if (end >= 0)
            {
                Line++;
                return line.ToString();
            }
        }

        Line += line.Length > 0 ? 1 : 0;
        return line.Length > 0 ? line.ToString() : null;
    }

    public void Omit(string why) => intake.Omit("line", why, line: Line);

    /// <summary>Stores a request by the time of its start or of its end.</summary>
    public void Add(long? stamp, bool isEnd, long? duration, string name, bool failed, string service = Intake.DefaultService)
    {
        if (stamp is not { } time || duration is not ({ } length and >= 0))
        {
            Omit(stamp is null ? "no time that can be read, as a plain number or a date that begins with its year"
                : duration is null ? "no duration that can be read" : "a negative duration");
            return;
        }

        while (time % step != 0)
        {
            step /= step > Second ? 60 : 10;
        }

        intake.Add(new SpanRecord
        {
            Start = isEnd ? time - length : time,
            End = isEnd ? time : time + length,
            Service = intake.Names.Service(service),
            Name = intake.Names.Endpoint(name),
            Kind = SpanKind.Server,
            Failed = failed,
        });
    }

    public void Finish()
    {
        Span<SpanRecord> rows = CollectionsMarshal.AsSpan(intake.Spans)[first..];
        intake.Resolution = Math.Max(intake.Resolution, rows.Length < 10 ? 0 : (double)step / Second);
        if (first == 0 || rows.IsEmpty || rows[0].Start > LatestOwnTime)
        {
            return;
        }

        // Logs that each count from 0 are separate tests, so this one is put well after those before it.
        long shift = 3 * Math.Clamp(intake.Spans.Take(first).Max(span => span.End), Second, LatestOwnTime);
        shift = Math.Min(shift, intake.Spans[first - 1].End + (86_400 * Second));
        foreach (ref SpanRecord row in rows)
        {
            (row.Start, row.End) = (row.Start + shift, row.End + shift);
        }
    }

    private bool Fill()
    {
        intake.Work.Cancellation.ThrowIfCancellationRequested();
        (position, filled) = (0, text.Read(buffer));
        return filled > 0;
    }
}
