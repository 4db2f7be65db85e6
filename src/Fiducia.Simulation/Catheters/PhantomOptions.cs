using System.Runtime.CompilerServices;
using Fiducia.Catheters;

namespace Fiducia.Simulation.Catheters;

/// <summary>What a <see cref="CatheterPhantom"/> simulates. <see cref="PhantomPresets"/> has ready ones.</summary>
public sealed record PhantomOptions
{
    /// <summary>The equipment. Patches are named left, right, chest, back, neck and leg.</summary>
    public required StudySetup Setup { get; init; }

    /// <summary>Decides the body, the motion and the noise.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Decides the body and its patches alone, for two studies of one patient. Null takes <see cref="Seed"/>.</summary>
    public int? BodySeed { get; init; }

    /// <summary>In seconds.</summary>
    public double Duration { get; init; } = 90;

    /// <summary>The size of the torso's cells at the heart. 10 solves several times sooner.</summary>
    public double CellSizeMm { get; init; } = 6;

    /// <summary>Impedance samples a second.</summary>
    public double ImpedanceRate { get; init; } = 100;

    /// <summary>Readings of each sensor a second.</summary>
    public double MagneticRate { get; init; } = 50;

    /// <summary>The sensors' readings are stamped and delivered this many seconds late; early, if negative.</summary>
    public double MagneticLatency { get; init; }

    /// <summary>Each sample is late by up to this share of its period, and stamped with its true time.</summary>
    public double Jitter { get; init; }

    /// <summary>The chance that a sample or a sensor reading is missing.</summary>
    public double DropChance { get; init; }

    /// <summary>Scales all impedances with their noise, as another amplifier would.</summary>
    public double Gain { get; init; } = 1;

    /// <summary>The standard deviation of the noise that all electrodes share on a drive.</summary>
    public double SharedNoiseOhms { get; init; } = 0.003;

    /// <summary>The standard deviation of each electrode's own noise.</summary>
    public double IndividualNoiseOhms { get; init; } = 0.004;

    /// <summary>The standard deviation of a catheter sensor's position on each axis. The reference has a quarter of it.</summary>
    public double SensorNoiseMm { get; init; } = 0.2;

    /// <summary>
    /// The standard deviation of a catheter sensor's rotation about each axis. The reference has a tenth of it.
    /// </summary>
    public double SensorNoiseDegrees { get; init; } = 0.3;

    /// <summary>Scales the fields' slow drift in offset, gain and slope. 0 is none.</summary>
    public double Drift { get; init; } = 1;

    /// <summary>Scales the depth of breathing. 1 moves the heart by 7 mm.</summary>
    public double Breathing { get; init; } = 1;

    /// <summary>The mean rate of breathing.</summary>
    public double BreathsPerMinute { get; init; } = 15;

    /// <summary>How far each beat carries the catheters.</summary>
    public double HeartbeatMm { get; init; } = 1.5;

    /// <summary>The mean heart rate.</summary>
    public double BeatsPerMinute { get; init; } = 72;

    /// <summary>Scales how fast the catheters roam, turn and bend.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>Scales how far the arms bend. 0 is rigid.</summary>
    public double Bending { get; init; } = 1;

    /// <summary>What goes wrong, and when.</summary>
    public IReadOnlyList<PhantomFault> Faults { get; init; } = [];

    /// <summary>Null for catheters that roam the middle of one large pool, with ideal instruments.</summary>
    internal Procedure? Procedure { get; init; }

    internal void Validate()
    {
        Setup.Validate();
        Require(Duration, 0.01, 1e6);
        Require(CellSizeMm, 3, 16);
        Require(ImpedanceRate, 1, 10_000);
        Require(MagneticRate, 1, 10_000);
        Require(MagneticLatency, -5, 5);
        Require(Jitter, 0, 0.9);
        Require(DropChance, 0, 0.9);
        Require(Gain, 1e-6, 1e6);
        Require(SharedNoiseOhms, 0, 10);
        Require(IndividualNoiseOhms, 0, 10);
        Require(SensorNoiseMm, 0, 10);
        Require(SensorNoiseDegrees, 0, 20);
        Require(Drift, 0, 20);
        Require(Breathing, 0, 3);
        Require(BreathsPerMinute, 2, 80);
        Require(HeartbeatMm, 0, 15);
        Require(BeatsPerMinute, 20, 300);
        Require(Speed, 0, 10);
        Require(Bending, 0, 5);
        string? unknown = Setup.Drives.SelectMany(drive => new[] { drive.From, drive.To }).Except(Anatomy.PatchNames)
            .FirstOrDefault();
        if (unknown is not null)
        {
            throw new FiduciaException(
                $"The phantom has no patch '{unknown}'. Choose from: {string.Join(", ", Anatomy.PatchNames)}.");
        }

        foreach (PhantomFault fault in Faults)
        {
            fault.Validate(Setup);
        }
    }

    private static void Require(
        double value, double least, double most, [CallerArgumentExpression(nameof(value))] string name = "")
    {
        if (!(value >= least && value <= most))
        {
            throw new FiduciaException(
                FormattableString.Invariant($"The phantom's {name} is {value}; it may be {least} to {most}."));
        }
    }
}
