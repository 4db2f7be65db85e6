namespace Fiducia.Estimation;

/// <summary>
/// The cost ρ(s) of a squared residual s = |r|², with ρ(s) ≈ s while |r| is under a scale given in standard deviations.
/// It judges a model's whole residual, unless <see cref="EachRow"/> is set. The default value is plain squares.
/// </summary>
internal readonly record struct RobustLoss
{
    private readonly Shape shape;
    private readonly double scale;

    private RobustLoss(Shape shape, double scale) => (this.shape, this.scale) = (shape, scale);

    private enum Shape
    {
        Squares,
        Huber,
        Cauchy,
        Tukey,
    }

    /// <summary>Whether each row is an outlier or not by itself.</summary>
    public bool EachRow { get; init; }

    /// <summary>Grows as |r| beyond the scale. It is convex, so it is safe from a poor start, but outliers still pull.</summary>
    public static RobustLoss Huber(double scale) => new(Shape.Huber, scale);

    /// <summary>Grows as ln |r|: the farther an outlier, the less it pulls.</summary>
    public static RobustLoss Cauchy(double scale) => new(Shape.Cauchy, scale);

    /// <summary>Constant beyond the scale, so outliers do not pull at all. It needs a good start.</summary>
    public static RobustLoss Tukey(double scale) => new(Shape.Tukey, scale);

    /// <summary>ρ(s).</summary>
    public double Cost(double squared)
    {
        double knee = scale * scale;
        return shape switch
        {
            Shape.Huber when squared > knee => 2 * scale * Math.Sqrt(squared) - knee,
            Shape.Cauchy => knee * Math.Log(1 + squared / knee),
            Shape.Tukey => knee / 3 * (1 - Math.Pow(Math.Max(0, 1 - squared / knee), 3)),
            _ => squared,
        };
    }

    /// <summary>ρ′(s): how much the residual counts, from 1 down to 0.</summary>
    public double Weight(double squared)
    {
        double knee = scale * scale;
        return shape switch
        {
            Shape.Huber when squared > knee => scale / Math.Sqrt(squared),
            Shape.Cauchy => 1 / (1 + squared / knee),
            Shape.Tukey => Math.Pow(Math.Max(0, 1 - squared / knee), 2),
            _ => 1,
        };
    }
}
