using System.Runtime.InteropServices;
using Fiducia.Geometry;

namespace Fiducia.Catheters;

/// <summary>
/// Locates every electrode of a study, a sample at a time and from the past alone. Give it the sensor readings up to a
/// sample's time, in any order, and then the sample. A steady step allocates nothing. Use it from one thread at a time.
/// </summary>
public sealed class CatheterLocator : ILocator
{
    // A reading this near in time, in seconds, is carried to the filter's time by the catheter's velocity. One that is
    // older than the filter by more than the greatest lag is dropped.
    private const double SameInstant = 0.012, GreatestLag = 0.25;

    // Trackers mark a lost sensor with a huge coordinate. This is 100 m.
    private const double OutOfRange = 1e5;
    private const int MostWaiting = 4096, Reference = -1;

    private readonly Dictionary<string, int> sensors, electrodes;
    private readonly int sampleLength;
    private readonly List<Reading> waiting = new(256);
    private readonly SampleQueue samples;
    private readonly SensorClock clock;
    private double sampledAt = double.NegativeInfinity;

    /// <summary>Prepares for a study.</summary>
    /// <exception cref="FiduciaException">The setup is wrong, or it cannot determine positions.</exception>
    public CatheterLocator(StudySetup setup, LocatorOptions? options = null)
        : this(setup, options ?? new LocatorOptions(), FieldReuse.Later)
    {
    }

    internal CatheterLocator(StudySetup setup, LocatorOptions options, FieldReuse reuse)
    {
        options.Validate(setup);
        Filter = new CatheterFilter(setup, options, reuse);
        sensors = setup.Sensors.Index().ToDictionary(sensor => sensor.Item.Name, sensor => sensor.Index);
        electrodes = setup.Electrodes.Index().ToDictionary(electrode => electrode.Item.Name, electrode => electrode.Index);
        sampleLength = electrodes.Count * setup.Drives.Count;
        (samples, clock) = (new SampleQueue(sampleLength), new SensorClock(setup));
        if (setup.Reference is not null)
        {
            sensors[setup.Reference.Name] = Reference;
        }
    }

    /// <summary>The faults so far. One that lasts has no end yet.</summary>
    public IReadOnlyList<StudyEvent> Events => Filter.State.Log.Events;

    /// <summary>The patient frame in the field generator's, or null until the reference sensor has been read.</summary>
    public Pose? PatientToGenerator => Filter.State.Frame.IsKnown ? Filter.State.Frame.ToGenerator.Value : null;

    /// <summary>
    /// How many seconds later than the impedances the magnetic readings are stamped, as their motion now shows; null until it
    /// does. It is measured even when <see cref="StudySetup.MagneticLatency"/> states the value to use.
    /// </summary>
    public double? MagneticLatency => clock.Measured;

    internal CatheterFilter Filter { get; }

    /// <summary>Told of each catheter sensor's reading that was used: its time, its index, and its pose in the patient frame.</summary>
    internal Action<double, int, Pose>? SensorUsed { get; init; }

    /// <summary>A copy of the field as learned so far, or null while the sensors have not moved enough to start one.</summary>
    public LearnedField? GetField() => Filter.GetField();

    /// <summary>Adds a magnetic sensor's reading. A 5-DoF sensor's axis is the pose's z axis.</summary>
    /// <param name="time">In seconds, on the same clock as the samples.</param>
    /// <param name="sensor">The name of a catheter's sensor or of the reference.</param>
    /// <param name="sensorToGenerator">The reading. One that is not finite, or is over 100 m away, is ignored.</param>
    /// <exception cref="FiduciaException">The study has no such sensor.</exception>
    public void AddSensorReading(double time, string sensor, Pose sensorToGenerator)
    {
        int source = Find(sensors, sensor, "sensor");
        if (IsSound(time, sensorToGenerator.Position))
        {
            Add(new Reading(clock.Read(source, time, sensorToGenerator), source, sensorToGenerator, null));
        }
    }

