namespace Fiducia.Simulation.Catheters;

/// <summary>A smooth step from 0 to 1 as t goes from 0 to 1.</summary>
internal static class Easing
{
    public static double Step(double t) => t <= 0 ? 0 : t >= 1 ? 1 : t * t * (3 - 2 * t);

    public static double Integral(double t) => t <= 0 ? 0 : t >= 1 ? t - 0.5 : t * t * t * (1 - t / 2);
}
