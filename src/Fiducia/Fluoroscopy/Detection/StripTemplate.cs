namespace Fiducia.Fluoroscopy;

/// <summary>The catheter's shadow on a strip at one foreshortening: as a whole, and electrode by electrode.</summary>
internal sealed class StripTemplate
{
    // In diameters: the background before and behind one electrode that is part of its template.
    private const double ElectrodeMargin = 0.3;

    // Holds back a change, in millimetres or radians, only where the template hardly shows it, as end on.
    private const double Damping = 1;

    private readonly Strip strip;
    private readonly Raster shadow;

    /// <param name="strip">The grid.</param>
    /// <param name="foreshortening">The length in the image over the true length.</param>
    /// <param name="shadows">The shadow a step less foreshortened, at it, and a step more.</param>
    /// <param name="step">That step.</param>
    public StripTemplate(Strip strip, double foreshortening, (Raster Shorter, Raster Own, Raster Longer) shadows, double step)
    {
        (this.strip, shadow, Foreshortening) = (strip, shadows.Own, foreshortening);
        ElectrodeBand[] bands = strip.Shape.Used;
        var all = strip.Lines(0, bands[^1].End, foreshortening);
        Whole = Model(all, [(_, _) => 1, (i, _) => strip.Y(i), (_, line) => strip.X(line)],
        [
            Backward,
            Sideways,
            (i, line) => strip.X(line) * Sideways(i, line) - strip.Y(i) * Backward(i, line),
            (i, line) => (shadows.Longer[i, line] - shadows.Shorter[i, line]) / (2 * step),
            (i, line) => strip.Sag(strip.X(line), foreshortening) * Sideways(i, line),
        ]);
        Electrodes = [.. bands.Select(band =>
            Model(strip.Lines(band.FromTip, band.End, foreshortening, ElectrodeMargin), [(_, _) => 1, (i, _) => strip.Y(i)],
                [Backward, Sideways]))];
        Peak = shadow.Values.ToArray().Max();
    }

    public double Foreshortening { get; }

    /// <summary>Its changes are a shift back, a shift sideways, a turn, foreshortening and bend.</summary>
    public PatchModel Whole { get; }

    /// <summary>Their changes are a shift back and a shift sideways.</summary>
    public PatchModel[] Electrodes { get; }

    /// <summary>The greatest attenuation.</summary>
    public double Peak { get; }

    /// <summary>Templates at even steps of foreshortening, from end on to the most.</summary>
    public static StripTemplate[] Series(Strip strip, int steps)
    {
        double step = Strip.MostForeshortening / steps;
        Raster[] shadows = [.. Enumerable.Range(0, steps + 2).Select(k =>
            CatheterShadow.Render(strip.Shape, k * step, strip.Width, strip.Length, strip.Pitch, (i, line) =>
                (strip.X(line), strip.Y(i))))];
        return [.. Enumerable.Range(0, steps + 1).Select(k =>
            new StripTemplate(strip, k * step, (shadows[Math.Max(0, k - 1)], shadows[k], shadows[k + 1]), step))];
    }

    // Moving a shadow by δ changes it by −δ · gradient.
    private double Backward(int i, int line) =>
        (shadow[i, Math.Max(0, line - 1)] - shadow[i, Math.Min(strip.Length - 1, line + 1)]) / (2 * strip.Pitch);

    private double Sideways(int i, int line) =>
        (shadow[Math.Max(0, i - 1), line] - shadow[Math.Min(strip.Width - 1, i + 1), line]) / (2 * strip.Pitch);

    private PatchModel Model((int First, int Count) lines, Func<int, int, double>[] background, Func<int, int, double>[] changes)
    {
        float[] Tabulate(Func<int, int, double> term)
        {
            var values = new float[lines.Count * strip.Width];
            for (int k = 0; k < values.Length; k++)
            {
                values[k] = (float)term(k % strip.Width, lines.First + k / strip.Width);
            }

            return values;
        }

        return new PatchModel(
            lines.First * strip.Width, [.. background.Select(Tabulate)], Tabulate((i, line) => shadow[i, line]),
                [.. changes.Select(Tabulate)], Damping);
    }
}
