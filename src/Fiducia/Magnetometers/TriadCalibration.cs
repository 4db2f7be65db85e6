using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Magnetometers;

/// <summary>
/// A three-coil source and a three-axis sensor, calibrated from their couplings at known poses, as in a magnetic tracker.
/// Each coil gets its own strength, direction and centre. A matrix of couplings has a row for each source coil and a
/// column for each sensor axis, in any one unit.
/// </summary>
public sealed class TriadCalibration
{
    private const int LeastPoses = 8, Guesses = 100, Refined = 6;

    // Loose priors on how far a triad's coils lie apart, and the sensor from the origin of its pose.
    private const double OffsetSigmaMm = 5, CentreSigmaMm = 30;

    private static readonly RobustLoss Loss = RobustLoss.Huber(15);

    private readonly Triad source = new("source"), sensor = new("sensor");
    private Vec3 workspace;
    private Matrix errors;

    private TriadCalibration()
    {
    }

    /// <summary>The root mean square distance between the calibration's known positions and those found from its couplings.</summary>
    public double RmsMm => Math.Sqrt(Mat3.From(errors).Trace);

    /// <summary>Calibrates. The source may stand anywhere, at any angle, in the frame of the poses.</summary>
    /// <param name="sensorToReference">At least eight known poses, spread in three dimensions on one side of the source.</param>
    /// <param name="couplings">What was measured at each.</param>
    /// <exception cref="FiduciaException">The data do not give a calibration.</exception>
    public static TriadCalibration Fit(IReadOnlyList<Pose> sensorToReference, IReadOnlyList<Mat3> couplings)
    {
        ArgumentNullException.ThrowIfNull(sensorToReference);
        ArgumentNullException.ThrowIfNull(couplings);
        ArgumentOutOfRangeException.ThrowIfNotEqual(couplings.Count, sensorToReference.Count);
        if (couplings.Count < LeastPoses || !couplings.All(IsUsable))
        {
            throw new FiduciaException(
                $"A calibration needs at least {LeastPoses} poses, each with couplings that are finite and not all zero.");
        }

        var calibration = new TriadCalibration { workspace = Vec3.Mean([.. sensorToReference.Select(pose => pose.Position)]) };
        calibration.FitTriads(sensorToReference, couplings);
        calibration.MeasureErrors(sensorToReference, couplings);
        return calibration;
    }

    /// <summary>
    /// The sensor's pose, with no start needed. Of the two mirror images it takes that on the calibrated side of the source.
    /// The covariance is that of the errors at the calibration's poses, and holds among them.
    /// </summary>
    /// <exception cref="FiduciaException">The couplings fit no pose.</exception>
    public UncertainPose Locate(Mat3 couplings) => TryLocate(couplings) is { } pose
        ? UncertainPose.From(pose, errors)
        : throw new FiduciaException(
            "The couplings fit no pose. Check their order and signs, and that the coils are those that were calibrated.");

    private static bool IsUsable(Mat3 couplings) => TriadModel.Size(couplings) is > 0 and < double.PositiveInfinity;

    // Concentric dipoles couple as M T R Uᵀ/r³ with T = 3r̂r̂ᵀ − I. So N = M⁻¹ C U⁻ᵀ has N Nᵀ = (I + 3r̂r̂ᵀ)/r⁶.
    private Pose? TryLocate(Mat3 couplings)
    {
        const double WorstMisfit = 0.1 / TriadModel.RelativeError;
        Mat3 n = source.MomentRows.Inverse() * couplings * sensor.MomentRows.Transposed().Inverse();
        if (!IsUsable(n))
        {
            return null;
        }

        Vec3 direction = PrincipalAxes.Of(n * n.Transposed()).Axes.Row0;
        direction *= direction.Dot(workspace - source.Centre.Vector) < 0 ? -1 : 1;
        Rotation rotation = RigidFit.BestRotation((1.5 * Mat3.Outer(direction, direction) - Mat3.Identity) * n);
        Vec3 centre = source.Centre.Vector + Math.Cbrt(Math.Sqrt(6) / TriadModel.Size(n)) * direction;
        var pose = new PoseBlock("the sensor", new Pose(centre - rotation * sensor.Centre.Vector, rotation));
        var solver = new LeastSquares();
        solver.Add(new TriadModel(source, sensor, pose, couplings, calibrating: false));
        return solver.Solve().Cost < WorstMisfit * WorstMisfit ? pose.Value : null;
    }

