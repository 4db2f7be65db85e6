using System.Runtime.CompilerServices;

namespace Fiducia.HeartRate.Detection;

/// <summary>What arrived during one tick.</summary>
internal enum Activity
{
    Missing,
    Constant,
    Varying,
}

/// <summary>Bridges gaps, removes mains, low-passes and resamples a waveform, and hands it on a step at a time.</summary>
internal sealed class SignalConditioner
{
    public const int TickSamples = (int)(Tick.Seconds * Trace.Rate), StepSamples = TickSamples / Tick.Steps;

    /// <summary>Hertz.</summary>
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
    private readonly Action<double[]> onStep;
    private readonly Action<Activity> onTick;
    private readonly double[] step = new double[StepSamples];
    private Biquad mains50, mains60, lowPass;
    private double held = double.NaN, offset, previous, nextPosition;
    private long received, produced, heldFor, missingFor;
    private int filled;
    private bool varied, interrupted;

    /// <summary>
    /// The rate and the cutoff are on the working clock, which runs <paramref name="pace"/> times as fast as real time.
    /// </summary>
    public SignalConditioner(double rate, double pace, double cutoff, Action<double[]> onStep, Action<Activity> onTick)
    {
        (this.rate, this.onStep, this.onTick) = (rate, onStep, onTick);
        cutoff = Math.Min(cutoff, 0.4 * rate);
        (mains50, mains60) = (MainsNotch(50, rate * pace, MainsWidth / pace), MainsNotch(60, rate * pace, MainsWidth / pace));
        lowPass = Biquad.LowPass(cutoff, rate);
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
        while (produced % TickSamples > 0);
    }

    /// <summary>Holds the last value through a gap, and shifts what follows to join it, so that the filters see no step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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
        step[filled++] = value;
        nextPosition = ++produced * rate / Trace.Rate;
        if (filled < StepSamples)
        {
            return;
        }

        filled = 0;
        onStep(step);
        if (produced % TickSamples == 0)
        {
            onTick(interrupted ? Activity.Missing : varied ? Activity.Varying : Activity.Constant);
            (varied, interrupted) = (false, false);
            mains50.FlushTinyState();
            mains60.FlushTinyState();
            lowPass.FlushTinyState();
        }
    }

    private static Biquad MainsNotch(double frequency, double rate, double width)
    {
        double alias = Math.Abs(Math.IEEERemainder(frequency, rate));
        return alias < LowestNotch ? Biquad.Identity : Biquad.Notch(alias, width, rate);
    }
}
