namespace Fiducia.Magnetometers;

/// <summary>What one channel read of one coil, driven at its stated current.</summary>
public readonly record struct FieldAmplitude
{
    /// <summary>The sensor or external source that owns the coil.</summary>
    public required string Source { get; init; }

    /// <summary>The coil's axis.</summary>
    public required SensorAxis Coil { get; init; }

    /// <summary>The sensor that measured.</summary>
    public required string Sensor { get; init; }

    /// <summary>The channel's axis.</summary>
    public required SensorAxis Axis { get; init; }

    /// <summary>The field, with its sign.</summary>
    public required double FieldPicotesla { get; init; }

    /// <summary>Its standard deviation. Unless every amplitude has one, the noise is estimated from the fit.</summary>
    public double? NoisePicotesla { get; init; }
}
