using System.Globalization;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Cli.Reports;

/// <summary>
/// The text of a report's table. The numbers of a column all have the same decimals, enums have their file spelling, and null
/// or NaN is empty.
/// </summary>
internal static class TableText
{
    private const int MostDecimals = 6, QuaternionDecimals = 5;

    public static List<string[]> Of(IReadOnlyList<object?[]> rows)
    {
        int[] decimals = [.. Enumerable.Range(0, rows.Select(row => row.Length).DefaultIfEmpty().Max())
            .Select(column => DecimalsOf([.. rows.SelectMany(row => NumbersIn(row.ElementAtOrDefault(column)))]))];
        return [.. rows.Select(row => row.Select((cell, column) => Cell(cell, decimals[column])).ToArray())];
    }

    /// <summary>Never with a minus sign before zero.</summary>
    public static string Fixed(double value, int decimals) =>
        (Math.Round(value, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture);

    public static string Fixed(Vec3 vector, int decimals) => Fixed(vector.ToArray(), decimals);

    private static string Fixed(double[] parts, int decimals) => string.Join(", ", parts.Select(part => Fixed(part, decimals)));

    private static string Cell(object? cell, int decimals) => cell switch
    {
        double number => double.IsFinite(number) ? Fixed(number, decimals) : "",
        Vec3 vector => Fixed(vector, decimals),
        Rotation turn => Fixed([turn.W, turn.X, turn.Y, turn.Z], QuaternionDecimals),
        Enum word => Spelling.Word(word),
        _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
    };

    private static double[] NumbersIn(object? cell) =>
        cell is double number && double.IsFinite(number) ? [number] : cell is Vec3 vector ? vector.ToArray() : [];

    // Two decimals for a column of tens, else three or as many as show three digits; but no zeros that every number would end in.
    private static int DecimalsOf(double[] numbers)
    {
        double[] sizes = [.. numbers.Select(Math.Abs).Where(size => size > 0).Order()];
        double median = sizes.Length == 0 ? 1 : sizes[sizes.Length / 2];
        int wanted = median >= 10 ? 2 : Math.Clamp(2 - (int)Math.Floor(Math.Log10(median)), 3, MostDecimals);
        return Enumerable.Range(0, wanted + 1).First(fewer => fewer == wanted || sizes.All(size => Math.Round(size, fewer) == size));
    }
}
