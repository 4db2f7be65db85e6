using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Magnetometers;

/// <summary>
/// From rough poses to the best ones: all poses and gains in one robust fit, in turn with the noise that weighs it.
/// </summary>
internal sealed class JointFit(
    Couplings couplings, RoughFit rough, Wiring channels, ArrayOptions options, LeastSquares solver, FitProgress progress) : IPoseFit
{
    /// <summary>Loose priors. They matter only where the amplitudes say little, and then the covariance shows them.</summary>
    public const double GainSigma = 0.1, LeanSigma = 0.1, LogSizeSigma = 0.2;

    // A position less sure than this share of the way to its nearest link is no position: the field is not linear over it.
    private const double WorstRelativeSigma = 0.3;

    private const int MostIterations = 50, MostRounds = 8, MostRepairs = 5, ThinRedundancy = 6, MostUnknowns = 6500;

    private static readonly RobustLoss Loss = RobustLoss.Cauchy(5) with { EachRow = true };

    private readonly Network network = couplings.Network;
    private Matrix roughWeights;
    private int unknownCount;

    public Topology Topology { get; private set; } = rough.Topology;

    public NoiseModel Noise { get; private set; } = null!;

    public bool Converged { get; private set; }

    public CoilSizeEstimate? CoilSize { get; private set; }

    public void Run()
    {
        rough.Run();
        (Topology, roughWeights) = (rough.Topology, couplings.Weight.Clone());
        while (true)
        {
            Refine();
            List<Node> undetermined = Undetermined();
            if (undetermined.Count == 0)
            {
                break;
            }

            undetermined.ForEach(couplings.Remove);
            Topology = new Topology(couplings);
            if (Topology.Sensors.Length == 0)
            {
                throw new FiduciaException(
                    "The measurements determine no sensor's pose. A pose takes six independent amplitudes well above the noise "
                    + "(five for a sensor with one axis): drive more coils, or coils at more places.");
            }
        }

        rough.ChooseImage(Topology);
        bool sizeShows = Topology.Links.Any(
            link => link.Source.IsSensor && (Topology.HasBaseline || link.Source.Coil!.Shape != CoilShape.Dipole));
        CoilSize = sizeShows && !Noise.IsAssumed ? EstimateCoilSize() : null;
    }

    public UncertainPose[] Poses()
    {
        Build(options.FitCoilSize);
        LeastSquaresCovariance covariance = solver.Covariance();
        Node[] sensors = Topology.Sensors;
        return Topology.Floats
            ? ArrayFrame.ShapeCovariances(sensors, Array.ConvertAll(sensors, sensor => covariance.Root(sensor.Pose)))
            : Array.ConvertAll(sensors, sensor => UncertainPose.From(sensor.Pose.Value, covariance[sensor.Pose]));
    }

    /// <summary>Chosen values of the sensors' blocks add up to zero: those whose axis passes the test.</summary>
    public static ZeroSum MeanOfZero(Node[] sensors, Func<Node, VectorBlock> block, Func<Node, int, bool> counts) =>
        new([.. from sensor in sensors from axis in Enumerable.Range(0, 3) where counts(sensor, axis) select (block(sensor), axis)]);

    private void Refine()
    {
        const double LeastShortfall = 0.01, RareOutliers = 0.003;
        Settle();
        if (Topology.Floats && Topology.Amplitudes < ThinRedundancy * unknownCount && !Noise.IsAssumed)
        {
            Restart();
        }

        for (int round = 0; round < MostRepairs; round++)
        {
            // One low reading shows saturation only if wild readings are otherwise rare.
            Prediction prediction = couplings.Predict();
            int outliers = couplings.Cells().Count(cell => couplings.IsOutlier(prediction, cell.Coil, cell.Channel));
            var finder = new FaultFinder(couplings, channels, prediction);
            if (!finder.SwapPairs(Noise.NoisyChannels)
                && !(outliers > 0 && finder.LimitSaturated(LeastShortfall, outliers < RareOutliers * Topology.Amplitudes ? 1 : 2)))
            {
                break;
            }

            Topology = new Topology(couplings);
            Settle();
        }
    }

    // The weights tighten as the fit improves, so a strong reading is not taken for an outlier on the way.
    private void Settle()
    {
        const double SettledWeights = 0.05;
        for (int round = 0; round < MostRounds; round++)
        {
            Solve(options.FitCoilSize, maxIterations: 6, tolerance: 1e-2);
            Prediction prediction = couplings.Predict();
            Noise = NoiseModel.Estimate(couplings, prediction, unknownCount);
            if (Noise.Weigh(couplings, prediction) < SettledWeights)
            {
                break;
            }
        }

        Converged = Solve(options.FitCoilSize, MostIterations, FinalTolerance).Converged;
    }

    // With few amplitudes to spare, false minima lie a few millimetres away, and their misfit passes for noise.
    // So shake the array and fit again, until many tries in a row find nothing better.
    private void Restart()
    {
        const int Patience = 16;
        const double ShakeShare = 0.2;
        var random = new SeededRandom(seed: 1);
        for (int failures = 0; failures < Patience; failures++)
        {
            (Snapshot best, Matrix weights, double cost) = (new(network.Blocks), couplings.Weight.Clone(), solver.Cost());
            double[] reaches = Array.ConvertAll(Topology.Sensors, Topology.NearestDistance);
            foreach ((Node sensor, double reach) in Topology.Sensors.Zip(reaches))
            {
                sensor.Pose.Value = sensor.Pose.Value.Moved(
                    random.GaussianVector(ShakeShare * reach), random.GaussianVector(ShakeShare));
            }

            roughWeights.CopyTo(couplings.Weight);
            Solve(options.FitCoilSize, MostIterations, tolerance: 1e-3);
            weights.CopyTo(couplings.Weight);
            if (Solve(options.FitCoilSize, MostIterations, tolerance: 1e-3).Cost < 0.9 * cost)
            {
                Settle();
                failures = 0;
            }
            else
            {
                best.Restore();
            }
        }
    }

    // It leaves about a fifth of a standard deviation, shared among all unknowns.
    private double FinalTolerance => 0.04 / Topology.Amplitudes;

    private LeastSquaresResult Solve(bool withSize, int maxIterations, double tolerance)
    {
        Build(withSize);
        (solver.MaxIterations, solver.Tolerance, solver.InitialDamping) = (maxIterations, tolerance, 1e-8);
        return solver.Solve();
    }

    private void Build(bool withSize)
    {
        progress.Step();
        Node[] sensors = Topology.Sensors,
            sources = [.. sensors.Where(sensor => Topology.LinksOf(sensor).Any(link => link.Source == sensor))];
        List<(VectorBlock Block, double Sigma)> extras =
        [
            .. sensors.Select(sensor => (sensor.GainErrors, GainSigma)),
            .. (options.FitAxes ? sensors : []).Select(sensor => (sensor.Skew, LeanSigma)),
            .. (options.FitAxes ? sources : []).Select(source => (source.CoilTilts, LeanSigma)),
            .. (options.FitCoilStrengths ? sources : []).Select(source => (source.StrengthErrors, GainSigma)),
            .. Enumerable.Repeat((network.LogCoilSize, LogSizeSigma), withSize ? 1 : 0),
        ];
        HashSet<StateBlock> unknowns = [.. sensors.Select(sensor => sensor.Pose), .. extras.Select(extra => extra.Block)];
        if (unknowns.Sum(block => block.Dimension) is > MostUnknowns and var total)
        {
            throw new FiduciaException(
                $"The fit would have {total} unknowns, and the limit is {MostUnknowns}. Fit fewer things for each sensor.");
        }

        solver.Clear();
        Array.ForEach(Topology.Links, link => solver.Add(couplings.Model(link.Source, link.Sensor, unknowns), Loss));
        extras.ForEach(extra => solver.Add(new NearZero(extra.Block, extra.Sigma), Loss));
        if (!Topology.HasBaseline)
        {
            solver.Add(MeanOfZero(sensors, sensor => sensor.GainErrors, Topology.HasChannel));
        }

        if (options.FitCoilStrengths && sources.Length > 0)
        {
            solver.Add(MeanOfZero(sources, source => source.StrengthErrors, Topology.HasCoil));
        }

        HoldUnseenMotions();
        unknownCount = sensors.Sum(CountUnknowns) - (Topology.Floats ? 6 : 0) - (Topology.HasBaseline ? 0 : 1);
    }

    // Only those that the amplitudes can absorb noise with, for the noise's degrees of freedom.
    private int CountUnknowns(Node sensor)
    {
        int working = Enumerable.Range(0, 3).Count(axis => Topology.HasChannel(sensor, axis));
        int driven = Enumerable.Range(0, 3).Count(axis => Topology.HasCoil(sensor, axis));
        return (Topology.RollAxis(sensor) is null ? 6 : 5) + working
            + (options.FitAxes ? working * (working - 1) / 2 + 2 * driven : 0) + (options.FitCoilStrengths ? driven : 0);
    }

    // Holding the anchor fixes a floating array, unless it has one axis: then the rest can still circle that axis.
    private void HoldUnseenMotions()
    {
        foreach (Node sensor in Topology.Sensors.Where(sensor => Topology.RollAxis(sensor) is not null))
        {
            solver.Add(new HeldMotion(sensor.Pose, () => (default, Topology.RollAxis(sensor)!.Value), Stiffness(sensor)));
        }

        if (!Topology.Floats)
        {
            return;
        }

        Node anchor = Topology.Anchor;
        solver.Fix(anchor.Pose);
        if (Topology.RollAxis(anchor) is { } axis)
        {
            Vec3 Circling(Node node) => axis.Cross(node.Position - anchor.Position);
            Node far = Topology.LinksOf(anchor).Select(link => link.Source == anchor ? link.Sensor : link.Source)
                .MaxBy(node => Circling(node).Length)!;
            solver.Add(new HeldMotion(far.Pose, () => (Circling(far) / (1 + Circling(far).LengthSquared), default), Stiffness(far)));
        }
    }

    // About as stiff, for each radian, as the sensor's best link.
    private double Stiffness(Node sensor) => Topology.LinksOf(sensor)
        .Max(link => couplings.Rms(couplings.Field, link.Source, link.Sensor) * couplings.Rms(couplings.Weight, link.Source, link.Sensor));

    private List<Node> Undetermined()
    {
        LeastSquaresCovariance covariance = solver.Covariance();
        return [.. Topology.Sensors.Where(sensor => !covariance.IsDetermined(sensor.Pose)
            || !(Math.Sqrt(Mat3.From(covariance[sensor.Pose]).Trace) < WorstRelativeSigma * Reach(sensor)))];
    }

    // In a floating array the error is measured from the anchor, so it may grow with the distance from there.
    private double Reach(Node sensor) => Math.Max(
        Topology.NearestDistance(sensor), Topology.Floats ? sensor.Position.DistanceTo(Topology.Anchor.Position) : 0);

    private CoilSizeEstimate EstimateCoilSize()
    {
        var fitted = new Snapshot(network.Blocks);
        Solve(withSize: true, maxIterations: 6, FinalTolerance);
        var estimate = new CoilSizeEstimate(
            Math.Exp(network.LogCoilSize.Values[0]), Math.Sqrt(solver.Covariance()[network.LogCoilSize][0, 0]));
        fitted.Restore();
        return estimate;
    }
}
