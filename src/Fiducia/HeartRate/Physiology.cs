namespace Fiducia.HeartRate;

internal static class Physiology
{
    /// <summary>Seconds. The ventricles are refractory for about this long, which bounds the rate at 300 a minute.</summary>
    public const double ShortestInterval = 0.2;
}
