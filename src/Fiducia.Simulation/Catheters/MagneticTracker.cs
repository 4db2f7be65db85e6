using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>Turns the phantom's true poses into sensor readings, with noise, gaps and faults.</summary>
internal sealed class MagneticTracker(CatheterPhantom phantom)
{
    // The reference is a larger coil than fits in a catheter.
    private const double ReferenceShiftShare = 0.25, ReferenceTurnShare = 0.1;
    private const double SpikeMmPerOhm = 10;

    // In a procedure, this share of the noise's variance has passed the tracker's filter.
    private const double FilteredShare = 0.6, CornerHz = 5;

    private readonly PhantomOptions options = phantom.Options;
    private readonly PhantomFault[] faults = [.. phantom.Options.Faults];
    private readonly SeededRandom noise = RandomStream.SensorNoise.Of(phantom.Options.Seed);
    private readonly Dictionary<string, FilteredNoise> filters = [];
    private readonly SeededRandom faultNoise = RandomStream.SensorFaults.Of(phantom.Options.Seed);

    public void Read(double time, List<PhantomReading> readings)
    {
        Pose patientToGenerator = phantom.PatientToGenerator(time);
        for (int index = 0; index < options.Setup.Catheters.Count; index++)
        {
            IReadOnlyList<MagneticSensor> sensors = options.Setup.Catheters[index].Sensors;
            if (sensors.Count > 0 && phantom.CatheterToPatient(index, time) is { } catheterToPatient)
            {
                for (int k = 0; k < sensors.Count; k++)
                {
                    Pose pose = WithNoise(sensors[k].Name, patientToGenerator * catheterToPatient * sensors[k].ToCatheter, 1, 1);
                    Deliver(time, sensors[k].Name, sensors[k].DegreesOfFreedom == 5 ? WithoutRoll(pose) : pose, readings);
                }
            }
        }

        if (options.Setup.Reference is { } reference)
        {
            Pose pose = patientToGenerator * phantom.Table.ReferenceToPatient(time);
            Deliver(time, reference.Name, WithNoise(reference.Name, pose, ReferenceShiftShare, ReferenceTurnShare), readings);
        }
    }

    private static Pose WithoutRoll(in Pose pose) => pose with { Rotation = Rotation.Between(Vec3.UnitZ, pose.Rotation.AxisZ) };

    private Pose WithNoise(string sensor, in Pose pose, double shiftShare, double turnShare) => pose.Moved(
        Draw(sensor, 0, shiftShare * options.SensorNoiseMm),
            Draw(sensor, 3, turnShare * double.DegreesToRadians(options.SensorNoiseDegrees)));

    private Vec3 Draw(string sensor, int first, double sigma)
    {
        if (options.Procedure is null)
        {
            return noise.GaussianVector(sigma);
        }

        FilteredNoise filter = filters[sensor] = filters.GetValueOrDefault(sensor) ?? new(noise, 6, options.MagneticRate, CornerHz);
        var filtered = new Vec3(filter.Next(first), filter.Next(first + 1), filter.Next(first + 2));
        return sigma * (Math.Sqrt(FilteredShare) * filtered + noise.GaussianVector(Math.Sqrt(1 - FilteredShare)));
    }

    private void Deliver(double time, string sensor, Pose pose, List<PhantomReading> readings)
    {
        if (faults.Active(FaultKind.Spikes, time) is { } spikes && faultNoise.Uniform() < Amplifier.SpikeChance)
        {
            pose = pose.Moved(SpikeMmPerOhm * spikes.SizeOrDefault * faultNoise.Direction(), Vec3.Zero);
        }

        bool missing = faults.AnyActive(FaultKind.SensorLost, time, sensor) || faults.AnyActive(FaultKind.Gap, time);
        if (!missing && faultNoise.Uniform() >= options.DropChance)
        {
            readings.Add(new PhantomReading(time + options.MagneticLatency, sensor, pose));
        }
    }
}
