using System.Numerics.Tensors;

namespace Fiducia.Fluoroscopy;

/// <summary>
/// Finds what may be the catheter in one plane's images, in three steps: places that look like the tip electrode; from
/// each, the directions and foreshortenings in which the rings follow; and for the best of those, a fit at full detail.
/// </summary>
internal sealed class CatheterDetector(XrayCatheter shape, CatheterFitter fitter)
{
    private const int CoarseSamplesPerDiameter = 5, CoarseForeshortenings = 11, Directions = 48;
    private const int TipsNearby = 6, TipsAnywhere = 16, PosesPerTip = 3, MostFits = 8;

    // The catheter must be this many pixels wide to have a shape.
    private const double LeastWidth = 2.5;

    // A start paler than this share of the catheter's contrast is not worth a fit.
    private const double PalestStart = 0.35;

    private readonly Raster brightness = new();
    private readonly AttenuationImage fine = new(), coarse = new();
    private readonly Strip strip = new(shape, CoarseSamplesPerDiameter);
    private StripTemplate[]? templates;
    private TipSearch? search;
    private Pixel scale;

    public Appearance Appearance { get; } = new();

    /// <summary>Takes the next image, in which the catheter is expected at this many columns and rows to the millimetre.</summary>
    public void Load(XrayImage image, Pixel magnification)
    {
        double width = shape.Diameter * Math.Min(magnification.Column, magnification.Row);
        double widest = shape.Diameter * Math.Max(magnification.Column, magnification.Row);
        if (!(width >= LeastWidth && widest <= Math.Min(image.Columns, image.Rows) / 4.0 && widest <= 4 * width))
        {
            throw new FiduciaException(FormattableString.Invariant(
                $"By the geometry the catheter is {width:0.##} pixels wide, in an image of {image.Columns} × {image.Rows}. ") +
                "Check that the pixel spacing, distances and projection matrix are in millimetres.");
        }

        scale = magnification;
        brightness.Resize(image.Columns, image.Rows);
        TensorPrimitives.ConvertTruncating(image.Samples.Span, brightness.Values);
        fine.Load(brightness, width / CatheterFitter.SamplesPerDiameter);
        coarse.Load(brightness, width / CoarseSamplesPerDiameter);
        Pixel binned = 1.0 / coarse.Binning * scale;
        if (search is null || search.Scale.DistanceTo(binned) > 0.1 * binned.Length)
        {
            search = new TipSearch(shape, binned);
        }
    }

    /// <summary>
    /// Searches a window of the frame, or all of it. A fit also starts from the expected pose, which helps in crossings.
    /// </summary>
    public List<Sighting> Find(Window? window, ImagePose? expected)
    {
        int bin = coarse.Binning;
        Window region = window is { } part ? new(part.Left / bin, part.Top / bin, part.Right / bin + 1, part.Bottom / bin + 1)
            : new(0, 0, coarse.Raster.Columns, coarse.Raster.Rows);
        IEnumerable<ImagePose> starts = search!.Find(coarse.Raster, region, window is null ? TipsAnywhere : TipsNearby)
            .SelectMany(tip => Orient(coarse.ToFrame(tip)))
            .Where(start => start.Match.Contrast > PalestStart * (Appearance.Contrast ?? 0))
            .OrderByDescending(start => start.Match.Merit)
            .Take(MostFits)
            .Select(start => start.Pose)
            .Concat(expected is { } pose ? [pose] : []);

        double radius = shape.Radius * scale.Column;
        var fits = new List<CatheterFit>();
        foreach (CatheterFit fit in starts.Select(start => fitter.Fit(fine, start)).OfType<CatheterFit>()
            .OrderByDescending(fit => fit.Match.Merit))
        {
            if (!fits.Exists(better => better.Tip.DistanceTo(fit.Tip) < radius / 2 && better.End.DistanceTo(fit.End) < radius))
            {
                fits.Add(fit);
            }
        }

        return fits.ConvertAll(fit =>
        {
            CatheterFit rival = fits.First(other => other == fit || other.DistanceTo(fit.Pose.Anchor) < 2 * radius);
            double evidence = Appearance.Evidence(fit, fits[0], rival);
            return new Sighting(fit.Landmarks, evidence)
            {
                Proof = Appearance.Proof(fit, evidence),
                Match = fit.Match,
            };
        });
    }

    // The directions from a tip electrode in which the whole template does better than in the neighbouring ones.
    private IEnumerable<(ImagePose Pose, Match Match)> Orient(Pixel anchor)
    {
        templates ??= StripTemplate.Series(strip, CoarseForeshortenings);
        var best = new (ImagePose Pose, Match Match)[Directions];
        for (int k = 0; k < Directions; k++)
        {
            var pose = new ImagePose(anchor, 2 * Math.PI * k / Directions, 1, 0, scale);
            strip.Load(coarse, pose);
            foreach (StripTemplate template in templates.AsSpan(1..^1))
            {
                Match match = template.Whole.Compare(strip.Samples);
                best[k] = match.Merit > best[k].Match.Merit
                    ? (pose with { Foreshortening = template.Foreshortening }, match) : best[k];
            }
        }

        double MeritAt(int k) => best[(k + Directions) % Directions].Match.Merit;
        return best.Where((_, k) => MeritAt(k) > MeritAt(k + 1) && MeritAt(k) >= MeritAt(k - 1))
            .OrderByDescending(peak => peak.Match.Merit)
            .Take(PosesPerTip);
    }
}
