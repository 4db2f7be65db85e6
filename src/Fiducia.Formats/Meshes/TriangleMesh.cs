using Fiducia.Geometry;

namespace Fiducia.Formats.Meshes;

/// <summary>A surface in the file's own coordinates. Each triangle is three indices into the vertices.</summary>
internal sealed class TriangleMesh
{
    public List<Vec3> Vertices { get; } = [];

    public List<int> Corners { get; } = [];

    public int TriangleCount => Corners.Count / 3;

    /// <summary>Adds a convex polygon as a fan of triangles.</summary>
    public void AddPolygon(params ReadOnlySpan<int> corners)
    {
        for (int i = 2; i < corners.Length; i++)
        {
            Corners.AddRange(corners[0], corners[i - 1], corners[i]);
        }
    }

    /// <summary>Adds a strip, turning every second triangle so that all face the same way.</summary>
    public void AddStrip(ReadOnlySpan<int> corners)
    {
        for (int i = 2; i < corners.Length; i++)
        {
            Corners.AddRange(corners[i - 2 + i % 2], corners[i - 1 - i % 2], corners[i]);
        }
    }
}
