using Fiducia.Geometry;

namespace Fiducia.Tools;

/// <summary>What a body needs to serve as a reference.</summary>
internal static class ReferenceRules
{
    public static void Check(ToolDefinition? reference, bool thinPlate = false)
    {
        if (reference is not null && new SensorLayout(reference.Validated().Sensors).Freedom < Freedom.Full)
        {
            throw new FiduciaException(
                $"'{reference.Name}' cannot be a reference: its sensors and their axes lie along one line, "
                + "so its roll is undetermined. "
                + "Add a sensor off that line, or turn one across it.");
        }

        if (thinPlate && reference is not { Sensors.Count: > 1 })
        {
            throw new FiduciaException(
                "The thin-plate correction works from a reference's residuals. Give a reference with two sensors or more.");
        }
    }
}
