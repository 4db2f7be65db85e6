using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>
/// The error of a sensor at the true pose (p, R): e = Σₘ dₘ(R) Σₖ cₘₖ sₖ(p). The dₘ are the direction basis, the sₖ the
/// place basis, and each cₘₖ holds a shift and a turn. A direction function may use just the first few sₖ, or none.
/// </summary>
internal class ErrorField
{
    private static readonly int Lanes = Vector<double>.Count;

    // For each direction function, vectors of consecutive k: the six components of one, then of the next.
    private readonly Vector<double>[][] packed;

    /// <summary>Takes a matrix for each direction function, with a row for each place term and six columns.</summary>
    public ErrorField(SampledBox box, PlaceBasis places, IDirectionBasis directions, IReadOnlyList<Matrix> coefficients,
        Freedom freedom)
    {
        (Box, Places, Directions, Coefficients, Freedom) = (box, places, directions, coefficients, freedom);
        packed = [.. coefficients.Select(Pack)];
    }

    public SampledBox Box { get; }

    public PlaceBasis Places { get; }

    public IDirectionBasis Directions { get; }

    public IReadOnlyList<Matrix> Coefficients { get; }

    public Freedom Freedom { get; }

    public Freedom Needs => Directions.Needs;

    public int Terms => Coefficients.Sum(block => block.Rows);

    public PoseError ErrorAt(in Pose truth)
    {
        Span<double> weights = stackalloc double[Directions.Count];
        Directions.Evaluate(truth.Rotation, weights);
        PoseError error = Sum(Box.Coordinates(truth.Position), weights);
        if (Freedom != Freedom.Axis)
        {
            return error;
        }

        Vec3 axis = truth.Rotation.AxisZ;
        return error with { Turn = error.Turn - error.Turn.Dot(axis) * axis };
    }

    /// <summary>The double sum, several k at a time. <see cref="PlainErrorField"/> spells it out.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected virtual PoseError Sum(Vec3 coordinates, ReadOnlySpan<double> weights)
    {
        Span<Vector<double>> terms = stackalloc Vector<double>[Vectors(Places.Count)];
        Places.Evaluate(coordinates, MemoryMarshal.Cast<Vector<double>, double>(terms));
        Vector<double> x = default, y = default, z = default, aboutX = default, aboutY = default, aboutZ = default;
        for (int m = 0; m < packed.Length; m++)
        {
            ReadOnlySpan<Vector<double>> c = weights[m] == 0 ? default : packed[m];
            var weight = new Vector<double>(weights[m]);
            for (int k = 0; c.Length >= PoseError.Size; k++, c = c[PoseError.Size..])
            {
                Vector<double> term = weight * terms[k];
                x = Vector.MultiplyAddEstimate(term, c[0], x);
                y = Vector.MultiplyAddEstimate(term, c[1], y);
                z = Vector.MultiplyAddEstimate(term, c[2], z);
                aboutX = Vector.MultiplyAddEstimate(term, c[3], aboutX);
                aboutY = Vector.MultiplyAddEstimate(term, c[4], aboutY);
                aboutZ = Vector.MultiplyAddEstimate(term, c[5], aboutZ);
            }
        }

        return new PoseError(
            new Vec3(Vector.Sum(x), Vector.Sum(y), Vector.Sum(z)),
                new Vec3(Vector.Sum(aboutX), Vector.Sum(aboutY), Vector.Sum(aboutZ)));
    }

    private static int Vectors(int count) => (count + Lanes - 1) / Lanes;

    private static Vector<double>[] Pack(Matrix block)
    {
        var vectors = new Vector<double>[Vectors(block.Rows) * PoseError.Size];
        Span<double> values = MemoryMarshal.Cast<Vector<double>, double>(vectors.AsSpan());
        for (int k = 0; k < block.Rows; k++)
        {
            for (int component = 0; component < PoseError.Size; component++)
            {
                values[(k / Lanes * PoseError.Size + component) * Lanes + k % Lanes] = block[k, component];
            }
        }

        return vectors;
    }
}
