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

/// <summary>The joint filter as one of the methods.</summary>
internal sealed class FusionLocator(CatheterLocator filter) : ILocator
{
    public CatheterLocator Filter => filter;

    public IReadOnlyList<StudyEvent> Events => filter.Events;

    public void AddSensorReading(double time, string sensor, Pose sensorToGenerator) =>
        filter.AddSensorReading(time, sensor, sensorToGenerator);

    public ReadOnlySpan<ElectrodeEstimate> Step(double time, ReadOnlySpan<double> ohms) => filter.Step(time, ohms);
}
