using Fiducia.Geometry;
using Fiducia.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Fiducia.Catheters;

/// <summary>
/// The few ways in which a catheter's arms bend, from its geometry alone. Each segment of an arm turns by a rotation vector
/// θ(u) at the share u of the arm's length. Random curvature makes θ a Brownian motion in u, whose leading components are
/// sin(kπu)/k for k = ½, 1½, …. One such θ is common to all arms and each arm adds its own. The combinations that move
/// the electrodes most are kept, scaled so that a unit of each moves them by 1 mm RMS.
/// </summary>
internal sealed class BendingModes
{
    private const int Components = 5, MostModes = 64;

    // Radians at an arm's tip, and the RMS movement in mm below which a mode is dropped.
    private const double CommonBend = 0.3, OwnBend = 0.1, LeastMovement = 0.025;

    public BendingModes(Catheter catheter)
    {
        Dictionary<string, int> places = catheter.Electrodes.Index().ToDictionary(e => e.Item.Name, e => e.Index);
        Arms = [.. catheter.Arms.Where(arm => arm.Count > 0).Select(arm => arm.Select(name => places[name]).ToArray())];
        Segments = new Vec3[places.Count];
        foreach (int[] arm in Arms)
        {
            for (int j = 0; j < arm.Length; j++)
            {
                Segments[arm[j]] = catheter.Electrodes[arm[j]].Position - (j == 0 ? Vec3.Zero : catheter.Electrodes[arm[j - 1]].Position);
            }
        }

        (Matrix<double> turns, Matrix<double> moves) = Candidates();
        var principal = moves.TransposeThisAndMultiply(moves).Divide(Math.Max(1, Arms.Sum(arm => arm.Length))).Evd(Symmetricity.Symmetric);
        int[] kept = [.. Enumerable.Range(0, moves.ColumnCount).Reverse()
            .Where(k => principal.EigenValues[k].Real > LeastMovement * LeastMovement).Take(MostModes)];
        Sigmas = [.. kept.Select(k => Math.Sqrt(principal.EigenValues[k].Real))];
        Neglected = Math.Max(0, principal.EigenValues.Sum().Real - Sigmas.Sum(sigma => sigma * sigma));
        Turns = new Matrix(turns.RowCount, kept.Length);
        for (int mode = 0; mode < kept.Length; mode++)
        {
            Vector<double> column = turns * principal.EigenVectors.Column(kept[mode]) / Sigmas[mode];
            Dense.Transpose(new Matrix([.. column], 1, column.Count), Turns.ColumnRange(mode, 1));
        }
    }

    /// <summary>Each arm's electrodes, outward.</summary>
    public int[][] Arms { get; }

    /// <summary>For each electrode on an arm, the step to it from the one before, or from the origin, at rest.</summary>
    public Vec3[] Segments { get; }

    /// <summary>Three rows an electrode and a column a mode: the rotation vector of its segment.</summary>
    public Matrix Turns { get; }

    /// <summary>How far each mode is expected to go, in mm, before the catheter has been seen.</summary>
    public double[] Sigmas { get; }

    /// <summary>The mean squared movement, in mm², of the modes that were dropped.</summary>
    public double Neglected { get; }

    // A column for each axis of each component of each θ: the segments' turns, and the electrodes' first-order movements.
    private (Matrix<double> Turns, Matrix<double> Moves) Candidates()
    {
        Matrix<double> turns = CreateMatrix.Dense<double>(3 * Segments.Length, 3 * Components * (Arms.Length + 1)), moves = turns.Clone();
        for (int a = 0; a < Arms.Length; a++)
        {
            for (int i = 0; i < 3 * Components; i++)
            {
                Fill(Arms[a], i, i, CommonBend);
                Fill(Arms[a], i, 3 * Components * (a + 1) + i, OwnBend);
            }
        }

        return (turns, moves);

        void Fill(int[] arm, int candidate, int column, double bend)
        {
            double length = Math.Max(1e-9, arm.Sum(e => Segments[e].Length)), along = 0, wave = (candidate / 3 + 0.5) * Math.PI;
            Vec3 move = Vec3.Zero;
            foreach (int e in arm)
            {
                along += Segments[e].Length;
                Vec3 turn = bend * Math.Sqrt(2) * Math.Sin(wave * along / length) / wave * Vec3.Unit(candidate % 3);
                move += turn.Cross(Segments[e]);
                for (int axis = 0; axis < 3; axis++)
                {
                    (turns[3 * e + axis, column], moves[3 * e + axis, column]) = (turn[axis], move[axis]);
                }
            }
        }
    }
}
