using Fiducia.Numerics;

namespace Fiducia.HeartRate.Detection;

/// <summary>A local maximum of a detector's feature signal.</summary>
internal sealed class Peak
{
    public required long Index { get; init; }

    public required double Time { get; init; }

    public required double Height { get; init; }

    /// <summary>See <see cref="Candidate.Bulk"/>.</summary>
    public required double Bulk { get; init; }

    /// <summary>The likeness, up to 1, of the most similar wave nearby. Null until one has been compared.</summary>
    public double? Likeness { get; private set; }

    /// <summary>The likeness of the next most similar wave. Noise finds one match by chance far more often than two.</summary>
    public double? SecondLikeness { get; private set; }

    /// <summary>The likeness of the nearest shape that the channel is known to show.</summary>
    public double Familiarity { get; set; }

    public void AddLikeness(double likeness)
    {
        SecondLikeness = Likeness is { } best ? Math.Max(SecondLikeness ?? -1, Math.Min(best, likeness)) : null;
        Likeness = Math.Max(Likeness ?? -1, likeness);
    }
}

/// <summary>
/// What the ECG and pulse detectors share. A peak is judged once the signal after it is known, by how its height compares
/// with the channel's beats and with the noise around it. No threshold is applied: the evidence goes on to the fusion.
/// </summary>
internal abstract class WaveformDetector : BeatSource
{
    public const int LookAheadTicks = 6;

    /// <summary>Seconds of judged peaks that stay as context.</summary>
    private const double Memory = 3;

    /// <summary>Candidates with less evidence say no more than their absence would.</summary>
    private const double LeastEvidence = -4;

    /// <summary>With the first evidence the rhythm may still make a wave a beat; the second needs no help.</summary>
    private const double PossibleEvidence = -1, ConvincingEvidence = 2.5;

    /// <summary>A beat is taken to be at least this many times the noise, so that noise alone never looks like beats.</summary>
    private const double LeastContrast = 2;

    /// <summary>With this ratio of beat to noise the quality reaches 1.</summary>
    private const double CleanContrast = 6;

    /// <summary>Even a silent baseline has ripples of about this share of a beat.</summary>
    private const double LeastClutter = 0.05;

    /// <summary>The density, in ln(height), of artefacts of any size. It bounds what height alone can prove.</summary>
    private const double ArtefactDensity = 0.001;

    /// <summary>A wave this many times taller than another may be its cause.</summary>
    private const double ParentRatio = 1.3;

    /// <summary>Ratios to the noise at which a beat updates the level, and at which small waves may restart it.</summary>
    private const double ContrastToLearn = 3, ContrastToRestart = 4.5;

    /// <summary>Waves that repeat each other this well may restart the level at the lesser contrast.</summary>
    private const double LikenessToRestart = 0.9;

    /// <summary>A wave this many times the beats' height is a jolt. Ectopic beats are smaller.</summary>
    private const double JoltRatio = 3;

    /// <summary>Beats that show a sensor to be in place, at the start or after a jolt.</summary>
    private const int BeatsToSettle = BeatLevel.BeatsToEstablish;

    /// <summary>Five seconds. Even in asystole, a coarsely quantised lead changes sooner.</summary>
    private const int FrozenTicks = 20;

    /// <summary>A fast rhythm is looked for once in this many ticks, and believed when found this often more than not.</summary>
    private const int FastCheckTicks = 4, FastChecksToBelieve = 2;

    private readonly SignalConditioner conditioner;
    private readonly Activity[] activity = new Activity[32];
    private readonly double smallestBeat;
    private long ticks;
    private double judgedUntil, latestNoise;
    private int beatsSinceJolt, fastChecks, deadTicks;

    protected WaveformDetector(double rate, double pace, double cutoff, double smallestBeat)
    {
        conditioner = new SignalConditioner(rate / pace, pace, cutoff, OnStep, OnTick);
        this.smallestBeat = smallestBeat;
        SamplePeriod = pace / rate;
    }

    public override double Duration => conditioner.Duration;

    /// <summary>Seconds between the samples as they were recorded.</summary>
    protected double SamplePeriod { get; }

    /// <summary>The signal with its slow drift taken out.</summary>
    protected abstract Trace Detail { get; }

    protected BeatLevel Level { get; } = new();

    /// <summary>The most ticks for which a live signal stays constant, by clipping or coarse quantisation.</summary>
    protected abstract int LongestLull { get; }

    /// <summary>The recent peaks in time order, judged or not.</summary>
    protected abstract List<Peak> Peaks { get; }

    public void Push(ReadOnlySpan<double> samples) => conditioner.Push(samples);

    public override void Finish()
    {
        for (int i = 0; i <= LookAheadTicks; i++)
        {
            conditioner.PadTick();
        }
    }

    /// <summary>Filters one step of samples, the first of which has the given index, and adds the peaks it completes.</summary>
    protected abstract void FindPeaks(ReadOnlySpan<double> samples, long start);

