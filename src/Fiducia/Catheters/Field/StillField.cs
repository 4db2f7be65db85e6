using Fiducia.Estimation;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>A saved field of harmonics alone, in a heart that neither moves nor beats: the form of version 1.</summary>
internal static class StillField
{
    // In mm: what such a field missed where it was learned.
    private const double DetailAmplitude = 0.25;

    /// <summary>The same field in today's form, with all that it lacks unknown. Its values lack the heartbeat's weights.</summary>
    public static LearnedField Extend(LearnedField still, Matrix covariance)
    {
        var state = new FieldState(still.Drives, still.Order, centres: 0);
        ImpedanceField field = state.Field;
        (field.Origin, field.OhmsPerMm, field.Detail.Scale) =
            (still.Origin, still.OhmsPerMm, DetailScale.OfHeart with { Amplitude = DetailAmplitude });
        field.ForgetWeights(state.Slow);

        // Where each saved value lies among the drift's blocks.
        ReadOnlySpan<StateBlock> blocks = state.Drift.Blocks;
        int terms = field.Weights[0].Dimension, kept = terms - ImpedanceField.RhythmTermCount(still.Order);
        double[] values = new double[blocks.StoredSize()];
        int[] places = [.. Enumerable.Range(0, values.Length - field.Travel.Dimension).Where(
            i => i >= field.Weights.Length * terms || i % terms < kept)];
        var whole = new Matrix(values.Length, values.Length);
        state.Slow.CopyMarginal(blocks, whole);
        for (int i = 0; i < places.Length; i++)
        {
            values[places[i]] = still.Values[i];
            for (int j = 0; j < places.Length; j++)
            {
                whole[places[i], places[j]] = covariance[i, j];
            }
        }

        blocks.Restore(values);
        state.Slow.SetMarginal(blocks, whole);
        field.ForgetTravel(state.Slow);
        LearnedField extended = state.Save(still.Region);
        return new LearnedField(extended) { UnlearnedDrives = still.UnlearnedDrives, Rhythms = [still.Rhythms[0], extended.Rhythms[1]] };
    }
}
