using System.Runtime.InteropServices;
using Fiducia.HeartRate.Detection;
using Fiducia.HeartRate.Fusion;

namespace Fiducia.HeartRate;

/// <summary>
/// Finds heartbeats, the heart rate and the cardiac phase in any number of ECG, pressure and pleth channels, from a file or
/// live. Push the channels in turn, in blocks of any size: the results are the same, and they advance with the slowest channel.
/// Memory does not grow with time. Use an estimator from one thread at a time.
/// </summary>
public sealed class HeartRateEstimator
{
    /// <summary>The phase is remembered for at least this many beats: about an hour.</summary>
    private const int BeatsKept = 4096;

    /// <summary>The phase is predicted for this many intervals past the last beat.</summary>
    private const double PredictedIntervals = 2.5;

    private readonly HeartRateOptions options;
    private readonly ChannelTrack[] tracks;
    private readonly BeatFusion fusion;
    private readonly RateSampler sampler;
    private readonly List<double> beats = [];
    private readonly List<bool> trusted = [];
    private double now, nextSecond, end = double.PositiveInfinity;

    /// <summary>Prepares a detector for each channel.</summary>
    /// <exception cref="FiduciaException">There is no channel, a sample rate does not fit, or an option is out of range.</exception>
    public HeartRateEstimator(IReadOnlyList<HeartChannel> channels, HeartRateOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(channels);
        this.options = options ??= new();
        if (options.LongestInterval is not (>= 1 and <= 60) || !(Math.Abs(options.StartTime) < 1e12))
        {
            throw new FiduciaException("The longest interval must be from 1 to 60 seconds, and the start time a number of seconds.");
        }

        tracks = ChannelSetup.Tracks(channels, options);
        sampler = new RateSampler(tracks, options);
        fusion = new BeatFusion(tracks, Accept);
        nextSecond = Math.Ceiling(options.StartTime);
    }

    /// <summary>Raised for each fused beat, in order, at most <see cref="BeatLatency"/> after it.</summary>
    public event Action<Heartbeat>? BeatFound;

    /// <summary>Raised for each whole second, in order, at most <see cref="RateLatency"/> after it.</summary>
    public event Action<HeartRateSample>? RateFound;

    /// <summary>The most seconds of input that follow a beat before it is reported.</summary>
    public double BeatLatency => (WaveformDetector.LookAheadTicks + 1) * Tick.Seconds + fusion.Lag + 1 / PulseDetector.LowestRate;

    /// <summary>The most seconds of input that follow a second before its rate is reported.</summary>
    public double RateLatency => BeatLatency + options.LongestInterval;

    /// <summary>Adds the next samples of a waveform channel. Push NaN for samples that are missing.</summary>
    public void Push(int channel, ReadOnlySpan<double> samples)
    {
        var detector = OpenSource<WaveformDetector>(channel);
        const int Block = 4096;
        for (int start = 0; start < samples.Length; start += Block)
        {
            detector.Push(samples.Slice(start, Math.Min(Block, samples.Length - start)));
            Advance();
        }
    }

    /// <summary>Adds a beat to a channel of beat times. The beats of all such channels must come in one time order.</summary>
    public void PushBeat(int channel, double time)
    {
        var source = OpenSource<BeatTimeSource>(channel);
        if (!(time - options.StartTime >= source.Duration && double.IsFinite(time)))
        {
            throw new FiduciaException(
                $"The beat of {tracks[channel].Channel.Name} at {time} s is out of order. Sort the beats by time.");
        }

        AdvanceTo(time);
        source.Add(time - options.StartTime);
    }

    /// <summary>Says that the channels of beat times have no further beat before this time, so that a pause is reported.</summary>
    public void AdvanceTo(double time)
    {
        // A minute at a time, so that a long silence does not pile up in the queues.
        foreach (var source in tracks.Select(track => track.Source).OfType<BeatTimeSource>().Take(1))
        {
            while (double.IsFinite(time) && source.Duration < time - options.StartTime)
            {
                double until = Math.Min(time - options.StartTime, source.Duration + 60);
                Array.ForEach(tracks, track => (track.Source as BeatTimeSource)?.AdvanceTo(until));
                Advance();
            }
        }
    }