    /// <summary>The typical height of the peaks that noise makes around a tick.</summary>
    protected abstract double NoiseAround(long tick, double beatHeight);

    /// <summary>The height of a beat's own side waves, as a share of the beat's, this many seconds after it.</summary>
    protected abstract double SideWaveShare(double secondsAfter);

    /// <summary>Adds what the wave's shape says to what its height says.</summary>
    protected abstract double WithShape(Peak peak, double heightEvidence);

    /// <summary>How closely a wave repeats one near it, up to 1.</summary>
    protected abstract double LikenessOf(Peak peak);

    /// <summary>The candidate for a wave, given what its height and shape say and the noise as a share of its height.</summary>
    protected abstract Candidate Describe(Peak peak, double evidence, double noiseShare);

    /// <summary>Notes a wave that may be a beat by its height and shape, before it is described.</summary>
    protected virtual void Notice(Peak wave)
    {
    }

    protected virtual void Learn(Peak beat)
    {
    }

    /// <summary>Whether the signal stands where no heart would leave it.</summary>
    protected virtual bool IsDisplaced(long tick) => false;

    /// <summary>False if the signal rests between waves of this height, which rules out a fast rhythm.</summary>
    protected virtual bool IsCrowded(double tallest) => true;

    protected virtual bool IsRestless(long tick) => false;

    protected virtual bool IsBlockedAt(double time) => false;

    /// <summary>Called when a tick's samples are in, with the index after the last of them.</summary>
    protected virtual void CloseTick(long end)
    {
    }

    protected static double Ramp(double value, double zeroAt, double oneAt) => Math.Clamp((value - zeroAt) / (oneAt - zeroAt), 0, 1);

    protected Activity ActivityAt(long tick) => tick < 0 ? Activity.Missing : activity[tick % activity.Length];

    protected double TimeOf(double index) => index / Trace.Rate - conditioner.Delay;

    protected void Add(List<Peak> peaks, Peak peak)
    {
        int position = peaks.Count;
        while (position > 0 && peaks[position - 1].Time > peak.Time)
        {
            position--;
        }

        peaks.Insert(position, peak);
        while (peaks[0].Time < judgedUntil - Memory && peaks.Count > 1)
        {
            peaks.RemoveAt(0);
        }
    }

    /// <summary>Passes on a wave as soon as it is seen, judged against the noise of a moment ago.</summary>
    protected void Glimpse(Peak peak, bool byShape)
    {
        if (Level.Height > 0 && peak.Height > smallestBeat && peak.Height > 2 * LeastClutter * Level.Height)
        {
            double evidence = HeightEvidence(peak, Level.Height, latestNoise);
            if (evidence > -1)
            {
                Glimpses.Enqueue((Steps,
                    Describe(peak, byShape ? WithShape(peak, evidence) : evidence, latestNoise / peak.Height)));
            }
        }
    }

    /// <summary>The tallest peak within some seconds of a time, or zero.</summary>
    protected double TallestNear(double time, double reach)
    {
        double tallest = 0;
        foreach (var peak in Peaks)
        {
            if (Math.Abs(peak.Time - time) <= reach && peak.Height > tallest)
            {
                tallest = peak.Height;
            }
        }

        return tallest;
    }

    /// <summary>How far the main waves in a span are from repeating each other, as a share of a beat. Null if too few.</summary>
    protected double? Unlikeness(double from, double to, double beatHeight, int leastWaves)
    {
        Span<double> mismatches = stackalloc double[Peaks.Count];
        int count = 0;
        foreach (var peak in Peaks)
        {
            if (peak.Time > from && peak.Time < to && peak.Height > 0.2 * beatHeight
                && peak.Height > 0.7 * TallestNear(peak.Time, 0.45))
            {
                mismatches[count++] = (1 - LikenessOf(peak)) * Math.Max(1, peak.Height / beatHeight);
            }
        }

        return count < leastWaves ? null : Statistics.MedianInPlace(mismatches[..count]);
    }

    private void OnStep(double[] samples) => FindPeaks(samples, Steps++ * samples.Length);

    private void OnTick(Activity seen)
    {
        activity[ticks % activity.Length] = seen;
        CloseTick((ticks + 1) * SignalConditioner.TickSamples);
        if (++ticks > LookAheadTicks)
        {
            Judge(ticks - 1 - LookAheadTicks);
        }
    }

