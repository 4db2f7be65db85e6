using System.Buffers.Binary;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Meshes;

/// <summary>STL repeats each vertex in every triangle. Equal ones are merged, so that the surface shades smoothly.</summary>
internal static class StlMesh
{
    // 80 bytes of text and a count; then a normal, three vertices and two spare bytes for each triangle.
    private const int HeaderSize = 84, TriangleSize = 50, VectorSize = 12;

    // Some writers pad the end. Text in place of the count would promise gigabytes.
    private const int MaxPadding = 1024;

    public static bool IsBinary(ReadOnlySpan<byte> bytes) => bytes.Length >= HeaderSize && (FitsCount(bytes) || IsMiscounted(bytes));

    public static TriangleMesh ReadBinary(byte[] bytes, string name)
    {
        long count = IsMiscounted(bytes) ? (bytes.Length - HeaderSize) / TriangleSize : TriangleCount(bytes);
        if (count != TriangleCount(bytes))
        {
            InputFile.Warn?.Invoke($"{name} announces {TriangleCount(bytes)} triangles, but has {count}. Those are read.");
        }

        double At(int offset) => BinaryPrimitives.ReadSingleLittleEndian(bytes.AsSpan(offset));
        return Merge(Enumerable.Range(0, 3 * (int)count)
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

    private static bool FitsCount(ReadOnlySpan<byte> bytes) =>
        bytes.Length - HeaderSize - TriangleSize * TriangleCount(bytes) is >= 0 and <= MaxPadding;

    // Whole triangles to the very end, which are not padding. The zeros of the count and of the spare bytes rule out text.
    private static bool IsMiscounted(ReadOnlySpan<byte> bytes) =>
        bytes.Length > HeaderSize && (bytes.Length - HeaderSize) % TriangleSize == 0 && bytes[HeaderSize - 1] == 0
        && bytes.Slice(HeaderSize + TriangleSize - 2, 2) is [0, 0] && bytes[^TriangleSize..].ContainsAnyExcept("\0 "u8);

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
