namespace Poise.Live.Page;

/// <summary>The commands that give what the page shows, to be pasted into a shell in the folder where the server was started.</summary>
internal static class CommandLines
{
    public static string ReportName(Model model) => $"{Path.GetFileNameWithoutExtension(model.Header.Source.File).TrimStart('-')}.html";

    public static string For(Model model, LiveReportOptions options)
    {
        string file = model.Header.Source.File;
        string Line(string command, params string[] last) => string.Join(' ', new[]
        {
            ["poise", command, file.StartsWith('-') ? $"./{file}" : file],
            model.Header.Settings.SelectMany(setting => new[] { "--set", $"{setting.Key}={setting.Value}" }),
            options.Flags?[command] ?? (options.PropertiesPath is { } properties ? ["--properties", properties] : []),
            last,
        }.SelectMany(words => words).Select(Quote));

        string lines = $"{Line("solve")}\n{Line("report", "--out", ReportName(model))}";
        return options.Flags is null && options.Report != new ReportOptions()
            ? $"# Add the options that the program gave to the server.\n{lines}"
            : lines;
    }

    // Settings come from the address, which may be a stranger's link. Between single quotes, no shell and not PowerShell expands anything.
    private static string Quote(string word) =>
        word.Length > 0 && word.All(letter => char.IsLetterOrDigit(letter) || "-_./=:+%".Contains(letter, StringComparison.Ordinal)) ? word
        : $"'{Wording.UserText.Escape(word).Replace("'", OperatingSystem.IsWindows() ? "''" : @"'\''", StringComparison.Ordinal)}'";
}
