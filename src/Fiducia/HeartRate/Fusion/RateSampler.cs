using Fiducia.HeartRate.Detection;

namespace Fiducia.HeartRate.Fusion;

/// <summary>Turns beats into a rate and a status for each whole second.</summary>
internal sealed class RateSampler(ChannelTrack[] tracks, HeartRateOptions options)
{
    /// <summary>Only their ratio matters: the smoothed rate follows about the last five seconds.</summary>
    private const double SmoothingProcessVariance = 1, SmoothingMeasurementVariance = 20;

    /// <summary>An interval is given a rate when it is at least this probable.</summary>
    private const double LeastCertainty = 0.75;

    /// <summary>
    /// The evidence that an interval's two beats need together. Rhythm alone must not carry the rate through noise, and noise
    /// now and then makes two good waves, so it takes more to resume at a new rate than to go on.
    /// </summary>
    private const double LeastSupport = 3, SupportToResume = 10;

    /// <summary>Each beat with the status of the interval that it ends, and the channels' shares of that interval's evidence.</summary>
    private readonly List<(double Time, HeartRateStatus Status, double[] Weights)> beats = [];
    private readonly InnovationFusion innovation = new(tracks.Length, options.Innovation);
    private readonly double[] measuredUntil = [.. tracks.Select(_ => double.NegativeInfinity)];
    private SelectedBeat? previous;
    private ScalarKalmanFilter smoother;
    private double lastSmoothed = double.NegativeInfinity;

    /// <summary>Takes the next fused beat. Returns the interval that it ends, if that can be trusted.</summary>
    public double? Add(SelectedBeat beat)
    {
        double[] support = new double[tracks.Length];
        for (int i = 0; i < support.Length; i++)
        {
            support[i] = SupportFor(beat, i) + (previous is { } before ? SupportFor(before, i) : 0);
        }

        double total = support.Sum();
        double? interval = beat.Time - previous?.Time;
        var status = previous is { } first ? Judge(first, beat, total) : HeartRateStatus.NoBeats;
        beats.Add((beat.Time, status, Array.ConvertAll(support, share => share / total)));
        previous = beat;
        return status == HeartRateStatus.Ok ? interval : null;
    }

    /// <summary>Seconds must come in order, each once all beats up to the longest interval after it are known.</summary>
    public HeartRateSample At(double second)
    {
        double time = second - options.StartTime;
        while (beats.Count > 1 && beats[1].Time <= time)
        {
            beats.RemoveAt(0);
        }

        var (status, rate, weights) = options.Method == HeartRateMethod.Beats ? FromBeats(time) : FromInnovations(time);
        var channels = new ChannelRate[tracks.Length];
        for (int i = 0; i < channels.Length; i++)
        {
            double delay = options.Method == HeartRateMethod.Beats ? tracks[i].Timing.Delay : 0;
            channels[i] = new ChannelRate
            {
                Rate = 60 / tracks[i].OwnIntervalAt(time + delay, options.LongestInterval)?.Length,
                Weight = weights?[i] ?? 0,
                Quality = tracks[i].ConditionAt(time).Quality,
            };
        }

        return new() { Time = second, Status = status, Rate = rate, SmoothedRate = Smooth(time, rate), Channels = channels };
    }

    private (HeartRateStatus, double?, IReadOnlyList<double>?) FromBeats(double time)
    {
        if (beats.Count < 2 || beats[0].Time > time || beats[1].Time - beats[0].Time > options.LongestInterval)
        {
            return (StatusWithoutBeats(time), null, null);
        }

        var (_, status, weights) = beats[1];
        return status == HeartRateStatus.Ok ? (status, 60 / (beats[1].Time - beats[0].Time), weights) : (status, null, null);
    }

