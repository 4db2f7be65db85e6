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

    private readonly WorkingClock clock;
    private readonly ChannelTrack[] tracks;
    private readonly BeatFusion fusion;
    private readonly RateSampler sampler;
    private readonly ProvisionalTracker provisional;
    private readonly long stepsAhead;
    private readonly List<double> beats = [];
    private readonly List<bool> trusted = [];
    private long steps;
    private double now, nextSecond, end = double.PositiveInfinity;

    /// <summary>Prepares a detector for each channel.</summary>
    /// <exception cref="FiduciaException">There is no channel, a sample rate does not fit, or an option is out of range.</exception>
    public HeartRateEstimator(IReadOnlyList<HeartChannel> channels, HeartRateOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(channels);
        options ??= new();
        clock = new WorkingClock(options);
        tracks = ChannelSetup.Tracks(channels, clock);
        sampler = new RateSampler(tracks, options, clock);
        fusion = new BeatFusion(tracks, Accept);
        provisional = new ProvisionalTracker(
            tracks, fusion, clock, beat => ProvisionalBeatFound?.Invoke(beat), sample => ProvisionalRateFound?.Invoke(sample));
        stepsAhead = tracks.Any(track => track.Source is WaveformDetector) ? WaveformDetector.LookAheadTicks * Tick.Steps : 0;
        nextSecond = Math.Ceiling(options.StartTime);
    }

    /// <summary>Raised for each fused beat, in order, at most <see cref="BeatLatency"/> after it.</summary>
    public event Action<Heartbeat>? BeatFound;

    /// <summary>Raised for each whole second, in order, at most <see cref="RateLatency"/> after it.</summary>
    public event Action<HeartRateSample>? RateFound;

    /// <summary>
    /// Raised for a likely beat within 0.4 s of its R wave or, without a usable lead, of its pulse's upstroke. It is final only
    /// once <see cref="BeatFound"/> has repeated it.
    /// </summary>
    public event Action<Heartbeat>? ProvisionalBeatFound;

    /// <summary>
    /// Raised for each whole second, in order, within 1 s. <see cref="RateFound"/> gives the final word on that second.
    /// </summary>
    public event Action<HeartRateSample>? ProvisionalRateFound;

    /// <summary>The most seconds of input that follow a beat before it is reported.</summary>
    public double BeatLatency =>
        ((WaveformDetector.LookAheadTicks + 1) * Tick.Seconds + fusion.Lag + 1 / PulseDetector.LowestRate) / clock.Pace;

    /// <summary>The most seconds of input that follow a second before its rate is reported.</summary>
    public double RateLatency => BeatLatency + clock.LongestInterval / clock.Pace;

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
        if (!(clock.FromReal(time) >= source.Duration && double.IsFinite(time)))
        {
            throw new FiduciaException(
                $"The beat of {tracks[channel].Channel.Name} at {time} s is out of order. Sort the beats by time.");
        }

        AdvanceTo(time);
        source.Add(clock.FromReal(time));
    }

    /// <summary>Says that the channels of beat times have no further beat before this time, so that a pause is reported.</summary>
    public void AdvanceTo(double time)
    {
        // A minute at a time, so that a long silence does not pile up in the queues.
        foreach (var source in tracks.Select(track => track.Source).OfType<BeatTimeSource>().Take(1))
        {
            while (double.IsFinite(time) && source.Duration < clock.FromReal(time))
            {
                double until = Math.Min(clock.FromReal(time), source.Duration + 60);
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
        while (now < end + RateLatency * clock.Pace)
        {
            Step();
        }
    }

    /// <summary>The seconds by which a channel shows a beat after its fused time, as learnt so far.</summary>
    public double DelayOf(int channel) => tracks[channel].Timing.Delay / clock.Pace;

    /// <summary>
    /// The phase from 0 at one beat towards 1 at the next, for any time in about the last hour. Within
    /// <see cref="BeatLatency"/> of the newest sample it is provisional: it rests on the provisional beats, and
    /// after the last of them on the predicted interval. Null where there is no rhythm to go by.
    /// </summary>
    public double? PhaseAt(double time)
    {
        time = clock.FromReal(time);
        if (beats.Count > 0 && time <= beats[^1])
        {
            int found = beats.BinarySearch(time);
            return found >= 0 || trusted[~found]
                ? CardiacPhase.At(time, CollectionsMarshal.AsSpan(beats), clock.LongestInterval)
                : null;
        }

        if (beats.Count < 2 || double.IsFinite(end))
        {
            return null;
        }

        double last = beats[^1], interval = last - beats[^2];
        foreach (double beat in provisional.Beats)
        {
            if (beat > Math.Max(last + Physiology.ShortestInterval, now - fusion.Lag))
            {
                if (beat > time)
                {
                    return CardiacPhase.At(time, [last, beat], clock.LongestInterval);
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
        long ready = long.MaxValue;
        foreach (var track in tracks)
        {
            ready = Math.Min(ready, track.Source.Steps);
        }

        while (steps < ready)
        {
            provisional.AdvanceTo(++steps);
            if (steps > stepsAhead && steps % Tick.Steps == 0)
            {
                Step();
            }
        }
    }

    private void Step()
    {
        now += Tick.Seconds;
        Array.ForEach(tracks, track => track.Advance());
        fusion.AdvanceTo(now);
        double settled = Math.Min(now - fusion.Lag - clock.LongestInterval, end);
        for (; clock.FromReal(nextSecond) < settled; nextSecond++)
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
        var judged = sampler.Add(beat);
        provisional.Verdict = judged?.Status ?? HeartRateStatus.Ok;
        double? interval = judged is { Status: HeartRateStatus.Ok } ? judged.Length / clock.Pace : null;
        trusted.Add(interval is not null);
        BeatFound?.Invoke(new Heartbeat { Time = clock.ToReal(beat.Time), Interval = interval });
    }
}
