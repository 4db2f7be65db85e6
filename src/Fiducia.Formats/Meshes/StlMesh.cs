using System.Buffers.Binary;
using Fiducia.Geometry;

namespace Fiducia.Formats.Meshes;

/// <summary>STL repeats each vertex in every triangle. Equal ones are merged, so that the surface shades smoothly.</summary>
internal static class StlMesh
{
    // 80 bytes of text and a count; then a normal, three vertices and two spare bytes for each triangle.
    private const int HeaderSize = 84, TriangleSize = 50, VectorSize = 12;

    // Some writers pad the end. Text in place of the count would promise gigabytes.
    private const int MaxPadding = 1024;

    public static bool IsBinary(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= HeaderSize && bytes.Length - HeaderSize - TriangleSize * TriangleCount(bytes) is >= 0 and <= MaxPadding;

    public static TriangleMesh ReadBinary(byte[] bytes)
    {
        double At(int offset) => BinaryPrimitives.ReadSingleLittleEndian(bytes.AsSpan(offset));
        return Merge(Enumerable.Range(0, 3 * (int)TriangleCount(bytes))
            .Select(corner => HeaderSize + corner / 3 * TriangleSize + (corner % 3 + 1) * VectorSize)
            .Select(offset => new Vec3(At(offset), At(offset + 4), At(offset + 8))));
    }

    public static TriangleMesh ReadText(MeshScanner scanner)
    {
        List<Vec3> corners = [];
        bool closed = false;
        for (string word; (word = scanner.Word()).Length > 0;)
        {
            if (word is "SOLID" or "ENDSOLID")
            {
                closed = word == "ENDSOLID";
                scanner.Line();
            }
            else if (word == "VERTEX")
            {
                corners.Add(scanner.Vector());
            }
        }

        return closed && corners.Count % 3 == 0 ? Merge(corners) : throw MeshScanner.CutShort();
    }

    private static long TriangleCount(ReadOnlySpan<byte> bytes) =>
        BinaryPrimitives.ReadUInt32LittleEndian(bytes[(HeaderSize - 4)..]);

    private static TriangleMesh Merge(IEnumerable<Vec3> corners)
    {
        var mesh = new TriangleMesh();
        Dictionary<Vec3, int> known = [];
        foreach (Vec3 corner in corners)
        {
            if (known.TryAdd(corner, known.Count))
            {
                mesh.Vertices.Add(corner);
            }

            mesh.Corners.Add(known[corner]);
        }

        return mesh;
    }
}
