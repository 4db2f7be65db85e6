using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// One catheter's impedances. Electrode e reads, in each field,
/// <code>y(xₑ) + its channel's offset + shared offset + local error + εₑ + noise,   cov(εᵢ, εⱼ) = a exp(−|xᵢ − xⱼ|² / 2ℓ²).</code>
/// The noise covariance over the electrodes is the same in every field, so it is factored once and whitens them all.
/// Rows run over the electrodes, channel after channel.
/// </summary>
internal sealed class ImpedanceModel : IMeasurementModel
{
    /// <summary>In seconds: what <see cref="LastingMisfit"/> averages over. A catheter moves about a mm in it.</summary>
    public const double MisfitMemory = 0.04;

    // ℓ in mm. The error lasts for some seconds while the filter takes it as white, so a is its variance times the samples in them.
    private const double ErrorLength = 6, Persistence = 0.25;

    // Error that neighbours do not share, as multiples of: the bending that the modes leave out, the catheter's model error,
    // and the electrode's own misfit, by which one that touches the wall yields to the rest.
    private const double NeglectedShare = 2, WhiteShare = 0.01, OwnShare = 0.1, OwnMemory = 0.1;

    // A doubt that a keyframe casts on an electrode holds until the next, for about so many samples.
    private const double DoubtRepeats = 25;

    private readonly CatheterBody body;
    private readonly ImpedanceField field;
    private readonly SharedWaves waves;
    private readonly Channels channels;
    private readonly StateBlock[] blocks;
    private readonly Matrix kernel, factor, byDepths;
    private readonly Scratch rowSpace = new();
    private readonly int[] used;
    private readonly double[] ownMisfits;
    private readonly Jet[] fields, evaluated;
    private readonly Vec3[] placesThen;
    private readonly double[] depthsThen = new double[2];
    private int count;
    private uint reviewedDrives;

    public ImpedanceModel(CatheterBody body, ImpedanceField field, SharedWaves waves, Channels channels)
    {
        (this.body, this.field, this.waves, this.channels) = (body, field, waves, channels);
        int electrodes = body.Rest.Length;
        blocks = [waves.Offset, waves.Depths, body.LocalError, .. body.ShapeBlocks];
        (used, fields) = (new int[electrodes], new Jet[field.Weights.Length]);
        (Measured, Misfit) = (new Matrix(electrodes, fields.Length), new Matrix(electrodes, fields.Length));
        (Expected, LastingMisfit) = (new Matrix(electrodes, fields.Length), new Matrix(electrodes, fields.Length));
        (evaluated, byDepths) = (new Jet[electrodes * fields.Length], new Matrix(electrodes * fields.Length, 2));
        (placesThen, ownMisfits) = (new Vec3[electrodes], new double[electrodes]);
        (kernel, factor) = (new Matrix(electrodes, electrodes), Matrix.Aligned(electrodes, electrodes));
        for (int i = 0; i < electrodes; i++)
        {
            for (int j = 0; j < electrodes; j++)
            {
                kernel[i, j] = Math.Exp(-(body.Rest[i] - body.Rest[j]).LengthSquared / (2 * ErrorLength * ErrorLength));
            }
        }

        // The error's mean over the catheter is the local error state, so it is taken out of the kernel.
        double[] means = [.. Enumerable.Range(0, electrodes).Select(i => kernel.Row(i).ToArray().Average())];
        double mean = means.Average();
        for (int i = 0; i < electrodes; i++)
        {
            for (int j = 0; j < electrodes; j++)
            {
                kernel[i, j] += mean - means[i] - means[j];
            }
        }
    }

    /// <summary>The sample: a row an electrode and a column a channel, in mm.</summary>
    public Matrix Measured { get; }

    /// <summary>Predicted less measured, as of the last <see cref="Compare"/>.</summary>
    public Matrix Misfit { get; }

