using System.Buffers;
using System.IO.Compression;
using System.Text;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Tables;

/// <summary>Writes a UTF-8 table a cell at a time, and allocates nothing a row. An unknown value is an empty cell.</summary>
internal sealed class TableWriter : IDisposable
{
    private const int PositionDecimals = 4, UnitDecimals = 7;

    // Rounding then moves no variance, in any direction, by more than 0.15 %.
    private const int SmallestVarianceDigits = 4;

    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create("\",;\t\r\n");

    private readonly Stream stream;
    private readonly char separator;
    private readonly int width;
    private byte[] buffer = new byte[1 << 16];
    private int length, cellsInRow;

    /// <summary>Writes to a stream, which the writer then owns.</summary>
    public TableWriter(Stream stream, IEnumerable<string> columns, char separator = ',')
    {
        (this.stream, this.separator) = (stream, separator);
        foreach (string column in columns)
        {
            Text(column);
        }

        width = cellsInRow;
        EndRow();
    }

    /// <summary>Creates a file: with tabs if it is named .tsv, and packed if it is named .gz.</summary>
    public static TableWriter Create(string path, IEnumerable<string> columns)
    {
        bool packed = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
        bool tabs = path.EndsWith(packed ? ".tsv.gz" : ".tsv", StringComparison.OrdinalIgnoreCase);
        Stream file = File.Create(path);
        return new(
            packed ? new GZipStream(file, new ZLibCompressionOptions { CompressionLevel = 2 }) : file, columns, tabs ? '\t' : ',');
    }

    public TableWriter Empty(int count = 1)
    {
        for (int i = 0; i < count; i++)
        {
            BeginCell(0);
        }

        return this;
    }

    /// <summary>A number rounded to so many decimals. Null, NaN and infinity leave the cell empty.</summary>
    public TableWriter Number(double? value, int decimals = 6)
    {
        Span<byte> room = BeginCell(NumberText.MaxLength);
        if (value is { } number && double.IsFinite(number))
        {
            length += NumberText.Format(number, decimals, room);
        }

        return this;
    }

    /// <summary>A number of any size, to at least so many significant digits; 17 keep it exactly.</summary>
    public TableWriter Significant(double? value, int digits = 7) => Number(value, NumberText.DecimalsFor(value ?? 0, digits));

    /// <summary>Text that a spreadsheet shows and never runs: what would start a formula gets an apostrophe.</summary>
    public TableWriter Text(ReadOnlySpan<char> text)
    {
        if (text.TrimStart() is ['=' or '+' or '-' or '@', ..] && !NumberText.TryParse(text, out _))
        {
            text = $"'{text}";
        }

        // Semicolons and tabs are quoted too, since a spreadsheet may split on them.
        if (text.ContainsAny(NeedQuotes) || text is ['#' or '%', ..])
        {
            text = $"\"{text.ToString().Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        }

        Span<byte> room = BeginCell(Encoding.UTF8.GetMaxByteCount(text.Length));
        length += Encoding.UTF8.GetBytes(text, room);
        return this;
    }

    /// <summary>A status or kind, in lower case with hyphens.</summary>
    public TableWriter Word<T>(T value)
        where T : struct, Enum => Text(Spelling.Of(value));

    /// <summary>Three cells, by default to 0.1 µm.</summary>
    public TableWriter Vector(Vec3? vector, int decimals = PositionDecimals) =>
        vector is { } v ? Number(v.X, decimals).Number(v.Y, decimals).Number(v.Z, decimals) : Empty(3);

    public TableWriter Axis(Vec3? axis) => Vector(axis, UnitDecimals);

    /// <summary>Four cells: qw, qx, qy, qz.</summary>
    public TableWriter Quaternion(Rotation? rotation) =>
        rotation is { } q ? Number(q.W, UnitDecimals).Axis(new Vec3(q.X, q.Y, q.Z)) : Empty(4);

    /// <summary>The six cov_* cells, with the decimals that the thinnest direction needs to stay positive.</summary>
    public TableWriter Covariance(in Mat3? covariance)
    {
        if (covariance is not { Row0: var x, Row1: var y, Row2: var z } c)
        {
            return Empty(6);
        }

        // det / (sum of the principal 2×2 minors) = 1 / Σ(1/λ), which lies between λmin / 3 and λmin.
        double minors = x.X * y.Y - x.Y * x.Y + x.X * z.Z - x.Z * x.Z + y.Y * z.Z - y.Z * y.Z;
        double smallest = c.Determinant / minors;
        int decimals = smallest > 1e-7 * c.Trace ? NumberText.DecimalsFor(smallest, SmallestVarianceDigits) : int.MaxValue;
        return Vector(x, decimals).Number(y.Y, decimals).Number(y.Z, decimals).Number(z.Z, decimals);
    }

    public void EndRow()
    {
        if (cellsInRow != width)
        {
            throw new InvalidOperationException($"A row has {cellsInRow} cells for {width} columns.");
        }

        buffer[length++] = (byte)'\n';
        cellsInRow = 0;
        if (length > buffer.Length / 2)
        {
            Drain();
        }
    }

    /// <summary>Hands the rows so far to the operating system. Call it between rows.</summary>
    public void Flush()
    {
        Drain();
        stream.Flush();
    }

    public void Dispose()
    {
        using (stream)
        {
            Drain();
        }
    }

    private Span<byte> BeginCell(int room)
    {
        // Two more, for the separator and the line end.
        if (length + room + 2 > buffer.Length)
        {
            Array.Resize(ref buffer, 2 * (length + room + 2));
        }

        if (cellsInRow++ > 0)
        {
            buffer[length++] = (byte)separator;
        }

        return buffer.AsSpan(length);
    }

    private void Drain()
    {
        (int count, length) = (length, 0);
        if (count > 0)
        {
            stream.Write(buffer, 0, count);
        }
    }
}
