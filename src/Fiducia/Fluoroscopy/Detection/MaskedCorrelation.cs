using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fiducia.Fluoroscopy;

/// <summary>
/// Masked normalised cross-correlation of many templates with one region. Over the n pixels of a mask, with w the
/// template of zero mean and unit norm, the score is Σ w I / √(Σ I² − (Σ I)² / n).
/// </summary>
/// <remarks>
/// Only Σ w I costs a product a pixel. The other two sums take two look-ups for each run of the mask, in running sums
/// along the rows that all templates share. Four vectors of neighbouring places go through the template together.
/// </remarks>
internal sealed class MaskedCorrelation
{
    private const int VectorsAtOnce = 4;

    // A variation below this share of a row's running sum of squares is rounding: the patch is flat and scores 0.
    private const float Rounding = 1e-5f;

    private readonly Raster centred = new(), sums = new(), squares = new();
    private float flat;

    /// <summary>Chooses the region that the templates slide over.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(Raster image, Window region)
    {
        double total = 0;
        for (int row = region.Top; row < region.Bottom; row++)
        {
            total += TensorPrimitives.Sum(image.Row(row)[region.Left..region.Right]);
        }

        // The three share a stride, and removing the mean keeps the running sums small.
        foreach (Raster raster in (ReadOnlySpan<Raster>)[centred, sums, squares])
        {
            raster.Resize(region.Columns + 1, region.Rows);
        }

        float mean = (float)(total / region.Columns / region.Rows);
        flat = float.Epsilon;
        for (int row = 0; row < region.Rows; row++)
        {
            Span<float> values = centred.Row(row)[..^1], sum = sums.Row(row), square = squares.Row(row);
            TensorPrimitives.Subtract(image.Row(region.Top + row)[region.Left..region.Right], mean, values);
            double running = 0, runningSquare = 0;
            sum[0] = square[0] = 0;
            for (int column = 0; column < values.Length; column++)
            {
                sum[column + 1] = (float)(running += values[column]);
                square[column + 1] = (float)(runningSquare += values[column] * values[column]);
            }

            flat = Math.Max(flat, Rounding * square[^1]);
        }
    }

    /// <summary>Writes a score for each place of the template's top left corner at which it fits in the region.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Score(MaskedTemplate template, Raster scores)
    {
        scores.Resize(Math.Max(0, centred.Columns - template.Columns), Math.Max(0, centred.Rows - template.Rows + 1));
        int width = Vector<float>.Count;
        Span<float> block = stackalloc float[VectorsAtOnce * width];
        for (int row = 0; row < scores.Rows; row++)
        {
            for (int column = 0; column < scores.Columns; column += block.Length)
            {
                int corner = row * centred.Columns + column, wanted = Math.Min(block.Length, scores.Columns - column);
                Products(template, corner, block);
                for (int k = 0; k < wanted; k += width)
                {
                    Normalise(template, corner + k, new Vector<float>(block[k..])).CopyTo(block[k..]);
                }

                block[..wanted].CopyTo(scores.Row(row)[column..]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Products(MaskedTemplate template, int corner, Span<float> block)
    {
        nuint width = (nuint)Vector<float>.Count;
        Vector<float> a = default, b = default, c = default, d = default;
        ref float weight = ref MemoryMarshal.GetArrayDataReference(template.Weights);
        foreach (var (row, column, length) in template.Runs)
        {
            ref float pixel = ref centred.Storage[corner + row * centred.Columns + column];
            for (int k = 0; k < length; k++)
            {
                var w = new Vector<float>(weight);
                a = Vector.MultiplyAddEstimate(w, Vector.LoadUnsafe(ref pixel), a);
                b = Vector.MultiplyAddEstimate(w, Vector.LoadUnsafe(ref pixel, width), b);
                c = Vector.MultiplyAddEstimate(w, Vector.LoadUnsafe(ref pixel, 2 * width), c);
                d = Vector.MultiplyAddEstimate(w, Vector.LoadUnsafe(ref pixel, 3 * width), d);
                pixel = ref Unsafe.Add(ref pixel, 1);
                weight = ref Unsafe.Add(ref weight, 1);
            }
        }

        Span<Vector<float>> results = MemoryMarshal.Cast<float, Vector<float>>(block);
        (results[0], results[1], results[2], results[3]) = (a, b, c, d);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<float> Normalise(MaskedTemplate template, int corner, Vector<float> product)
    {
        ref float running = ref sums.Storage[corner], runningSquare = ref squares.Storage[corner];
        Vector<float> sum = default, square = default;
        int stride = centred.Columns;
        foreach (var (row, column, length) in template.Runs)
        {
            nuint start = (nuint)(row * stride + column), end = start + (nuint)length;
            sum += Vector.LoadUnsafe(ref running, end) - Vector.LoadUnsafe(ref running, start);
            square += Vector.LoadUnsafe(ref runningSquare, end) - Vector.LoadUnsafe(ref runningSquare, start);
        }

        Vector<float> variation = square - sum * sum * (1f / template.Weights.Length);
        return Vector.ConditionalSelect(
            Vector.GreaterThan(variation, new Vector<float>(flat)), product / Vector.SquareRoot(variation), default);
    }
}
