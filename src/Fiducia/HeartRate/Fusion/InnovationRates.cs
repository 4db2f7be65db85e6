namespace Fiducia.HeartRate.Fusion;

/// <summary>The rate by WO 01/97059: each channel's own intervals feed its own filter, and the innovations weigh them.</summary>
internal sealed class InnovationRates(ChannelTrack[] tracks, InnovationFusionOptions options, WorkingClock clock)
{
    private readonly InnovationFusion fusion = new(tracks.Length, options);
    private readonly double[] measuredUntil = [.. tracks.Select(_ => double.NegativeInfinity)];

    /// <summary>
    /// Each filter steps once a beat of its own channel, up to the interval that covers the time. Null if none has one.
    /// </summary>
    public Reading? At(double time)
    {
        double[] rates = new double[tracks.Length];
        for (int i = 0; i < tracks.Length; i++)
        {
            foreach (double beat in tracks[i].OwnBeats)
            {
                if (beat > measuredUntil[i] && beat <= time && tracks[i].OwnIntervalAt(beat, clock.LongestInterval) is { } interval)
                {
                    fusion.Measure(i, 60 * clock.Pace / interval.Length);
                    measuredUntil[i] = beat;
                }
            }

            if (tracks[i].OwnIntervalAt(time, clock.LongestInterval) is { } covering && !tracks[i].IsTooFastAt(time))
            {
                rates[i] = 60 / covering.Length;
            }
            else
            {
                fusion.Withdraw(i);
            }
        }

        var fused = fusion.Combine(time / clock.Pace);
        if (fused.Value / clock.Pace is not { } rate)
        {
            return fused.Dropped ? new(HeartRateStatus.Artefact) : null;
        }

        // The method's own measurement variance, and the channels' scatter about their weighted mean.
        double scatter = rates.Select((own, i) => fused.Weights[i] * (own - rate) * (own - rate)).Sum();
        return new(HeartRateStatus.Ok, rate,
            Math.Sqrt(options.MeasurementVariance / (clock.Pace * clock.Pace) + scatter), fused.Weights);
    }
}
