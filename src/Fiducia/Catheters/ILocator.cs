using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// A causal method of locating electrodes: give it the sensor readings up to a sample's time, and then the sample.
/// </summary>
internal interface ILocator
{
    IReadOnlyList<StudyEvent> Events { get; }

    void AddSensorReading(double time, string sensor, Pose sensorToGenerator);

    ReadOnlySpan<ElectrodeEstimate> Step(double time, ReadOnlySpan<double> ohms);
}
