using Fiducia.HeartRate;

namespace Fiducia.Jobs.HeartRate;

/// <summary>The totals of a recording. Every beat is in beats.csv, and every second in rate.csv.</summary>
public sealed class HeartRateResult : JobResult
{
    internal HeartRateResult(HeartTotals totals, HeartPreview? preview) => (Totals, Preview) = (totals, preview);

    /// <summary>The channels that were used.</summary>
    public IReadOnlyList<HeartChannel> Channels => [.. Totals.Channels.Select(each => each.Channel)];

    /// <summary>How many fused beats there are.</summary>
    public long Beats => Totals.Beats;

    /// <summary>In beats a minute, over the seconds that have a rate; null if none has.</summary>
    public double? MeanRate => Totals.MeanRate;

    /// <summary>The share of the seconds that have a rate.</summary>
    public double RateKnown => Totals.Reported;

    internal HeartTotals Totals { get; }

    internal HeartPreview? Preview { get; }
}
