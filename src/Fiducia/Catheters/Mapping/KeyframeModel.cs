using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// One sample of one catheter as the slow filter sees it, in mm and not whitened. Electrode e reads, in each field,
/// <code>y(xₑ) + its channel's offset + the shared offset + (∂y/∂depths)(the slow filter's depths − the tracker's).</code>
/// The place xₑ is linearised about the tracker's, with the slow filter's bend and the anchorage's pose. <see cref="ByPose"/>
/// says what an error of that pose would do. Rows run over the electrodes, channel after channel.
/// </summary>
internal sealed class KeyframeModel : IMeasurementModel
{
    // An update's cost grows with its rows. A catheter that has more gives different electrodes each time.
    private const int MostRows = 200;

    private readonly JointState state;
    private readonly CatheterBody body;
    private readonly StateBlock[] blocks;
    private readonly Matrix measured, byPose, moves;
    private readonly Anchorage anchorage;
    private readonly double[] change;
    private readonly int[] used;
    private readonly Jet[] fields;
    private int count, turn;

    public KeyframeModel(JointState state, CatheterBody body, Anchorage anchorage)
    {
        (this.state, this.body, this.anchorage, fields) = (state, body, anchorage, new Jet[state.Graph.FieldCount]);
        ImpedanceField field = state.Field;
        blocks = [.. field.Weights, field.Travel, state.MapWaves.Offset, state.MapWaves.Depths, body.MapBend,
            .. body.Flaws.Blocks, field.Detail];
        used = new int[Math.Min(body.Rest.Length, MostRows / fields.Length)];
        (measured, byPose) = (new Matrix(used.Length, fields.Length), new Matrix(MostDimension, 6));
        Places = Matrix.Aligned(body.Jacobian.Rows, body.Jacobian.Columns + body.Flaws.Geometry.Dimension);
        Roughness = new double[used.Length];
        (change, moves) = (new double[body.Jacobian.Columns], new Matrix(body.Jacobian.Rows, 1));
    }

    public ReadOnlySpan<int> Electrodes => used.AsSpan(0, count);

    /// <summary>The local detail's amplitude at each of them.</summary>
    public double[] Roughness { get; }

    public int MostElectrodes => used.Length;

    public int MostDimension => used.Length * fields.Length;

    public int Dimension => count * Channels.Count;

    public ReadOnlySpan<StateBlock> Blocks => blocks;

    /// <summary>∂r/∂pose in the catheter's axes, as of the last <see cref="Evaluate"/>.</summary>
    public Matrix ByPose => byPose.RowRange(0, Dimension);

    /// <summary>How all the electrodes' places depend on that pose, the bend and the geometry's flaws: three rows each.</summary>
    public Matrix Places { get; }

    private Matrix PlacesByBend => Places.ColumnRange(6, body.Bend.Dimension);

    private Matrix PlacesByGeometry => Places.ColumnRange(body.Jacobian.Columns, body.Flaws.Geometry.Dimension);

    private Channels Channels => state.MapChannels;

    public (int Start, int Count) RowsOf(StateBlock block)
    {
        int field = Math.Max(Array.IndexOf(state.Field.Weights, block), Array.IndexOf(body.Flaws.Offsets, block));
        return Channels.AreTheFields && field >= 0 ? (field * count, count) : (0, Dimension);
    }

    /// <summary>Takes the catheter's part of a sample, for its usable electrodes.</summary>
    public void Load(ReadOnlySpan<double> ohms, ReadOnlySpan<bool> usable)
    {
        int drives = state.Graph.Drives.Count, available = usable.Count(true), wanted = Math.Min(available, used.Length);
        (count, turn) = (0, (turn + wanted) % Math.Max(1, available));
        for (int e = 0, due = turn; e < usable.Length; e++)
        {
            // The wanted ones are spread evenly over the available ones.
            due += usable[e] ? wanted : 0;
            if (usable[e] && due >= available)
            {
                (due, used[count]) = (due - available, e);
                count += Channels.Combine(ohms.Slice(e * drives, drives), 1 / state.Field.OhmsPerMm, measured.Row(count)) ? 1 : 0;
            }
        }
    }

