using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// A causal method of locating electrodes: give it the sensor readings up to a sample's time, and then the sample.
/// </summary>
internal interface ILocator
{
    IReadOnlyList<StudyEvent> Events { get; }

    /// <summary>Null until it is known, and for a method that takes no position fixes.</summary>
    Pose? PatientToGenerator => null;

    /// <summary>Null until it is known, and for a method that does not measure it.</summary>
    double? MagneticLatency => null;

    void AddSensorReading(double time, string sensor, Pose sensorToGenerator);

    void AddPositionFix(double time, string electrode, Vec3 position, Mat3 covariance)
    {
    }

    ReadOnlySpan<ElectrodeEstimate> Step(double time, ReadOnlySpan<double> ohms);
}
