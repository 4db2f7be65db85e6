using Fiducia.Formats.Poses;
using Fiducia.Formats.Slicer;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Itk;

/// <summary>x ↦ Linear x + Offset.</summary>
internal readonly record struct AffineMap(Mat3 Linear, Vec3 Offset)
{
    public static AffineMap operator *(in AffineMap a, in AffineMap b) => new(a.Linear * b.Linear, a * b.Offset);

    public static Vec3 operator *(in AffineMap map, Vec3 point) => map.Linear * point + map.Offset;
}

/// <summary>
/// ITK's text transforms (.tfm). A file maps LPS points from the parent's frame to the child's, as x ↦ A (x − c) + c + t.
/// Poses are what Slicer shows for it: the inverse, in RAS.
/// </summary>
internal static class ItkTransformFile
{
    /// <summary>The maps as ITK applies them. A composite gives one.</summary>
    public static List<AffineMap> Read(Stream stream, string name)
    {
        List<(string Type, double[] Parameters, double[] Fixed)> entries = [];
        using var lines = new LineReader(stream, name);
        while (lines.TryRead(out ReadOnlySpan<char> line))
        {
            switch (line.ToString().Split(':', 2, StringSplitOptions.TrimEntries))
            {
                case ["Transform", var type]:
                    entries.Add((type, [], []));
                    break;
                case ["Parameters", var text] when entries.Count > 0:
                    entries[^1] = entries[^1] with { Parameters = Numbers(text) };
                    break;
                case ["FixedParameters", var text] when entries.Count > 0:
                    entries[^1] = entries[^1] with { Fixed = Numbers(text) };
                    break;
            }
        }

        bool composite = entries.Count > 1 && entries[0].Type.StartsWith("CompositeTransform", StringComparison.Ordinal);
        List<AffineMap> maps = [.. entries.Skip(composite ? 1 : 0).Select(entry => Map(entry.Type, entry.Parameters, entry.Fixed)
            ?? throw new FiduciaException($"{name}: {Spelling.Quote(entry.Type)} with {entry.Parameters.Length} parameters and " +
                $"{entry.Fixed.Length} fixed ones is not a whole 3-D linear transform. Save it again from Slicer as a linear transform."))];

        // A composite applies its last transform first.
        return composite ? [maps.Aggregate((outer, inner) => outer * inner)] : maps;

        double[] Numbers(string text) => PoseNumbers.ParseList(text) is { } values && !PoseNumbers.IsLost(values)
            ? values
            : throw lines.Error("the parameters should be numbers with spaces between.");
    }

    public static IEnumerable<Pose> ReadPoses(Stream stream, string name) => Read(stream, name).Select(map =>
        PoseNumbers.FromMatrix(map.Linear) is { } rotation
            ? Lps.Flip(new Pose(map.Offset, rotation)).Inverse()
            : throw new FiduciaException($"{name} scales, shears or mirrors, so it is not a pose. Use a rigid transform."));

    public static void Write(string path, in Pose childToParent)
    {
        Pose stored = Lps.Flip(childToParent.Inverse());
        Mat3 a = stored.Rotation.ToMatrix();
        string parameters =
            PoseNumbers.FormatList(new[] { a.Row0, a.Row1, a.Row2, stored.Position }.SelectMany(row => row.ToArray()));
        File.WriteAllText(path,
            $"#Insight Transform File V1.0\n#Transform 0\nTransform: AffineTransform_double_3_3\n" +
            $"Parameters: {parameters}\nFixedParameters: 0 0 0\n");
    }

    private static AffineMap? Map(string type, double[] p, double[] fixedValues)
    {
        string kind = type.EndsWith("_3_3", StringComparison.Ordinal) ? type.Split('_')[0] : "";
        if (kind == "TranslationTransform" && p.Length == 3)
        {
            return new AffineMap(Mat3.Identity, Vec3.From(p));
        }

        Mat3? linear = (kind, p.Length) switch
        {
            ("AffineTransform" or "MatrixOffsetTransformBase" or "Rigid3DTransform", 12) =>
                new Mat3(Vec3.From(p), Vec3.From(p.AsSpan(3)), Vec3.From(p.AsSpan(6))),
            ("VersorRigid3DTransform", 6) =>
                Rotation.FromQuaternion(Math.Sqrt(Math.Max(0, 1 - Vec3.From(p).LengthSquared)), p[0], p[1], p[2]).ToMatrix(),

            // A fourth fixed parameter of 1 is ComputeZYX.
            ("Euler3DTransform", 6) =>
                (fixedValues is [_, _, _, 1] ? About(2) * About(1) * About(0) : About(2) * About(0) * About(1)).ToMatrix(),
            _ => null,
        };
        return linear is { } a && fixedValues.Length >= 3
            ? new AffineMap(a, Vec3.From(p.AsSpan(^3)) + Vec3.From(fixedValues) - a * Vec3.From(fixedValues))
            : null;

        Rotation About(int axis) => Rotation.FromRotationVector(p[axis] * Vec3.Unit(axis));
    }
}
