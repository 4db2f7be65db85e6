namespace Fiducia.HeartRate;

/// <summary>
/// The clock on which detection and fusion run. Their filters and windows suit a human heart; a faster heart has shorter waves
/// too, so its recording is slowed until it looks human. Working time is Pace × (real time − start).
/// </summary>
internal sealed class WorkingClock
{
    /// <summary>
    /// Beats a minute: the most that the working clock resolves, and the most to which the lowest rate is slowed.
    /// </summary>
    private const double HighestResolved = 60 / Physiology.ShortestInterval, HighestResting = 100;

    /// <summary>Beats a minute: a shrew's.</summary>
    public const double HighestRate = 1500;

    private readonly double start;

    public WorkingClock(HeartRateOptions options)
    {
        if (options.LongestInterval is not (>= 1 and <= 60) || !(Math.Abs(options.StartTime) < 1e12))
        {
            throw new FiduciaException("The longest interval must be from 1 to 60 seconds, and the start time a number of seconds.");
        }

        if (!(options.LowestRate >= 0 && options.LowestRate < options.HighestRate && options.HighestRate <= HighestRate))
        {
            throw new FiduciaException($"The range of rates must run upwards, from 0 or more to {HighestRate} a minute or less.");
        }

        start = options.StartTime;
        Pace = Math.Max(1, Math.Max(options.HighestRate / HighestResolved, options.LowestRate / HighestResting));
        LongestInterval = options.LongestInterval * Pace;
    }

    /// <summary>Working seconds in a real one.</summary>
    public double Pace { get; }

    /// <summary>In working seconds.</summary>
    public double LongestInterval { get; }

    public double FromReal(double time) => (time - start) * Pace;

    public double ToReal(double time) => time / Pace + start;
}
