using System.Text;
using Fiducia.Formats.Poses;
using Fiducia.Geometry;

namespace Fiducia.Formats.Slicer;

/// <summary>
/// Writes a displacement field as NRRD, which Slicer loads as a transform. ITK's fields resample: they lead from the
/// parent's frame back to the child's. So the field that corrects a reading holds, at each true place, the way to that reading.
/// </summary>
internal static class GridTransform
{
    private const int NodesOnLongestSide = 64;

    // NIfTI's code, by which Slicer tells a transform from an image of vectors.
    private const int DisplacementVectors = 1006;

    /// <summary>Takes RAS corners of the region to cover, and the RAS map from parent to child.</summary>
    public static void Write(string path, IEnumerable<Vec3> corners, Func<Vec3, Vec3> fromParent)
    {
        Vec3[] lps = [.. corners.Select(Lps.Flip)];
        var origin = new Vec3(lps.Min(p => p.X), lps.Min(p => p.Y), lps.Min(p => p.Z));
        double[] extent = (new Vec3(lps.Max(p => p.X), lps.Max(p => p.Y), lps.Max(p => p.Z)) - origin).ToArray();
        double spacing = Math.Round(extent.Max() / (NodesOnLongestSide - 1), 6);
        int[] sizes = [.. extent.Select(length => (int)Math.Ceiling(length / spacing) + 1)];
        string step = PoseNumbers.FormatList([spacing]);
        using var file = new BinaryWriter(File.Create(path));
        file.Write(Encoding.ASCII.GetBytes(FormattableString.Invariant($"""
            NRRD0004
            type: float
            dimension: 4
            space: left-posterior-superior
            sizes: 3 {sizes[0]} {sizes[1]} {sizes[2]}
            space directions: none ({step},0,0) (0,{step},0) (0,0,{step})
            kinds: vector domain domain domain
            endian: little
            encoding: raw
            space origin: ({PoseNumbers.FormatList(origin.ToArray(), ',')})
            intent_code:={DisplacementVectors}


            """)));
        for (int node = 0; node < sizes[0] * sizes[1] * sizes[2]; node++)
        {
            Vec3 point = origin + spacing * new Vec3(node % sizes[0], node / sizes[0] % sizes[1], node / (sizes[0] * sizes[1]));
            Array.ForEach((Lps.Flip(fromParent(Lps.Flip(point))) - point).ToArray(), value => file.Write((float)value));
        }
    }
}