    /// <summary>A known QRS shape shows through noise, but motion makes perfect pulses: these vouch only among good ones.</summary>
    private double SupportFor(SelectedBeat beat, int channel)
    {
        bool vouches = tracks[channel].Channel is { Kind: HeartChannelKind.Ecg } or { SampleRate: null }
            || tracks[channel].ConditionAt(beat.Time) is not { IsNoisy: true, Quality: < 0.25 };
        return vouches ? Math.Max(beat.Beat.Support![channel], 0) : 0;
    }

    private HeartRateStatus Judge(SelectedBeat first, SelectedBeat second, double support)
    {
        if (second.Time - first.Time > options.LongestInterval)
        {
            return HeartRateStatus.NoBeats;
        }

        for (double moment = first.Time; moment < second.Time + Tick.Seconds; moment += Tick.Seconds)
        {
            if (!AnySignalAt(Math.Min(moment, second.Time)))
            {
                return HeartRateStatus.NoSignal;
            }
        }

        if (second.LeavesRoom && EcgIsObscuredAt((first.Time + second.Time) / 2))
        {
            // A missing pulse does not prove a pause: an early beat may have ejected too little to show.
            return HeartRateStatus.Artefact;
        }

        double needed = second.OnTime || beats[^1].Status == HeartRateStatus.Ok ? LeastSupport : SupportToResume;
        return second.Certainty >= LeastCertainty && support >= needed ? HeartRateStatus.Ok : HeartRateStatus.Artefact;
    }

    /// <summary>Each filter steps once a beat of its own channel, up to the interval that covers the time.</summary>
    private (HeartRateStatus, double?, IReadOnlyList<double>?) FromInnovations(double time)
    {
        for (int i = 0; i < tracks.Length; i++)
        {
            foreach (double beat in tracks[i].OwnBeats)
            {
                if (beat > measuredUntil[i] && beat <= time && tracks[i].OwnIntervalAt(beat, options.LongestInterval) is { } interval)
                {
                    innovation.Measure(i, 60 / interval.Length);
                    measuredUntil[i] = beat;
                }
            }

            if (tracks[i].OwnIntervalAt(time, options.LongestInterval) is null)
            {
                innovation.Withdraw(i);
            }
        }

        var fused = innovation.Combine(time);
        var status = fused.Value is not null ? HeartRateStatus.Ok
            : fused.Dropped ? HeartRateStatus.Artefact
            : StatusWithoutBeats(time);
        return (status, fused.Value, fused.Weights);
    }

    private HeartRateStatus StatusWithoutBeats(double time) =>
        !AnySignalAt(time) ? HeartRateStatus.NoSignal
        : AreObscured(tracks, time) ? HeartRateStatus.Artefact
        : HeartRateStatus.NoBeats;

    private bool EcgIsObscuredAt(double time) => AreObscured(tracks.Where(track => track.Channel.Kind == HeartChannelKind.Ecg), time);

    /// <summary>The absence of beats is believed if a clean channel shows it, or if no channel is disturbed.</summary>
    private static bool AreObscured(IEnumerable<ChannelTrack> witnesses, double time)
    {
        var conditions = witnesses.Select(track => track.ConditionAt(time)).ToList();
        return conditions.Exists(each => each.IsNoisy) && !conditions.Exists(each => each is { IsNoisy: false, Quality: > 0 });
    }

    private bool AnySignalAt(double time)
    {
        foreach (var track in tracks)
        {
            if (track.ConditionAt(time).HasSignal)
            {
                return true;
            }
        }

        return false;
    }

    private double? Smooth(double time, double? rate)
    {
        if (rate is not { } value)
        {
            return null;
        }

        if (time - lastSmoothed > options.LongestInterval)
        {
            smoother = new ScalarKalmanFilter(value, SmoothingMeasurementVariance);
        }
        else
        {
            smoother.Step(value, SmoothingProcessVariance * (time - lastSmoothed), SmoothingMeasurementVariance);
        }

        lastSmoothed = time;
        return smoother.Value;
    }
}
