using System.Text;
using Fiducia.Formats.Slicer;
using Fiducia.Formats.Text;

namespace Fiducia.Formats.Meshes;

/// <summary>Reads an anatomy surface from STL, legacy VTK or a CARTO .mesh file, which it tells apart by their content.</summary>
internal static class MeshFile
{
    public const int MaxBytes = 256 << 20;

    private const int HeaderBytes = 512;

    // Beyond any room, and still finite as a float in the viewer.
    private const double MaxCoordinate = 1e9;

    public static TriangleMesh Read(string path) => Read(InputFile.Open(path), path);

    /// <summary>Reads a stream and closes it. The name is for messages.</summary>
    public static TriangleMesh Read(Stream stream, string name)
    {
        byte[] bytes = ReadAll(stream, name);
        try
        {
            TriangleMesh mesh = Parse(bytes, name);
            bool isLps = IsLps(bytes);
            for (int i = 0; isLps && i < mesh.Vertices.Count; i++)
            {
                mesh.Vertices[i] = Lps.Flip(mesh.Vertices[i]);
            }

            return mesh.TriangleCount == 0
                ? throw new FiduciaException("it has no triangles. Export a surface, not points or a volume.")
                : mesh.Corners.Any(corner => corner < 0 || corner >= mesh.Vertices.Count)
                    ? throw new FiduciaException("a triangle names a vertex that the file lacks.")
                : mesh.Vertices.All(vertex => vertex.Length < MaxCoordinate) ? mesh
                : throw new FiduciaException("a vertex is not a finite position in mm.");
        }
        catch (FiduciaException error)
        {
            throw new FiduciaException($"{name} cannot be read as a mesh: {error.Message}", error);
        }
    }

    // Slicer notes the system in the header's free text. The zeros of UTF-16 are passed over.
    private static bool IsLps(byte[] bytes) =>
        Encoding.Latin1.GetString([.. bytes.Take(HeaderBytes).Where(part => part != 0)])
            .Contains("SPACE=LPS", StringComparison.OrdinalIgnoreCase);

    private static TriangleMesh Parse(byte[] bytes, string name)
    {
        // A binary STL's header is free text, so only its length tells.
        if (StlMesh.IsBinary(bytes))
        {
            return StlMesh.ReadBinary(bytes, name);
        }

        bool marked =
            bytes is [0xEF, 0xBB, 0xBF, ..] or [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [_, 0, _, 0, ..] or [0, _, 0, _, ..];
        bytes = marked ? Encoding.UTF8.GetBytes(TextFile.ReadAllText(new MemoryStream(bytes), name)) : bytes;
        string head = Encoding.Latin1.GetString(bytes, 0, Math.Min(bytes.Length, 4096)).TrimStart();
        var scanner = new MeshScanner(bytes);
        return head.StartsWith("# vtk", StringComparison.OrdinalIgnoreCase) ? new VtkMesh(scanner).Read()
            : head.Contains("[VerticesSection]", StringComparison.OrdinalIgnoreCase) ? CartoMesh.Read(scanner)
            : head.StartsWith("solid", StringComparison.OrdinalIgnoreCase) ? StlMesh.ReadText(scanner)
            : throw new FiduciaException(
                "it is not a whole STL, legacy VTK or CARTO .mesh file. Save other formats, .vtp too, as STL.");
    }

    private static byte[] ReadAll(Stream stream, string name)
    {
        using Stream unpacked = InputFile.Unpack(stream, name);
        using var all = new MemoryStream();
        var block = new byte[1 << 16];
        for (int count; (count = unpacked.Read(block)) > 0;)
        {
            all.Write(block, 0, count);
            if (all.Length > MaxBytes)
            {
                throw new FiduciaException($"{name} is over {MaxBytes >> 20} MiB. Decimate the mesh.");
            }
        }

        return all.ToArray();
    }
}