    /// <summary>The predicted fields, a row an electrode, as of the last <see cref="Compare"/>.</summary>
    public Matrix Expected { get; }

    /// <summary>The fitted misfit's mean over the last moment, which leaves out most of the noise.</summary>
    public Matrix LastingMisfit { get; }

    public int Dimension => count * channels.Count;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    /// <summary>Chooses the electrodes and factors their noise, given variances in mm² and the time between samples.</summary>
    public void Select(ReadOnlySpan<bool> electrodes, double electricalNoise, double modelError, double seconds)
    {
        double repeats = Math.Max(1, Persistence / Math.Max(seconds, 1e-4));
        double white = repeats * (NeglectedShare * body.Modes.Neglected / fields.Length + WhiteShare * modelError);
        count = 0;
        for (int e = 0; e < electrodes.Length; e++)
        {
            if (electrodes[e])
            {
                used[count++] = e;
            }
        }

        for (int i = 0; i < count; i++)
        {
            for (int j = i; j < count; j++)
            {
                factor[i, j] = repeats * modelError * kernel[used[i], used[j]];
            }

            double own = repeats * OwnShare * ownMisfits[used[i]] + DoubtRepeats * body.Doubts[used[i]];
            factor[i, i] += electricalNoise * body.Loudness[used[i]] + white + own;
        }

        count = Cholesky.TryFactor(factor.Slice(0, 0, count, count)) ? count : 0;
    }

    /// <summary>Places the catheter, evaluates the field there, and updates <see cref="Misfit"/> for every electrode.</summary>
    public void Compare()
    {
        body.Place(withJacobian: false);
        field.Depths.CopyTo(depthsThen, 0);
        body.Positions.CopyTo(placesThen, 0);
        byDepths.Clear();
        for (int e = 0; e < Measured.Rows; e++)
        {
            field.Evaluate(body.Positions[e], evaluated.AsSpan(e * fields.Length, fields.Length));
            for (int f = 0; f < fields.Length; f++)
            {
                field.AddByDepths(f, 1, byDepths.Row(e * fields.Length + f));
            }
        }

        FindMisfits();
    }

    private void FindMisfits()
    {
        for (int e = 0; e < Measured.Rows; e++)
        {
            Predict(e);
            for (int f = 0; f < fields.Length; f++)
            {
                Expected[e, f] = fields[f].Value;
            }

            for (int c = 0; c < channels.Count; c++)
            {
                Misfit[e, c] = channels.Of(c, fields).Value - Measured[e, c];
            }
        }
    }

    /// <summary>After an update: compares again, and returns the mean square misfit of the chosen electrodes beyond the noise.</summary>
    public double ReviewFit(double electricalNoise, double seconds)
    {
        body.Place(withJacobian: false);
        FindMisfits();
        (double sum, int trusted) = (0, 0);
        double share = reviewedDrives == channels.Drives ? Math.Min(1, seconds / MisfitMemory) : 1;
        reviewedDrives = channels.Drives;
        foreach (int e in used.AsSpan(0, count))
        {
            ReadOnlySpan<double> misfit = Misfit.Row(e)[..channels.Count];
            Span<double> lasting = LastingMisfit.Row(e)[..channels.Count];
            Dense.Scale(lasting, 1 - share);
            Dense.AddScaled(lasting, misfit, share);
            double excess = Dense.Dot(misfit, misfit) / misfit.Length - electricalNoise * body.Loudness[e];
            ownMisfits[e] = double.MaxNumber(0, double.Lerp(ownMisfits[e], excess, Math.Min(0.5, seconds / OwnMemory)));
            (sum, trusted) = body.Doubts[e] > 0 || body.Loudness[e] > 3 ? (sum, trusted) : (sum + excess, trusted + 1);
        }

        return sum / Math.Max(1, trusted);
    }

