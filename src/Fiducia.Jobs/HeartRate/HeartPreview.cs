using Fiducia.HeartRate;

namespace Fiducia.Jobs.HeartRate;

/// <summary>Keeps what the report draws, within a fixed budget: the rates thinned, and the waveforms of one stretch.</summary>
internal sealed class HeartPreview
{
    private const int MostRatePoints = 40_000, MostWavePoints = 1_000_000;

    /// <summary>Hertz: enough to show a QRS complex when each point is the most extreme of those it stands for.</summary>
    private const double WaveRate = 120;

    private readonly HeartChannel[] channels;
    private readonly Wave?[] waves;
    private readonly List<HeartRateSample> rates = [];
    private readonly List<double> beats = [];
    private readonly double from, to;
    private long seconds;

    public HeartPreview(HeartChannel[] channels, double start, double from, HeartRateEstimator estimator)
    {
        (this.channels, this.from) = (channels, Math.Max(from, start));
        to = this.from + Math.Floor(
            MostWavePoints / Math.Max(WaveRate, channels.Sum(channel => channel.SampleRate / StrideOf(channel) ?? 0)));
        waves = Array.ConvertAll(channels, channel => channel.SampleRate is { } rate
            ? new Wave(StrideOf(channel), (long)((this.from - start) * rate), (long)((to - start) * rate), start, rate)
            : null);
        estimator.RateFound += Add;
        estimator.BeatFound += beat =>
        {
            if (beat.Time >= this.from && beat.Time < to)
            {
                beats.Add(beat.Time);
            }
        };
    }

    /// <summary>The rate charts show one second in this many.</summary>
    public int RateStride { get; private set; } = 1;

    public IReadOnlyList<HeartChannel> Channels => channels;

    public IReadOnlyList<HeartRateSample> Rates => rates;

    public IReadOnlyList<double> Beats => beats;

    /// <summary>One a channel; null for a channel of beat times.</summary>
    public IReadOnlyList<Wave?> Waves => waves;

    public bool HasWaves => Array.Exists(waves, wave => wave?.Points.Count > 0);

    public (double From, double To) Stretch => (from, Math.Min(to, rates[0].Time + seconds));

    public void Add(int channel, ReadOnlySpan<double> samples) => waves[channel]!.Add(samples);

    private static int StrideOf(HeartChannel channel) => (int)Math.Max(1, (channel.SampleRate ?? 0) / WaveRate);

    private void Add(HeartRateSample sample)
    {
        if (seconds++ % RateStride == 0)
        {
            rates.Add(sample);
        }

        if (rates.Count * (channels.Length + 1) > MostRatePoints)
        {
            RateStride *= 2;
            rates.RemoveAll(kept => (kept.Time - sample.Time + seconds - 1) % RateStride != 0);
        }
    }

    internal sealed class Wave(int stride, long first, long end, double start, double rate)
    {
        private long position;
        private (double Extreme, double Level, int Gathered) point = (double.NaN, 0, 0);

        public List<float> Points { get; } = new((int)((end - first) / stride));

        /// <summary>The time of the first point.</summary>
        public double Start => start + (first + (stride - 1) / 2.0) / rate;

        /// <summary>Points a second.</summary>
        public double Rate => rate / stride;

        public void Add(ReadOnlySpan<double> samples)
        {
            int skipped = (int)Math.Clamp(first - position, 0, samples.Length);
            int stop = (int)Math.Clamp(end - position, skipped, samples.Length);
            (double extreme, double level, int gathered) = point;
            foreach (double sample in samples[skipped..stop])
            {
                extreme = double.IsNaN(extreme) || Math.Abs(sample - level) > Math.Abs(extreme - level) ? sample : extreme;
                if (++gathered == stride)
                {
                    Points.Add((float)extreme);
                    level = double.IsFinite(extreme) ? level + 0.1 * (extreme - level) : level;
                    (extreme, gathered) = (double.NaN, 0);
                }
            }

            point = (extreme, level, gathered);
            position += samples.Length;
        }
    }
}
