using Fiducia.Geometry;
using Fiducia.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Fiducia.Catheters;

/// <summary>
/// The few ways in which a catheter's arms deform, from its geometry alone. Each segment of an arm turns by a rotation vector
/// θ(u) at the share u of the arm's length. Random curvature makes θ a Brownian motion in u, whose leading components are
/// sin(kπu)/k for k = ½, 1½, …. One such θ is common to all arms and each arm adds its own. Besides, an arm that
/// spreads away from the others folds at its root, and the unseen lead-in to its first electrode gives.
/// The combinations that move the electrodes most are kept, scaled so that a unit of each moves them by 1 mm RMS. For a
/// catheter with a <see cref="PresetCurve"/>, the last mode tightens that.
/// </summary>
internal sealed class BendingModes
{
    private const int Components = 5, MostModes = 64;

    // Radians at an arm's tip: common to all arms, of an arm that is held by the others, and of a free one. Then at a free root.
    private const double CommonBend = 0.3, HeldBend = 0.1, FreeBend = 0.4, Fold = 0.6;

    // Shares: of a preset curve, of a free lead-in, of a free arm's chords, and of a lead-in at a right angle to its arm.
    private const double Tightening = 0.15, FreeGive = 0.2, Slack = 0.1, KinkGive = 0.02;

    // An arm is free when its tip lies this many times as far from the other arms as its first electrode does.
    private const double Spreading = 1.5;

    // The RMS movement in mm below which a mode is dropped.
    private const double LeastMovement = 0.025;

    private readonly Vec3[] rest;

    public BendingModes(Catheter catheter)
    {
        Dictionary<string, int> places = catheter.Electrodes.Index().ToDictionary(e => e.Item.Name, e => e.Index);
        Arms = [.. catheter.Arms.Where(arm => arm.Count > 0).Select(arm => arm.Select(name => places[name]).ToArray())];
        (rest, Segments) = ([.. catheter.Electrodes.Select(electrode => electrode.Position)], new Vec3[places.Count]);
        foreach (int[] arm in Arms)
        {
            for (int j = 0; j < arm.Length; j++)
            {
                Segments[arm[j]] = rest[arm[j]] - (j == 0 ? Vec3.Zero : rest[arm[j - 1]]);
            }
        }

        Matrix<double> changes = CreateMatrix.DenseOfColumnArrays(Candidates());
        Matrix<double> moves = CreateMatrix.DenseOfColumnArrays(changes.ToColumnArrays().Select(Movement));
        var principal =
            moves.TransposeThisAndMultiply(moves).Divide(Math.Max(1, Arms.Sum(arm => arm.Length))).Evd(Symmetricity.Symmetric);
        int[] kept = [.. Enumerable.Range(0, moves.ColumnCount).Reverse()
            .Where(k => principal.EigenValues[k].Real > LeastMovement * LeastMovement).Take(MostModes)];
        Sigmas = [.. kept.Select(k => Math.Sqrt(principal.EigenValues[k].Real))];
        Neglected = Math.Max(0, principal.EigenValues.Sum().Real - Sigmas.Sum(sigma => sigma * sigma));
        Curve = new PresetCurve(Arms, Segments);
        if (Curve.IsCurved)
        {
            TighteningPerMm = 1 / Statistics.Rms(Arms.SelectMany(arm => arm.Select((_, j) =>
                arm.Take(j + 1).Aggregate(Vec3.Zero, (move, e) => move + Curve.At(e, 0).Rate).Length)));
            Sigmas = [.. Sigmas, Tightening / TighteningPerMm];
        }

        var modes = new Matrix(changes.RowCount, Sigmas.Length);
        for (int mode = 0; mode < kept.Length; mode++)
        {
            Vector<double> column = changes * principal.EigenVectors.Column(kept[mode]) / Sigmas[mode];
            Dense.Transpose(new Matrix([.. column], 1, column.Count), modes.ColumnRange(mode, 1));
        }

        (Turns, Stretches) = (modes.RowRange(0, 3 * rest.Length), modes.RowRange(3 * rest.Length, rest.Length));
    }

    /// <summary>Each arm's electrodes, outward.</summary>
    public int[][] Arms { get; }

