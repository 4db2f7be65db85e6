using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Live;

/// <summary>Writes input without rounding, so that a recording gives the live result again.</summary>
internal static class RawRows
{
    private const int AllDecimals = int.MaxValue;

    public static TableWriter Exact(this TableWriter table, params ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            table.Number(value, AllDecimals);
        }

        return table;
    }

    /// <summary>A row of the magnetic table. A sensor that was not seen has empty cells.</summary>
    public static void WriteReading(this TableWriter table, Input input)
    {
        table.Number(input.When.Time).Text(input.Channel.Name);
        (input.Pose is (Vec3 p, Rotation q) ? table.Exact(p.X, p.Y, p.Z, q.W, q.X, q.Y, q.Z) : table.Empty(7)).EndRow();
    }
}
