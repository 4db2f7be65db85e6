using Fiducia.Estimation;

namespace Fiducia.Catheters;

/// <summary>
/// Everything that is estimated, and the filter over it. The catheters, the breath and the patient frame are fast; the
/// fields' weights and their drift are slow.
/// </summary>
internal sealed class JointState
{
    public JointState(StudySetup setup, int order)
    {
        GaussianState fast = new(), slow = new();
        Graph = new DriveGraph(setup.Drives);
        Channels = new Channels(Graph);
        Noise = new ElectricalNoise(setup.Electrodes.Count(), setup.Drives.Count);
        Field = new ImpedanceField(slow, Graph.FieldCount, order);
        Drift = new FieldDrift(slow, Field);
        Frame = new PatientFrame(fast, setup.Reference, Log);
        Breathing = new Breathing(fast, Graph.FieldCount);
        Bodies = [.. setup.Catheters.Select(catheter => new CatheterBody(fast, catheter, Graph.FieldCount))];
        Filter = new TwoStageFilter(fast, slow);
    }

    public TwoStageFilter Filter { get; }

    /// <summary>The time that the fast state refers to, in seconds.</summary>
    public double Time { get; set; } = double.NegativeInfinity;

    public DriveGraph Graph { get; }

    public Channels Channels { get; }

    public ElectricalNoise Noise { get; }

    public ImpedanceField Field { get; }

    public FieldDrift Drift { get; }

    public PatientFrame Frame { get; }

    public Breathing Breathing { get; }

    public CatheterBody[] Bodies { get; }

    public VisitMap Visits { get; } = new();

    public EventLog Log { get; } = new();

    /// <summary>Each electrode's own electrical noise, in mm². No amplifier is believed to be better than 20 µm.</summary>
    public double IndividualNoise => Math.Max(Field.IsScaled ? 4e-4 : 0, Noise.Individual / (Field.OhmsPerMm * Field.OhmsPerMm));

    public double SharedNoise => Noise.Shared / (Field.OhmsPerMm * Field.OhmsPerMm);
}
