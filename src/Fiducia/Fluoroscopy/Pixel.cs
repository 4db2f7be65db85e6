namespace Fiducia.Fluoroscopy;

/// <summary>A place in an image. (0, 0) is the centre of the top left pixel.</summary>
/// <param name="Column">Grows to the right.</param>
/// <param name="Row">Grows downward.</param>
public readonly record struct Pixel(double Column, double Row)
{
    internal double Length => Math.Sqrt(Column * Column + Row * Row);

    internal bool IsFinite => double.IsFinite(Column) && double.IsFinite(Row);

    /// <summary>The sum.</summary>
    public static Pixel operator +(Pixel a, Pixel b) => new(a.Column + b.Column, a.Row + b.Row);

    /// <summary>The difference.</summary>
    public static Pixel operator -(Pixel a, Pixel b) => new(a.Column - b.Column, a.Row - b.Row);

    /// <summary>The scaled offset.</summary>
    public static Pixel operator *(double scale, Pixel a) => new(scale * a.Column, scale * a.Row);

    /// <summary>The distance to another place, in pixels.</summary>
    public double DistanceTo(Pixel other) => (this - other).Length;
}
