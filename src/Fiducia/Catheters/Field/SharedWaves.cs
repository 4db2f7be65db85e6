using Fiducia.Estimation;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// The fast offset that all electrodes share: a wave for the breath and one for the heartbeat, plus the amplifier's shared
/// noise. Each wave is a damped oscillator, r̈ = −ω² r − ω ṙ + noise. Its part along its rhythm's direction is its depth.
/// </summary>
internal sealed class SharedWaves : IProcessModel
{
    // The breath's mean, over so many seconds, is a change of the field when it passes both 1.5 mm and this share of its variance.
    private const double BaselineMemory = 4, LeastBaseline = 1.5, BaselineShare = 0.3;

    private readonly GaussianState state;
    private readonly StateBlock[] blocks;
    private readonly Oscillator[] oscillators;
    private readonly double[] baseline;
    private readonly Scratch noiseSpace = new(), turnedSpace = new();

    public SharedWaves(GaussianState state, Rhythm[] rhythms)
    {
        int fields = rhythms[0].Direction.Length;
        (this.state, baseline) = (state, new double[fields]);
        oscillators = [.. rhythms.Select(rhythm =>
            new Oscillator(rhythm, state.Add(new VectorBlock("wave", fields), 1), state.Add(new VectorBlock("wave rate", fields), 1)))];
        Offset = state.Add(new VectorBlock("shared offset", fields), 1);
        Depths = state.Add(new VectorBlock("depths", rhythms.Length), 1);
        Deepening = state.Add(new VectorBlock("deepening", rhythms.Length), 1);
        Rates = [.. oscillators.Select(oscillator => oscillator.Rate)];
        blocks = [.. oscillators.SelectMany(oscillator => new[] { oscillator.Wave, oscillator.Rate }), Offset, Depths, Deepening];
    }

    public VectorBlock Offset { get; }

    /// <summary>Of the breath and of the heartbeat.</summary>
    public VectorBlock Depths { get; }

    /// <summary>What the depths gained in the last step.</summary>
    public VectorBlock Deepening { get; }

    public VectorBlock[] Rates { get; }

    /// <summary>The variance of the shared electrical noise, in mm².</summary>
    public double SharedNoise { get; set; }

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    /// <summary>Starts from an unknown point of each rhythm.</summary>
    public void Restart()
    {
        Array.Clear(baseline);
        foreach (StateBlock block in blocks)
        {
            Array.Clear(((VectorBlock)block).Values);
            state.Reset(block, 0.1);
        }

        foreach ((Rhythm rhythm, VectorBlock wave, VectorBlock rate) in oscillators)
        {
            rhythm.AddRateCovariance(state[wave], 1 / (rhythm.Frequency * rhythm.Frequency));
            rhythm.AddRateCovariance(state[rate], 1);
        }
    }

    /// <summary>Lets the rhythms follow the waves. Only a magnetic sensor can tell those from the catheters' motion.</summary>
    public void Teach(double seconds)
    {
        foreach (Oscillator oscillator in oscillators)
        {
            oscillator.Rhythm.Adapt(oscillator.Rate.Values, seconds);
        }

        double share = Math.Min(1, seconds / BaselineMemory);
        Dense.Scale(baseline, 1 - share);
        Dense.AddScaled(baseline, oscillators[0].Wave.Values, share);
    }

    /// <summary>If the breath has stayed to one side for longer than a breath does, writes that part and forgets it.</summary>
    public bool TryFindBaseline(Span<double> found)
    {
        if (Dense.Dot(baseline, baseline) < Math.Max(LeastBaseline * LeastBaseline, BaselineShare * oscillators[0].Rhythm.Variance))
        {
            return false;
        }

        baseline.CopyTo(found);
        Array.Clear(baseline);
        return true;
    }

    /// <summary>Writes the part of the offset that is noise.</summary>
    public void CopyNoise(Span<double> noise)
    {
        Offset.Values.CopyTo(noise);
        foreach (Oscillator oscillator in oscillators)
        {
            Dense.AddScaled(noise, oscillator.Wave.Values, -1);
        }
    }

    public void TakeFromBreath(ReadOnlySpan<double> amount)
    {
        Dense.AddScaled(oscillators[0].Wave.Values, amount, -1);
        Dense.AddScaled(Offset.Values, amount, -1);
    }