    /// <summary>For each electrode on an arm, the step to it from the one before, or from the origin, at rest.</summary>
    public Vec3[] Segments { get; }

    /// <summary>Three rows an electrode and a column a mode: the rotation vector of its segment.</summary>
    public Matrix Turns { get; }

    /// <summary>A row an electrode and a column a mode: how many mm its segment lengthens.</summary>
    public Matrix Stretches { get; }

    public PresetCurve Curve { get; }

    /// <summary>The curve's κ for a unit of the last mode; 0 without a curve.</summary>
    public double TighteningPerMm { get; }

    /// <summary>How far each mode is expected to go, in mm, before the catheter has been seen.</summary>
    public double[] Sigmas { get; }

    /// <summary>The mean squared movement, in mm², of the modes that were dropped.</summary>
    public double Neglected { get; }

    /// <summary>The unit vector along an electrode's segment at rest, or along the shaft if it has none.</summary>
    private Vec3 Tangent(int electrode) => Segments[electrode].Length > 0 ? Segments[electrode].Normalized() : Vec3.UnitZ;

    // Independent changes of one standard deviation: each holds the segments' turns, and then their stretches.
    private IEnumerable<double[]> Candidates()
    {
        for (int i = 0; i < 3 * Components; i++)
        {
            yield return Turning(Arms, (arm, j) => CommonBend * Curvature(arm, j, i));
        }

        foreach (int[] arm in Arms)
        {
            bool free = IsFree(arm);
            double kink = arm.Length > 1 ? Tangent(arm[0]).Cross(Tangent(arm[1])).LengthSquared : 0;
            double give = free ? FreeGive : KinkGive * kink;
            for (int i = 0; i < 3 * Components; i++)
            {
                yield return Turning([arm], (_, j) => (free ? FreeBend : HeldBend) * Curvature(arm, j, i));
            }

            for (int axis = 0; axis < 3; axis++)
            {
                yield return Turning([arm], (_, _) => (free ? Fold : 0) * Vec3.Unit(axis));
                yield return Turning([arm], (_, j) => (j == 0 ? give : 0) * Vec3.Unit(axis));
            }

            double[] stretch = new double[4 * rest.Length];
            stretch[3 * rest.Length + arm[0]] = give * Segments[arm[0]].Length;
            yield return stretch;

            // A soft arm may curl between its electrodes, which shortens the chords.
            double[] slack = new double[4 * rest.Length];
            Array.ForEach(arm, e => slack[3 * rest.Length + e] = (free ? Slack : 0) * Segments[e].Length);
            yield return slack;
        }
    }

    private double[] Turning(int[][] arms, Func<int[], int, Vec3> turn)
    {
        double[] change = new double[4 * rest.Length];
        foreach (int[] arm in arms)
        {
            for (int j = 0; j < arm.Length; j++)
            {
                turn(arm, j).CopyTo(change.AsSpan(3 * arm[j]));
            }
        }

        return change;
    }

    // One axis of one component of the Brownian motion, at the middle of a segment.
    private Vec3 Curvature(int[] arm, int j, int candidate)
    {
        double length = Math.Max(1e-9, arm.Sum(e => Segments[e].Length)), wave = (candidate / 3 + 0.5) * Math.PI;
        double along = arm.Take(j + 1).Sum(e => Segments[e].Length) - 0.5 * Segments[arm[j]].Length;
        return Math.Sqrt(2) * Math.Sin(wave * along / length) / wave * Vec3.Unit(candidate % 3);
    }

    private bool IsFree(int[] arm)
    {
        double Gap(int e) => Arms.Where(other => other != arm).SelectMany(other => other).Min(other => rest[other].DistanceTo(rest[e]));
        return Arms.Length > 1 && Gap(arm[^1]) > Spreading * Gap(arm[0]);
    }

    // The electrodes' movements under a change, to first order.
    private double[] Movement(double[] change)
    {
        double[] moves = new double[3 * rest.Length];
        foreach (int[] arm in Arms)
        {
            Vec3 move = Vec3.Zero;
            foreach (int e in arm)
            {
                move += Vec3.From(change.AsSpan(3 * e)).Cross(Segments[e]) + change[3 * rest.Length + e] * Tangent(e);
                move.CopyTo(moves.AsSpan(3 * e));
            }
        }

        return moves;
    }
}