    /// <summary>Adds a sighting of an electrode by other means, such as X-ray. It refines a catheter that is being tracked.</summary>
    /// <param name="time">In seconds, on the same clock as the samples.</param>
    /// <param name="electrode">The electrode's name.</param>
    /// <param name="position">In the patient frame, in mm.</param>
    /// <param name="covariance">Of the position, in mm². Errors are taken to be independent from one sighting to the next.</param>
    /// <exception cref="FiduciaException">The study has no such electrode.</exception>
    public void AddPositionFix(double time, string electrode, Vec3 position, Mat3 covariance)
    {
        int source = Find(electrodes, electrode, "electrode");
        if (IsSound(time, position))
        {
            Add(new Reading(time, source, new Pose(position, default), covariance));
        }
    }

    /// <summary>Takes one sample of the impedances, and returns every electrode's estimate at its time.</summary>
    /// <param name="time">In seconds, later than the last sample's.</param>
    /// <param name="ohms">For each electrode in the setup's order, its impedance in each drive. NaN is not measured.</param>
    /// <returns>The estimates in the setup's order, valid until the next call.</returns>
    /// <exception cref="FiduciaException">The time does not advance, or the sample has the wrong length.</exception>
    public ReadOnlySpan<ElectrodeEstimate> Step(double time, ReadOnlySpan<double> ohms)
    {
        if (!(time > sampledAt && double.IsFinite(time)))
        {
            throw new FiduciaException(
                FormattableString.Invariant($"A sample at {time} s follows one at {sampledAt} s. Times must increase."));
        }

        if (ohms.Length != sampleLength)
        {
            throw new FiduciaException(
                $"A sample needs {sampleLength} impedances, one for each drive of each electrode, not {ohms.Length}.");
        }

        sampledAt = time;
        clock.Sample(time, ohms);
        samples.Add(time, ohms);
        Filter.State.ClocksAgree = clock.IsSettled;

        // A sample waits until the readings of its instant can have come.
        for (; samples.Count > 0 && (samples.TimeOf(0) <= time - clock.Wait + SameInstant / 2 || samples.IsFull); samples.RemoveFirst())
        {
            ApplyWaiting(samples.TimeOf(0));
            Filter.AdvanceTo(samples.TimeOf(0));
            Filter.ReadImpedances(samples.OhmsOf(0));
        }

        return Filter.Report(samples, clock.Variance);
    }

    private static bool IsSound(double time, Vec3 position) => double.IsFinite(time) && position.Length < OutOfRange;

    private static int Find(Dictionary<string, int> names, string name, string kind) => names.TryGetValue(name, out int index)
        ? index
        : throw new FiduciaException($"The study has no {kind} named '{name}'. It has {string.Join(", ", names.Keys.Take(20))}.");

    private void Add(in Reading reading)
    {
        // In order of time, and the reference first, since the others are read in its frame.
        int place = waiting.Count;
        while (place > 0 && (waiting[place - 1].Time > reading.Time
            || (waiting[place - 1].Time == reading.Time && reading.Source == Reference)))
        {
            place--;
        }

        waiting.Insert(place, reading);
        if (waiting.Count >= MostWaiting)
        {
            ApplyWaiting(waiting[MostWaiting / 2].Time);
        }
    }

    private void ApplyWaiting(double until)
    {
        int applied = 0;
        foreach (ref readonly Reading reading in CollectionsMarshal.AsSpan(waiting))
        {
            if (reading.Time > until + SameInstant / 3)
            {
                break;
            }

            applied++;
            if (reading.Time > until - SameInstant || reading.Time > Filter.State.Time + SameInstant)
            {
                Filter.AdvanceTo(reading.Time > until - SameInstant ? until : reading.Time);
            }

            if (reading.Time >= Filter.State.Time - GreatestLag)
            {
                Apply(reading);
            }
        }

        waiting.RemoveRange(0, applied);
    }

    private void Apply(in Reading reading)
    {
        PatientFrame frame = Filter.State.Frame;
        if (reading.Covariance is { } covariance)
        {
            Filter.ReadFix(reading.Source, reading.Time, reading.Pose.Position, covariance);
        }
        else if (reading.Source == Reference)
        {
            Filter.ReadReference(reading.Time, reading.Pose);
        }
        else if (Filter.ReadSensor(reading.Source, reading.Time, reading.Pose) && !frame.IsUnreferenced)
        {
            SensorUsed?.Invoke(reading.Time, reading.Source, frame.ToGenerator.Value.Inverse() * reading.Pose);
        }
    }

    // A sensor's pose, or with a covariance an electrode's position.
    private readonly record struct Reading(double Time, int Source, Pose Pose, Mat3? Covariance);
}
