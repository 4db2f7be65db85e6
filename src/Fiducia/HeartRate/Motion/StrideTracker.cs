using System.Numerics.Tensors;

namespace Fiducia.HeartRate.Motion;

/// <summary>The heart's rate as the spectra show it.</summary>
/// <param name="Rate">The likeliest, a minute.</param>
/// <param name="Deviation">Its standard deviation if it is the right line.</param>
/// <param name="Probability">That it is the right line.</param>
/// <param name="Evidence">That the latest spectrum has a line there.</param>
/// <param name="Striding">The probability of a stride, other than one whose lines are the heart's own.</param>
internal readonly record struct TrackedRate(double Rate, double Deviation, double Probability, double Evidence, double Striding);

/// <summary>
/// Follows the heart's rate through rhythmic motion, by a grid filter over two states: the heart's rate h, and the stride's s or
/// none. The heart makes lines at h, 2h and 3h; the arm swings at s and the feet strike at 2s, with lines at 3s and 4s too.
/// A pair (h, s) weighs exp Σ w·evidence over its lines, and a line that both would explain counts once. The heart's rate
/// can only drift, whereas motion starts and stops at once. It takes one spectrum a second.
/// </summary>
internal sealed class StrideTracker
{
    /// <summary>In bins of the spectrum: hearts from 30 to 240 a minute, and strides from 50 to 110.</summary>
    private const int FirstHeart = 15, Hearts = 106, FirstStride = 25, Strides = 31;

    /// <summary>A minute.</summary>
    public const double SlowestStride = FirstStride * PulseSpectrum.BinWidth;

    /// <summary>The drift in a second, a minute. One second in twenty the heart's is three times as large.</summary>
    private const double HeartDrift = 1.7, StrideDrift = 1.5;

    /// <summary>Probabilities in a second that the heart leaps to any rate, and that the motion starts, stops or changes.</summary>
    private const double HeartLeap = 1e-5, StrideLeap = 0.02;

    /// <summary>In bins: half the width of a line, and the reach of the rates that count as the likeliest one.</summary>
    private const double LineWidth = 3.8;
    private const int Near = 3;

    /// <summary>
    /// Beside a rate this probable whose line has this evidence, rates over some bins away keep this share a second.
    /// </summary>
    private const double SureProbability = 0.9, StrongEvidence = 1, RivalFading = 0.7;
    private const int Far = 12;

    /// <summary>The share of a rate at an anchor that may be anything.</summary>
    private const double AnchorDoubt = 1e-3;

    /// <summary>How surely each harmonic shows, from the first.</summary>
    private static readonly double[] HeartLines = [1, 0.55, 0.3], StrideLines = [0.7, 1, 0.7, 0.3];

    private static readonly double[] HeartKernel = Kernel(8, HeartDrift, 0.02), StrideKernel = Kernel(2, StrideDrift, 0);
    private static readonly double[] Overlap = [.. Enumerable.Range(0, (int)(3 * LineWidth)).Select(bins => Bell(bins / LineWidth))];

    /// <summary>A row of heart rates for each stride, and a last one for no motion.</summary>
    private readonly double[] belief = new double[(Strides + 1) * Hearts], scratch = new double[(Strides + 1) * Hearts];

    /// <summary>Starts from a rate that is known, or from any.</summary>
    public void Start(double? rate, double deviation)
    {
        var still = Row(belief, Strides);
        for (int h = 0; h < Hearts; h++)
        {
            still[h] = AnchorDoubt + (rate is { } known ? Bell(((FirstHeart + h) * PulseSpectrum.BinWidth - known) / deviation) : 0);
        }

        for (int s = 0; s < Strides; s++)
        {
            TensorPrimitives.Divide(still, Strides, Row(belief, s));
        }
    }

    /// <summary>Takes each bin's evidence of a line.</summary>
    public TrackedRate Step(ReadOnlySpan<double> evidence)
    {
        Predict();
        Update(evidence);
        Span<double> hearts = stackalloc double[Hearts];
        SumRows(belief, hearts);
        int best = 0;
        double mass = 0;
        for (int h = 0; h < Hearts; h++)
        {
            double near = TensorPrimitives.Sum<double>(hearts[Math.Max(0, h - Near)..Math.Min(Hearts, h + Near + 1)]);
            (best, mass) = near > mass ? (h, near) : (best, mass);
        }

        double first = 0, second = 0;
        for (int h = Math.Max(0, best - Near); h < Math.Min(Hearts, best + Near + 1); h++)
        {
            (first, second) = (first + hearts[h] * h / mass, second + hearts[h] * h * h / mass);
        }

        if (mass > SureProbability && evidence[FirstHeart + best] > StrongEvidence)
        {
            Hold(best);
        }

        double striding = 0;
        for (int s = 0; s < Strides; s++)
        {
            striding += Math.Abs(FirstStride + s - FirstHeart - first) > Near ? TensorPrimitives.Sum<double>(Row(belief, s)) : 0;
        }

        return new(
            (FirstHeart + first) * PulseSpectrum.BinWidth,
            Math.Sqrt(Math.Max(0, second - first * first)) * PulseSpectrum.BinWidth,
            mass,
            evidence[FirstHeart + (int)Math.Round(first)],
            striding);
    }

