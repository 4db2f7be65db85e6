using Fiducia.Estimation;

namespace Fiducia.Catheters;

/// <summary>
/// Everything that is estimated, in two filters. The fast one follows the catheters, the shared waves and the patient frame
/// at every sample, and takes the slow one's values as given. The slow one learns the fields and the instruments' flaws from
/// keyframes. It has waves of its own, since it must tell them from an error of the fields.
/// </summary>
internal sealed class JointState
{
    // No amplifier is believed to be better than 20 µm.
    private const double LeastNoise = 4e-4;

    // A keyframe averages misfits, which the tracker has already fitted. So their noise is taken to be this many times as large.
    private const double Caution = 2.5;

    public JointState(StudySetup setup, int order)
    {
        Graph = new DriveGraph(setup.Drives);
        (Channels, MapChannels) = (new Channels(Graph), new Channels(Graph));
        Noise = new ElectricalNoise(setup.Electrodes.Count(), setup.Drives.Count);
        Field = new ImpedanceField(Slow, Graph.FieldCount, order);
        Drift = new FieldDrift(Slow, Field);
        Frame = new PatientFrame(Fast, setup.Reference, Log);
        Rhythms = [Rhythm.Breath(Graph.FieldCount), Rhythm.Beat(Graph.FieldCount)];
        (Waves, MapWaves) = (new SharedWaves(Fast, Rhythms), new SharedWaves(Slow, Rhythms));
        Field.Depths = Waves.Depths.Values;
        Bodies = [.. setup.Catheters.Select(catheter => new CatheterBody(Fast, Slow, catheter, Graph.FieldCount))];
        HasSensors = setup.Catheters.Any(catheter => catheter.Sensors.Count > 0);
        Carry = new HeartCarry(Field, Waves.Deepening, Bodies);
        Slow.Reserve(Slow.Dimension + 3 * LocalDetail.MostCentres);
        Slow.Add(Field.Detail, 0);
        Filter = new ExtendedKalmanFilter(Fast);
    }

    public GaussianState Fast { get; } = new();

    public GaussianState Slow { get; } = new();

    /// <summary>The filter over the fast state.</summary>
    public ExtendedKalmanFilter Filter { get; }

    /// <summary>The time that the fast state refers to, in seconds.</summary>
    public double Time { get; set; } = double.NegativeInfinity;

    public DriveGraph Graph { get; }

    /// <summary>The drives that work, and whose fields are known.</summary>
    public Channels Channels { get; }

    /// <summary>The drives that work, with those whose fields are still being learned.</summary>
    public Channels MapChannels { get; }

    public ElectricalNoise Noise { get; }

    public ImpedanceField Field { get; }

    public FieldDrift Drift { get; }

    public PatientFrame Frame { get; }

    public Rhythm[] Rhythms { get; }

    public SharedWaves Waves { get; }

    public SharedWaves MapWaves { get; }

    public CatheterBody[] Bodies { get; }

    /// <summary>Whether any catheter has a magnetic sensor.</summary>
    public bool HasSensors { get; }

    public HeartCarry Carry { get; }

    public VisitMap Visits { get; } = new();

    public SweptBlood Blood { get; } = new();

    public EventLog Log { get; } = new();

    /// <summary>Whether the sensors' readings are known to come at their true times. Until then they teach the field nothing.</summary>
    public bool ClocksAgree { get; set; }

    /// <summary>The variance of each electrode's own electrical noise in one sample, in mm².</summary>
    public double IndividualNoise => Math.Max(Field.IsScaled ? LeastNoise : 0, Noise.Individual / (Field.OhmsPerMm * Field.OhmsPerMm));

    /// <summary>The seconds between the last two samples.</summary>
    public double SamplePeriod { get; set; }

    /// <summary>The share of the noise's variance that is left in a keyframe, which averages a moment's samples if it can.</summary>
    public double KeyframeNoiseShare =>
        Channels.Drives == MapChannels.Drives ? Math.Min(1, Caution * Noise.Repeats * SamplePeriod / ImpedanceModel.MisfitMemory) : 1;

    /// <summary>The variance of the noise that all electrodes share, in mm².</summary>
    public double SharedNoise => Noise.Shared / (Field.OhmsPerMm * Field.OhmsPerMm);

    /// <summary>Moves the waves on, and the catheters with them.</summary>
    public void PredictWaves(double seconds)
    {
        Waves.SharedNoise = Field.IsScaled ? SharedNoise : 0;
        Filter.Predict(Waves, seconds);
        if (Field.IsScaled)
        {
            Filter.Predict(Carry, seconds);
        }
    }
}
