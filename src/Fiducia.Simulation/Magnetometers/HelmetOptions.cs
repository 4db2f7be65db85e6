using Fiducia.Magnetometers;

namespace Fiducia.Simulation.Magnetometers;

/// <summary>How the coils are driven, and so what is recorded.</summary>
internal enum DriveScheme
{
    /// <summary>Fields that are already demodulated.</summary>
    Amplitudes,

    /// <summary>Steady currents, one coil at a time, with quiet gaps.</summary>
    Sequential,

    /// <summary>A sine on one coil at a time.</summary>
    Modulated,

    /// <summary>All coils of a source at once, each at its own frequency.</summary>
    Multiplexed,
}

/// <summary>What a <see cref="HelmetPhantom"/> simulates. Errors are standard deviations, unless they say otherwise.</summary>
internal sealed record HelmetOptions
{
    public int Seed { get; init; } = 1;

    public int Sensors { get; init; } = 24;

    public IReadOnlyList<SensorAxis> Axes { get; init; } = [SensorAxis.X, SensorAxis.Y, SensorAxis.Z];

    /// <summary>The sensors' coils; null if they drive none.</summary>
    public Coil? Coil { get; init; } = new() { Shape = CoilShape.Helmholtz, RadiusMm = 5 };

    /// <summary>Three-coil sources at known poses around the helmet.</summary>
    public int ExternalSources { get; init; }

    /// <summary>Single coils on the head, whose poses the setup leaves out.</summary>
    public int HeadCoils { get; init; }

    public bool HasDesign { get; init; } = true;

    public DriveScheme Scheme { get; init; }

    /// <summary>Of an amplitude; of a recording, that of a one-second sine's amplitude.</summary>
    public double NoisePicotesla { get; init; } = 0.2;

    public double GainError { get; init; } = 0.02;

    /// <summary>The angle in radians between each channel, and each coil, and its nominal axis, as a root mean square.</summary>
    public double AxisError { get; init; }

    public double StrengthError { get; init; }

    /// <summary>By this share the true radius of the sensors' coils exceeds the stated one.</summary>
    public double CoilSizeError { get; init; }

    /// <summary>Adds a dead, a reversed and a saturated channel, and a swapped pair.</summary>
    public bool Faults { get; init; }

    /// <summary>How many times each coil is driven. After the first sweep the sensors move.</summary>
    public int Sweeps { get; init; } = 1;

    /// <summary>How far each sensor then sways, in mm, and as many degrees.</summary>
    public double MotionMm { get; init; } = 2;
}
