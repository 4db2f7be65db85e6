namespace Fiducia.HeartRate.Fusion;

/// <summary>The span between two fused beats, in seconds.</summary>
internal sealed class JudgedInterval
{
    public required double Start { get; init; }

    public required double End { get; init; }

    public double Length => End - Start;

    /// <summary>It may still fall to a conflict that only later beats reveal.</summary>
    public required HeartRateStatus Status { get; set; }

    /// <summary>The channels' shares of the evidence for its two beats.</summary>
    public required double[] Weights { get; init; }

    /// <summary>The standard deviation of its length, as a share of that.</summary>
    public required double RelativeDeviation { get; init; }

    /// <summary>The standard deviation of its place in time.</summary>
    public required double Shift { get; init; }
}