    /// <summary>
    /// The same small advantage of a rival, seen again each second, would add up to certainty. A line that goes on is still the
    /// same heart, so while it is strong the rates far from it fade.
    /// </summary>
    private void Hold(int best)
    {
        for (int s = 0; s <= Strides; s++)
        {
            for (int h = 0; h < Hearts; h++)
            {
                belief[s * Hearts + h] *= Math.Abs(h - best) > Far ? RivalFading : 1;
            }
        }
    }

    private void Predict()
    {
        Array.Clear(scratch);
        for (int s = 0; s <= Strides; s++)
        {
            Spread(Row(belief, s), HeartKernel, 1, Row(scratch, s));
            TensorPrimitives.Add(Row(scratch, s), HeartLeap * TensorPrimitives.Sum<double>(Row(belief, s)) / Hearts, Row(scratch, s));
        }

        Span<double> hearts = stackalloc double[Hearts];
        SumRows(scratch, hearts);
        TensorPrimitives.Multiply(scratch, 1 - StrideLeap, scratch);
        for (int s = 0; s <= Strides; s++)
        {
            TensorPrimitives.Multiply(hearts, StrideLeap / 2 / (s < Strides ? Strides : 1), Row(belief, s));
        }

        Spread(scratch.AsSpan(0, Strides * Hearts), StrideKernel, Hearts, belief.AsSpan(0, Strides * Hearts));
        TensorPrimitives.Add(Row(belief, Strides), Row(scratch, Strides), Row(belief, Strides));
    }

    private void Update(ReadOnlySpan<double> evidence)
    {
        Span<double> lines = stackalloc double[HeartLines.Length * Hearts];
        var still = Row(scratch, Strides);
        still.Clear();
        for (int k = 0; k < HeartLines.Length; k++)
        {
            for (int h = 0; h < Hearts; h++)
            {
                still[h] += lines[k * Hearts + h] = HeartLines[k] * Line(evidence, FirstHeart + h, k + 1);
            }
        }

        for (int s = 0; s < Strides; s++)
        {
            var row = Row(scratch, s);
            double sum = 0;
            still.CopyTo(row);
            for (int j = 0; j < StrideLines.Length; j++)
            {
                double line = StrideLines[j] * Line(evidence, FirstStride + s, j + 1);
                sum += line;
                for (int k = 0; k < HeartLines.Length && line > 0; k++)
                {
                    CountOnce(row, lines.Slice(k * Hearts, Hearts), k + 1, (j + 1) * (FirstStride + s), line);
                }
            }

            TensorPrimitives.Add(row, sum, row);
        }

        TensorPrimitives.Exp<double>(scratch, scratch);
        TensorPrimitives.Multiply<double>(belief, scratch, belief);
        TensorPrimitives.Divide(belief, TensorPrimitives.Sum<double>(belief), belief);
    }

    /// <summary>Takes off what a harmonic of the heart shares with a line of the stride.</summary>
    private static void CountOnce(Span<double> row, ReadOnlySpan<double> heartLines, int harmonic, int bin, double line)
    {
        int last = Math.Min(Hearts - 1, (bin + Overlap.Length - 1) / harmonic - FirstHeart);
        for (int h = Math.Max(0, (bin - Overlap.Length) / harmonic + 1 - FirstHeart); h <= last; h++)
        {
            row[h] -= Overlap[Math.Abs(harmonic * (FirstHeart + h) - bin)] * Math.Clamp(heartLines[h], 0, line);
        }
    }

    /// <summary>A harmonic lies on a coarser grid than its fundamental, so it may be a bin off.</summary>
    private static double Line(ReadOnlySpan<double> evidence, int bin, int harmonic) =>
        harmonic == 1 ? evidence[bin]
        : harmonic * bin + 1 >= evidence.Length ? 0
        : Math.Max(evidence[harmonic * bin], Math.Max(evidence[harmonic * bin - 1], evidence[harmonic * bin + 1]));

    /// <summary>Adds the convolution with a kernel whose taps are some places apart.</summary>
    private static void Spread(ReadOnlySpan<double> from, double[] kernel, int spacing, Span<double> to)
    {
        for (int tap = 0; tap < kernel.Length; tap++)
        {
            int shift = (tap - kernel.Length / 2) * spacing, length = from.Length - Math.Abs(shift);
            var target = to.Slice(Math.Max(shift, 0), length);
            TensorPrimitives.MultiplyAdd(from.Slice(Math.Max(-shift, 0), length), kernel[tap], target, target);
        }
    }

    private static void SumRows(double[] rows, Span<double> sum)
    {
        sum.Clear();
        for (int s = 0; s <= Strides; s++)
        {
            TensorPrimitives.Add(sum, Row(rows, s), sum);
        }
    }

    private static double[] Kernel(int reach, double drift, double wideHeight)
    {
        double[] taps = [.. Enumerable.Range(-reach, 2 * reach + 1)
            .Select(bins => bins * PulseSpectrum.BinWidth / drift).Select(z => Bell(z) + wideHeight * Bell(z / 3))];
        TensorPrimitives.Divide(taps, taps.Sum(), taps);
        return taps;
    }

    private static Span<double> Row(double[] rows, int stride) => rows.AsSpan(stride * Hearts, Hearts);

    private static double Bell(double z) => Math.Exp(-z * z / 2);
}
