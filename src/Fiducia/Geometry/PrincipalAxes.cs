using Fiducia.Numerics;

namespace Fiducia.Geometry;

/// <summary>A symmetric matrix's eigenvalues, largest first, and its unit eigenvectors as the rows of a rotation matrix.</summary>
internal readonly record struct PrincipalAxes(Vec3 Values, Mat3 Axes)
{
    public static PrincipalAxes Of(in Mat3 m)
    {
        Span<double> matrix = [m[0, 0], m[0, 1], m[0, 2], m[0, 1], m[1, 1], m[1, 2], m[0, 2], m[1, 2], m[2, 2]];
        Span<double> values = stackalloc double[3], vectors = stackalloc double[9];
        SymmetricEigen.Decompose(matrix, values, vectors);
        Vec3 first = Vec3.From(vectors), second = Vec3.From(vectors[3..]);
        return new PrincipalAxes(Vec3.From(values), new Mat3(first, second, first.Cross(second)));
    }
}
