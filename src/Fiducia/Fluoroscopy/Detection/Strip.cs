using System.Runtime.CompilerServices;

namespace Fiducia.Fluoroscopy;

/// <summary>How the catheter's end lies in one image.</summary>
/// <param name="Anchor">The centre of the tip electrode.</param>
/// <param name="Angle">The direction back along the catheter, from the columns' axis toward the rows'.</param>
/// <param name="Foreshortening">The length in the image over the true length.</param>
/// <param name="Bend">How far the last electrode lies to the side of the tip's line, in millimetres.</param>
/// <param name="Scale">Columns and rows to the millimetre.</param>
internal readonly record struct ImagePose(Pixel Anchor, double Angle, double Foreshortening, double Bend, Pixel Scale)
{
    /// <summary>One millimetre back along the catheter, and one across it.</summary>
    public (Pixel Along, Pixel Across) Axes()
    {
        var (sin, cos) = Math.SinCos(Angle);
        return (new(cos * Scale.Column, sin * Scale.Row), new(-sin * Scale.Column, cos * Scale.Row));
    }
}

/// <summary>
/// A grid that lies along the catheter, so that one template serves for every direction and bend. Its samples run across
/// the catheter first, which makes any stretch of it one span.
/// </summary>
internal sealed class Strip
{
    /// <summary>Above 1, since the catheter may be nearer the source than was thought.</summary>
    public const double MostForeshortening = 1.1;

    // In diameters: the background beside the shadow that is part of a template.
    private const double MarginShare = 0.45;

    // In millimetres: how far the shaft's sag may take the strip.
    private const double MostSag = 1.5;

    private readonly int origin;

    public Strip(XrayCatheter shape, int samplesPerDiameter)
    {
        (Shape, Pitch) = (shape, shape.Diameter / samplesPerDiameter);
        Width = 2 * (int)Math.Round((shape.Radius + MarginShare * shape.Diameter) / Pitch) + 1;
        origin = (int)Math.Ceiling((MostForeshortening * shape.Used[0].Centre + shape.Diameter * (0.5 + MarginShare)) / Pitch);
        Length = origin + (int)Math.Ceiling(
            (Along(shape.Used[^1].End, MostForeshortening) + shape.Diameter * (0.5 + MarginShare)) / Pitch) + 1;
        Samples = new float[Width * Length];
    }

    public XrayCatheter Shape { get; }

    /// <summary>Millimetres between samples.</summary>
    public double Pitch { get; }

    public int Width { get; }

    public int Length { get; }

    public float[] Samples { get; }

    public double X(double line) => (line - origin) * Pitch;

    public double Y(double sample) => (sample - (Width - 1) / 2.0) * Pitch;

    /// <summary>The x at which a place on the catheter appears.</summary>
    public double Along(double fromTip, double foreshortening) => foreshortening * (fromTip - Shape.Used[0].Centre);

    /// <summary>The lines that hold a stretch of the catheter and its margin: its mask.</summary>
    public (int First, int Count) Lines(double fromTip, double toTip, double foreshortening, double marginShare = MarginShare)
    {
        double margin = Shape.Radius * Math.Sqrt(Math.Max(0, 1 - foreshortening * foreshortening)) + marginShare * Shape.Diameter;
        int first = Math.Max(0, origin + (int)Math.Round((Along(fromTip, foreshortening) - margin) / Pitch));
        return (first, Math.Min(Length - 1, origin + (int)Math.Round((Along(toTip, foreshortening) + margin) / Pitch)) - first + 1);
    }

    /// <summary>How far a unit bend moves the line at x sideways.</summary>
    public double Sag(double x, double foreshortening) =>
        Math.Min(MostSag, Shape.Sag(Shape.Used[0].Centre + x / Math.Max(foreshortening, 0.3)) / Shape.Sag(Shape.Landmarks[^1]));

    public Pixel ToFrame(in ImagePose pose, double x, double y)
    {
        var (along, across) = pose.Axes();
        return pose.Anchor + x * along + (y + pose.Bend * Sag(x, pose.Foreshortening)) * across;
    }

    /// <summary>Samples an image, less its value at the anchor so that sums of squares keep their precision.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(AttenuationImage image, in ImagePose pose)
    {
        var (along, across) = pose.Axes();
        (along, across) = (1.0 / image.Binning * along, 1.0 / image.Binning * across);
        Pixel anchor = image.FromFrame(pose.Anchor);
        Raster raster = image.Raster;
        float level = raster.Sample((float)anchor.Column, (float)anchor.Row);
        float right = (float)(Pitch * across.Column), down = (float)(Pitch * across.Row);
        for (int line = 0; line < Length; line++)
        {
            double sag = pose.Bend == 0 ? 0 : pose.Bend * Sag(X(line), pose.Foreshortening);
            Pixel start = anchor + X(line) * along + (Y(0) + sag) * across;
            float column = (float)start.Column, row = (float)start.Row;
            foreach (ref float sample in Samples.AsSpan(line * Width, Width))
            {
                sample = raster.Sample(column, row) - level;
                column += right;
                row += down;
            }
        }
    }

    /// <summary>The variance of the noise, from differences along the strip's outer edges, where the catheter is not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double NoiseVariance()
    {
        // Far enough apart that the detector's blur does not tie them.
        const int Lag = 3;
        double sum = 0;
        ReadOnlySpan<int> edges = [0, 2, Width - 3, Width - 1];
        for (int line = Lag; line < Length; line++)
        {
            foreach (int edge in edges)
            {
                sum += Math.Abs(Samples[line * Width + edge] - Samples[(line - Lag) * Width + edge]);
            }
        }

        // For normal noise the mean absolute difference is 2σ/√π.
        double mean = sum / (edges.Length * (Length - Lag));
        return Math.PI / 4 * mean * mean;
    }
}