    private void Judge(long tick)
    {
        double start = judgedUntil;
        judgedUntil = (tick + 1) * Tick.Seconds;
        bool hasSignal = ActivityAt(tick) == Activity.Varying || IsBriefLull(tick);
        if (!hasSignal && ActivityAt(tick - 1) != Activity.Varying && ActivityAt(tick + 1) != Activity.Varying)
        {
            bool lost = ActivityAt(tick) == Activity.Missing || ++deadTicks > FrozenTicks;
            (beatsSinceJolt, fastChecks) = (lost ? 0 : beatsSinceJolt, 0);
            Conditions.Enqueue(default);
            return;
        }

        deadTicks = 0;
        Level.AdvanceTo(start);
        double beatHeight = Level.Height > 0 ? Level.Height : TallestNear(start, Memory);
        double noise = latestNoise = NoiseAround(tick, beatHeight);
        foreach (var peak in Peaks)
        {
            if (peak.Time >= start && peak.Time < judgedUntil && peak.Height > smallestBeat)
            {
                Judge(peak, beatHeight, noise);
            }
        }

        beatsSinceJolt = IsDisplaced(tick) ? 0 : beatsSinceJolt;
        if (tick % FastCheckTicks == 0)
        {
            double tallest = TallestNear(start, 0.5);
            bool fast = tallest > Math.Max(smallestBeat, 0.3 * beatHeight) && IsCrowded(tallest)
                && (FastRhythm.IsIn(Peaks) || FastRhythm.IsIn(Detail, (tick + LookAheadTicks - 2) * SignalConditioner.TickSamples));
            fastChecks = Math.Clamp(fastChecks + (fast ? 1 : -1), 0, 2 * FastChecksToBelieve);
        }

        double quality = Ramp(Math.Log(beatHeight / noise), Math.Log(LeastContrast), Math.Log(CleanContrast));
        bool known = Level.Height > 0, noisy = quality < 0.5 && noise > smallestBeat;
        Conditions.Enqueue(!hasSignal ? default : new(true, noisy, known ? quality : 0)
        {
            IsUpset = beatsSinceJolt < BeatsToSettle,
            IsTooFast = fastChecks >= FastChecksToBelieve,
            IsRestless = IsRestless(tick),
            IsBlocked = IsBlockedAt(start),
        });
    }

    private void Judge(Peak peak, double beatHeight, double noise)
    {
        double evidence = WithShape(peak, HeightEvidence(peak, beatHeight, noise));
        if (evidence > PossibleEvidence)
        {
            Notice(peak);
        }

        if (evidence > LeastEvidence)
        {
            var candidate = Describe(peak, evidence, noise / peak.Height);
            if ((evidence = candidate.Evidence) <= LeastEvidence)
            {
                // The wave is known to be something else, so it must not become the measure of a beat either.
                return;
            }

            Candidates.Enqueue(candidate);
        }

        beatsSinceJolt = Level.Usual > 0 && peak.Height > JoltRatio * Level.Usual ? 0
            : Math.Min(beatsSinceJolt + (evidence > ConvincingEvidence ? 1 : 0), BeatsToSettle);
        double contrast = peak.Height / NoiseAround(Tick.At(peak.Time), peak.Height);
        if (evidence > ConvincingEvidence && contrast > ContrastToLearn)
        {
            Level.AddBeat(peak.Time, peak.Height);
            Learn(peak);
        }
        else if (contrast > LeastContrast && peak.Height >= TallestNear(peak.Time, 0.5)
            && (contrast > ContrastToRestart || (peak.Height < beatHeight / JoltRatio && LikenessOf(peak) > LikenessToRestart)))
        {
            Level.AddSmallerWave(peak.Time, peak.Height);
        }
    }

    /// <summary>
    /// Heights are log-logistic about their usual value, for beats and for noise. One beat in five comes from a distribution
    /// twice as wide, because ectopic beats can be much larger or smaller than the rest.
    /// </summary>
    private double HeightEvidence(Peak peak, double beatHeight, double noise)
    {
        double sideWaves = SideWavesAt(peak), ripple = LeastClutter * beatHeight;
        double clutter = Math.Sqrt(noise * noise + sideWaves * sideWaves + ripple * ripple);
        double expected = Math.Max(Math.Sqrt(beatHeight * beatHeight + clutter * clutter), LeastContrast * clutter);
        double overBeat = peak.Height / expected, overNoise = peak.Height / clutter;
        double beat2 = overBeat * overBeat, noise2 = Math.Max(1, overNoise * overNoise);
        double asBeat = 0.8 * 4 * Bell(beat2 * beat2) + 0.2 * 2 * Bell(beat2);
        return Math.Log(asBeat / (4 * Bell(noise2 * noise2) + ArtefactDensity));

        static double Bell(double u) => 1 / (u + 2 + 1 / u);
    }

    protected double SideWavesAt(Peak peak)
    {
        double tallest = 0;
        foreach (var other in Peaks)
        {
            if (other.Height > ParentRatio * peak.Height)
            {
                tallest = Math.Max(tallest, other.Height * SideWaveShare(peak.Time - other.Time));
            }
        }

        return tallest;
    }

    private bool IsBriefLull(long tick)
    {
        long before = tick, after = tick;
        while (ActivityAt(before) == Activity.Constant && tick - before < LongestLull)
        {
            before--;
        }

        while (ActivityAt(after) == Activity.Constant && after - before <= LongestLull)
        {
            after++;
        }

        return ActivityAt(before) == Activity.Varying && ActivityAt(after) == Activity.Varying;
    }
}
