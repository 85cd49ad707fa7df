using Poise.Basics;
using Poise.Formats;
using Poise.Live.Page;
using Poise.Models;
using Poise.Reports;

namespace Poise.Live.Sessions;

/// <summary>A version of the file that could be read.</summary>
/// <param name="Model">The model under the settings that the server was started with.</param>
/// <param name="Texts">The text of the model and of its property file, by the names that errors give them.</param>
/// <param name="Sliders">A control for each parameter.</param>
internal sealed record Revision(Model Model, IReadOnlyDictionary<string, string> Texts, IReadOnlyList<Slider> Sliders);

/// <summary>The last version that could be read, and what is wrong with the file if that is not the present one.</summary>
internal sealed record FileState(Revision Revision, Problem? Problem);

/// <summary>
/// Reads the model again when one of its files is saved. It looks at their sizes and times, since notifications miss editors that save by
/// renaming, targets of links, and folders that are mounted from elsewhere.
/// </summary>
internal sealed class WatchedModel : IDisposable
{
    private const int LooksBetweenRetries = 16;

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(60);

    private readonly string path;
    private readonly LiveReportOptions options;
    private Dictionary<string, string> stamps;
    private volatile FileState state;
    private volatile bool isOver;

    /// <exception cref="ModelException">The file cannot be read, or the model is invalid.</exception>
    public WatchedModel(string path, LiveReportOptions options)
    {
        (this.path, this.options) = (path, options);
        stamps = Stamp(new[] { path, options.PropertiesPath }.OfType<string>());
        state = new FileState(Read([]), null);
    }

    /// <summary>Is raised on the watching thread.</summary>
    public event Action? Changed;

    public FileState State => state;

    public void StartWatching() => new Thread(Watch) { IsBackground = true }.Start();

    public void Dispose() => isOver = true;

    private static string StampOf(string file)
    {
        try
        {
            var info = new FileInfo(FilePath.Resolve(file));
            return info.Exists ? $"{info.FullName} {info.Length} {info.LastWriteTimeUtc.Ticks}" : "";
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return "";
        }
    }

    private static Dictionary<string, string> Stamp(IEnumerable<string> files) => files.Distinct().ToDictionary(file => file, StampOf);

    private Revision Read(Dictionary<string, string> texts)
    {
        string text = texts[path] = TextFile.Read(path);
        IModelSource source = options.PropertiesPath is { } properties
            ? ModelFile.ReadSource(text, path, texts[properties] = TextFile.Read(properties), properties)
            : ModelFile.ReadSource(text, path);
        Model model = source.Build(new Dictionary<string, string>(options.Settings));

        // Options that do not fit the model are at fault whatever the sliders say.
        options.Report.Solve.RequireFit(model);
        _ = new ReportPage(model, null, options.Report);

        // Files that were known keep the stamps from before the reading, so that a save in between is not missed.
        stamps = texts.Keys.Union((source as YamlSource)?.SampleFiles.Paths ?? [])
            .ToDictionary(file => file, file => stamps.GetValueOrDefault(file) ?? StampOf(file));
        return new Revision(model, texts, Slider.For(model, text.Length));
    }

    private void Watch()
    {
        Dictionary<string, string> before = stamps;
        for (long looks = 1; !isOver; looks++, Thread.Sleep(Interval))
        {
            // A file is left alone while it is being written. A fault may also lie in what has no stamp, such as a missing sample file.
            Dictionary<string, string> now = Stamp(stamps.Keys);
            bool isRetry = state.Problem is not null && looks % LooksBetweenRetries == 0;
            if (now.SequenceEqual(before) && (isRetry || !now.SequenceEqual(stamps)))
            {
                stamps = now;
                Reload();
            }

            before = now;
        }
    }

    private void Reload()
    {
        Dictionary<string, string> texts = [];
        try
        {
            state = new FileState(Read(texts), null);
        }
        catch (Exception exception)
        {
            var problem = Problem.Of(exception, texts);
            if (problem == state.Problem)
            {
                return;
            }

            state = state with { Problem = problem };
        }

        Changed?.Invoke();
    }
}