    /// <summary>
    /// The move along a direction that best explains an electrode's misfit, and the share of its square that it explains.
    /// </summary>
    public (double Length, double Share) SlideAlong(int electrode, Vec3 direction)
    {
        Predict(electrode);
        (double slopes, double product) = (0, 0);
        ReadOnlySpan<double> misfit = Misfit.Row(electrode)[..channels.Count];
        for (int c = 0; c < misfit.Length; c++)
        {
            double slope = channels.Of(c, fields).Gradient.Dot(direction);
            (slopes, product) = (slopes + slope * slope, product + slope * misfit[c]);
        }

        return (-product / slopes, product * product / (slopes * Dense.Dot(misfit, misfit)));
    }

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        // A row an electrode: [1 | for each channel: misfit, ∂/∂depths, ∂/∂shape], so that one solve whitens everything.
        int shape = body.Jacobian.Columns, width = 3 + shape;
        Matrix rows = rowSpace.Take(count, 1 + channels.Count * width);
        body.Place(withJacobian: true);
        for (int i = 0; i < count; i++)
        {
            Predict(used[i]);
            rows[i, 0] = 1;
            for (int c = 0; c < channels.Count; c++)
            {
                Span<double> part = rows.Row(i).Slice(1 + c * width, width);
                Jet predicted = channels.Of(c, fields);
                (part[0], part[1], part[2]) = (predicted.Value - Measured[used[i], c], 0, 0);
                ReadOnlySpan<double> shares = channels.FromFields(c);
                for (int f = channels.AreTheFields ? c : 0; f < (channels.AreTheFields ? c + 1 : shares.Length); f++)
                {
                    int k = used[i] * fields.Length + f;
                    (part[1], part[2]) = (part[1] + shares[f] * byDepths[k, 0], part[2] + shares[f] * byDepths[k, 1]);
                }

                body.Along(used[i], predicted.Gradient, part[3..]);
            }
        }

        Cholesky.SolveTransposed(factor, rows);
        for (int c = 0; c < channels.Count; c++)
        {
            for (int i = 0; i < count; i++)
            {
                residual[c * count + i] = rows[i, 1 + c * width];
            }

            if (jacobians.Wanted)
            {
                Scatter(c, rows, rows.ColumnRange(2 + c * width, width - 1), jacobians);
            }
        }
    }

    // Within one step an electrode moves so little that the fields are linear about where they were evaluated.
    private void Predict(int electrode)
    {
        Vec3 move = body.Positions[electrode] - placesThen[electrode];
        (double breath, double beat) = (field.Depths[0] - depthsThen[0], field.Depths[1] - depthsThen[1]);
        for (int f = 0, k = electrode * fields.Length; f < fields.Length; f++, k++)
        {
            double change = evaluated[k].Gradient.Dot(move) + byDepths[k, 0] * breath + byDepths[k, 1] * beat;
            double own = body.Flaws.Offsets[f].Values[electrode] - body.KnownErrors[electrode, f];
            fields[f] = evaluated[k] + new Jet(change + waves.Offset.Values[f] + body.LocalError.Values[f] + own, default);
        }
    }

    private void Scatter(int channel, Matrix ones, Matrix derivatives, Jacobians jacobians)
    {
        int start = channel * count;
        derivatives.ColumnRange(0, 2).CopyTo(jacobians[waves.Depths].RowRange(start, count));
        derivatives.ColumnRange(2, body.Bend.Dimension).CopyTo(jacobians[body.Bend].RowRange(start, count));
        derivatives.ColumnRange(2 + body.Bend.Dimension, 6).CopyTo(jacobians[body.Pose].RowRange(start, count));
        Matrix byShared = jacobians[waves.Offset], byLocal = jacobians[body.LocalError];
        ReadOnlySpan<double> shares = channels.FromFields(channel);
        for (int f = 0; f < shares.Length; f++)
        {
            for (int i = 0; shares[f] != 0 && i < count; i++)
            {
                byShared[start + i, f] = byLocal[start + i, f] = shares[f] * ones[i, 0];
            }
        }
    }
}
