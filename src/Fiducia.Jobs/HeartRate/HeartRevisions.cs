using Fiducia.HeartRate;

namespace Fiducia.Jobs.HeartRate;

/// <summary>Counts how often the final results overrule the provisional ones that a live user would have seen.</summary>
internal sealed class HeartRevisions
{
    /// <summary>Seconds within which a final beat confirms a provisional one.</summary>
    private const double SameBeat = 0.15;

    /// <summary>Beats a minute by which a final rate may differ and still confirm a provisional one.</summary>
    private const double SameRate = 5;

    private readonly Queue<double> openBeats = [];
    private readonly Queue<HeartRateSample> openRates = [];
    private long beats, confirmed, late, rates, revised, withdrawn;

    public HeartRevisions(HeartRateEstimator estimator)
    {
        estimator.ProvisionalBeatFound += beat =>
        {
            openBeats.Enqueue(beat.Time);
            beats++;
        };
        estimator.ProvisionalRateFound += openRates.Enqueue;
        estimator.BeatFound += Confirm;
        estimator.RateFound += Confirm;
    }

    public object Summary => new
    {
        beats,
        beats_withdrawn = beats - confirmed,
        beats_added_later = late,
        rates,
        rates_revised = revised,
        rates_withdrawn = withdrawn,
    };

    private void Confirm(Heartbeat beat)
    {
        WithdrawBefore(beat.Time - SameBeat);
        if (openBeats.TryPeek(out double time) && time <= beat.Time + SameBeat)
        {
            openBeats.Dequeue();
            confirmed++;
        }
        else
        {
            late++;
        }
    }

    private void Confirm(HeartRateSample sample)
    {
        WithdrawBefore(sample.Time - SameBeat);
        if (openRates.TryDequeue(out var first) && first.Rate is { } rate)
        {
            rates++;
            revised += Math.Abs(sample.Rate - rate ?? 0) > SameRate ? 1 : 0;
            withdrawn += sample.Rate is null ? 1 : 0;
        }
    }

    private void WithdrawBefore(double time)
    {
        while (openBeats.TryPeek(out double oldest) && oldest < time)
        {
            openBeats.Dequeue();
        }
    }
}
