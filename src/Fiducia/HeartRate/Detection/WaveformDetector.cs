using Fiducia.Numerics;

namespace Fiducia.HeartRate.Detection;

/// <summary>A local maximum of a detector's feature signal.</summary>
internal sealed class Peak
{
    public required long Index { get; init; }

    public required double Time { get; init; }

    public required double Height { get; init; }

    /// <summary>The likeness, up to 1, of the most similar wave nearby. Null until one has been compared.</summary>
    public double? Likeness { get; private set; }

    /// <summary>The likeness of the next most similar wave. Noise finds one match by chance far more often than two.</summary>
    public double? SecondLikeness { get; private set; }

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

    private const double ConvincingEvidence = 2.5;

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

    private readonly SignalConditioner conditioner;
    private readonly Activity[] activity = new Activity[32];
    private readonly double smallestBeat;
    private long ticks;
    private double judgedUntil, lastPrompt = double.NegativeInfinity;

    protected WaveformDetector(double rate, double cutoff, double smallestBeat)
    {
        conditioner = new SignalConditioner(rate, cutoff, OnTick);
        this.smallestBeat = smallestBeat;
    }

    public override double Duration => conditioner.Duration;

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

    /// <summary>Filters one tick of samples, the first of which has the given index, and adds the peaks it completes.</summary>
    protected abstract void FindPeaks(ReadOnlySpan<double> samples, long start);

    /// <summary>The typical height of the peaks that noise makes around a tick.</summary>
    protected abstract double NoiseAround(long tick, double beatHeight);

    /// <summary>The height of a beat's own side waves, as a share of the beat's, this many seconds after it.</summary>
    protected abstract double SideWaveShare(double secondsAfter);

    /// <summary>Adds what the wave's shape says to what its height says.</summary>
    protected abstract double WithShape(Peak peak, double heightEvidence);

    /// <summary>How closely a wave repeats one near it, up to 1.</summary>
    protected abstract double LikenessOf(Peak peak);

    protected virtual void Learn(Peak beat)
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

        bool likelyBeat = peaks == Peaks && Level.Height > 0 && peak.Height > 0.5 * Level.Height;
        if (likelyBeat && peak.Time - lastPrompt > Physiology.ShortestInterval)
        {
            AddPromptBeat(lastPrompt = peak.Time);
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

    private void OnTick(double[] samples, Activity seen)
    {
        activity[ticks % activity.Length] = seen;
        FindPeaks(samples, ticks * samples.Length);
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
            Conditions.Enqueue(default);
            return;
        }

        double beatHeight = Level.Height > 0 ? Level.Height : TallestNear(start, Memory);
        double noise = NoiseAround(tick, beatHeight);
        foreach (var peak in Peaks)
        {
            if (peak.Time >= start && peak.Time < judgedUntil && peak.Height > smallestBeat)
            {
                Judge(peak, beatHeight, noise);
            }
        }

        double quality = Level.Height > 0
            ? Ramp(Math.Log(Level.Height / noise), Math.Log(LeastContrast), Math.Log(CleanContrast))
            : 0;
        Conditions.Enqueue(hasSignal ? new Condition(true, IsNoisy: Level.Height > 0 && quality < 0.5, quality) : default);
    }

    private void Judge(Peak peak, double beatHeight, double noise)
    {
        double clutter = double.Hypot(double.Hypot(noise, SideWavesAt(peak)), LeastClutter * beatHeight);
        double expected = Math.Max(double.Hypot(beatHeight, clutter), LeastContrast * clutter);
        double evidence = WithShape(peak, HeightEvidence(peak.Height / expected, peak.Height / clutter));
        if (evidence > LeastEvidence)
        {
            Candidates.Enqueue(new Candidate(peak.Time, evidence));
        }

        double contrast = peak.Height / NoiseAround(Tick.At(peak.Time), peak.Height);
        if (evidence > ConvincingEvidence && contrast > ContrastToLearn)
        {
            Level.AddBeat(peak.Time, peak.Height);
            Learn(peak);
        }
        else if (contrast > ContrastToRestart && peak.Height >= TallestNear(peak.Time, 0.5))
        {
            Level.AddSmallerWave(peak.Time, peak.Height);
        }
    }

    /// <summary>
    /// Heights are log-logistic about their usual value, for beats and for noise. One beat in five comes from a distribution
    /// twice as wide, because ectopic beats can be much larger or smaller than the rest.
    /// </summary>
    private static double HeightEvidence(double overBeat, double overNoise)
    {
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
