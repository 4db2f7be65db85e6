using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// What a keyframe's readings hold besides the field and the shape: electrical noise, the local detail that lies too far from
/// the centres, and a fine error of unknown level, too small in scale for any of the model's terms. The last two are warps of
/// space, so between channels they are correlated as the channels' gradients are.
/// </summary>
internal sealed class KeyframeNoise(JointState state, CatheterBody body, KeyframeModel model)
{
    // The fine error's length in mm, the share of it that neighbours do not share, and its share in fields without a gradient.
    private const double FineLength = 8, Nugget = 0.05, Stray = 0.1;

    // The fine error's standard deviation at a level of 1, as a share of the detail's amplitude.
    private const double FineShare = 0.09;

    // A loud electrode's noise is often slow too, so its excess counts so many times.
    private const double LoudRepeats = 3;

    private readonly Vec3[] places = new Vec3[model.MostElectrodes];
    private readonly double[] repeats = new double[model.MostElectrodes];
    private readonly double[] own = new double[model.MostElectrodes];
    private readonly Matrix work = Matrix.Aligned(LocalDetail.MostCentres, model.MostElectrodes);
    private readonly Matrix fine = Matrix.Aligned(model.MostElectrodes, model.MostElectrodes);

    /// <summary>The model's electrodes in the resting heart.</summary>
    public ReadOnlySpan<Vec3> Places => places.AsSpan(0, Count);

    private int Count => model.Electrodes.Length;

    /// <summary>Follows the model's choice of electrodes.</summary>
    public void Prepare()
    {
        for (int i = 0; i < Count; i++)
        {
            places[i] = body.Positions[model.Electrodes[i]] - state.Field.HeartShift;
            own[i] = LoudRepeats * (body.Loudness[model.Electrodes[i]] - 1) * state.IndividualNoise;
            repeats[i] = Math.Sqrt(1 + state.Visits.Count(places[i], state.Time));
            for (int j = 0; j <= i; j++)
            {
                double apart = (places[i] - places[j]).LengthSquared / (2 * FineLength * FineLength);
                double correlation = i == j ? 1 : (1 - Nugget) * Math.Exp(-apart);
                fine[i, j] = fine[j, i] = FineShare * FineShare * model.Roughness[i] * model.Roughness[j] * correlation;
            }
        }

        LocalDetail detail = state.Field.Detail;
        detail.AddUnexplained(Places, model.Roughness, work.Slice(0, 0, detail.Count, Count), fine.Slice(0, 0, Count, Count));
    }

    /// <summary>Adds the electrical noise, the bending that the modes leave out, and each electrode's own error.</summary>
    public void AddKnown(Matrix covariance)
    {
        covariance.AddToDiagonal(state.KeyframeNoiseShare * state.IndividualNoise + body.Modes.Neglected / 3);
        for (int row = 0; row < covariance.Rows; row++)
        {
            covariance[row, row] += own[row % Count];
        }
    }

    public double OwnVariance(int index) => own[index];

    /// <summary>Gives one of the model's electrodes an error of its own, here and in a covariance that was already made.</summary>
    public void Distrust(int index, double variance, Matrix covariance)
    {
        own[index] += variance;
        for (int row = index; row < covariance.Rows; row += Count)
        {
            covariance[row, row] += variance;
        }
    }

    /// <summary>Adds the warps. When repeated, an error that earlier keyframes had too counts as that much larger.</summary>
    public void AddFine(Matrix covariance, double level, bool repeated)
    {
        int channels = state.MapChannels.Count;
        for (int c = 0; c < channels; c++)
        {
            for (int d = 0; d < channels; d++)
            {
                double coupling = level * (model.UniformGradient(c).Dot(model.UniformGradient(d)) + (c == d ? Stray : 0));
                for (int i = 0; i < Count; i++)
                {
                    Span<double> row = covariance.Row(c * Count + i).Slice(d * Count, Count);
                    for (int j = 0; j < row.Length; j++)
                    {
                        row[j] += coupling * fine[i, j] * (repeated ? repeats[i] * repeats[j] : 1);
                    }
                }
            }
        }
    }
}
