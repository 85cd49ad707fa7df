using System.Security.Cryptography;
using System.Text;
using Poise.Cli.Output;
using Poise.Studies;

namespace Poise.Cli.Running;

/// <summary>
/// The rows of an unfinished sweep, kept beside its output file until they are all there. The draft's name holds a fingerprint of all
/// that the rows depend on, so that no other sweep takes them up.
/// </summary>
internal sealed class SweepDraft : IDisposable
{
    private const string Ending = ".partial";
    private const int FingerprintLength = 16;

    private readonly OutputFile file;
    private readonly Stream stream;

    /// <exception cref="UsageException">The draft cannot be written, or the same sweep is running already.</exception>
    public SweepDraft(OutputFile file, string fingerprint)
    {
        this.file = file;
        Name = file.Target is { } target ? $"{target}.{fingerprint}{Ending}" : null;
        try
        {
            stream = Name is null ? new MemoryStream() : new FileStream(Name, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new UsageException($"The sweep cannot keep its rows. {exception.Message}");
        }
    }

    /// <summary>The draft's path, or null if the output is a device and the rows wait in memory.</summary>
    public string? Name { get; }

    /// <summary>The drafts that other sweeps have left for the same output file.</summary>
    public IEnumerable<string> Strangers => Name is null ? [] : Directory.EnumerateFiles(Path.GetDirectoryName(Name)!, $"*{Ending}")
        .Where(other => other != Name && other.Length == Name.Length && other.StartsWith($"{file.Target}.", StringComparison.Ordinal));

    /// <param name="texts">The model file and its sample files.</param>
    /// <param name="model">The model, with its settings.</param>
    /// <param name="sweep">The grid, the shard and the options. Only the number of threads may change between runs.</param>
    /// <param name="format">The form of the rows.</param>
    public static string Fingerprint(string[] texts, Model model, Sweep sweep, SweepFormat format)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        SolveOptions solve = sweep.Options.Solve;
        IEnumerable<string> parts =
        [
            .. texts,
            .. model.Header.Settings.Select(setting => setting.ToString()).Order(StringComparer.Ordinal),
            .. sweep.Grid.Variations.SelectMany(variation => variation.Values.SelectMany((_, index) => variation.SettingsAt(index)))
                .Select(setting => setting.ToString()),
            .. solve.Properties,
            FormattableString.Invariant($"{solve with { Properties = [], TimeLimit = null }} {sweep.Options.Shard}/{sweep.Options.Shards}"),
            format.Head,
            typeof(Study).Module.ModuleVersionId.ToString(),
        ];
        foreach (string part in parts)
        {
            hash.AppendData(Encoding.UTF8.GetBytes($"{part}\0"));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset())[..FingerprintLength];
    }

    /// <summary>Keeps the rows that are whole and in their place, and cuts off the rest. With no row, the head goes too.</summary>
    /// <returns>The number of rows kept, and how many of them are failures.</returns>
    public (long Rows, long Failures) Resume(Sweep sweep, SweepFormat format)
    {
        long rows = 0, failures = 0, end = 0;
        if (ReadLine() == format.Head)
        {
            while (rows < sweep.Count && ReadLine() is { } line && format.IsLineOf(sweep.PointAt(rows), isFirst: rows == 0, line))
            {
                format.Note(line);
                (rows, failures, end) = (rows + 1, failures + (format.IsFailure(line) ? 1 : 0), stream.Position);
            }
        }

        stream.SetLength(end);
        stream.Position = end;
        return (rows, failures);
    }

    public void Append(string line)
    {
        stream.Write(Encoding.UTF8.GetBytes($"{line}\n"));
        stream.Flush();
    }

    /// <summary>Makes the draft the output file.</summary>
    public void Finish()
    {
        if (stream is MemoryStream memory)
        {
            file.Write(Encoding.UTF8.GetString(memory.ToArray()));
            return;
        }

        ((FileStream)stream).Flush(flushToDisk: true);
        stream.Dispose();
        file.Adopt(Name!);
    }

    public void Discard()
    {
        stream.Dispose();
        if (Name is not null)
        {
            File.Delete(Name);
        }
    }

    public void Dispose() => stream.Dispose();

    // Null for a line that was torn by a kill, or has the zeros that a power cut leaves.
    private string? ReadLine()
    {
        List<byte> bytes = [];
        for (int next = stream.ReadByte(); next > 0; next = stream.ReadByte())
        {
            if (next == '\n')
            {
                return Encoding.UTF8.GetString([.. bytes]);
            }

            bytes.Add((byte)next);
        }

        return null;
    }
}
