namespace Poise.Measurements.Reading;

/// <summary>Notices a column in which a spreadsheet may have set off the thousands, as with <c>1.250</c> beside <c>980</c>.</summary>
internal sealed class DigitGrouping
{
    private (string Cell, int Line)? doubtful;
    private bool hasHundreds;
    private bool hasFractions;

    public void See(string cell, int line)
    {
        int mark = cell.AsSpan().IndexOfAny('.', ',');
        if (mark is >= 1 and <= 3 && cell.Length == mark + 4 && cell[0] != '0' && char.IsAsciiDigit(cell[^1]))
        {
            doubtful ??= (cell, line);
        }
        else
        {
            hasFractions |= mark >= 0;
            hasHundreds |= mark < 0 && cell.Length == 3 && cell.All(char.IsAsciiDigit);
        }
    }

    /// <exception cref="ModelException">The durations can be read in two ways.</exception>
    public void Check(Intake intake)
    {
        if (doubtful is var (cell, line) && hasHundreds && !hasFractions)
        {
            throw intake.Fault(
                $"Among whole numbers, the duration '{cell}' may have a fraction or thousands.",
                "Save the column without separators of thousands.",
                line);
        }
    }
}
