namespace Fiducia.HeartRate.Detection;

/// <summary>What arrived during one tick.</summary>
internal enum Activity
{
    Missing,
    Constant,
    Varying,
}

/// <summary>Bridges gaps, removes mains, low-passes and resamples a waveform, and hands it on a tick at a time.</summary>
internal sealed class SignalConditioner
{
    public const int TickSamples = (int)(Tick.Seconds * Trace.Rate);

    private const double MainsWidth = 6;

    /// <summary>Mains that aliases below this frequency lies among the waves we want, and stays.</summary>
    private const double LowestNotch = 20;

    /// <summary>A gap this long, in seconds, can hide a QRS complex.</summary>
    private const double HarmfulGap = 0.04;

    /// <summary>After a value has been held this long, in seconds, a jump is the sensor coming back and not a wave.</summary>
    private const double FrozenAfter = 0.5;

    /// <summary>No sensor gives more, and squares of larger values could overflow.</summary>
    private const double LargestSample = 1e30;

    private readonly double rate;
    private readonly Action<double[], Activity> onTick;
    private readonly double[] tick = new double[TickSamples];
    private Biquad mains50, mains60, lowPass;
    private double held = double.NaN, offset, previous, nextPosition;
    private long received, produced, heldFor, missingFor;
    private int filled;
    private bool varied, interrupted;

    public SignalConditioner(double rate, double cutoff, Action<double[], Activity> onTick)
    {
        (this.rate, this.onTick) = (rate, onTick);
        cutoff = Math.Min(cutoff, 0.4 * rate);
        (mains50, mains60, lowPass) = (MainsNotch(50), MainsNotch(60), Biquad.LowPass(cutoff, rate));
        Delay = Math.Sqrt(0.5) / (rate * Math.Tan(Math.PI * cutoff / rate));
    }

    /// <summary>Seconds by which the output lags.</summary>
    public double Delay { get; }

    public double Duration => received / rate;

    public void Push(ReadOnlySpan<double> samples)
    {
        foreach (double sample in samples)
        {
            double current = lowPass.Step(mains60.Step(mains50.Step(Bridge(sample))));
            while (nextPosition <= received)
            {
                Emit(current + (nextPosition - received) * (current - previous));
            }

            previous = current;
            received++;
        }
    }

    /// <summary>Completes the current tick as if the signal had gone missing.</summary>
    public void PadTick()
    {
        do
        {
            Emit(previous);
        }
        while (filled > 0);
    }

    /// <summary>Holds the last value through a gap, and shifts what follows to join it, so that the filters see no step.</summary>
    private double Bridge(double sample)
    {
        if (!(Math.Abs(sample) < LargestSample))
        {
            interrupted |= ++missingFor >= HarmfulGap * rate;
            return double.IsNaN(held) ? 0 : held + offset;
        }

        if (sample == held)
        {
            (heldFor, missingFor) = (heldFor + 1, 0);
            return held + offset;
        }

        if (double.IsNaN(held))
        {
            offset = -sample;
        }
        else if (missingFor >= HarmfulGap * rate || heldFor >= FrozenAfter * rate)
        {
            offset += held - sample;
        }
        else
        {
            varied = true;
        }

        (held, heldFor, missingFor) = (sample, 0, 0);
        return held + offset;
    }

    private void Emit(double value)
    {
        tick[filled++] = value;
        nextPosition = ++produced * rate / Trace.Rate;
        if (filled == TickSamples)
        {
            onTick(tick, interrupted ? Activity.Missing : varied ? Activity.Varying : Activity.Constant);
            (filled, varied, interrupted) = (0, false, false);
            mains50.FlushTinyState();
            mains60.FlushTinyState();
            lowPass.FlushTinyState();
        }
    }

    private Biquad MainsNotch(double frequency)
    {
        double alias = Math.Abs(Math.IEEERemainder(frequency, rate));
        return alias < LowestNotch ? Biquad.Identity : Biquad.Notch(alias, MainsWidth, rate);
    }
}
