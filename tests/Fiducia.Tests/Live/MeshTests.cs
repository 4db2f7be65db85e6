using System.Text;
using Fiducia.Formats.Meshes;
using Fiducia.Formats.OpenIgtLink;
using Fiducia.Geometry;

namespace Fiducia.Tests.Live;

public class MeshTests
{
    // Each sample is this square, as two triangles.
    private static readonly Vec3[] Square = [new(0, 0, 1), new(2, 0, 1), new(2, 2, 1), new(0, 2, 1)];
    private static readonly int[] Corners = [0, 1, 2, 0, 2, 3];

    private const string Points = "POINTS 4 float\n0 0 1 2 0 1\n2 2 1 0 2 1\n";

    internal static readonly string TextStl = "solid vertex\n" + string.Concat(Corners.Chunk(3).Select(triangle =>
        $"facet normal 0 0 1\nouter "
            + $"loop\n{string.Concat(triangle.Select(c => $"vertex {Square[c].X} {Square[c].Y} 1e0\n"))}endloop\nendfacet\n"))
            + "endsolid\n";

    private static readonly Dictionary<string, byte[]> Samples = new()
    {
        ["text STL"] = Bytes(TextStl),
        ["UTF-16 STL"] = [0xFF, 0xFE, .. Encoding.Unicode.GetBytes(TextStl.ReplaceLineEndings("\r\n"))],
        ["binary STL named solid"] =
            [.. Bytes("solid".PadRight(80)), 2, 0, 0, 0, .. Corners.Chunk(3).SelectMany(triangle => triangle
            .Select(c => Square[c]).Prepend(Vec3.UnitZ).SelectMany(v => v.ToArray())
            .SelectMany(x => BitConverter.GetBytes((float)x)).Concat(new byte[2]))],
        ["VTK 4"] = Bytes(Vtk("ASCII", "POLYDATA") + "FIELD FieldData 2\nt 1 1 double\n0.5\nname 1 1 string\nPOINTS\n\n" + Points
            + "METADATA\nINFORMATION 0\n\nLINES 1 3\n2 0 1\nPOLYGONS 1 5\n4 0 1 2 3\nPOINT_DATA 4\n"),
        ["VTK 5 strip"] = Bytes(Vtk("ASCII", "POLYDATA") + Points
            + "TRIANGLE_STRIPS 2 4\nOFFSETS vtktypeint64\n0 4\nCONNECTIVITY vtktypeint64\n1 2 0 3\n"),
        ["VTK grid"] = Bytes(Vtk("ASCII", "UNSTRUCTURED_GRID") + Points + "CELLS 2 8\n3 0 1 2\n3 0 2 3\nCELL_TYPES 2\n5 5\n"),
        ["binary VTK"] =
            [.. Bytes(Vtk("BINARY", "POLYDATA") + "FIELD f 1\nname 1 1 string\n"), 0xC2, 65, 66, .. Bytes("\nPOINTS 4 float\n"),
            .. Square.Aggregate(new IgtlWriter(), (writer, v) => writer.Vector(v)).Written, .. Bytes("\nPOLYGONS 1 5\n"),
            .. new IgtlWriter().UInt32(4).UInt32(0).UInt32(1).UInt32(2).UInt32(3).Written],
        ["CARTO"] = Bytes("#TriangulatedMeshVersion2.0\n[GeneralAttributes]\nNumTriangle = 3\n[VerticesSection]\n; X Y Z\n"
            + string.Concat(Square.Select((v, i) => $"{i} = {v.X} {v.Y} {v.Z} 0 0 1 0\n"))
            + "[TrianglesSection]\n0 = 0 1 2 0 0 1 0\n1 = 0 2 3 0 0 1 0\n2 = 1 2 3 0 0 1 -1000000\n"),
    };

    public static TheoryData<string> Names => [.. Samples.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_form_gives_the_same_surface_and_survives_fuzzing(string name)
    {
        TriangleMesh mesh = Read(Samples[name]);
        Assert.Equal(Square, mesh.Vertices);
        Assert.Equal(2, mesh.TriangleCount);
        Near.Equal(new Vec3(0, 0, 8), Normals(mesh).Aggregate((a, b) => a + b));
        Fuzz.Run(Samples[name], bytes => Read(bytes), rounds: 200);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_cut_file_is_refused(string name) =>
        Assert.Throws<FiduciaException>(() => Read(Samples[name][..(Samples[name].Length * 5 / 6)]));

    [Theory]
    [InlineData("left-atrium.vtk", 8848, 16942)]
    [InlineData("carto3/2-Map.mesh", 2916, 5828)]
    public void Clinical_exports_open(string file, int vertices, int triangles)
    {
        TriangleMesh mesh = MeshFile.Read(Repository.Data("catheter", file));
        Assert.Equal((vertices, triangles), (mesh.Vertices.Count, mesh.TriangleCount));

        // A chamber's wall, in mm².
        Assert.InRange(Normals(mesh).Sum(normal => normal.Length / 2), 1000, 30_000);
    }

    private static IEnumerable<Vec3> Normals(TriangleMesh mesh) => mesh.Corners.Select(corner => mesh.Vertices[corner]).Chunk(3)
        .Select(triangle => (triangle[1] - triangle[0]).Cross(triangle[2] - triangle[0]));

    private static string Vtk(string form, string dataset) => $"# vtk DataFile Version 4.2\n\n{form}\nDATASET {dataset}\n";

    private static byte[] Bytes(string text) => Encoding.ASCII.GetBytes(text);

    private static TriangleMesh Read(byte[] bytes) => MeshFile.Read(new MemoryStream(bytes), "mesh");
}
