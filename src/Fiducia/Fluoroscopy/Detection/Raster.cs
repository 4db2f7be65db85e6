using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Fiducia.Fluoroscopy;

/// <summary>A rectangle of whole pixels; the right and bottom edges are outside it.</summary>
internal readonly record struct Window(int Left, int Top, int Right, int Bottom)
{
    public int Columns => Right - Left;

    public int Rows => Bottom - Top;

    public bool IsEmpty => Columns <= 0 || Rows <= 0;

    public static Window Around(Pixel centre, Pixel reach) => new(
        Whole(centre.Column - reach.Column), Whole(centre.Row - reach.Row),
        Whole(centre.Column + reach.Column) + 1, Whole(centre.Row + reach.Row) + 1);

    public Window Union(Window other) =>
        new(Math.Min(Left, other.Left), Math.Min(Top, other.Top), Math.Max(Right, other.Right), Math.Max(Bottom, other.Bottom));

    public Window Within(Window other) =>
        new(Math.Max(Left, other.Left), Math.Max(Top, other.Top), Math.Min(Right, other.Right), Math.Min(Bottom, other.Bottom));

    private static int Whole(double value) => (int)Math.Round(Math.Clamp(value, -1e6, 1e6));
}

/// <summary>A grid of floats whose storage is reused when it is resized.</summary>
internal sealed class Raster
{
    // Vector loads may run this far past the last value.
    private const int Slack = 64;

    public Raster(int columns = 0, int rows = 0) => Resize(columns, rows);

    public int Columns { get; private set; }

    public int Rows { get; private set; }

    public float[] Storage { get; private set; } = [];

    public Span<float> Values => Storage.AsSpan(0, Columns * Rows);

    public ref float this[int column, int row] => ref Storage[row * Columns + column];

    public Span<float> Row(int row) => Storage.AsSpan(row * Columns, Columns);

    /// <summary>The values are stale afterwards.</summary>
    public void Resize(int columns, int rows)
    {
        (Columns, Rows) = (columns, rows);
        if (Storage.Length < columns * rows + Slack)
        {
            Storage = new float[columns * rows + Slack];
        }
    }

    /// <summary>Bilinear; the edge's values continue outward. Needs two columns and two rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Sample(float column, float row)
    {
        column = float.ClampNative(column, 0, Columns - 1.001f);
        row = float.ClampNative(row, 0, Rows - 1.001f);
        int left = float.ConvertToIntegerNative<int>(column), top = float.ConvertToIntegerNative<int>(row);
        int at = top * Columns + left;
        float[] values = Storage;
        float across = column - left;
        float upper = values[at] + across * (values[at + 1] - values[at]);
        float lower = values[at + Columns] + across * (values[at + Columns + 1] - values[at + Columns]);
        return upper + (row - top) * (lower - upper);
    }

    /// <summary>Becomes the means of another raster's squares of <paramref name="factor"/> pixels a side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Bin(Raster source, int factor)
    {
        Resize(source.Columns / factor, source.Rows / factor);
        if (factor == 1)
        {
            source.Values.CopyTo(Values);
            return;
        }

        Span<float> sums = new float[source.Columns];
        for (int row = 0; row < Rows; row++)
        {
            sums.Clear();
            for (int k = 0; k < factor; k++)
            {
                TensorPrimitives.Add(sums, source.Row(row * factor + k), sums);
            }

            Span<float> binned = Row(row);
            for (int column = 0, next = 0; column < binned.Length; column++)
            {
                float sum = 0;
                for (int k = 0; k < factor; k++)
                {
                    sum += sums[next++];
                }

                binned[column] = sum / (factor * factor);
            }
        }
    }

    /// <summary>A Gaussian blur; the edge's values continue outward.</summary>
    public void Blur(double sigma)
    {
        int reach = (int)Math.Ceiling(3 * sigma);
        float[] kernel = [.. Enumerable.Range(-reach, 2 * reach + 1).Select(k => (float)Math.Exp(-0.5 * k * k / (sigma * sigma)))];
        TensorPrimitives.Divide(kernel, kernel.Sum(), kernel);
        float[] original = Values.ToArray(), padded = new float[Columns + 2 * reach];
        for (int row = 0; row < Rows; row++)
        {
            Span<float> middle = padded.AsSpan(reach, Columns), blurred = Row(row);
            middle.Clear();
            for (int k = 0; k < kernel.Length; k++)
            {
                TensorPrimitives.MultiplyAdd(
                    original.AsSpan(Math.Clamp(row + k - reach, 0, Rows - 1) * Columns, Columns), kernel[k], middle, middle);
            }

            padded.AsSpan(0, reach).Fill(middle[0]);
            padded.AsSpan(reach + Columns).Fill(middle[^1]);
            blurred.Clear();
            for (int k = 0; k < kernel.Length; k++)
            {
                TensorPrimitives.MultiplyAdd(padded.AsSpan(k, Columns), kernel[k], blurred, blurred);
            }
        }
    }
}