    public void Advance(double seconds, Jacobians transition)
    {
        Array.Clear(Offset.Values);
        if (transition.Wanted)
        {
            transition.All.Clear();
        }

        for (int k = 0; k < oscillators.Length; k++)
        {
            (Rhythm rhythm, VectorBlock wave, VectorBlock rate) = oscillators[k];
            var step = new Swing(rhythm.Frequency, seconds);
            double before = Dense.Dot(rhythm.Direction, wave.Values) / Rhythm.UsualSwing;
            for (int f = 0; f < wave.Dimension; f++)
            {
                (double height, double speed) = (wave.Values[f], rate.Values[f]);
                wave.Values[f] = step.KeptWave * height + step.Reach * speed;
                rate.Values[f] = step.Pull * height + step.KeptRate * speed;
            }

            Dense.AddScaled(Offset.Values, wave.Values, 1);
            Depths.Values[k] = Dense.Dot(rhythm.Direction, wave.Values) / Rhythm.UsualSwing;
            Deepening.Values[k] = Depths.Values[k] - before;
            if (transition.Wanted)
            {
                Dense.AddScaled(transition[Deepening, wave].Row(k), rhythm.Direction, -1 / Rhythm.UsualSwing);
                transition[wave, wave].AddToDiagonal(step.KeptWave);
                transition[wave, rate].AddToDiagonal(step.Reach);
                transition[rate, wave].AddToDiagonal(step.Pull);
                transition[rate, rate].AddToDiagonal(step.KeptRate);
            }
        }

        if (transition.Wanted)
        {
            DeriveRows(transition);
        }
    }

    public void AddNoise(double seconds, Jacobians covariance)
    {
        Matrix noise = noiseSpace.Zeros(covariance.All.Rows, covariance.All.Columns), turned = turnedSpace.Take(noise.Rows, noise.Rows);
        var parts = new Jacobians(blocks, noise);
        foreach ((Rhythm rhythm, VectorBlock wave, VectorBlock rate) in oscillators)
        {
            // Q = Σ − FΣFᵀ keeps the steady covariance Σ = diag(C/ω², C) over a step of any length.
            var step = new Swing(rhythm.Frequency, seconds);
            double steady = 1 / (rhythm.Frequency * rhythm.Frequency);
            double ofWave = steady * (1 - step.KeptWave * step.KeptWave) - step.Reach * step.Reach;
            double mixed = -steady * step.KeptWave * step.Pull - step.Reach * step.KeptRate;
            double ofRate = 1 - steady * step.Pull * step.Pull - step.KeptRate * step.KeptRate;
            rhythm.AddRateCovariance(parts[wave, wave], rhythm.Agility * ofWave);
            rhythm.AddRateCovariance(parts[wave, rate], rhythm.Agility * mixed);
            rhythm.AddRateCovariance(parts[rate, wave], rhythm.Agility * mixed);
            rhythm.AddRateCovariance(parts[rate, rate], rhythm.Agility * ofRate);
        }

        DeriveRows(parts);
        Dense.Transpose(noise, turned);
        DeriveRows(new Jacobians(blocks, turned));
        for (int i = 0; i < turned.Rows; i++)
        {
            Dense.AddScaled(covariance.All.Row(i), turned.Row(i), 1);
        }

        covariance[Offset, Offset].AddToDiagonal(SharedNoise + 1e-8);
        covariance[Depths, Depths].AddToDiagonal(1e-8);
        covariance[Deepening, Deepening].AddToDiagonal(1e-12);
    }

    // The offset and the depths are sums of the waves, and so are their rows in any matrix over the blocks.
    private void DeriveRows(Jacobians square)
    {
        for (int k = 0; k < oscillators.Length; k++)
        {
            Matrix waves = square.RowsOf(oscillators[k].Wave);
            for (int f = 0; f < waves.Rows; f++)
            {
                Dense.AddScaled(square.RowsOf(Offset).Row(f), waves.Row(f), 1);
                Dense.AddScaled(square.RowsOf(Depths).Row(k), waves.Row(f), oscillators[k].Rhythm.Direction[f] / Rhythm.UsualSwing);
            }

            Dense.AddScaled(square.RowsOf(Deepening).Row(k), square.RowsOf(Depths).Row(k), 1);
        }
    }

    private sealed record Oscillator(Rhythm Rhythm, VectorBlock Wave, VectorBlock Rate);

    // The exact step of an oscillator whose damping ratio is 1/2.
    private readonly struct Swing
    {
        public Swing(double frequency, double seconds)
        {
            double ringing = frequency * Math.Sqrt(0.75), decay = Math.Exp(-frequency * seconds / 2);
            double cos = decay * Math.Cos(ringing * seconds);
            Reach = decay * Math.Sin(ringing * seconds) / ringing;
            (KeptWave, KeptRate, Pull) = (cos + frequency / 2 * Reach, cos - frequency / 2 * Reach, -frequency * frequency * Reach);
        }

        public double KeptWave { get; }

        public double KeptRate { get; }

        public double Reach { get; }

        public double Pull { get; }
    }
}