    /// <summary>Ends the input and reports all that was still waiting.</summary>
    public void Finish()
    {
        if (double.IsFinite(end))
        {
            return;
        }

        end = tracks.Max(track => track.Source.Duration);
        Array.ForEach(tracks, track => track.Source.Finish());
        while (now < end + RateLatency)
        {
            Step();
        }
    }

    /// <summary>The seconds by which a channel shows a beat after its fused time, as learnt so far.</summary>
    public double DelayOf(int channel) => tracks[channel].Timing.Delay;

    /// <summary>
    /// The phase from 0 at one beat towards 1 at the next, for any time in about the last hour. Within
    /// <see cref="BeatLatency"/> of the newest sample it is provisional: it rests on the best channel's undecided beats, and
    /// after the last of them on the predicted interval. Null where there is no rhythm to go by.
    /// </summary>
    public double? PhaseAt(double time)
    {
        time -= options.StartTime;
        if (beats.Count > 0 && time <= beats[^1])
        {
            int found = beats.BinarySearch(time);
            return found >= 0 || trusted[~found]
                ? CardiacPhase.At(time, CollectionsMarshal.AsSpan(beats), options.LongestInterval)
                : null;
        }

        if (beats.Count < 2 || double.IsFinite(end))
        {
            return null;
        }

        double last = beats[^1], interval = last - beats[^2];
        var best = fusion.SharpestFirst.FirstOrDefault(track => track.Latest.Quality > 0.5);
        foreach (double prompt in best?.Source.PromptBeats ?? [])
        {
            double beat = prompt - best!.Timing.Delay;
            if (beat > Math.Max(last + Physiology.ShortestInterval, now - fusion.Lag))
            {
                if (beat > time)
                {
                    return CardiacPhase.At(time, [last, beat], options.LongestInterval);
                }

                (last, interval) = (beat, beat - last);
            }
        }

        // Breathing sways the rate slowly, so the last interval is the best guess at the next unless it was ectopic.
        double usual = fusion.PredictedInterval;
        double cycles = (time - last) / (Math.Abs(interval - usual) < 0.15 * usual ? interval : usual);
        return cycles < PredictedIntervals ? cycles % 1 : null;
    }

    private T OpenSource<T>(int channel)
        where T : BeatSource
    {
        if (double.IsFinite(end))
        {
            throw new InvalidOperationException("The estimator has finished.");
        }

        return tracks[channel].Source as T
            ?? throw new InvalidOperationException("Push samples to a channel with a sample rate, and beats to one without.");
    }

    private void Advance()
    {
        while (Array.TrueForAll(tracks, track => track.Source.Conditions.Count > 0))
        {
            Step();
        }
    }

    private void Step()
    {
        now += Tick.Seconds;
        Array.ForEach(tracks, track => track.Advance());
        fusion.AdvanceTo(now);
        double settled = Math.Min(now - fusion.Lag - options.LongestInterval, end);
        for (; nextSecond - options.StartTime < settled; nextSecond++)
        {
            var sample = sampler.At(nextSecond);
            RateFound?.Invoke(sample);
        }
    }

    private void Accept(SelectedBeat beat)
    {
        if (beat.Time < 0)
        {
            return;
        }

        if (beats.Count == 2 * BeatsKept)
        {
            beats.RemoveRange(0, BeatsKept);
            trusted.RemoveRange(0, BeatsKept);
        }

        beats.Add(beat.Time);
        double? interval = sampler.Add(beat);
        trusted.Add(interval is not null);
        BeatFound?.Invoke(new Heartbeat { Time = beat.Time + options.StartTime, Interval = interval });
    }
}
