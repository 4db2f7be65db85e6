using Fiducia.Geometry;
using Fiducia.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Fiducia.Catheters;

/// <summary>The plane that best fits each field over some pairs. It gives a calibration its origin, its scale and its axes.</summary>
internal sealed class LinearField
{
    private readonly DriveGraph graph;

    /// <exception cref="FiduciaException">The readings do not vary in three directions.</exception>
    public LinearField(DriveGraph graph, IReadOnlyList<CalibrationPair> pairs)
    {
        // The weakest direction's gradient must be this share of the mean.
        const double Weakest = 0.03;
        this.graph = graph;
        Region = pairs.Aggregate(default(RunningSpread), (spread, pair) => spread.With(pair.Place, 1));
        double[][] raw = [.. pairs.Select(pair => Fields(pair.Reading))];
        double[] levels = [.. Enumerable.Range(0, graph.FieldCount).Select(f => raw.Average(fields => fields[f]))];
        Vec3[] gradients = [.. levels.Select((level, f) => Region.Covariance.Inverse()
            * Vec3.Mean([.. pairs.Select((pair, i) => (raw[i][f] - level) * (pair.Place - Region.Centre))]))];
        OhmsPerMm = Math.Sqrt(gradients.Sum(gradient => gradient.LengthSquared) / 3);
        (Levels, Gradients) = ([.. levels.Select(level => level / OhmsPerMm)], [.. gradients.Select(gradient => gradient / OhmsPerMm)]);
        Mat3 normal = Gradients.Aggregate(default(Mat3), (sum, gradient) => sum + Mat3.Outer(gradient, gradient));
        if (!(double.IsFinite(normal.Trace) && PrincipalAxes.Of(normal).Values.Z > Weakest * Weakest))
        {
            throw new FiduciaException("The channels do not tell all three directions apart: along one of them, none changes. "
                + "Check that each row's readings belong to its place, and that three independent channels were recorded.");
        }

        var matrix = CreateMatrix.DenseOfRowArrays(Gradients.Select(gradient => gradient.ToArray()));
        ToWarp = matrix.PseudoInverse();
        Aside = CreateMatrix.DenseIdentity<double>(Levels.Length) - matrix * ToWarp;
    }

    public RunningSpread Region { get; }

    public double OhmsPerMm { get; } = 1;

    /// <summary>The fields at the region's centre.</summary>
    public double[] Levels { get; }

    /// <summary>G, a row a field.</summary>
    public Vec3[] Gradients { get; }

    /// <summary>G⁺, which turns a change of the fields into the move that would cause it.</summary>
    public Matrix<double> ToWarp { get; }

    /// <summary>I − GG⁺, which leaves the part of a change that no move would cause.</summary>
    public Matrix<double> Aside { get; }

    /// <summary>A reading's independent fields, in mm.</summary>
    public double[] Fields(ReadOnlySpan<double> reading)
    {
        double[] fields = new double[graph.FieldCount];
        for (int d = 0; d < reading.Length; d++)
        {
            Dense.AddScaled(fields, graph.FieldsToDrives.Row(d), reading[d] / OhmsPerMm);
        }

        return fields;
    }

    /// <summary>What the planes leave of a pair's fields.</summary>
    public Vector<double> Remainder(CalibrationPair pair) => CreateVector.DenseOfEnumerable(
        Fields(pair.Reading).Select((value, f) => value - Levels[f] - Gradients[f].Dot(pair.Place - Region.Centre)));
}
