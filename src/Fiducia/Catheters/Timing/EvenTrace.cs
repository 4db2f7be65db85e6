using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>The last few seconds of some signals, without their spikes, at evenly spaced ticks. What was not measured is NaN.</summary>
internal sealed class EvenTrace(int signals)
{
    public const double Tick = 0.01;

    private const int Length = 512;

    // In seconds: a longer gap is not bridged.
    private const double LongestGap = 0.25;

    private readonly Matrix ticks = new(signals, Length), recent = new(3, signals);
    private readonly double[] last = new double[signals];
    private double lastTime = double.NegativeInfinity, newestTime = double.NegativeInfinity;
    private long first = long.MaxValue, newest = long.MinValue;
    private int seen;

    public void Add(double time, ReadOnlySpan<double> values)
    {
        if (time <= newestTime)
        {
            return;
        }

        // The median of three samples stands at the middle one's time.
        values.CopyTo(recent.Row(seen % 3));
        (double middle, newestTime, seen) = (newestTime, time, seen < 5 ? seen + 1 : 3);
        if (seen < 3)
        {
            return;
        }

        long end = (long)Math.Floor(middle / Tick), start = first == long.MaxValue ? first = end : Math.Max(newest + 1, end - Length + 1);
        for (int k = 0; k < signals; k++)
        {
            double median = Math.Max(Math.Min(recent[0, k], recent[1, k]), Math.Min(Math.Max(recent[0, k], recent[1, k]), recent[2, k]));
            for (long tick = start; tick <= end; tick++)
            {
                double share = (tick * Tick - lastTime) / (middle - lastTime);
                ticks[k, Slot(tick)] = middle - lastTime <= LongestGap ? double.Lerp(last[k], median, share) : double.NaN;
            }

            last[k] = median;
        }

        (lastTime, newest) = (middle, end);
    }

    /// <summary>Writes a signal from a tick on. False when that span is not held.</summary>
    public bool TryCopy(int signal, long from, Span<double> values)
    {
        if (from < first || from + values.Length - 1 > newest || from <= newest - Length)
        {
            return false;
        }

        int start = Slot(from), head = Math.Min(values.Length, Length - start);
        ticks.Row(signal).Slice(start, head).CopyTo(values);
        ticks.Row(signal)[..(values.Length - head)].CopyTo(values[head..]);
        return true;
    }

    private static int Slot(long tick) => (int)(tick & (Length - 1));
}
