using Fiducia.Numerics;

namespace Fiducia.Catheters;

/// <summary>
/// The independent fields behind a set of driven pairs. A drive from patch a to patch b measures φa − φb, so the
/// measurements lie in the column space of the graph's incidence matrix: z = M y, with M an orthonormal basis of it.
/// Every cycle of drives then sums to zero, which is Kirchhoff's law, and y = Mᵀz has the same white noise as z.
/// </summary>
internal sealed class DriveGraph
{
    public DriveGraph(IReadOnlyList<Drive> drives)
    {
        Drives = drives;

        // Patches are taken by name, so the fields do not depend on the order or direction of the drives.
        Patches = [.. drives.SelectMany(drive => new[] { drive.From, drive.To }).Distinct().Order(StringComparer.Ordinal)];
        var basis = new List<double[]>();
        foreach (string patch in Patches)
        {
            double[] column = [.. drives.Select(drive => drive.From == patch ? 1.0 : drive.To == patch ? -1 : 0)];
            basis.ForEach(earlier => Dense.AddScaled(column, earlier, -Dense.Dot(column, earlier)));
            double length = Math.Sqrt(Dense.Dot(column, column));
            if (length > 1e-6)
            {
                Dense.Scale(column, 1 / length);
                basis.Add(column);
            }
        }

        FieldsToDrives = new Matrix(drives.Count, basis.Count);
        Dense.Transpose(new Matrix([.. basis.SelectMany(column => column)], basis.Count, drives.Count), FieldsToDrives);
    }

    public IReadOnlyList<Drive> Drives { get; }

    public IReadOnlyList<string> Patches { get; }

    /// <summary>M.</summary>
    public Matrix FieldsToDrives { get; }

    public int FieldCount => FieldsToDrives.Columns;

    /// <summary>The drives that use a patch, as a bit each.</summary>
    public uint DrivesOf(string patch) =>
        Enumerable.Range(0, Drives.Count)
            .Aggregate(0u, (bits, d) => Drives[d].From == patch || Drives[d].To == patch ? bits | 1u << d : bits);
}
