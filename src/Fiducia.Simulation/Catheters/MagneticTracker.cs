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

    private readonly PhantomOptions options = phantom.Options;
    private readonly PhantomFault[] faults = [.. phantom.Options.Faults];
    private readonly SeededRandom noise = RandomStream.SensorNoise.Of(phantom.Options.Seed);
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
                    Pose pose = WithNoise(patientToGenerator * catheterToPatient * sensors[k].ToCatheter, 1, 1);
                    Deliver(time, sensors[k].Name, sensors[k].DegreesOfFreedom == 5 ? WithoutRoll(pose) : pose, readings);
                }
            }
        }

        if (options.Setup.Reference is { } reference)
        {
            Pose pose = patientToGenerator * phantom.Table.ReferenceToPatient(time);
            Deliver(time, reference.Name, WithNoise(pose, ReferenceShiftShare, ReferenceTurnShare), readings);
        }
    }

    private static Pose WithoutRoll(in Pose pose) => pose with { Rotation = Rotation.Between(Vec3.UnitZ, pose.Rotation.AxisZ) };

    private Pose WithNoise(in Pose pose, double shiftShare, double turnShare) => pose.Moved(
        noise.GaussianVector(shiftShare * options.SensorNoiseMm),
        noise.GaussianVector(turnShare * double.DegreesToRadians(options.SensorNoiseDegrees)));

    private void Deliver(double time, string sensor, Pose pose, List<PhantomReading> readings)
    {
        if (faults.Active(FaultKind.Spikes, time) is { } spikes && faultNoise.Uniform() < Amplifier.SpikeChance)
        {
            pose = pose.Moved(SpikeMmPerOhm * spikes.SizeOrDefault * faultNoise.Direction(), Vec3.Zero);
        }

        bool missing = faults.AnyActive(FaultKind.SensorLost, time, sensor) || faults.AnyActive(FaultKind.Gap, time);
        if (!missing && faultNoise.Uniform() >= options.DropChance)
        {
            readings.Add(new PhantomReading(time, sensor, pose));
        }
    }
}
