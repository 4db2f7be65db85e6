using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>Averages signals over consecutive spans of time. Filtered noise shows in such means, though hardly between samples.</summary>
internal sealed class BlockMeans(int signals, double span)
{
    private readonly double[] sums = new double[signals], means = new double[signals];
    private double first, times;
    private int count;

    /// <summary>The mean time of the last whole block.</summary>
    public double Time { get; private set; }

    /// <summary>How many samples the last whole block had.</summary>
    public int Length { get; private set; } = 1;

    /// <summary>The means of the block before this sample, if it starts a new one; otherwise nothing.</summary>
    public ReadOnlySpan<double> Add(double time, ReadOnlySpan<double> values)
    {
        bool whole = count > 0 && time - first > 0.99 * span;
        if (whole)
        {
            sums.CopyTo(means, 0);
            Dense.Scale(means, 1.0 / count);
            Array.Clear(sums);
            (Time, Length, count, times) = (times / count, count, 0, 0);
        }

        (first, times) = (count++ == 0 ? time : first, times + time);
        Dense.AddScaled(sums, values, 1);
        return whole ? means : [];
    }
}
