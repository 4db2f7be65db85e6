using Fiducia.HeartRate.Fusion;

namespace Fiducia.HeartRate.Motion;

/// <summary>
/// Reads the rate from the pulse waves' spectra while motion hides single pulses, starting from the last rate that was known.
/// </summary>
internal sealed class MotionRate(ChannelTrack[] tracks)
{
    /// <summary>
    /// A rate is given when it is this probable and its line has this evidence, which is six times the floor's power.
    /// </summary>
    private const double LeastProbability = 0.95, LeastEvidence = 0.5;

    /// <summary>
    /// Noise makes such a line now and then, but does not keep this evidence over the five seconds that the gain follows.
    /// </summary>
    private const double LastingEvidence = 0.7, LastingGain = 0.2;

    /// <summary>Sensors on one limb share much of their motion, so n of them count as n to this power.</summary>
    private const double Independence = 0.3;

    /// <summary>
    /// The known rate follows about three seconds. It is good to 3 beats a minute, which grows by 1 with each second since.
    /// </summary>
    private const double KnownGain = 0.3, KnownDeviation = 3, KnownDrift = 1;

    /// <summary>Seconds of known rates after which the spectra are read afresh.</summary>
    private const double LongestBreak = 4;

    /// <summary>
    /// Single intervals differ from the rate over 8 s by this share, and by as much as the last ten known ones scattered.
    /// </summary>
    private const double BeatToBeat = 0.01, SpreadGain = 0.1;

    private StrideTracker? tracker;
    private double? known;
    private TrackedRate latest;
    private double knownAt, spread, lasting, nextStep = double.NegativeInfinity;

    /// <summary>The latest rate that was known or read with confidence, a minute.</summary>
    public double Expected { get; private set; }

    /// <summary>Whether the latest spectra show a stride.</summary>
    public bool IsStriding => latest.Striding > 0.5;

    public void Anchor(double time, double rate, double deviation)
    {
        double change = time - knownAt < LongestBreak ? rate - (known ?? rate) : 0;
        spread = double.Lerp(spread, Math.Max(0, change * change - deviation * deviation), SpreadGain);
        known = known is { } before && time - knownAt < LongestBreak ? double.Lerp(before, rate, KnownGain) : rate;
        (knownAt, Expected, latest) = (time, known.Value, default);
    }

    /// <summary>Times must come in order. Null if the spectra leave the rate open.</summary>
    public Reading? At(double time)
    {
        double[] weights = Array.ConvertAll(tracks, track => track.IsPulseWave && track.ConditionAt(time).HasSignal ? 1.0 : 0);
        double count = weights.Sum();
        if (count == 0)
        {
            return null;
        }

        tracker ??= new();
        if (time - nextStep > LongestBreak)
        {
            tracker.Start(known, KnownDeviation + KnownDrift * (time - knownAt));
            (nextStep, lasting) = (time, time - knownAt < LongestBreak && known is not null ? LastingEvidence : 0);
        }

        Span<double> evidence = stackalloc double[PulseSpectrum.Bins];
        Span<float> slopes = stackalloc float[PulseSpectrum.Length];
        for (; nextStep <= time; nextStep++)
        {
            evidence.Clear();
            for (int i = 0; i < tracks.Length; i++)
            {
                if (weights[i] > 0)
                {
                    tracks[i].CopySlopes(nextStep, slopes);
                    PulseSpectrum.AddEvidence(slopes, Math.Pow(count, Independence - 1), evidence);
                }
            }

            latest = tracker.Step(evidence);
            lasting = double.Lerp(lasting, latest.Evidence, LastingGain);
        }

        if (latest.Probability < LeastProbability || latest.Evidence < LeastEvidence || lasting < LastingEvidence)
        {
            return null;
        }

        double rate = Expected = latest.Rate;
        double variance = latest.Deviation * latest.Deviation + BeatToBeat * BeatToBeat * rate * rate + spread;
        return new(HeartRateStatus.Ok, rate, Math.Sqrt(variance), Array.ConvertAll(weights, used => used / count));
    }
}
