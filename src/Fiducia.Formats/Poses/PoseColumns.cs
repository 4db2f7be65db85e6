using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Geometry;

namespace Fiducia.Formats.Poses;

/// <summary>
/// The columns of a table that hold one pose: a position, and a rotation in any one of the forms that name themselves.
/// </summary>
internal sealed class PoseColumns
{
    public const string ReferencePrefix = "ref_";

    private static readonly string[] MatrixPosition = ["m03", "m13", "m23"],
        LpsPosition = ["l", "p", "s"], RasPosition = ["r", "a", "s"];

    // In order of preference. q0 beside qx can only be the scalar.
    private static readonly Form[] Forms =
    [
        new(ColumnNames.Quaternion, Freedom.Full, "a unit quaternion", PoseNumbers.FromQuaternion),
        new(["q0", "qx", "qy", "qz"], Freedom.Full, "a unit quaternion", PoseNumbers.FromQuaternion),
        new(["m00", "m01", "m02", "m10", "m11", "m12", "m20", "m21", "m22"], Freedom.Full, "a rotation matrix",
            m => PoseNumbers.FromMatrix(Matrix(m))),
        new(["rotvec_x_deg", "rotvec_y_deg", "rotvec_z_deg"], Freedom.Full, "", v =>
            Rotation.FromRotationVector(Math.PI / 180 * Vec3.From(v))),
        new(["rotvec_x_rad", "rotvec_y_rad", "rotvec_z_rad"], Freedom.Full, "", v => Rotation.FromRotationVector(Vec3.From(v))),
        new(ColumnNames.Axis, Freedom.Axis, "a unit vector",
            n => PoseNumbers.IsUnit(Vec3.From(n).Length) ? Rotation.Between(Vec3.UnitZ, Vec3.From(n)) : null),
    ];

    private static readonly (string Column, string Doubt)[] Ambiguous =
    [
        ("q1", "a numbered quaternion does not say where its scalar is. Name its parts, as in --columns qw=q0,qx=q1,qy=q2,qz=q3"),
        ("rx", "rx, ry and rz may be Euler angles or a rotation vector, in degrees or radians. For a rotation vector in degrees, "
            + "add --columns rotvec_x_deg=rx,rotvec_y_deg=ry,rotvec_z_deg=rz"),
    ];

    private readonly TableReader table;
    private readonly Column[] columns;
    private readonly Form? form;

    public PoseColumns(TableReader table, TableOptions options, string prefix = "")
    {
        this.table = table;

        // A form that --columns names comes before one that the header happens to have.
        form = Array.Find(Forms, f => options.Columns?.Find(prefix + f.Names[0]) is not null)
            ?? Array.Find(Forms, f => f.Names.All(Has))
            ?? Array.Find(Forms, f => f.Names.Count(Has) > 1);
        string[] position = Has(ColumnNames.Position[0]) ? ColumnNames.Position
            : Has(MatrixPosition[0]) ? MatrixPosition
            : Array.Find([LpsPosition, RasPosition], names => names.All(Has)) ?? ColumnNames.Position;
        columns = table.RequireAll([.. position.Concat(form?.Names ?? []).Select(name => prefix + name)]);
        IsSlicerTable = position == LpsPosition || position == RasPosition;
        for (int axis = 0; position == LpsPosition && axis < 2; axis++)
        {
            columns[axis] = columns[axis] with { Scale = -columns[axis].Scale };
        }

        foreach ((_, string doubt) in Ambiguous.Where(other => form is null && (Has(other.Column) || Has(other.Column + "_deg"))))
        {
            options.Warn?.Invoke($"Only positions are read from {table.FileName}: {doubt}.");
        }

        bool Has(string name) => IsPresent(table, options, prefix + name);
    }

    private delegate Rotation? Conversion(ReadOnlySpan<double> values);

    /// <summary>Every column that a pose can have.</summary>
    public static IEnumerable<string> Names =>
        ColumnNames.Position.Concat(MatrixPosition).Concat(Forms.SelectMany(form => form.Names));

    /// <summary>Slicer's table of points, whose columns name the coordinate system. Its positions become RAS.</summary>
    public bool IsSlicerTable { get; }

    public Freedom Freedom => form?.Freedom ?? Freedom.Position;

    public static PoseColumns? Reference(TableReader table, TableOptions options) =>
        Names.Any(name => IsPresent(table, options, ReferencePrefix + name))
            ? new PoseColumns(table, options, ReferencePrefix)
            : null;

    /// <summary>Null for a lost tool: an empty cell, a huge number, or a rotation of all zeros where that cannot be one.</summary>
    public Pose? Read()
    {
        Span<double> values = stackalloc double[columns.Length];
        for (int i = 0; i < columns.Length; i++)
        {
            values[i] = table.NumberOrNaN(columns[i]);
        }

        if (PoseNumbers.IsLost(values))
        {
            return null;
        }

        if (form?.Names.Length == 9 && values[3..].ContainsAnyExcept(0))
        {
            PoseNumbers.WarnOfScale(Matrix(values[3..]), table.FileName);
        }

        return (form is null ? Rotation.Identity : form.Convert(values[3..])) is { } rotation
            ? new Pose(Vec3.From(values), rotation)
            : !values[3..].ContainsAnyExcept(0) ? null
            : throw table.Error(
                columns[3], $"{string.Join(',', form!.Names)} are not {form.Meaning}. Check which columns hold them.");
    }

    private static Mat3 Matrix(ReadOnlySpan<double> m) => new(Vec3.From(m), Vec3.From(m[3..]), Vec3.From(m[6..]));

    private static bool IsPresent(TableReader table, TableOptions options, string name) =>
        options.Columns?.Find(name) is not null || table.Header.Any(other => Spelling.Key(other) == Spelling.Key(name));

    private sealed record Form(string[] Names, Freedom Freedom, string Meaning, Conversion Convert);
}
