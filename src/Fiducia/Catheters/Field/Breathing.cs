using Fiducia.Estimation;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// The fast offset that all electrodes share: a breathing wave r, plus the amplifier's shared noise. The wave is a damped
/// oscillator, r̈ = −ω² r − ω ṙ + noise. The covariance of its rate across the fields is learned. It comes out nearly of
/// rank one, and its leading direction gives the depth of the breath.
/// </summary>
internal sealed class Breathing : IProcessModel
{
    // An ordinary breath takes 4 s and moves the fields by 2 mm.
    private const double Frequency = 2 * Math.PI / 4, UsualSwing = 2;

    // In mm/s: the rate that is allowed across the breath's direction, and along it even in apnoea.
    private const double LeastRate = 0.04, LeastBreathRate = 1;

    // The pattern is learned over two breaths. A breath is smoother than the oscillator's noise, so a share of that will do.
    private const double Memory = 8, Agility = 0.4;

    // The wave's mean over a breath, in seconds, is a change of the field when it passes both 1.5 mm and this share of its variance.
    private const double BaselineMemory = 4, LeastBaseline = 1.5, BaselineShare = 0.3;

    private readonly StateBlock[] blocks;
    private readonly VectorBlock wave, rate;
    private readonly double[] turned, baseline;

    public Breathing(GaussianState fast, int fieldCount)
    {
        wave = fast.Add(new VectorBlock("breathing", fieldCount), 1);
        rate = fast.Add(new VectorBlock("breathing rate", fieldCount), 1);
        Offset = fast.Add(new VectorBlock("shared offset", fieldCount), 1);
        blocks = [wave, rate, Offset];
        (Direction, turned, baseline) = (new double[fieldCount], new double[fieldCount], new double[fieldCount]);
        RateCovariance = new Matrix(fieldCount, fieldCount);
        Forget();
    }

    public VectorBlock Offset { get; }

    public Matrix RateCovariance { get; }

    public double[] Direction { get; }

    /// <summary>The variance of the shared electrical noise, in mm².</summary>
    public double SharedNoise { get; set; }

    public double Depth => Dense.Dot(Direction, wave.Values) / UsualSwing;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    /// <summary>Assumes an ordinary breath in any direction.</summary>
    public void Forget()
    {
        Array.Fill(Direction, 1 / Math.Sqrt(Direction.Length));
        Array.Clear(baseline);
        RateCovariance.Clear();
        RateCovariance.AddToDiagonal(Math.Pow(Frequency * UsualSwing, 2) / Direction.Length);
    }

    /// <summary>Starts from an unknown point of the breath.</summary>
    public void Restart(TwoStageFilter filter)
    {
        foreach (StateBlock block in blocks)
        {
            Array.Clear(((VectorBlock)block).Values);
            filter.Reset(block, 0.1);
        }

        for (int i = 0; i < wave.Dimension; i++)
        {
            Dense.AddScaled(filter.Fast[wave].Row(i), RateCovariance.Row(i), 1 / (Frequency * Frequency));
            Dense.AddScaled(filter.Fast[rate].Row(i), RateCovariance.Row(i), 1);
        }
    }

    /// <summary>Follows the pattern of the breath. Only a magnetic sensor can tell it from the catheters' motion.</summary>
    public void Adapt(double seconds)
    {
        double share = Math.Min(1, seconds / Memory);
        for (int i = 0; i < rate.Dimension; i++)
        {
            Span<double> row = RateCovariance.Row(i);
            Dense.Scale(row, 1 - share);
            Dense.AddScaled(row, rate.Values, share * rate.Values[i]);
            baseline[i] = double.Lerp(baseline[i], wave.Values[i], Math.Min(1, seconds / BaselineMemory));
            turned[i] = Dense.Dot(row, Direction) + LeastRate * LeastRate * Direction[i];
        }

        // One step of power iteration.
        turned.CopyTo(Direction, 0);
        Dense.Scale(Direction, 1 / Math.Sqrt(Dense.Dot(turned, turned)));
    }

    /// <summary>If the wave has stayed to one side for longer than a breath does, takes that part out and writes it.</summary>
    public bool TryTakeBaseline(Span<double> taken)
    {
        double variance = 0;
        for (int i = 0; i < baseline.Length; i++)
        {
            variance += RateCovariance[i, i] / (Frequency * Frequency);
        }

        if (Dense.Dot(baseline, baseline) < Math.Max(LeastBaseline * LeastBaseline, BaselineShare * variance))
        {
            return false;
        }

        baseline.CopyTo(taken);
        Dense.AddScaled(wave.Values, baseline, -1);
        Dense.AddScaled(Offset.Values, baseline, -1);
        Array.Clear(baseline);
        return true;
    }

    public void Advance(double seconds, Jacobians transition)
    {
        // The exact solution for a damping ratio of 1/2.
        double ringing = Frequency * Math.Sqrt(0.75), decay = Math.Exp(-Frequency * seconds / 2);
        double cos = decay * Math.Cos(ringing * seconds), sin = decay * Math.Sin(ringing * seconds) / ringing;
        double keepWave = cos + Frequency / 2 * sin, keepRate = cos - Frequency / 2 * sin, pull = -Frequency * Frequency * sin;
        for (int f = 0; f < wave.Dimension; f++)
        {
            (double height, double speed) = (wave.Values[f], rate.Values[f]);
            Offset.Values[f] = wave.Values[f] = keepWave * height + sin * speed;
            rate.Values[f] = pull * height + keepRate * speed;
        }

        if (transition.Wanted)
        {
            transition.All.Clear();
            transition[wave, wave].AddToDiagonal(keepWave);
            transition[wave, rate].AddToDiagonal(sin);
            transition[rate, wave].AddToDiagonal(pull);
            transition[rate, rate].AddToDiagonal(keepRate);
            transition[Offset, wave].AddToDiagonal(keepWave);
            transition[Offset, rate].AddToDiagonal(sin);
        }
    }

    public void AddNoise(double seconds, Jacobians covariance)
    {
        // A strength of 2ωC keeps the rate's covariance at C. After a second the oscillator has forgotten its past.
        double span = Math.Min(seconds, 1), strength = Agility * 2 * Frequency * span;
        Matrix ofRate = covariance[rate, rate];
        for (int i = 0; i < rate.Dimension; i++)
        {
            Dense.AddScaled(ofRate.Row(i), RateCovariance.Row(i), strength);
            Dense.AddScaled(ofRate.Row(i), Direction, strength * LeastBreathRate * LeastBreathRate * Direction[i]);
        }

        ofRate.AddToDiagonal(strength * LeastRate * LeastRate);
        covariance[Offset, Offset].AddToDiagonal(SharedNoise + 1e-8);
    }
}
