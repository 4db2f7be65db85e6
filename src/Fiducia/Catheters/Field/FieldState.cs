using Fiducia.Estimation;

namespace Fiducia.Catheters;

/// <summary>A field and its drift in a state of their own, apart from any catheter.</summary>
internal sealed class FieldState
{
    public FieldState(IReadOnlyList<Drive> drives, int order, int centres)
    {
        Graph = new DriveGraph(drives);
        Field = new ImpedanceField(Slow, Graph.FieldCount, order);
        Drift = new FieldDrift(Slow, Field);
        Slow.Reserve(Slow.Dimension + 3 * centres);
        Slow.Add(Field.Detail, 0);
    }

    public GaussianState Slow { get; } = new();

    public DriveGraph Graph { get; }

    public ImpedanceField Field { get; }

    public FieldDrift Drift { get; }

    /// <summary>Saves it with nothing known of the breath and the heartbeat.</summary>
    public LearnedField Save(RunningSpread region) =>
        LearnedField.Of(Graph, Field, Drift, Slow, [Rhythm.Breath(Graph.FieldCount), Rhythm.Beat(Graph.FieldCount)], region);
}
