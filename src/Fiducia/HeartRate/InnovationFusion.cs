namespace Fiducia.HeartRate;

/// <summary>
/// Fuses measurements of any scalar quantity as WO 01/97059 does. Each channel has its own Kalman filter, and its latest
/// measurement Mᵢ counts by the inverse square of its innovation eᵢ: M = Σ(Mᵢ/eᵢ²) / Σ(1/eᵢ²). A jump on one channel is
/// ignored, and a jump on all is kept. A stuck sensor has no innovation and takes all the weight: withdraw it.
/// </summary>
public sealed class InnovationFusion
{
    /// <summary>Adaptive Q follows about the last ten innovations.</summary>
    private const double AdaptationGain = 0.1;

    private readonly InnovationFusionOptions options;
    private readonly Channel[] channels;
    private double? highSince;

    /// <summary>Starts a filter for each channel.</summary>
    public InnovationFusion(int channelCount, InnovationFusionOptions? options = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(channelCount);
        this.options = options ??= new();
        if (!(options is { ProcessVariance: >= 0, MeasurementVariance: > 0, InitialVariance: >= 0 }
            && options is { HighInnovation: > 0, HighDuration: >= 0 }
            && double.IsFinite(options.InitialValue + options.ProcessVariance + options.MeasurementVariance
                + options.InitialVariance)))
        {
            throw new FiduciaException(
                "The measurement variance and the high innovation must be positive, and no variance or duration negative.");
        }

        channels = new Channel[channelCount];
        Array.Fill(channels, new Channel { Filter = new(options.InitialValue, options.InitialVariance) });
    }

    /// <summary>Steps a channel's filter. The measurement stands until the next one, or until it is withdrawn.</summary>
    public void Measure(int channel, double value)
    {
        if (!double.IsFinite(value))
        {
            Withdraw(channel);
            return;
        }

        // E[e²] = P + Q + R, so what P and R leave unexplained estimates Q.
        ref var state = ref channels[channel];
        double unexplained = state.MeanSquaredInnovation - state.Filter.Variance - options.MeasurementVariance;
        double processVariance = options.AdaptProcessVariance
            ? Math.Max(options.ProcessVariance, unexplained)
            : options.ProcessVariance;
        state.Innovation = state.Filter.Step(value, processVariance, options.MeasurementVariance);
        state.MeanSquaredInnovation = double.Lerp(state.MeanSquaredInnovation, state.Innovation * state.Innovation, AdaptationGain);
        state.Measurement = value;
    }

    /// <summary>Leaves a channel out until it is measured again.</summary>
    public void Withdraw(int channel) => channels[channel].Measurement = null;

    /// <summary>Combines the standing measurements. The time, in seconds, tells how long the innovations have been high.</summary>
    public FusedValue Combine(double time)
    {
        var measured = Array.FindAll(channels, channel => channel.Measurement is not null);
        double smallest = measured.Select(channel => Math.Abs(channel.Innovation)).DefaultIfEmpty().Min();
        highSince = smallest > options.HighInnovation ? highSince ?? time : null;
        bool dropped = time - highSince >= options.HighDuration;
        if (dropped || measured.Length == 0)
        {
            return new FusedValue { Value = null, Dropped = dropped, Weights = new double[channels.Length] };
        }

        double total = measured.Sum(channel => channel.WeightBeside(smallest));
        return new FusedValue
        {
            Value = measured.Sum(channel => channel.WeightBeside(smallest) * channel.Measurement) / total,
            Dropped = false,
            Weights = Array.ConvertAll(channels, channel => channel.WeightBeside(smallest) / total),
        };
    }

    private struct Channel
    {
        public ScalarKalmanFilter Filter;
        public double? Measurement;
        public double Innovation;
        public double MeanSquaredInnovation;

        /// <summary>1/e² scaled by the smallest e², which stays finite: channels with no innovation share the weight.</summary>
        public readonly double WeightBeside(double smallest) =>
            Measurement is null ? 0 : Innovation == 0 ? 1 : Math.Pow(smallest / Innovation, 2);
    }
}

/// <summary>The result of <see cref="InnovationFusion.Combine"/>.</summary>
public sealed record FusedValue
{
    /// <summary>The weighted mean, or null if it was dropped or no channel has a measurement.</summary>
    public required double? Value { get; init; }

    /// <summary>Whether all innovations have stayed high, which marks an artefact on every channel.</summary>
    public required bool Dropped { get; init; }

    /// <summary>Each channel's share of the value.</summary>
    public required IReadOnlyList<double> Weights { get; init; }
}
