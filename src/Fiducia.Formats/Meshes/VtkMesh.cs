using System.Buffers.Binary;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Meshes;

/// <summary>Legacy VTK up to 5.1, text or big-endian binary: the surface cells of a POLYDATA or an UNSTRUCTURED_GRID.</summary>
internal sealed class VtkMesh(MeshScanner scanner)
{
    private const int Triangle = 5, Strip = 6, Polygon = 7, Quad = 9;

    private readonly TriangleMesh mesh = new();
    private bool binary;

    public TriangleMesh Read()
    {
        ReadHeader();
        List<int[]> gridCells = [];
        for (string word; (word = scanner.Word()) is not ("" or "POINT_DATA" or "CELL_DATA");)
        {
            switch (word)
            {
                case "POINTS":
                    mesh.Vertices.AddRange(Values(3L * scanner.Count(), scanner.Word()).Chunk(3).Select(xyz => Vec3.From(xyz)));
                    break;
                case "POLYGONS" or "TRIANGLE_STRIPS" or "VERTICES" or "LINES":
                    Cells().ForEach(cell => Add(cell, word == "POLYGONS" ? Polygon : word == "TRIANGLE_STRIPS" ? Strip : 0));
                    break;
                case "CELLS":
                    gridCells = Cells();
                    break;
                case "CELL_TYPES":
                    foreach ((int[] cell, double type) in gridCells.Zip(Values(scanner.Count(), "INT")))
                    {
                        Add(cell, (int)type);
                    }

                    break;
                case "FIELD":
                    SkipField();
                    break;
                default:
                    throw new FiduciaException($"{Spelling.Quote(word)} is no section of a VTK surface.");
            }
        }

        return mesh;
    }

    private void ReadHeader()
    {
        _ = (scanner.Word(), scanner.Line(), scanner.Line());
        binary = scanner.Word() == "BINARY";
        if ((scanner.Word(), scanner.Word()) is not ("DATASET", "POLYDATA" or "UNSTRUCTURED_GRID"))
        {
            throw new FiduciaException("its DATASET is neither POLYDATA nor UNSTRUCTURED_GRID. Export a surface.");
        }
    }

    private void Add(int[] cell, int type)
    {
        if (type == Strip)
        {
            mesh.AddStrip(cell);
        }
        else if (type is Triangle or Polygon or Quad)
        {
            mesh.AddPolygon(cell);
        }
    }

    // Version 5 lists where each cell starts, and then all corners. Before it, each cell starts with its count.
    private List<int[]> Cells()
    {
        (int count, int size) = (scanner.Count(), scanner.Count());
        List<int[]> cells = [];
        if (scanner.PeekWord() == "OFFSETS")
        {
            double[] offsets = NamedValues(count), corners = NamedValues(size);
            cells.AddRange(offsets.Zip(offsets.Skip(1), (start, end) => Slice(corners, start, end)));
            return cells;
        }

        double[] list = Values(size, "INT");
        for (int at = 0; at < size; at += cells[^1].Length + 1)
        {
            cells.Add(Slice(list, at + 1, at + 1 + list[at]));
        }

        return cells;
    }

    private static int[] Slice(double[] corners, double start, double end) => start >= 0 && start <= end && end <= corners.Length
        ? Array.ConvertAll(corners[(int)start..(int)end], corner => (int)corner)
        : throw new FiduciaException("a cell runs past the end of the list of corners.");

    private void SkipField()
    {
        scanner.Word();
        for (int arrays = scanner.Count(); arrays > 0; arrays--)
        {
            scanner.Word();
            (long count, string type) = ((long)scanner.Count() * scanner.Count(), scanner.Word());
            if (type == "STRING")
            {
                SkipStrings(count);
            }
            else
            {
                Values(count, type);
            }
        }
    }

    // In binary, a string's length takes 1, 2, 4 or 8 bytes, as its first two bits say.
    private void SkipStrings(long count)
    {
        scanner.Line();
        for (; count > 0 && scanner.Remaining > 0; count--)
        {
            if (!binary)
            {
                scanner.Line();
                continue;
            }

            byte first = scanner.Bytes(1)[0];
            long length = first & 0x3F;
            foreach (byte next in scanner.Bytes((8 >> (first >> 6)) - 1))
            {
                length = length << 8 | next;
            }

            scanner.Bytes(length);
        }

        SkipMetadata();
    }

    private double[] NamedValues(int count)
    {
        scanner.Word();
        return Values(count, scanner.Word());
    }

    private double[] Values(long count, string type)
    {
        scanner.Line();
        double[] values = count <= scanner.Remaining ? new double[count] : throw MeshScanner.CutShort();
        foreach (ref double value in values.AsSpan())
        {
            value = !binary ? scanner.Number() : type switch
            {
                "FLOAT" => BinaryPrimitives.ReadSingleBigEndian(scanner.Bytes(4)),
                "DOUBLE" => BinaryPrimitives.ReadDoubleBigEndian(scanner.Bytes(8)),
                "CHAR" or "UNSIGNED_CHAR" => scanner.Bytes(1)[0],
                "SHORT" or "UNSIGNED_SHORT" => BinaryPrimitives.ReadInt16BigEndian(scanner.Bytes(2)),
                "INT" or "UNSIGNED_INT" or "VTKIDTYPE" or "VTKTYPEINT32" => BinaryPrimitives.ReadInt32BigEndian(scanner.Bytes(4)),
                "LONG" or "UNSIGNED_LONG" or "VTKTYPEINT64" or "VTKTYPEUINT64" =>
                    BinaryPrimitives.ReadInt64BigEndian(scanner.Bytes(8)),
                _ => throw new FiduciaException($"the number type {Spelling.Quote(type)} is unknown."),
            };
        }

        SkipMetadata();
        return values;
    }

    // Any array may be followed by a block that ends at an empty line.
    private void SkipMetadata()
    {
        if (scanner.PeekWord() == "METADATA")
        {
            _ = (scanner.Word(), scanner.Line());
            while (scanner.Line().Trim().Length > 0)
            {
            }
        }
    }
}
