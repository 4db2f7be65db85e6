using System.Numerics.Tensors;

namespace Fiducia.HeartRate.Detection;

/// <summary>
/// Tells a pacemaker's bare spike from a beat. A spike is sharper than any QRS complex, and when it captures the ventricles a
/// wide complex follows at once: its wake. A spike without the wake that the lead's beats have had moved no muscle.
/// </summary>
internal sealed class PacingSpikes
{
    /// <summary>Samples after a wave's centre that are needed to judge it.</summary>
    public const int Reach = WakeStart + Blocks * BlockLength;

    /// <summary>The wake is four means of 30 ms, from 40 ms after the spike, against the level 100 to 70 ms before it.</summary>
    private const int WakeStart = 8, Blocks = 4, BlockLength = 6, BaselineStart = -20;

    /// <summary>The spike and its ringing lie within 70 ms.</summary>
    private const int SpikeReach = 14;

    /// <summary>
    /// Hertz: RMS frequencies in the QRS band. Adults' complexes lie below the first and children's reach the second; only a
    /// spike passes the third.
    /// </summary>
    private const double AdultPitch = 17, SharpPitch = 19.5, SpikePitch = 24;

    /// <summary>Hertz by which a spike's pitch varies with its place between two samples.</summary>
    private const double PitchScatter = 1;

    /// <summary>A paced complex's wake is at least this share of the wave's size. An ST segment is far flatter.</summary>
    private const double PacedWake = 0.28;

    /// <summary>A wake under this share of the usual one is absent.</summary>
    private const double AbsentWake = 0.3;

    /// <summary>The usual wake and pitch follow about this many beats.</summary>
    private const int Remembered = 8;

    /// <summary>Paced beats are alike: the mean of their wakes' directions is at least this long. Noise averages out.</summary>
    private const double Coherence = 0.7;

    private readonly double[] usualWake = new double[Blocks], usualDirection = new double[Blocks];
    private double usualPitch, spikePitch;
    private int beats, sharpBeats;

    public bool IsBare(Trace wide, Trace band, long index)
    {
        double pitch = band.Pitch(index);
        if (pitch < SharpPitch)
        {
            return false;
        }

        Span<double> wake = stackalloc double[Blocks];
        MeasureWake(wide, index, wake);
        double usual = TensorPrimitives.SumOfSquares<double>(usualWake), own = TensorPrimitives.SumOfSquares<double>(wake);
        double leastPaced = Blocks * PacedWake * PacedWake;
        bool paced = sharpBeats == Remembered && usual > leastPaced && TensorPrimitives.Norm<double>(usualDirection) > Coherence;
        bool wakeIsLost = paced && pitch > spikePitch - PitchScatter
            && own < usual / 2 && TensorPrimitives.Dot<double>(wake, usualWake) < AbsentWake * usual;
        return wakeIsLost || (beats == Remembered && usualPitch < AdultPitch && pitch > SpikePitch && own < leastPaced / 8);
    }

    public void Learn(Trace wide, Trace band, long index)
    {
        double pitch = band.Pitch(index);
        beats = Math.Min(beats + 1, Remembered);
        usualPitch += (pitch - usualPitch) / beats;
        if (pitch < SharpPitch)
        {
            return;
        }

        Span<double> wake = stackalloc double[Blocks];
        MeasureWake(wide, index, wake);
        sharpBeats = Math.Min(sharpBeats + 1, Remembered);
        spikePitch += (pitch - spikePitch) / sharpBeats;
        double length = Math.Max(TensorPrimitives.Norm<double>(wake), double.Epsilon);
        for (int i = 0; i < Blocks; i++)
        {
            usualDirection[i] += (wake[i] / length - usualDirection[i]) / sharpBeats;
            usualWake[i] += (wake[i] - usualWake[i]) / sharpBeats;
        }
    }

    /// <summary>As shares of the wave's size, so that a change of gain changes nothing.</summary>
    private static void MeasureWake(Trace wide, long index, Span<double> wake)
    {
        double size = Math.Max(wide.Swing(index - SpikeReach, 2 * SpikeReach, 1), double.Epsilon);
        double baseline = wide.Mean(index + BaselineStart, BlockLength);
        for (int i = 0; i < Blocks; i++)
        {
            wake[i] = Math.Clamp((wide.Mean(index + WakeStart + i * BlockLength, BlockLength) - baseline) / size, -2, 2);
        }
    }
}
