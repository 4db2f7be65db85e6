namespace Fiducia.Formats.Meshes;

/// <summary>CARTO 3's "TriangulatedMeshVersion2.0": sections of rows like <c>7 = x y z nx ny nz group</c>.</summary>
internal static class CartoMesh
{
    // The group of the triangles that the operator has cut away, as at a valve.
    private const double RemovedGroup = -1_000_000;

    public static TriangleMesh Read(MeshScanner scanner)
    {
        var mesh = new TriangleMesh();
        (string section, double promised, int triangles) = ("", 0, 0);
        while (scanner.Remaining > 0)
        {
            string line = scanner.Line().Split(';')[0].Trim().ToUpperInvariant();
            section = line.StartsWith('[') ? line : section;
            if (line.Split('=') is not [var key, var value])
            {
                continue;
            }

            var row = new MeshScanner(System.Text.Encoding.Latin1.GetBytes(value));
            if (key.Trim() == "NUMTRIANGLE")
            {
                promised = row.Number();
            }
            else if (section == "[VERTICESSECTION]")
            {
                mesh.Vertices.Add(row.Vector());
            }
            else if (section == "[TRIANGLESSECTION]")
            {
                triangles++;
                AddTriangle(mesh, row);
            }
        }

        return triangles >= promised ? mesh : throw MeshScanner.CutShort();
    }

    private static void AddTriangle(TriangleMesh mesh, MeshScanner row)
    {
        int[] corners = [(int)row.Number(), (int)row.Number(), (int)row.Number()];
        _ = row.Vector();
        if (row.Number() != RemovedGroup)
        {
            mesh.AddPolygon(corners);
        }
    }
}
