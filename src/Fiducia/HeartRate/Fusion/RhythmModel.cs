using Fiducia.HeartRate.Detection;

namespace Fiducia.HeartRate.Fusion;

/// <summary>
/// How likely each length of the next interval is. A Kalman filter predicts its logarithm, and the innovation counts against a
/// beat only as far as the rhythm has been regular. An interval may also repeat a recent one, as in bigeminy, or be anything.
/// </summary>
internal sealed class RhythmModel
{
    /// <summary>Only their ratio matters: the filter follows about the last four intervals.</summary>
    private const double ProcessVariance = 1, MeasurementVariance = 12;

    /// <summary>Spreads in ln(interval): of the steadiest sinus rhythm, of a repeated coupling interval, and of ectopy.</summary>
    private const double LeastSpread = 0.03, RepeatSpread = 0.05, EctopicSpread = 0.4;

    /// <summary>The share of intervals that owe nothing to the rhythm so far.</summary>
    private const double EctopicShare = 0.2;

    /// <summary>Seconds over which the heart recovers from its refractory period.</summary>
    private const double Recovery = 0.12;

    /// <summary>However regular the rhythm, it may pause: the least density, per second, and the least survival.</summary>
    private const double LeastDensity = 0.02, LeastSurvival = 0.03;

    private readonly double[] recent = new double[8];
    private ScalarKalmanFilter filter = new(Math.Log(0.75), 100);
    private double spread = EctopicSpread;
    private long count;

    /// <summary>Seconds.</summary>
    public double PredictedInterval => Math.Exp(filter.Value);

    /// <summary>The median of the recent intervals, in seconds, which a few missed beats do not move.</summary>
    public double UsualInterval =>
        count == 0 ? PredictedInterval
            : Math.Exp(SmallSample.Quantile(recent.AsSpan(0, (int)Math.Min(count, recent.Length)), 0.5));

    /// <summary>The probability density, per second, of an interval of this length.</summary>
    public double Density(double interval)
    {
        if (interval < Physiology.ShortestInterval)
        {
            return 0;
        }

        double log = Math.Log(Math.Min(interval, 60)), innovation = log - filter.Value, repeat = 0;
        for (int i = 0; i < Math.Min(count, recent.Length); i++)
        {
            repeat += Student(log - recent[i], RepeatSpread) / recent.Length;
        }

        double regular = Student(innovation, Math.Max(spread, LeastSpread));
        double density = double.Lerp((regular + repeat) / 2, Student(innovation, EctopicSpread), EctopicShare);
        double recovered = Math.Min(1, (interval - Physiology.ShortestInterval + 0.01) / Recovery);
        return recovered * Math.Max(density / interval, LeastDensity);
    }

    /// <summary>Roughly the probability that an interval lasts longer than this.</summary>
    public double Survival(double elapsed)
    {
        double overdue = elapsed / (PredictedInterval * (1.2 + spread)), squared = overdue * overdue;
        return Math.Max(1 / (1 + squared * squared * squared), LeastSurvival);
    }

    public void Add(double interval)
    {
        double log = Math.Log(interval);
        double innovation = filter.Step(log, ProcessVariance, MeasurementVariance);
        spread = double.Lerp(spread, Math.Min(Math.Abs(innovation), EctopicSpread), 0.15);
        recent[count++ % recent.Length] = log;
    }

    /// <summary>Student's t density with three degrees of freedom.</summary>
    private static double Student(double value, double scale)
    {
        double tail = 1 + value * value / (3 * scale * scale);
        return 2 / (Math.PI * Math.Sqrt(3) * scale * tail * tail);
    }
}
