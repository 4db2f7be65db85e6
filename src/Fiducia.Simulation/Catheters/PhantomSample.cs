using Fiducia.Geometry;

namespace Fiducia.Simulation.Catheters;

/// <summary>One impedance sample with its truth. The phantom reuses the object: copy what you keep.</summary>
public sealed class PhantomSample
{
    internal PhantomSample(int electrodes, int drives) =>
        (Ohms, Truth) = (new double[electrodes * drives], new Vec3?[electrodes]);

    /// <summary>In seconds.</summary>
    public double Time { get; internal set; }

    /// <summary>Each electrode's drives in turn, in the setup's order. NaN is not measured.</summary>
    public double[] Ohms { get; }

    /// <summary>The sensor readings after the previous sample, up to and including this one's time, in time order.</summary>
    public IReadOnlyList<PhantomReading> Readings => ReadingList;

    /// <summary>Each electrode's true position in the patient frame; null while its catheter is absent.</summary>
    public Vec3?[] Truth { get; }

    internal List<PhantomReading> ReadingList { get; } = [];
}

/// <summary>What a magnetic sensor reports. A 5-DoF sensor's rotation is the smallest that gives its z axis.</summary>
/// <param name="Time">In seconds.</param>
/// <param name="Sensor">Its name.</param>
/// <param name="SensorToGenerator">Its pose, with noise.</param>
public readonly record struct PhantomReading(double Time, string Sensor, Pose SensorToGenerator);
