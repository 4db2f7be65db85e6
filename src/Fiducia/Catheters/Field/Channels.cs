using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// What the drives that work can still say about the fields: combinations c = C z = T y with white noise. With all the
/// drives, C = Mᵀ and the channels are the fields themselves. Otherwise T's rows are √λ vᵀ for the eigenpairs of MᵀM
/// over the working drives.
/// </summary>
internal sealed class Channels
{
    // Far beyond any amplifier's counts, and far below what overflows when squared.
    private const double Absurd = 1e15;

    private readonly Matrix fieldsToDrives, fromDrives, fromFields;
    private readonly double[] gram, values, vectors;
    private readonly uint allDrives;

    public Channels(DriveGraph graph)
    {
        int fields = graph.FieldCount;
        fieldsToDrives = graph.FieldsToDrives;
        (fromDrives, fromFields) = (new Matrix(fields, graph.Drives.Count), new Matrix(fields, fields));
        (gram, values, vectors) = (new double[fields * fields], new double[fields], new double[fields * fields]);
        allDrives = uint.MaxValue >> (32 - graph.Drives.Count);
        Select(allDrives);
    }

    /// <summary>The working drives, a bit each.</summary>
    public uint Drives { get; private set; }

    public int Count { get; private set; }

    public bool AreTheFields => Drives == allDrives;

    /// <summary>T's row for a channel.</summary>
    public ReadOnlySpan<double> FromFields(int channel) => fromFields.Row(channel);

    public void Select(uint drives)
    {
        if (drives == Drives)
        {
            return;
        }

        Drives = drives;
        Decompose();
        int fields = values.Length;
        Count = 0;
        for (; Count < fields && values[Count] > 1e-6; Count++)
        {
            double root = Math.Sqrt(values[Count]);
            Span<double> vector = vectors.AsSpan(Count * fields, fields);
            vector.CopyTo(fromFields.Row(Count));
            Dense.Scale(fromFields.Row(Count), root);
            for (int d = 0; d < fromDrives.Columns; d++)
            {
                fromDrives[Count, d] = Uses(d) ? Dense.Dot(fieldsToDrives.Row(d), vector) / root : 0;
            }
        }
    }

    public bool Uses(int drive) => (Drives >> drive & 1) != 0;

    /// <summary>Writes scale · C z. False when a working drive has no value.</summary>
    public bool Combine(ReadOnlySpan<double> ohms, double scale, Span<double> channels)
    {
        bool whole = Count > 0;
        for (int c = 0; c < Count; c++)
        {
            ReadOnlySpan<double> weights = fromDrives.Row(c);
            double sum = 0;
            for (int d = 0; d < ohms.Length; d++)
            {
                sum += Uses(d) ? weights[d] * ohms[d] : 0;
            }

            channels[c] = Math.Abs(scale * sum) < Absurd ? scale * sum : double.NaN;
            whole &= !double.IsNaN(channels[c]);
        }

        return whole;
    }

    /// <summary>A channel's part of some fields.</summary>
    public Jet Of(int channel, ReadOnlySpan<Jet> fields)
    {
        if (AreTheFields)
        {
            return fields[channel];
        }

        Jet sum = default;
        for (int f = 0; f < fields.Length; f++)
        {
            sum += fromFields[channel, f] * fields[f];
        }

        return sum;
    }

    private void Decompose()
    {
        int fields = values.Length;
        if (AreTheFields)
        {
            Array.Fill(values, 1);
            Array.Clear(vectors);
            new Matrix(vectors, fields, fields).AddToDiagonal(1);
            return;
        }

        Array.Clear(gram);
        for (int d = 0; d < fieldsToDrives.Rows; d++)
        {
            Dense.AddGram(new Matrix(gram, fields, fields), fieldsToDrives.RowRange(d, 1), Uses(d) ? 1 : 0);
        }

        SymmetricEigen.Decompose(gram, values, vectors);
    }
}
