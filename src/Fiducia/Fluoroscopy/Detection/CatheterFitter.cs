using System.Runtime.CompilerServices;

namespace Fiducia.Fluoroscopy;

/// <summary>Moves, turns, foreshortens and bends the template of all electrodes until its correlation peaks.</summary>
internal sealed class CatheterFitter
{
    public const int SamplesPerDiameter = 10;

    private const int ForeshorteningSteps = 44, MostSteps = 10;

    // In millimetres. A longer step leaves the range in which the template's derivatives hold.
    private const double LongestStep = 0.8, Settled = 0.03;

    // The sharpest bend, as a curvature in 1/mm.
    private const double MostCurvature = 1 / 15.0;

    // Other things only ever add shadow. A sample darker than the fit by both of these lies under something.
    private const double CoverSigmas = 2.5, CoverShare = 0.25;

    // In millimetres: what a clean fit misses by, through errors of the catheter's description and of the blur.
    private const double LeastSigma = 0.06;

    // The miss grows with the residual over the signal and with the covered share, by these many millimetres for each.
    private const double ResidualSigma = 0.25, CoveredSigma = 2;

    // Below this foreshortening the electrodes merge into a blob, either end of which may be the tip.
    private const double EndOn = 0.35, EndOnSigma = 1.2;

    // A ring that correlates less than this, or lies further from the arc, was not seen.
    private const double LeastRingCorrelation = 0.3, MostRingShift = 0.6;

    private readonly Strip strip;
    private readonly StripTemplate[] templates;
    private readonly float[] fitted;

    public CatheterFitter(XrayCatheter shape)
    {
        strip = new Strip(shape, SamplesPerDiameter);
        templates = StripTemplate.Series(strip, ForeshorteningSteps);
        fitted = new float[strip.Samples.Length];
    }

    /// <summary>Null if nothing dark lies there.</summary>
    public CatheterFit? Fit(AttenuationImage image, ImagePose pose)
    {
        Span<double> step = stackalloc double[5];
        bool settled = false;
        for (int i = 0; ; i++)
        {
            StripTemplate template =
                templates[(int)Math.Round(pose.Foreshortening / Strip.MostForeshortening * ForeshorteningSteps)];
            strip.Load(image, pose);
            double noise = strip.NoiseVariance(), covered = i < 2 ? 0 : Uncover(template, noise);
            Match match = template.Whole.Compare(strip.Samples);
            if (!(match.Correlation > 0.1))
            {
                return null;
            }

            if (i == MostSteps || (settled && i > 2))
            {
                return Describe(pose, template, match, noise, covered);
            }

            template.Whole.Step(strip.Samples, match, step);
            (pose, settled) = Moved(pose, template, step);
        }
    }

    private (ImagePose Pose, bool Settled) Moved(ImagePose pose, StripTemplate template, ReadOnlySpan<double> step)
    {
        var (back, aside, turn, bend) = (step[0], step[1], step[2], step[4]);
        double stretch = step[3] + template.Foreshortening - pose.Foreshortening;
        double length = strip.Along(strip.Shape.Landmarks[^1], 1), swing = turn * length * Math.Max(pose.Foreshortening, 0.2);
        double atTip = double.Hypot(back, aside), atEnd = double.Hypot(back + stretch * length, aside + swing + bend);
        double size = Math.Max(Math.Max(atTip, atEnd), Math.Abs(swing) / 2), share = Math.Min(1, LongestStep / size);
        double mostBend = MostCurvature * strip.Shape.Sag(strip.Shape.Landmarks[^1]) * Math.Min(1, pose.Foreshortening);
        return (pose with
        {
            Anchor = strip.ToFrame(pose, share * back, share * aside),
            Angle = pose.Angle + share * turn,
            Foreshortening = Math.Clamp(pose.Foreshortening + share * stretch, 0, Strip.MostForeshortening),
            Bend = Math.Clamp(pose.Bend + share * bend, -mostBend, mostBend),
        }, size < Settled);
    }

    // Replaces the samples that lie under something else by the fit's own values, and returns their share.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Uncover(StripTemplate template, double noise)
    {
        PatchModel whole = template.Whole;
        Span<float> patch = strip.Samples.AsSpan(whole.Start, whole.Length), model = fitted.AsSpan(0, whole.Length);
        double limit = Math.Max(CoverSigmas * Math.Sqrt(noise), CoverShare * whole.Compare(strip.Samples).Contrast * template.Peak);
        whole.Predict(strip.Samples, model);
        int covered = 0;
        for (int i = 0; i < patch.Length; i++)
        {
            if (patch[i] - model[i] > limit)
            {
                patch[i] = model[i];
                covered++;
            }
        }

        return (double)covered / patch.Length;
    }

    private CatheterFit Describe(ImagePose pose, StripTemplate template, Match match, double noise, double covered)
    {
        double explained = match.Signal * match.Signal, residual = match.Variation - explained;
        double endOn = EndOnSigma * Math.Max(0, 1 - pose.Foreshortening / EndOn);
        double sigma = Math.Max(pose.Scale.Column, pose.Scale.Row) * double.Hypot(
            double.Hypot(LeastSigma, endOn), double.Hypot(ResidualSigma * Math.Sqrt(residual / explained), CoveredSigma * covered));
        double[] fromTip = strip.Shape.Landmarks;
        var landmarks = new List<Landmark> { new(0, strip.ToFrame(pose, strip.Along(0, pose.Foreshortening), 0), sigma) };
        double weakest = template.Electrodes[0].Compare(strip.Samples).Contrast;
        Span<double> shift = stackalloc double[2];
        for (int k = 1; k < fromTip.Length; k++)
        {
            Match ring = template.Electrodes[k].Compare(strip.Samples);
            weakest = Math.Min(weakest, ring.Contrast);
            if (ring.Correlation > LeastRingCorrelation)
            {
                template.Electrodes[k].Step(strip.Samples, ring, shift);
                if (double.Hypot(shift[0], shift[1]) < MostRingShift)
                {
                    Pixel place = strip.ToFrame(pose, strip.Along(fromTip[k], template.Foreshortening) + shift[0], shift[1]);
                    landmarks.Add(new(k, place, 1.5 * sigma / ring.Correlation));
                }
            }
        }

        return new CatheterFit
        {
            Pose = pose,
            Match = match,
            Significance = match.Signal / Math.Sqrt(noise),
            Misfit = Math.Max(0, residual - noise * template.Whole.Length) / explained,
            Covered = covered,
            WeakestElectrode = weakest / match.Contrast,
            Landmarks = [.. landmarks],
            End = strip.ToFrame(pose, strip.Along(fromTip[^1], pose.Foreshortening), 0),
        };
    }
}
