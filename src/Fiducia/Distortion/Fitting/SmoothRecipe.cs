using System.Numerics.Tensors;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Distortion;

/// <summary>
/// The smooth model. A term of degree d in place and l in direction is included when d + l/2 ≤ order, and its penalty is
/// regularisation · placeGrowthᵈ · directionGrowthˡ: the prior belief that rougher terms are smaller.
/// </summary>
internal sealed record SmoothRecipe(int Order, double Regularisation) : Recipe(Order, Regularisation)
{
    // Odd terms are corrections to the main effect, so they start this many orders later.
    private const int OddTermDelay = 1;

    public override DistortionModelKind Kind => DistortionModelKind.Smooth;

    public double PlaceGrowth { get; init; } = 4;

    public double DirectionGrowth { get; init; } = 2;

    /// <summary>Includes the even harmonics of the axis. Reversing a coil only flips its signals, so they should suffice.</summary>
    public bool Axis { get; init; }

    /// <summary>Includes odd functions too, for trackers whose errors differ between opposite directions.</summary>
    public bool Odd { get; init; }

    public bool Roll { get; init; }

    public int Terms => PlaceTermsOfEach().Sum();

    private Harmonics Harmonics => new(Axis ? Math.Min(Harmonics.MaxDegree, 2 * Order) : 0, Roll);

    public override (ErrorField Field, double ConditionNumber) Fit(Samples samples)
    {
        NormalEquations equations = Equations(samples);
        double[] penalty = Penalty(samples.Box);
        return (Field(samples, equations.Solve(penalty, null)), equations.ConditionNumber(penalty));
    }

    public override FoldFields CrossFit(Samples samples) => CrossFit(samples, Equations(samples));

    /// <summary>With the equations of any recipe that has the same terms.</summary>
    public FoldFields CrossFit(Samples samples, NormalEquations equations)
    {
        double[] penalty = Penalty(samples.Box);
        return FoldFields.Build(this, samples, fold => Field(samples, equations.Solve(penalty, fold)));
    }

    public NormalEquations Equations(Samples samples)
    {
        (LegendreBasis places, Harmonics harmonics, int[] counts) = (new LegendreBasis(Order), Harmonics, PlaceTermsOfEach());
        return new NormalEquations(samples, counts.Sum(), (row, features) =>
        {
            Pose pose = samples.Pairs[row].Reference;
            Span<double> ofPlace = stackalloc double[places.Count], ofDirection = stackalloc double[harmonics.Count];
            places.Evaluate(samples.Box.Coordinates(pose.Position), ofPlace);
            harmonics.Evaluate(pose.Rotation, ofDirection);
            for (int m = 0; m < counts.Length; features = features[counts[m++]..])
            {
                TensorPrimitives.Multiply(ofPlace[..counts[m]], ofDirection[m], features);
            }
        });
    }

    private int[] PlaceTermsOfEach()
    {
        Harmonics harmonics = Harmonics;
        return [.. Enumerable.Range(0, harmonics.Count).Select(m =>
        {
            int degree = harmonics.DegreeOf(m), delay = degree % 2 == 1 ? OddTermDelay : 0;
            return degree % 2 == 1 && !Odd ? 0 : LegendreBasis.CountUpTo(Order - (degree + 1) / 2 - delay);
        })];
    }

    private double[] Penalty(SampledBox box)
    {
        // A field varies as fast along a short side as along a long one, so it has less room to vary across it.
        Vec3 size = box.HalfSize / Math.Max(box.HalfSize.X, Math.Max(box.HalfSize.Y, box.HalfSize.Z));
        double[] ofPlace = [.. new LegendreBasis(Order).Terms.ToArray()
            .Select(t => Along(size.X, t.X) * Along(size.Y, t.Y) * Along(size.Z, t.Z))];
        Harmonics harmonics = Harmonics;
        return [.. PlaceTermsOfEach().SelectMany((count, m) =>
            ofPlace.Take(count).Select(place => Regularisation * place * Math.Pow(DirectionGrowth, harmonics.DegreeOf(m))))];

        double Along(double side, int degree) => Math.Pow(PlaceGrowth / (side * side), degree);
    }

    private ErrorField Field(Samples samples, Matrix solution)
    {
        int[] counts = PlaceTermsOfEach();
        Matrix[] blocks = [.. counts.Select((count, m) => solution.RowRange(counts.Take(m).Sum(), count))];
        return new ErrorField(samples.Box, new LegendreBasis(Order), Harmonics, blocks, samples.Freedom);
    }
}
