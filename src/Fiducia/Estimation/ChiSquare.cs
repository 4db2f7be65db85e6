using MathNet.Numerics;

namespace Fiducia.Estimation;

/// <summary>Thresholds for gating a squared Mahalanobis distance.</summary>
internal static class ChiSquare
{
    /// <summary>The 95 % ellipsoid of a position.</summary>
    public const double Ellipsoid95 = 7.815;

    /// <summary>The value that a χ² variable stays under with the given probability. Too slow for a per-sample loop.</summary>
    public static double Quantile(int degrees, double probability) =>
        2 * SpecialFunctions.GammaLowerRegularizedInv(degrees / 2.0, probability);

    /// <summary>The value as rare as a normal variable beyond <paramref name="sigmas"/>, by Wilson and Hilferty's cube root.</summary>
    public static double Gate(double degrees, double sigmas)
    {
        double variance = 2 / (9 * degrees), root = 1 - variance + sigmas * Math.Sqrt(variance);
        return degrees * root * root * root;
    }
}
