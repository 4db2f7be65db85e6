using System.Numerics.Tensors;

namespace Fiducia.HeartRate.Detection;

/// <summary>
/// Finds the upstrokes of a pleth or pressure wave as peaks of its slope. A pulse wave has no quiet baseline, and motion looks
/// like pulses, so its noise is judged by how well the pulses repeat each other.
/// </summary>
internal sealed class PulseDetector(double rate, string? unit, double pace = 1)
    : WaveformDetector(rate, pace, Cutoff, SmallestUpstroke(unit))
{
    public const double LowestRate = 20;

    /// <summary>Hertz. The upstroke needs a few harmonics of the rate; catheter whip and tremor lie above.</summary>
    private const double Cutoff = 8;

    /// <summary>The slope is the rise over 80 ms, about the length of an upstroke.</summary>
    private const int SlopeReach = 8;

    private const int PeakReach = 24;

    /// <summary>Pulses are compared from 0.2 s before the upstroke to 0.3 s after.</summary>
    private const int ShapeBefore = 40, ShapeAfter = 60;

    /// <summary>Seconds within which a pulse looks for its like. The traces hold no more.</summary>
    private const double ComparedWithin = 4;

    /// <summary>The polarity follows about the last ten seconds.</summary>
    private const double PolarityGain = Tick.Seconds / 10;

    /// <summary>Noise of 0.3 of a pulse, which halves the quality, leaves pulses correlated by about 0.95.</summary>
    private const double LeastNoise = 0.03, NoisePerUnlikeness = 5;

    /// <summary>Seconds of past pulses that tell the noise.</summary>
    private const double NoiseMemory = 2.5;

    /// <summary>The most evidence that a pulse gains by repeating others, or loses by not doing so.</summary>
    private const double ShapeEvidence = 3;

    /// <summary>Seconds: the sway of a pulse's transit time from beat to beat, and what noise as tall as the pulse adds.</summary>
    private const double LeastJitter = 0.004, JitterPerNoise = 0.04;

    /// <summary>A pulse tops out within this many rises above its steepest point.</summary>
    private const double RisesToTheTop = 1.5;

    private readonly Queue<(List<Peak> Peaks, Peak Peak)> incomplete = new();
    private readonly Trace wave = new(), slope = new();
    private readonly List<Peak> rises = [], falls = [];
    private Biquad lowPass = Biquad.LowPass(Cutoff, Trace.Rate);
    private double skew, lastPulseLevel;
    private long lastPulse;
    private bool inverted;

    /// <summary>An early beat often ejects too little to make a pulse, so a missing pulse says less than a missing QRS.</summary>
    public override double MissEvidence => -2;

    /// <summary>The slope once a step, for its spectrum.</summary>
    public Queue<double> Slopes { get; } = new();

    public override double GlimpseLag => 0.35;

    protected override Trace Detail => slope;

    protected override int LongestLull => 2;

    protected override List<Peak> Peaks => inverted ? falls : rises;

    protected override void FindPeaks(ReadOnlySpan<double> samples, long start)
    {
        for (int i = 0; i < samples.Length; i++)
        {
            long n = start + i;
            wave[n] = lowPass.Step(samples[i]);
            slope[n - SlopeReach] = wave[n] - wave[n - 2 * SlopeReach];
        }

        Slopes.Enqueue(slope.Mean(start - SlopeReach, samples.Length));
        long first = start - SlopeReach - ShapeBefore;
        for (long n = Math.Max(first, 1); n < first + samples.Length; n++)
        {
            double value = slope[n], sign = value > 0 ? 1 : -1;
            if (sign * (value - slope[n - 1]) > 0 && sign * (value - slope[n + 1]) >= 0)
            {
                var around = slope.Around(n, PeakReach);
                if (value != 0 && value == (value > 0 ? TensorPrimitives.Max(around) : TensorPrimitives.Min(around)))
                {
                    AddSteepest(value > 0 ? rises : falls, n);
                }
            }
        }

        while (incomplete.TryPeek(out var next) && next.Peak.Index + ShapeAfter <= start + samples.Length - SlopeReach)
        {
            Compare(next.Peaks, incomplete.Dequeue().Peak);
        }
    }

    protected override void CloseTick(long end)
    {
        lowPass.FlushTinyState();
        FollowPolarity(end - SlopeReach);
    }

    protected override void Learn(Peak beat) => (lastPulse, lastPulseLevel) = (beat.Index, wave[beat.Index]);

    /// <summary>
    /// When the heart stops the wave sinks. One that stands above the last pulse is a flushed line or a moved probe.
    /// </summary>
    protected override bool IsDisplaced(long tick)
    {
        long index = tick * SignalConditioner.TickSamples;
        return index - lastPulse > Trace.Rate && (inverted ? -1 : 1) * (wave[index] - lastPulseLevel) > RisesToTheTop * Level.Height;
    }

    protected override Candidate Describe(Peak peak, double evidence, double noiseShare) =>
        new(peak.Time, evidence, LeastJitter + JitterPerNoise * Math.Min(noiseShare, 1), peak.Bulk);

    protected override double NoiseAround(long tick, double beatHeight)
    {
        double unlikeness = Unlikeness(tick * Tick.Seconds - NoiseMemory, double.PositiveInfinity, beatHeight, leastWaves: 1) ?? 0;
        return beatHeight * (LeastNoise + NoisePerUnlikeness * unlikeness);
    }

    /// <summary>The second best match, but no less than one good match deserves: a slow or rare pulse may have no other.</summary>
    protected override double LikenessOf(Peak peak) =>
        peak.Likeness is { } best ? Math.Max(peak.SecondLikeness ?? best, 1 - 3 * (1 - best)) : 0;

    /// <summary>The dicrotic wave follows the upstroke within about half a second.</summary>
    protected override double SideWaveShare(double secondsAfter) =>
        secondsAfter < 0 ? 0.3 * Ramp(secondsAfter, -0.35, -0.2) : 0.4 * Ramp(secondsAfter, 0.55, 0.38);

    /// <summary>Dicrotic waves repeat too, so a wave that may be one gains nothing.</summary>
    protected override double WithShape(Peak peak, double heightEvidence) =>
        heightEvidence - ShapeEvidence * Ramp(LikenessOf(peak), 0.95, 0.7)
        + (SideWavesAt(peak) > 0 ? 0 : ShapeEvidence * Ramp(LikenessOf(peak), 0.97, 0.995));

    /// <summary>A rise of 1 mmHg: a pulse pressure of about 2 mmHg, which no beating heart gives.</summary>
    private static double SmallestUpstroke(string? unit) => string.Equals(unit, "mmHg", StringComparison.OrdinalIgnoreCase) ? 1 : 0;

    /// <summary>Blood arrives faster than it drains, so the slope is skewed towards the upstroke.</summary>
    private void FollowPolarity(long end)
    {
        const int Span = 2 * Trace.Rate;
        double squares = 0, cubes = 0;
        var recent = slope.Window(end - Span, Span);
        for (int i = 0; i < Span; i += 4)
        {
            (squares, cubes) = (squares + recent[i] * recent[i], cubes + recent[i] * recent[i] * recent[i]);
        }

        if (squares > 1e-60 && ActivityAt(end / SignalConditioner.TickSamples) == Activity.Varying)
        {
            double skewness = cubes / squares * Math.Sqrt(Span / 4 / squares);
            skew = double.Lerp(skew, Math.Clamp(skewness, -1, 1), PolarityGain);
            inverted = inverted ? skew < 0.1 : skew < -0.1;
        }
    }

    private void AddSteepest(List<Peak> peaks, long index)
    {
        // Breathing also raises the wave, but for much longer than an upstroke lasts.
        if ((slope[index - ShapeBefore] + slope[index + ShapeBefore]) / (2 * slope[index]) > 0.7)
        {
            return;
        }

        double lowPassDelay = Math.Sqrt(2) / (2 * Math.PI * Cutoff);
        double rise = Math.Abs(slope[index]);
        var peak = new Peak { Index = index, Time = TimeOf(slope.Vertex(index)) - lowPassDelay, Height = rise, Bulk = rise };
        incomplete.Enqueue((peaks, peak));
        if (peaks == Peaks)
        {
            Glimpse(peak, byShape: false);
        }
    }

    private void Compare(List<Peak> peaks, Peak peak)
    {
        var shape = ShapeAt(peak.Index);
        foreach (var earlier in peaks)
        {
            if (peak.Time - earlier.Time is > Physiology.ShortestInterval and < ComparedWithin
                && earlier.Height / peak.Height is > 0.33 and < 3)
            {
                var other = ShapeAt(earlier.Index);
                double likeness = Correlation(shape, other);
                peak.AddLikeness(likeness);
                earlier.AddLikeness(likeness);
            }
        }

        Add(peaks, peak);
    }

    /// <summary>Pearson's, so that a drifting baseline, which adds a constant to the slope, does not count.</summary>
    private static double Correlation(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        double sumX = TensorPrimitives.Sum(x), sumY = TensorPrimitives.Sum(y);
        double spreadX = TensorPrimitives.SumOfSquares(x) - sumX * sumX / x.Length;
        double spreadY = TensorPrimitives.SumOfSquares(y) - sumY * sumY / y.Length;
        return spreadX * spreadY > 0 ? (TensorPrimitives.Dot(x, y) - sumX * sumY / x.Length) / Math.Sqrt(spreadX * spreadY) : 0;
    }

    private ReadOnlySpan<double> ShapeAt(long index) => slope.Window(index - ShapeBefore, ShapeBefore + ShapeAfter);
}
