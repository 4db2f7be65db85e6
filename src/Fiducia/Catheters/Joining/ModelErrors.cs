using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// Adds what a distortion model leaves wrong to the electrodes' covariances. That error follows a sensor's place and direction,
/// so no filter can average it away or see it, and it is added to the filter's result.
/// </summary>
/// <remarks>
/// An electrode moves with its catheter's nearest sensor, by δp + δθ × lever. One without a sensor is placed by a field that was
/// learned from all of them, and takes their mean error. Each also moves against the reference sensor, over that longer lever.
/// </remarks>
internal sealed class ModelErrors
{
    // In seconds. The errors change over centimetres, so a few readings a second show them; a smoother asks half a minute late.
    private const double KeptEvery = 0.1, KeptFor = 120;

    // In seconds. A sensor that has been silent for longer no longer places its catheter.
    private const double Silence = 1;

    private static readonly Comparer<Reading> ByTime = Comparer<Reading>.Create((a, b) => a.Time.CompareTo(b.Time));

    private readonly StudySetup setup;
    private readonly Dictionary<string, List<Reading>> history;
    private readonly List<Reading>[][] sensorsOfElectrode;
    private readonly ElectrodeEstimate[] widened;
    private Pose? generatorToPatient;
    private Mat3 meanShift;
    private long shifts;

    public ModelErrors(StudySetup setup)
    {
        (this.setup, generatorToPatient) = (setup, setup.Reference is null ? Pose.Identity : null);
        history = setup.Sensors.Select(sensor => sensor.Name).Append(setup.Reference?.Name).OfType<string>()
            .ToDictionary(name => name, _ => new List<Reading>());
        sensorsOfElectrode = [.. setup.Catheters.SelectMany(catheter => Enumerable.Repeat(
            catheter.Sensors.Select(sensor => history[sensor.Name]).ToArray(), catheter.Electrodes.Count))];
        widened = new ElectrodeEstimate[sensorsOfElectrode.Length];
    }

    /// <summary>Takes a corrected reading, with the model's covariance.</summary>
    public void Add(double time, string sensor, in UncertainPose sensorToGenerator)
    {
        if (!history.TryGetValue(sensor, out List<Reading>? readings)
            || (readings.Count > 0 && time - readings[^1].Time < KeptEvery))
        {
            return;
        }

        bool isReference = sensor == setup.Reference?.Name;
        generatorToPatient = isReference
            ? (sensorToGenerator.Pose * new Pose(setup.Reference!.OriginOffset, default)).Inverse()
            : generatorToPatient;
        if (generatorToPatient is not { } frame)
        {
            return;
        }

        UncertainPose sensorToPatient = new UncertainPose { Pose = frame } * sensorToGenerator;
        readings.Add(new Reading(time, sensorToPatient));
        if (readings.Count > 2 * KeptFor / KeptEvery)
        {
            readings.RemoveRange(0, readings.Count / 2);
        }

        if (!isReference)
        {
            meanShift += 1.0 / ++shifts * (sensorToPatient.PositionCovariance - meanShift);
        }
    }

    /// <summary>
    /// A time's estimates with the model's error in their covariances and statuses. They are valid until the next call.
    /// </summary>
    public ReadOnlySpan<ElectrodeEstimate> Widen(double time, ReadOnlySpan<ElectrodeEstimate> estimates)
    {
        Reading? reference = setup.Reference is { } sensor ? At(history[sensor.Name], time) : null;
        for (int i = 0; i < estimates.Length; i++)
        {
            ElectrodeEstimate estimate = widened[i] = estimates[i];
            if (estimate.Position is { } place)
            {
                Mat3 covariance = estimate.Covariance + (Nearest(sensorsOfElectrode[i], time, place)?.ErrorAt(place) ?? meanShift)
                    + (reference?.ErrorAt(place) ?? default);
                bool isClose = Math.Sqrt(covariance.Trace) < TrackReporter.ApproximateFrom;
                widened[i] = new ElectrodeEstimate(isClose ? estimate.Status : ElectrodeStatus.Approximate, place, covariance);
            }
        }

        return widened.AsSpan(0, estimates.Length);
    }

    private static Reading? At(List<Reading> readings, double time)
    {
        int found = readings.BinarySearch(new Reading(time, default), ByTime);
        return readings.Count == 0 ? null : readings[found >= 0 ? found : Math.Max(0, ~found - 1)];
    }

    private static Reading? Nearest(List<Reading>[] sensors, double time, Vec3 place)
    {
        Reading? nearest = null;
        foreach (List<Reading> readings in sensors)
        {
            if (At(readings, time) is { } reading && time - reading.Time < Silence
                && !(nearest?.DistanceTo(place) <= reading.DistanceTo(place)))
            {
                nearest = reading;
            }
        }

        return nearest;
    }

    private readonly record struct Reading(double Time, UncertainPose SensorToPatient)
    {
        public double DistanceTo(Vec3 place) => SensorToPatient.Pose.Position.DistanceTo(place);

        public Mat3 ErrorAt(Vec3 place) => SensorToPatient.CovarianceAt(SensorToPatient.Pose.Inverse() * place);
    }
}
