using System.Numerics.Tensors;
using Fiducia.Numerics;

namespace Fiducia.Fluoroscopy;

/// <summary>How well a template matches a patch, once a smooth background is taken from both.</summary>
/// <param name="Signal">The patch's component along the unit template.</param>
/// <param name="Variation">The patch's sum of squares.</param>
/// <param name="Contrast">The template's least-squares factor.</param>
internal readonly record struct Match(double Signal, double Variation, double Contrast)
{
    /// <summary>The normalised cross-correlation.</summary>
    public double Correlation => Variation > 1e-9 ? Signal / Math.Sqrt(Variation) : 0;

    /// <summary>
    /// Ranks templates of different sizes. Correlation alone favours the end-on one, which fits any single electrode.
    /// </summary>
    public double Merit => Signal * Math.Abs(Correlation);
}

/// <summary>
/// A patch as background + contrast · (template + Σ δₖ · changeₖ), where each change is the template's derivative by
/// one parameter. The terms are made orthonormal once, so that a fit costs one dot product for each.
/// </summary>
internal sealed class PatchModel
{
    private readonly float[][] terms;
    private readonly Matrix triangle;
    private readonly int templateIndex;

    /// <param name="start">Where the patch begins among the samples that the methods are given.</param>
    /// <param name="background">Terms of no interest.</param>
    /// <param name="template">What is sought.</param>
    /// <param name="changes">The template's derivatives.</param>
    /// <param name="damping">Added to each change's sum of squares, so that one which the patch cannot show stays near 0.</param>
    public PatchModel(int start, float[][] background, float[] template, float[][] changes, double damping)
    {
        (Start, Length, templateIndex) = (start, template.Length, background.Length);
        terms = [.. background.Append(template).Concat(changes).Select(term => term.ToArray())];
        triangle = new Matrix(terms.Length, terms.Length);
        for (int k = 0; k < terms.Length; k++)
        {
            for (int i = 0; i < k; i++)
            {
                triangle[i, k] = TensorPrimitives.Dot(terms[i], terms[k]);
                TensorPrimitives.MultiplyAdd(terms[i], (float)-triangle[i, k], terms[k], terms[k]);
            }

            triangle[k, k] = Math.Sqrt(TensorPrimitives.SumOfSquares(terms[k]) + (k > templateIndex ? damping : 1e-12));
            TensorPrimitives.Divide(terms[k], (float)triangle[k, k], terms[k]);
        }
    }

    public int Start { get; }

    public int Length { get; }

    public Match Compare(ReadOnlySpan<float> samples)
    {
        ReadOnlySpan<float> patch = samples.Slice(Start, Length);
        double variation = TensorPrimitives.SumOfSquares(patch);
        for (int k = 0; k < templateIndex; k++)
        {
            double share = TensorPrimitives.Dot(terms[k], patch);
            variation -= share * share;
        }

        double signal = TensorPrimitives.Dot(terms[templateIndex], patch);
        return new Match(signal, variation, signal / triangle[templateIndex, templateIndex]);
    }

    /// <summary>Writes the δ of one Gauss-Newton step toward the greatest correlation, for a match of positive contrast.</summary>
    public void Step(ReadOnlySpan<float> samples, Match match, Span<double> step)
    {
        ReadOnlySpan<float> patch = samples.Slice(Start, Length);
        for (int k = step.Length - 1; k >= 0; k--)
        {
            int row = templateIndex + 1 + k;
            double share = TensorPrimitives.Dot(terms[row], patch) / match.Contrast;
            step[k] = (share - Dense.Dot(triangle.Row(row)[(row + 1)..], step[(k + 1)..])) / triangle[row, row];
        }
    }

    /// <summary>Writes the best fit of background and template to the patch.</summary>
    public void Predict(ReadOnlySpan<float> samples, Span<float> fitted)
    {
        fitted.Clear();
        for (int k = 0; k <= templateIndex; k++)
        {
            TensorPrimitives.MultiplyAdd(terms[k], TensorPrimitives.Dot(terms[k], samples.Slice(Start, Length)), fitted, fitted);
        }
    }
}
