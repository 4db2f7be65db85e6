using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// The baseline: one affine map from impedance to position, fitted to the electrodes that magnetic sensors have placed
/// so far. It knows nothing of curved fields, drift, breathing, shapes or faults.
/// </summary>
internal sealed class AffineLocator : ILocator
{
    // A reading and a sample make a pair when they are this close, in seconds. At 20 mm/s that is 0.6 mm.
    private const double PairSeconds = 0.03;

    // The map is trusted once the pairs have this standard deviation in their thinnest direction.
    private const double LeastSpreadMm = 2.5, LeastPairs = 100;
    private const double MaxUncertaintyMm = 15, OnAxisMm = 0.05;

    private readonly int drives;
    private readonly ReferenceSensor? reference;
    private readonly Anchor[] anchors;
    private readonly AffineMap map;
    private readonly ElectrodeEstimate[] estimates;
    private Pose? generatorToPatient;
    private bool learned;

    public AffineLocator(StudySetup setup)
    {
        setup.Validate();
        (drives, reference) = (setup.Drives.Count, setup.Reference);
        anchors = FindAnchors(setup);
        if (anchors.Length == 0)
        {
            throw new FiduciaException("Affine registration needs an electrode that a magnetic sensor places: "
                + "one on a catheter with a 6-DoF sensor, or on the axis of a 5-DoF sensor.");
        }

        map = new AffineMap(drives);
        estimates = new ElectrodeEstimate[setup.Electrodes.Count()];
        generatorToPatient = reference is null ? Pose.Identity : null;
    }

    public IReadOnlyList<StudyEvent> Events => [];

    public static bool CanLocate(StudySetup setup) => FindAnchors(setup).Length > 0;

    public void AddSensorReading(double time, string sensor, Pose sensorToGenerator)
    {
        if (sensor == reference?.Name)
        {
            generatorToPatient = (sensorToGenerator * new Pose(reference.OriginOffset, Rotation.Identity)).Inverse();
        }

        foreach (Anchor anchor in anchors)
        {
            if (anchor.Sensor == sensor)
            {
                anchor.Unused = (time, sensorToGenerator * anchor.InSensor);
            }
        }
    }

    public ReadOnlySpan<ElectrodeEstimate> Step(double time, ReadOnlySpan<double> ohms)
    {
        foreach (Anchor anchor in anchors)
        {
            ReadOnlySpan<double> own = ohms.Slice(anchor.Electrode * drives, drives);
            if (anchor.Unused is { } seen && time - seen.Time <= PairSeconds && generatorToPatient is { } frame
                && !own.Contains(double.NaN))
            {
                map.Add(own, frame * seen.InGenerator);
            }

            anchor.Unused = null;
        }

        learned |= !learned && map.Count >= LeastPairs
            && PrincipalAxes.Of(map.PositionCovariance).Values.Z >= LeastSpreadMm * LeastSpreadMm;
        for (int i = 0; i < estimates.Length; i++)
        {
            estimates[i] = !learned ? new(ElectrodeStatus.Learning)
                : map.Apply(ohms.Slice(i * drives, drives)) is var (position, covariance)
                    && covariance.Trace <= MaxUncertaintyMm * MaxUncertaintyMm
                ? new(ElectrodeStatus.Ok, position, covariance)
                : new(ElectrodeStatus.Lost);
        }

        return estimates;
    }

    /// <summary>The rigid electrodes whose place a sensor fixes. Only if there are none, arms are taken as rigid.</summary>
    private static Anchor[] FindAnchors(StudySetup setup)
    {
        List<string> names = [.. setup.Electrodes.Select(electrode => electrode.Name)];
        var bending = setup.Catheters.SelectMany(catheter => catheter.Arms).SelectMany(arm => arm).ToHashSet();
        Anchor[] all =
        [
            .. from catheter in setup.Catheters
               from sensor in catheter.Sensors
               from electrode in catheter.Electrodes
               let inSensor = sensor.ToCatheter.Inverse() * electrode.Position
               where sensor.DegreesOfFreedom == 6 || double.Hypot(inSensor.X, inSensor.Y) <= OnAxisMm
               select new Anchor(sensor.Name, names.IndexOf(electrode.Name), inSensor),
        ];
        return Array.FindAll(all, anchor => !bending.Contains(names[anchor.Electrode])) is { Length: > 0 } rigid ? rigid : all;
    }

    private sealed record Anchor(string Sensor, int Electrode, Vec3 InSensor)
    {
        public (double Time, Vec3 InGenerator)? Unused { get; set; }
    }
}
