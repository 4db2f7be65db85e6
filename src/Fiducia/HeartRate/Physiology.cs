namespace Fiducia.HeartRate;

internal static class Physiology
{
    /// <summary>Seconds. The ventricles are refractory for about this long, which bounds the rate at 300 a minute.</summary>
    public const double ShortestInterval = 0.2;

    /// <summary>Seconds from the R wave to a pulse's steepest rise: at the wrist, and at the finger.</summary>
    public static double UsualDelay(HeartChannelKind kind) => kind switch
    {
        HeartChannelKind.Pressure => 0.2,
        HeartChannelKind.Pleth => 0.3,
        _ => 0,
    };
}
