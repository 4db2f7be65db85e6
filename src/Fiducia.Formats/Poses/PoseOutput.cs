using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Formats.Poses;

/// <summary>A pose's columns in the tables that we write: the position, then as much of the rotation as is known.</summary>
internal static class PoseOutput
{
    public static IEnumerable<string> Columns(Freedom freedom, string prefix = "") => ColumnNames.Position
        .Concat(freedom >= Freedom.Axis ? ColumnNames.Axis : [])
        .Concat(freedom == Freedom.Full ? ColumnNames.Quaternion : [])
        .Select(name => prefix + name);

    public static TableWriter PoseCells(this TableWriter table, in Pose? pose, Freedom freedom)
    {
        table.Vector(pose?.Position);
        if (freedom >= Freedom.Axis)
        {
            table.Axis(pose?.Rotation.AxisZ);
        }

        return freedom == Freedom.Full ? table.Quaternion(pose?.Rotation) : table;
    }
}