    /// <summary>Replaces each reading's noise by the mean of the last moment's, as the tracker's fit shows it.</summary>
    public void Quieten(ImpedanceModel fitted)
    {
        Span<double> shared = stackalloc double[fields.Length];
        state.Waves.CopyNoise(shared);
        for (int i = 0; i < count; i++)
        {
            for (int c = 0; c < Channels.Count; c++)
            {
                measured[i, c] += fitted.Misfit[used[i], c] - fitted.LastingMisfit[used[i], c] - Dense.Dot(
                    Channels.FromFields(c), shared);
            }
        }
    }

    /// <summary>How a channel follows a warp of space.</summary>
    public Vec3 UniformGradient(int channel)
    {
        Vec3 sum = Vec3.Zero;
        for (int f = 0; f < fields.Length; f++)
        {
            sum += Channels.FromFields(channel)[f] * state.Field.MeanGradients[f];
        }

        return sum;
    }

    public void Evaluate(Span<double> residual, Jacobians jacobians)
    {
        Linearise();
        for (int i = 0; i < count; i++)
        {
            state.Field.Evaluate(body.Positions[used[i]], fields);
            Roughness[i] = state.Field.Roughness;
            for (int c = 0; c < Channels.Count; c++)
            {
                residual[c * count + i] = Predict(used[i], c, c * count + i, jacobians) - measured[i, c];
            }
        }
    }

    private void Linearise()
    {
        int bends = body.Bend.Dimension;
        body.Place(withJacobian: true);
        anchorage.Solve(state.Time);
        anchorage.ToOwnAxes(body.Jacobian.ColumnRange(bends, 6), Places);
        body.Jacobian.ColumnRange(0, bends).CopyTo(PlacesByBend);
        Dense.AddProduct(PlacesByBend, Places.ColumnRange(0, 6), anchorage.ByBend, -1);
        body.CopyByGeometry(PlacesByGeometry);
        for (int k = 0; k < change.Length; k++)
        {
            change[k] = k < 6 ? -anchorage.Error[k, 0] : body.MapBend.Values[k - 6] - body.Bend.Values[k - 6];
        }

        moves.Clear();
        Dense.AddProduct(moves, Places.ColumnRange(0, change.Length), new Matrix(change, change.Length, 1));
    }

    private double Predict(int electrode, int channel, int row, Jacobians jacobians)
    {
        (ImpedanceField field, SharedWaves waves, Jet sum) = (state.Field, state.MapWaves, default);
        Span<double> byDepths = [0, 0];
        ReadOnlySpan<double> shares = Channels.FromFields(channel);
        for (int f = 0; f < shares.Length; f++)
        {
            sum += shares[f] * (fields[f] + new Jet(waves.Offset.Values[f] + body.Flaws.Offsets[f].Values[electrode], default));
            field.AddByDepths(f, shares[f], byDepths);
            if (jacobians.Wanted && shares[f] != 0)
            {
                field.AddByBlocks(f, shares[f], jacobians, row);
                jacobians[waves.Offset][row, f] = jacobians[body.Flaws.Offsets[f]][row, electrode] = shares[f];
            }
        }

        CatheterBody.Along(Places.ColumnRange(0, 6), electrode, sum.Gradient, byPose.Row(row));
        if (jacobians.Wanted)
        {
            byDepths.CopyTo(jacobians[waves.Depths].Row(row));
            CatheterBody.Along(PlacesByBend, electrode, sum.Gradient, jacobians[body.MapBend].Row(row));
            CatheterBody.Along(PlacesByGeometry, electrode, sum.Gradient, jacobians[body.Flaws.Geometry].Row(row));
        }

        var move = new Vec3(moves[3 * electrode, 0], moves[3 * electrode + 1, 0], moves[3 * electrode + 2, 0]);
        return sum.Value + sum.Gradient.Dot(move) + Dense.Dot(byDepths, waves.Depths.Values) - Dense.Dot(byDepths, field.Depths);
    }
}
