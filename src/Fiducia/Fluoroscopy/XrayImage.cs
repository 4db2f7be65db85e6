namespace Fiducia.Fluoroscopy;

/// <summary>One grey frame in which metal is dark. The scale of the values does not matter.</summary>
public sealed class XrayImage
{
    /// <summary>Wraps samples that run row after row from the top left. They are not copied.</summary>
    public XrayImage(int columns, int rows, ReadOnlyMemory<ushort> samples)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(columns);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rows);
        ArgumentOutOfRangeException.ThrowIfNotEqual(samples.Length, (long)columns * rows, nameof(samples));
        (Columns, Rows, Samples) = (columns, rows, samples);
    }

    /// <summary>The width.</summary>
    public int Columns { get; }

    /// <summary>The height.</summary>
    public int Rows { get; }

    /// <summary>The values, row after row.</summary>
    public ReadOnlyMemory<ushort> Samples { get; }
}
