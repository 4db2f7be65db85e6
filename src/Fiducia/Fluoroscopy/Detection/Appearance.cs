namespace Fiducia.Fluoroscopy;

/// <summary>
/// Judges fits by their looks, and learns how dark the catheter is in one plane. Correlation ignores contrast, yet contrast
/// is what best tells a solid tip from a thin catheter's rings, a bone's edge or half of the catheter itself.
/// </summary>
internal sealed class Appearance
{
    // Log odds lost for each unit of misfit, of covered share, and of an electrode's contrast below 0.8 of the whole's.
    private const double MisfitCost = 25, CoveredCost = 20, FaintElectrodeCost = 10, FaintElectrode = 0.8;

    // Scatter changes the contrast by about a fifth across an image. Beyond that, a factor of e costs this much.
    private const double ContrastTolerance = 0.2, PalerCost = 14, DarkerCost = 4;

    // Noise alone gives fits up to about half this many standard deviations strong.
    private const double LeastSignificance = 20, InsignificanceCost = 12;

    // A fit that lies on a better one is most likely a part of it.
    private const double OutdoneCost = 12;

    // Of two views 75° apart, one always shows at least this much of the catheter's length.
    private const double SideView = 0.6;

    private const double Strictness = 1.5, NoiseCost = 2.5;

    private const double LeastEvidence = -12, Learning = 0.15;

    /// <summary>The catheter's contrast, once it has been seen for sure.</summary>
    public double? Contrast { get; private set; }

    public void Learn(double contrast) => Contrast = Contrast is { } known ? double.Lerp(known, contrast, Learning) : contrast;

    /// <param name="fit">What is judged.</param>
    /// <param name="strongest">The frame's best fit, which sets the contrast until that is known.</param>
    /// <param name="rival">The best fit that lies on this one, which may be itself.</param>
    public double Evidence(CatheterFit fit, CatheterFit strongest, CatheterFit rival)
    {
        double darker = Math.Log(fit.Match.Contrast / (Contrast ?? Math.Max(strongest.Match.Contrast, fit.Match.Contrast)));
        double cost = MisfitCost * fit.Misfit + CoveredCost * fit.Covered
            + FaintElectrodeCost * Math.Max(0, FaintElectrode - fit.WeakestElectrode)
            + (darker > 0 ? DarkerCost : PalerCost) * Math.Max(0, Math.Abs(darker) - ContrastTolerance)
            + InsignificanceCost * Math.Max(0, Math.Log(LeastSignificance / fit.Significance))
            + OutdoneCost * Math.Log(rival.Match.Merit / fit.Match.Merit);
        return Math.Max(LeastEvidence, Sighting.Certain - cost);
    }

    /// <summary>
    /// Until the contrast is known, any catheter's rings can pass for this one seen from its end. So only a side view proves
    /// anything, each flaw counts more, and so does noise, which can hide flaws.
    /// </summary>
    public double Proof(CatheterFit fit, double evidence)
    {
        if (Contrast is not null)
        {
            return evidence;
        }

        double unexplained = 1 / (fit.Match.Correlation * fit.Match.Correlation) - 1;
        double proof = Sighting.Certain - Strictness * (Sighting.Certain - evidence) - NoiseCost * unexplained;
        return fit.Pose.Foreshortening < SideView ? Math.Min(0, proof) : proof;
    }
}
