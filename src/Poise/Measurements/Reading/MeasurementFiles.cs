using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using Poise.Basics;
using Poise.Formats;

namespace Poise.Measurements.Reading;

/// <summary>Finds the files, unpacks and decodes each as a stream, and hands it to the reader of the format that its text has.</summary>
internal static partial class MeasurementFiles
{
    public const string Known = "Poise reads OTLP, Jaeger and Zipkin v2 JSON, CSV with headings (also JMeter's and k6's), and nginx logs.";

    /// <summary>Each file once, with whether it was named itself. Folders are searched to any depth, but not through links.</summary>
    public static List<(string Path, bool IsNamed)> List(IEnumerable<string> paths)
    {
        var search = new EnumerationOptions { RecurseSubdirectories = false, IgnoreInaccessible = false };
        IEnumerable<string> Within(string folder) => Directory.GetFiles(folder, "*", search).Concat(
            Directory.GetDirectories(folder, "*", search).Where(inner => new DirectoryInfo(inner).LinkTarget is null).SelectMany(Within));

        HashSet<string> seen = [];
        return [.. paths.SelectMany(path => Guard(path, () => (Directory.Exists(path)
            ? Within(path).Order(StringComparer.Ordinal).Select(file => (Path: file, IsNamed: false))
            : [(path, true)]).Where(file => seen.Add(FilePath.Resolve(file.Path))).ToList()))];
    }

    /// <exception cref="ModelException">A file that was named cannot be read, or is in no known format.</exception>
    public static Intake Read(IEnumerable<string> paths, MeasurementOptions options, Work work)
    {
        if (options.Sampled is not (null or (>= 1e-9 and <= 1)))
        {
            throw new ModelException(new("--sampled", 0, 0), "The share is out of range.", "Give one above 0 and at most 1, such as 0.3.");
        }

        CsvColumns.Check(options);
        var intake = new Intake(options, work);
        var json = new TraceReader(intake);
        foreach (var (path, isNamed) in List(paths))
        {
            work.Cancellation.ThrowIfCancellationRequested();
            intake.Files.Add(path);
            int before = intake.Spans.Count;
            try
            {
                Guard(path, () => ReadFile(path, intake, json));
            }
            catch (ModelException exception) when (!isNamed && intake.Spans.Count == before)
            {
                intake.Omit("file", exception.Errors[0].Cause.TrimEnd('.'), line: 1);
            }
        }

        return intake;
    }

    [GeneratedRegex(@"\A\s*((```|//|#).*\n\s*)?(\{|\[\s*([\[\]{]|\z))")]
    private static partial Regex JsonStart();

    private static bool ReadFile(string path, Intake intake, TraceReader json)
    {
        using var file = new PeekedStream(new FileStream(FilePath.ToOpen(path), FileMode.Open, FileAccess.Read, FileShare.ReadWrite, 0));
        using PeekedStream bytes = file.Head is [0x1F, 0x8B, ..]
            ? new PeekedStream(new GZipStream(file, CompressionMode.Decompress))
            : file;
        Encoding encoding = TextFile.EncodingOfStream(bytes.Head);
        byte[] mark = encoding.GetBytes("\ufeff");
        bytes.Skip(mark.Length > 1 && bytes.Head.StartsWith(mark) ? mark.Length : 0);
        string head = encoding.GetString(bytes.Head);
        if (string.IsNullOrWhiteSpace(head) && !bytes.IsDamaged)
        {
            intake.Omit("file", "empty", line: 1);
            return false;
        }

        if (head.Length == 0 || head.AsSpan(0, Math.Min(head.Length, 200)).ContainsAnyInRange('\0', '\b'))
        {
            throw intake.Fault("This is not text, nor whole gzip.", $"{Known} Have the Collector write format: json, not protobuf.");
        }

        if (head.Contains("<testResults", StringComparison.Ordinal))
        {
            throw intake.Fault("These are JMeter's results as XML.", "Save them with jmeter.save.saveservice.output_format=csv.");
        }

        // A piece of a rotated file may begin in the middle of a line.
        bool isJsonLog = AccessLogReader.RecognisesJson(head);
        if ((JsonStart().IsMatch(head) && !isJsonLog) || head.Contains("\n{\"resourceSpans\"", StringComparison.Ordinal))
        {
            using Stream utf8 = encoding is UTF8Encoding ? bytes : Encoding.CreateTranscodingStream(bytes, encoding, Encoding.UTF8);
            json.Read(utf8);
        }
        else
        {
            using var text = new StreamReader(bytes, encoding, detectEncodingFromByteOrderMarks: false, 1 << 16);
            var log = new RequestLog(intake, text);
            if (isJsonLog || AccessLogReader.Recognises(head))
            {
                AccessLogReader.Read(log);
            }
            else
            {
                new CsvLogReader(log).Read();
            }

            log.Finish();
        }

        intake.Omit("file", "the packed data are damaged, so only the start was read", bytes.IsDamaged ? 1 : 0, line: 1);
        return true;
    }

    private static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException || path.Length == 0)
        {
            throw TextFile.Unreadable(path, exception);
        }
    }
}