    private void FitTriads(IReadOnlyList<Pose> poses, IReadOnlyList<Mat3> couplings)
    {
        var solver = new LeastSquares { Tolerance = 1e-7, InitialDamping = 0.01 };
        foreach ((Pose pose, Mat3 measured) in poses.Zip(couplings))
        {
            solver.Add(new TriadModel(source, sensor, new PoseBlock("a known pose", pose), measured, calibrating: true), Loss);
        }

        (Vec3 centre, double strength) = RoughSource(poses, couplings);
        var random = new SeededRandom(seed: 1);
        StateBlock[] later = [source.Offsets, sensor.Offsets, sensor.Centre];
        Array.ForEach(later, solver.Fix);
        MultiStart.Search(
            solver, [source.Moments, sensor.Moments, source.Centre], Guess, () => source.Centre.Vector, (Guesses, Refined));

        Array.ForEach(later, solver.Release);
        solver.Add(new NearZero(source.Offsets, OffsetSigmaMm));
        solver.Add(new NearZero(sensor.Offsets, OffsetSigmaMm));
        solver.Add(new NearZero(sensor.Centre, CentreSigmaMm));
        solver.Solve();

        // Either triad may be left-handed.
        void Guess()
        {
            source.Centre.Vector = centre;
            source.MomentRows = (random.Index(2) == 0 ? strength : -strength) * random.AnyRotation().ToMatrix();
            sensor.MomentRows = random.AnyRotation().ToMatrix();
        }
    }

    // The couplings' size is √6 k/r³, so the gradient g of its logarithm points to the source and has the length 3/r.
    private (Vec3 Centre, double Strength) RoughSource(IReadOnlyList<Pose> poses, IReadOnlyList<Mat3> couplings)
    {
        (Mat3 spread, Vec3 slope, double mean) =
            (default, default, couplings.Average(measured => Math.Log(TriadModel.Size(measured))));
        foreach ((Pose pose, Mat3 measured) in poses.Zip(couplings))
        {
            Vec3 arm = pose.Position - workspace;
            (spread, slope) = (spread + Mat3.Outer(arm, arm), slope + Math.Log(TriadModel.Size(measured)) * arm);
        }

        if (PrincipalAxes.Of(spread).Values is var extents && !(extents.Z > 1e-4 * extents.X))
        {
            throw new FiduciaException("The calibration's positions lie in one plane. Spread them in three dimensions.");
        }

        Vec3 gradient = spread.Inverse() * slope;
        double distance = 3 / gradient.Length;
        return (workspace + distance * gradient.Normalized(), Math.Exp(mean) * Math.Pow(distance, 3) / Math.Sqrt(6));
    }

    private void MeasureErrors(IReadOnlyList<Pose> poses, IReadOnlyList<Mat3> couplings)
    {
        var rows = new Matrix(poses.Count, 6);
        int found = 0;
        foreach ((Pose known, Mat3 measured) in poses.Zip(couplings))
        {
            if (TryLocate(measured) is { } pose)
            {
                (pose.Position - known.Position).CopyTo(rows.Row(found));
                pose.Rotation.Minus(known.Rotation).CopyTo(rows.Row(found++)[3..]);
            }
        }

        if (2 * found < poses.Count)
        {
            throw new FiduciaException(
                "No source and sensor explain these couplings. Check their signs, and that the poses are in mm and in order.");
        }

        errors = new Matrix(6, 6);
        Dense.AddGram(errors, rows, 1.0 / found);
    }
}
