using Fiducia.Catheters;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>
/// A simulated patient with catheters in the heart. It streams impedances and magnetic readings with their truth, and
/// the same options always give the same stream. Several threads may use one phantom.
/// </summary>
public sealed class CatheterPhantom
{
    private readonly TorsoField field;
    private readonly Physiology physiology;
    private readonly CatheterMotion[] catheters;

    /// <summary>Builds the body and solves its fields, which takes about a second.</summary>
    /// <exception cref="FiduciaException">An option is out of range, or a fault names something that the setup lacks.</exception>
    public CatheterPhantom(PhantomOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.Validate();
        Options = options;
        Events =
            [.. options.Faults.Where(fault => fault.Start < options.Duration).SelectMany(fault => fault.Events(options.Setup))
            .OrderBy(fault => fault.Start)];
        int body = options.BodySeed ?? options.Seed;
        Atrium? atrium = options.Procedure is null ? null : new Atrium(RandomStream.Atrium.Of(body));
        physiology = new Physiology(options, RandomStream.Physiology.Of(options.Seed));
        field = new TorsoField(
            new Anatomy(RandomStream.Body.Of(body), atrium), options.CellSizeMm, atrium is null ? null : physiology.BeatShift);
        Table = new PatientOnTable(options);
        catheters = [.. options.Setup.Catheters.Select((catheter, index) =>
            new CatheterMotion(catheter, options, atrium, (RandomStream.FirstCatheter + index).Of(options.Seed)))];
    }

    /// <summary>What is simulated.</summary>
    public PhantomOptions Options { get; }

    /// <summary>The events that an estimator should report, in time order.</summary>
    public IReadOnlyList<StudyEvent> Events { get; }

    /// <summary>The time of each heartbeat in the study.</summary>
    public IEnumerable<double> BeatTimes => physiology.BeatTimes();

    internal PatientOnTable Table { get; }

    /// <summary>The study from its start, in memory that does not grow. Each item is valid until the next.</summary>
    public IEnumerable<PhantomSample> Samples()
    {
        var sample = new PhantomSample(Options.Setup.Electrodes.Count(), Options.Setup.Drives.Count);
        var amplifier = new Amplifier(Options, field);
        var tracker = new MagneticTracker(this);
        PhantomFault[] faults = [.. Options.Faults];
        SeededRandom timing = RandomStream.ImpedanceTiming.Of(Options.Seed);
        using IEnumerator<double> frames =
            Times(Options.MagneticRate, RandomStream.SensorTiming.Of(Options.Seed)).GetEnumerator();
        bool moreFrames = frames.MoveNext();
        foreach (double time in Times(Options.ImpedanceRate, timing))
        {
            for (; moreFrames && frames.Current + Options.MagneticLatency <= time; moreFrames = frames.MoveNext())
            {
                tracker.Read(frames.Current, sample.ReadingList);
            }

            if (timing.Uniform() >= Options.DropChance && !faults.AnyActive(FaultKind.Gap, time))
            {
                sample.Time = time;
                TruthAt(time, sample.Truth);
                amplifier.Measure(time, physiology.Breath(time), physiology.Contraction(time), sample.Truth, sample.Ohms);
                yield return sample;
                sample.ReadingList.Clear();
            }
        }
    }

    /// <summary>Every electrode's true position in the patient frame at any time; null while its catheter is absent.</summary>
    public Vec3?[] TruthAt(double time)
    {
        var positions = new Vec3?[Options.Setup.Electrodes.Count()];
        TruthAt(time, positions);
        return positions;
    }

    /// <summary>The share of the time from the last beat to the next, from 0 up to 1. The heart rests from 0.7 on.</summary>
    public double CardiacPhase(double time) => physiology.CardiacPhase(time);

    /// <summary>The true patient frame in the field generator's.</summary>
    public Pose PatientToGenerator(double time) => Table.PatientToGenerator(time);

    internal Pose? CatheterToPatient(int catheter, double time) => catheters[catheter].IsPresent(time)
        ? new Pose(physiology.Displacement(time), Rotation.Identity) * catheters[catheter].PoseAt(time)
        : null;

    private void TruthAt(double time, Span<Vec3?> positions)
    {
        Span<Vec3> shape = stackalloc Vec3[positions.Length];
        for (int index = 0, next = 0; index < catheters.Length; index++)
        {
            Pose? catheterToPatient = CatheterToPatient(index, time);
            catheters[index].ShapeAt(time, shape);
            foreach (Vec3 electrode in shape[..catheters[index].Catheter.Electrodes.Count])
            {
                positions[next++] = catheterToPatient * electrode;
            }
        }
    }

    private IEnumerable<double> Times(double rate, SeededRandom random)
    {
        for (long tick = 0; tick / rate < Options.Duration; tick++)
        {
            yield return (tick + Options.Jitter * random.Uniform()) / rate;
        }
    }
}
