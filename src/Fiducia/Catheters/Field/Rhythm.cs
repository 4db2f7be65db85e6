using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// What is known of the breath or the heartbeat: how fast it is, and how it moves the fields together. The covariance of its
/// wave's rate across the fields is learned. It comes out nearly of rank one, and its leading direction gives the wave's depth.
/// </summary>
internal sealed class Rhythm
{
    /// <summary>The wave, in mm, at a depth of 1.</summary>
    public const double UsualSwing = 2;

    // In mm/s: the rate that is allowed across the rhythm's direction.
    private const double LeastRate = 0.1;

    // In seconds: the covariance remembers three breaths, and its first guess counts for half as much.
    private const double Memory = 12, GuessMemory = 6;

    // In mm: the first guess of a wave.
    private const double GuessedSwing = 1.5;

    private readonly double leastSwing;
    private readonly double[] turned;
    private double learnedFor;

    private Rhythm(int fieldCount, double period, double agility, double leastSwing)
    {
        (Frequency, Agility, this.leastSwing) = (Math.Tau / period, agility, leastSwing);
        (Direction, turned, RateCovariance) = (new double[fieldCount], new double[fieldCount], new Matrix(fieldCount, fieldCount));
        Forget();
    }

    /// <summary>ω, in rad/s.</summary>
    public double Frequency { get; }

    /// <summary>A breath or a beat has corners that an oscillator lacks. This multiple of its noise lets it follow them.</summary>
    public double Agility { get; }

    public Matrix RateCovariance { get; }

    public double[] Direction { get; }

    /// <summary>The wave's mean square, in mm².</summary>
    public double Variance
    {
        get
        {
            double sum = 0;
            for (int i = 0; i < Direction.Length; i++)
            {
                sum += RateCovariance[i, i];
            }

            return sum / (Frequency * Frequency);
        }
    }

    /// <summary>An ordinary breath takes 4 s, and may resume at any time after a pause.</summary>
    public static Rhythm Breath(int fieldCount) => new(fieldCount, period: 4, agility: 2, leastSwing: 0.6);

    /// <summary>A heart beats about 75 times a minute, and need not change the fields at all.</summary>
    public static Rhythm Beat(int fieldCount) => new(fieldCount, period: 0.8, agility: 1.5, leastSwing: 0.02);

    /// <summary>Assumes a wave of so many mm in any direction.</summary>
    public void Forget(double swing = GuessedSwing)
    {
        double usualRate = Frequency * swing;
        Array.Fill(Direction, 1 / Math.Sqrt(Direction.Length));
        learnedFor = GuessMemory;
        RateCovariance.Clear();
        RateCovariance.AddToDiagonal(usualRate * usualRate / Direction.Length);
    }

    public void Adapt(ReadOnlySpan<double> rate, double seconds)
    {
        learnedFor = Math.Min(Memory, learnedFor + seconds);
        double share = Math.Min(1, seconds / learnedFor);
        for (int i = 0; i < rate.Length; i++)
        {
            Span<double> row = RateCovariance.Row(i);
            Dense.Scale(row, 1 - share);
            Dense.AddScaled(row, rate, share * rate[i]);
            turned[i] = Dense.Dot(row, Direction) + LeastRate * LeastRate * Direction[i];
        }

        // One step of power iteration.
        turned.CopyTo(Direction, 0);
        Dense.Scale(Direction, 1 / Math.Sqrt(Dense.Dot(turned, turned)));
    }

    /// <summary>Adds a multiple of the rate's covariance, with the least that is allowed along its direction and across it.</summary>
    public void AddRateCovariance(Matrix sum, double scale)
    {
        double along = Frequency * leastSwing;
        for (int i = 0; i < Direction.Length; i++)
        {
            Dense.AddScaled(sum.Row(i), RateCovariance.Row(i), scale);
            Dense.AddScaled(sum.Row(i), Direction, scale * along * along * Direction[i]);
        }

        sum.AddToDiagonal(scale * LeastRate * LeastRate);
    }
}
