using Fiducia.Fluoroscopy;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Xray;

/// <summary>The tables that a run file may name.</summary>
internal static class XrayTables
{
    public const int MaxGridPoints = 100_000;

    private const double LeastSigma = 0.01, MostPixels = 1e6;

    public static readonly string[] DetectionColumns = ["time_s", "kind", "column_px", "row_px"];

    /// <summary>Rows of one time make a frame. A row without a place marks a frame in which nothing was found.</summary>
    public static IEnumerable<(double Time, List<XrayDetection> Found)> ReadDetections(TableReader table)
    {
        Column[] columns = table.RequireAll(DetectionColumns);
        Column? sigma = table.Find("sigma_px");
        (double Time, List<XrayDetection> Found)? frame = null;
        while (table.Read())
        {
            double time = table.Time(columns[0], mayRepeat: true);
            if (frame is { } done && done.Time != time)
            {
                yield return done;
                frame = null;
            }

            frame ??= (time, []);
            if (!(table.IsMissing(columns[2]) && table.IsMissing(columns[3])))
            {
                frame.Value.Found.Add(
                    frame.Value.Found.Count < DetectionAssembly.MostDetections ? ReadDetection(table, columns, sigma)
                    : throw table.Error($"a frame has more than {DetectionAssembly.MostDetections} detections. Keep the best."));
            }
        }

        yield return frame ?? throw new FiduciaException($"{table.FileName} has no rows.");
    }

    public static ImageDistortion ReadDistortion(TableReader table)
    {
        Column[] columns = table.RequireAll("column_px", "row_px", "ideal_column_px", "ideal_row_px");
        var grid = new List<(Pixel, Pixel)>();
        while (table.Read())
        {
            grid.Add(
                grid.Count < MaxGridPoints ? (ReadPixel(table, columns[0], columns[1]), ReadPixel(table, columns[2], columns[3]))
                : throw table.Error($"a distortion grid may have at most {MaxGridPoints} points."));
        }

        try
        {
            return new ImageDistortion(grid);
        }
        catch (FiduciaException error)
        {
            throw new FiduciaException($"{table.FileName}: {error.Message}", error);
        }
    }

    private static XrayDetection ReadDetection(TableReader table, Column[] columns, Column? sigma)
    {
        var detection = new XrayDetection
        {
            Position = ReadPixel(table, columns[2], columns[3]),
            IsTip = table.Text(columns[1]).Trim().ToString().ToUpperInvariant() switch
            {
                "TIP" => true,
                "ELECTRODE" or "RING" => false,
                _ => throw table.Error(
                    columns[1], $"{Spelling.Quote(table.Text(columns[1]))} is not a kind. Write tip or electrode."),
            },
        };
        return sigma is not { } column || table.IsMissing(column) ? detection
            : table.Number(column) is >= LeastSigma and <= MostPixels and var pixels ? detection with { Sigma = pixels }
            : throw table.Error(column, "a standard deviation must be at least 0.01 pixels.");
    }

    private static Pixel ReadPixel(TableReader table, Column column, Column row) =>
        new Pixel(table.Number(column), table.Number(row)) is { Length: < MostPixels } pixel ? pixel
            : throw table.Error(column, "the place is far outside any image. Give it in pixels.");
}
