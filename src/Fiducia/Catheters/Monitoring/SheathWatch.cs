namespace Fiducia.Catheters;

/// <summary>
/// Tells an electrode in a sheath from a faulty one. A covered electrode reads the potential at the sheath's mouth, so it
/// seems to have slid along the shaft toward the tip, and so do all the electrodes behind it.
/// </summary>
internal sealed class SheathWatch(CatheterBody body, ImpedanceModel model)
{
    // In mm: how far from the shaft's line an electrode may lie, and the least slide that counts.
    private const double ShaftRadius = 1.5, LeastSlide = 1;

    // The slide must explain this share of the squared misfit.
    private const double Explained = 0.8;

    private readonly int[] rearFirst = [.. Enumerable.Range(0, body.Rest.Length)
        .Where(e => (body.Rest[e] with { Z = 0 }).Length < ShaftRadius).OrderBy(e => body.Rest[e].Z)];

    /// <summary>Marks the covered electrodes, by the model's last comparison.</summary>
    public void Find(Span<bool> covered)
    {
        covered.Clear();
        for (int k = 0; k < rearFirst.Length - 1 && Slide(rearFirst[k]) > LeastSlide; k++)
        {
            // Two that are shorted seem to slide toward each other.
            covered[rearFirst[k]] = Slide(rearFirst[k + 1]) > -LeastSlide;
        }
    }

    // In mm toward the tip; 0 if the misfit is no slide.
    private double Slide(int electrode)
    {
        (double slide, double share) = model.SlideAlong(electrode, body.Direction(electrode));
        return share > Explained ? slide : 0;
    }
}
