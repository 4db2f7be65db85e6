namespace Fiducia.HeartRate.Detection;

/// <summary>Finds QRS complexes as peaks of the envelope of the band where they outweigh P and T waves, motion and muscle.</summary>
internal sealed class EcgDetector(double rate, string? unit, double pace = 1)
    : WaveformDetector(rate, pace, BandTop, SmallestQrs * PerMillivolt(unit))
{
    public const double LowestRate = 50;

    /// <summary>
    /// Millivolts: the envelopes of a complex of about 0.05 mV, a third of what monitors must ignore, and of a sharp 0.45 mV.
    /// </summary>
    private const double SmallestQrs = 0.008, TallestP = 0.12;

    /// <summary>Hertz. P and T waves and most motion lie below, muscle above; a wide ventricular complex still reaches in.</summary>
    private const double BandBottom = 9, BandTop = 30;

    /// <summary>The envelope is the RMS under a triangle made of two 60 ms means, about as wide as a QRS complex.</summary>
    private const int Smoothing = 12;

    /// <summary>A peak is the highest point within 100 ms, and its R wave lies within 70 ms.</summary>
    private const int PeakReach = 20, WaveReach = 14;

    private const int BaselineReach = 30;

    /// <summary>Noise is measured over a second to each side, at 20 Hz.</summary>
    private const int NoiseTicks = 4, NoiseStride = 10;

    /// <summary>The peaks of a Gaussian noise's envelope are nearly twice this quantile of it.</summary>
    private const double NoiseQuantile = 0.35, PeakPerQuantile = 1.8;

    /// <summary>Waves that follow each other closely keep the envelope above this share of their height.</summary>
    private const double CrowdedFloor = 0.15;

    /// <summary>Motion comes in bursts, so its peaks are higher by this share than steady noise would make them.</summary>
    private const double Burstiness = 0.3;

    /// <summary>The share of beats that may have a shape never seen before.</summary>
    private const double NovelShare = 0.2;

    /// <summary>Noise in this band often matches some shape as well as the first; beats rarely match better than the second.</summary>
    private const double ChanceLikeness = 0.8, FullLikeness = 0.97;

    /// <summary>While disturbed, shapes are learnt only from beats this many times the noise.</summary>
    private const double ContrastToLearnShape = 8;

    /// <summary>
    /// A wave's bulk is the range of seven means of 40 ms, which keeps a wide complex whole and little of a narrow wave.
    /// </summary>
    private const int BulkBlocks = 7, BulkBlockLength = 8;

    /// <summary>Seconds: the jitter of a clean, narrow complex, and what noise as tall as the complex adds.</summary>
    private const double LeastJitter = 0.0008, JitterPerNoise = 0.005;

    /// <summary>The jitter that sampling adds, as a share of the sample period.</summary>
    private const double JitterPerSample = 0.15;

    /// <summary>Hertz. P waves lie below, and narrow complexes above.</summary>
    private const double AtrialPitch = 12;

    /// <summary>An escape beat is known by its bulk, however little it stands above the P waves in the QRS band.</summary>
    private const double EscapeEvidence = 7;

    /// <summary>A lead is restless if it swings by this share of a beat within 0.6 s, as long after the last beat.</summary>
    private const double RestlessShare = 0.35;
    private const int RestlessBlocks = 15, BeatLength = 120;

    private readonly PacingSpikes spikes = new();
    private readonly AtrialWaves atria = new(PerMillivolt(unit) is > 0 and var scale ? TallestP * scale : double.PositiveInfinity);
    private readonly Trace wide = new(), band = new(), power = new(), smoothed = new(), envelope = new();
    private readonly ShapeMemory shapes = new();
    private Biquad highPass = Biquad.HighPass(BandBottom, Trace.Rate);
    private double beatSize, uprightness, floor, noise, disturbance;
    private double? usualNoise;
    private long lastBeat, noiseTick = -1;

    public override double MissEvidence => -3;

    public override double GlimpseLag => 0.25;

    protected override Trace Detail => band;

    protected override int LongestLull => 5;

    protected override List<Peak> Peaks { get; } = [];

    protected override void FindPeaks(ReadOnlySpan<double> samples, long start)
    {
        // The running sums start afresh each step, so the rounding error of a huge artefact does not outlive it.
        double once = power.Sum(start - Smoothing, Smoothing);
        double twice = smoothed.Sum(start - Smoothing, Smoothing);
        for (int i = 0; i < samples.Length; i++)
        {
            long n = start + i;
            double value = highPass.Step(samples[i]);
            (wide[n], band[n], power[n]) = (samples[i], value, value * value);
            smoothed[n] = once += value * value - power[n - Smoothing];
            twice += once - smoothed[n - Smoothing];
            envelope[n - (Smoothing - 1)] = Math.Sqrt(Math.Abs(twice)) / Smoothing;
        }

        long first = start - PacingSpikes.Reach;
        for (long n = Math.Max(first, 1); n < first + samples.Length; n++)
        {
            double height = envelope[n];
            if (height > envelope[n - 1] && height >= envelope[n + 1] && envelope.IsHighest(n, PeakReach))
            {
                var peak = new Peak
                {
                    Index = n,
                    Time = TimeOf(wide.Vertex(MainDeflection(n).Index)),
                    Height = height,
                    Bulk = wide.Swing(n - BulkBlocks * BulkBlockLength / 2, BulkBlocks, BulkBlockLength),
                };
                Add(Peaks, peak);
                Glimpse(peak, byShape: true);
            }
        }
    }

    protected override void CloseTick(long end) => highPass.FlushTinyState();

    protected override double NoiseAround(long tick, double beatHeight)
    {
        if (tick != noiseTick)
        {
            floor = NoiseBetweenBeats(tick);
            (noiseTick, noise) = (tick, AllowingForARun(floor, (tick + 0.5) * Tick.Seconds));
            if (Level.Height > 0 && noise > 0)
            {
                FollowDisturbance(noise / beatHeight);
                noise *= 1 + Burstiness * disturbance;
            }
        }

        return noise;
    }

    protected override double LikenessOf(Peak peak)
    {
        if (peak.Likeness is null)
        {
            peak.AddLikeness(0);
            foreach (var other in Peaks)
            {
                if (Math.Abs(peak.Time - other.Time) is > Physiology.ShortestInterval and < 0.6 && other.Height > 0.7 * peak.Height)
                {
                    peak.AddLikeness(ShapeMemory.Likeness(band, peak.Index, other.Index));
                }
            }
        }

        return peak.Likeness!.Value;
    }

    /// <summary>The P wave comes up to 0.3 s before its QRS complex, and the T wave up to about 0.45 s after.</summary>
    protected override double SideWaveShare(double secondsAfter) =>
        secondsAfter < 0 ? 0.25 * Ramp(secondsAfter, -0.4, -0.25) : 0.3 * Ramp(secondsAfter, 0.55, 0.35);

    protected override double WithShape(Peak peak, double heightEvidence)
    {
        if (heightEvidence < -5 || shapes.IsEmpty)
        {
            return heightEvidence;
        }

        // A wave that matched in full when it was glimpsed need not be compared again.
        double likeness = peak.Familiarity = peak.Familiarity >= FullLikeness ? peak.Familiarity : shapes.Recognise(band, peak.Index);
        if (likeness < ChanceLikeness && heightEvidence > 3 && IsSurrounded(peak))
        {
            // A run from a new focus has no shape in memory yet, but repeats itself.
            likeness = Math.Max(likeness, LikenessOf(peak));
        }

        // By chance, a mismatch of d or less has a probability that goes with about d².
        double familiar = Math.Pow((1 - ChanceLikeness) / (1 - Math.Min(likeness, FullLikeness)), 2);
        return heightEvidence + Math.Log(NovelShare + (1 - NovelShare) * familiar);
    }

    protected override Candidate Describe(Peak peak, double evidence, double noiseShare)
    {
        bool other = atria.IsAtrial(peak.Time, peak.Height, peak.Bulk) || spikes.IsBare(wide, band, peak.Index);
        double jitter = LeastJitter + JitterPerSample * SamplePeriod + JitterPerNoise * Math.Min(noiseShare, 1);
        evidence = evidence > 0 && atria.IsEscape(peak.Time, peak.Bulk) ? Math.Max(evidence, EscapeEvidence) : evidence;
        double offset = peak.Time - TimeOf(peak.Index);
        return new(peak.Time, other ? double.NegativeInfinity : evidence, jitter, peak.Bulk, offset,
            atria.IsSuspect(peak.Height, peak.Bulk));
    }

    protected override void Notice(Peak wave) => atria.Add(
        wave.Time, wave.Height, wave.Bulk,
        isSure: disturbance == 0 && (shapes.IsEmpty || wave.Familiarity > ChanceLikeness),
        isBlunt: band.Pitch(wave.Index) < AtrialPitch);

    protected override bool IsCrowded(double tallest) => floor > CrowdedFloor * tallest;

    protected override bool IsRestless(long tick)
    {
        long start = tick * SignalConditioner.TickSamples - RestlessBlocks * BulkBlockLength;
        return beatSize > 0 && start - lastBeat > BeatLength
            && wide.Swing(start, RestlessBlocks, BulkBlockLength) > RestlessShare * beatSize;
    }

    protected override bool IsBlockedAt(double time) => atria.IsBlockedAt(time);

    protected override void Learn(Peak beat)
    {
        double size = wide.Swing(beat.Index - WaveReach, WaveReach, 2);
        (beatSize, lastBeat) = (beatSize > 0 ? double.Lerp(beatSize, size, 0.1) : size, beat.Index);
        if (disturbance > 0 && beat.Height < ContrastToLearnShape * noise)
        {
            return;
        }

        shapes.Learn(band, beat.Index);
        spikes.Learn(wide, band, beat.Index);
        uprightness = double.Lerp(uprightness, MainDeflection(beat.Index).Sign, 0.1);
    }

    /// <summary>Zero if the unit is not known.</summary>
    private static double PerMillivolt(string? unit) => unit?.ToUpperInvariant() switch
    {
        "MV" => 1,
        "UV" or "\u039CV" => 1000,
        _ => 0,
    };

    /// <summary>A glimpse cannot be compared with its neighbours, since the later ones are not there yet.</summary>
    private bool IsSurrounded(Peak peak) => Steps * Tick.StepSeconds - peak.Time > 1;

    /// <summary>Beats fill less than half of the time, so a low quantile of the envelope measures what lies between them.</summary>
    private double NoiseBetweenBeats(long tick)
    {
        Span<double> values = stackalloc double[(2 * NoiseTicks + 1) * SignalConditioner.TickSamples / NoiseStride];
        int count = 0;
        for (long near = tick - NoiseTicks; near <= tick + NoiseTicks; near++)
        {
            for (int i = 0; i < SignalConditioner.TickSamples && ActivityAt(near) == Activity.Varying; i += NoiseStride)
            {
                values[count++] = envelope[near * SignalConditioner.TickSamples + i];
            }
        }

        return count == 0 ? 0 : PeakPerQuantile * SmallSample.Quantile(values[..count], NoiseQuantile);
    }

    /// <summary>In a fast, wide tachycardia the beats do fill the time, but they repeat each other as noise does not.</summary>
    private double AllowingForARun(double between, double time)
    {
        double tallest = TallestNear(time, 0.5);
        if (between <= CrowdedFloor * tallest || tallest <= 0.3 * Level.Height)
        {
            return between;
        }

        double before = Unlikeness(time - 1.5, time + 0.3, tallest, leastWaves: 4) ?? 1;
        double after = Unlikeness(time - 0.3, time + 1.5, tallest, leastWaves: 4) ?? 1;
        return Math.Min(between, tallest * (0.1 + 3 * Math.Min(before, after)));
    }

    /// <summary>The lead's usual noise falls within seconds and rises over minutes. Three times that is fully disturbed.</summary>
    private void FollowDisturbance(double noisePerBeat)
    {
        double log = Math.Log(Math.Clamp(noisePerBeat, 0.02, 1));
        usualNoise = usualNoise is { } usual ? double.Lerp(usual, log, Tick.Seconds / (log < usual ? 10 : 300)) : log;
        disturbance = Ramp(log - usualNoise.Value, Math.Log(1.5), Math.Log(3));
    }

    /// <summary>The largest deflection. The usual sign is favoured, so that R and S waves of like size do not take turns.</summary>
    private (long Index, int Sign) MainDeflection(long centre)
    {
        var wave = wide.Around(centre, WaveReach);
        double baseline = wide.Mean(centre - BaselineReach, 2 * BaselineReach + 1);
        int top = 0, bottom = 0;
        for (int i = 1; i < wave.Length; i++)
        {
            top = wave[i] > wave[top] ? i : top;
            bottom = wave[i] < wave[bottom] ? i : bottom;
        }

        double favour = 0.25 * uprightness + 0.1;
        bool upright = (1 + favour) * (wave[top] - baseline) >= (1 - favour) * (baseline - wave[bottom]);
        return (centre - WaveReach + (upright ? top : bottom), upright ? 1 : -1);
    }
}
