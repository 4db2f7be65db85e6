using Fiducia.Estimation;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Magnetometers;

/// <summary>A located array with all its workings. Making one runs the chosen method.</summary>
internal sealed class ArrayFit
{
    private readonly Dictionary<Node, UncertainPose> poses;
    private readonly Prediction prediction;
    private readonly string frame;

    public ArrayFit(
        ArraySetup setup, IEnumerable<FieldAmplitude> amplitudes, ArrayOptions options,
        IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        if (options.CoilSizeTolerance is not (>= 0 and <= 1))
        {
            throw new FiduciaException("The coil size's tolerance is a share of the radius, from 0 to 1.");
        }

        (Options, Couplings) = (options, new Couplings(new Network(setup), amplitudes));
        (Channels, Coils) = (new Wiring(Couplings, ofCoils: false), new Wiring(Couplings, ofCoils: true));
        (LeastSquares solver, FitProgress steps) = (new(), new(progress, cancellation));
        var rough = new RoughFit(Couplings, Channels, Coils, solver, steps);
        IPoseFit fit = options.Method == ArrayMethod.Pairwise
            ? new PairwiseFit(Couplings, rough, steps)
            : new JointFit(Couplings, rough, Channels, options, solver, steps);
        fit.Run();
        (Topology, Noise, Converged, CoilSize, Ambiguous) = (fit.Topology, fit.Noise, fit.Converged, fit.CoilSize, rough.Ambiguous);
        Image = rough.Image;
        frame = Topology.Floats ? ArrayFrame.Settle(Topology.Sensors) : "The frame in which the external coils' poses are given.";
        poses = Topology.Sensors.Zip(fit.Poses()).ToDictionary();
        prediction = Couplings.Predict();
        Array.ForEach(Noise.NoisyChannels, channel => Channels.Note(channel, ArrayFaultKind.Noisy));
        Doubts = new Doubts(this, prediction);
    }

    public ArrayOptions Options { get; }

    public Couplings Couplings { get; }

    public Wiring Channels { get; }

    public Wiring Coils { get; }

    public Topology Topology { get; }

    public NoiseModel Noise { get; }

    public bool Converged { get; }

    public CoilSizeEstimate? CoilSize { get; }

    public HashSet<Node> Ambiguous { get; }

    public ImageChoice Image { get; }

    public Doubts Doubts { get; }

    public bool IsFaulty(Node sensor) =>
        Enumerable.Range(3 * sensor.Index, 3).Any(line => Channels.IsFaulty(line) || Coils.IsFaulty(line));

    public ArrayStatus StatusOf(Node sensor) =>
        !poses.ContainsKey(sensor) ? ArrayStatus.Undetermined
        : Ambiguous.Contains(sensor) ? ArrayStatus.Ambiguous
        : Doubts.Concern(sensor) ? ArrayStatus.Doubtful
        : IsFaulty(sensor) ? ArrayStatus.Degraded
        : ArrayStatus.Ok;

    public SensorEstimate Estimate(Node sensor, ArrayStatus status, UncertainPose? pose) => new()
    {
        Name = sensor.Name,
        Status = status,
        SensorToHelmet = pose is { } known ? Doubts.Widen(sensor, known) : null,
        Gains = [.. Enumerable.Range(0, 3)
            .Select(axis => pose is not null && Topology.HasChannel(sensor, axis) ? sensor.Gain(axis) : (double?)null)],
    };

    public ArraySolution ToSolution()
    {
        List<string> warnings = [.. Doubts.Warnings];
        SensorEstimate[] sensors = Array.ConvertAll(
            Couplings.Network.Sensors, node => Estimate(node, StatusOf(node), poses.TryGetValue(node, out var pose) ? pose : null));
        return new ArraySolution
        {
            Sensors = sensors,
            Channels = [.. WorkingChannels().Select(ChannelAt)],
            Coils = [.. FindCoils(sensors, warnings)],
            Faults = [.. Channels.Faults(), .. Coils.Faults()],
            Warnings = warnings,
            Frame = frame,
            Scale = Topology.HasBaseline
                ? "Lengths come from the distances between the external coils. Gains are relative to the stated coils."
                : Options.FitCoilSize ? "The mean gain is taken as 1, and lengths come from the fitted coil radius."
                : "The mean gain is taken as 1, and lengths come from the stated coils: "
                    + "1 % in their moment is 0.33 % in every distance.",
            NoisePicotesla =
                Noise.Factor * Statistics.Median(Couplings.Cells().Select(cell => Couplings.Noise[cell.Coil, cell.Channel])),
            ModelError = Noise.ModelError,
            CoilSize = CoilSize,
            Amplitudes = Topology.Amplitudes,
            Outliers = Couplings.Cells().Count(cell => Couplings.IsOutlier(prediction, cell.Coil, cell.Channel)),
            Residuals = Residuals(),
        };
    }

    private IEnumerable<int> WorkingChannels() => Enumerable.Range(0, Channels.Count)
        .Where(line => Topology.HasChannel(Couplings.Network.OwnerOf(line), line % 3)).OrderBy(line => Channels.RecordOf(line).Line);

    private ChannelEstimate ChannelAt(int line)
    {
        Node sensor = Couplings.Network.OwnerOf(line);
        (int recorded, int sign) = Channels.RecordOf(line);
        return new ChannelEstimate
        {
            Sensor = Couplings.Network.OwnerOf(recorded).Name,
            Axis = (SensorAxis)(recorded % 3),
            Position = sensor.Position,
            Direction = sign * sensor.ChannelDirection(line % 3),
            Gain = sensor.Gain(line % 3),
        };
    }

    private List<SourceCoil> FindCoils(SensorEstimate[] sensors, List<string> warnings)
    {
        List<SourceCoil> found = [];
        var finder = new HeadCoilFinder(this, sensors);
        foreach (int coil in Enumerable.Range(0, Coils.Count))
        {
            if (Couplings.Network.OwnerOf(coil) is var source && Couplings.Network.IsSought(source) && source.Drives(coil % 3))
            {
                var readings = Enumerable.Range(0, Channels.Count).Where(channel => Couplings.Has(coil, channel))
                    .Select(channel => (channel, Couplings.Field[coil, channel], Couplings.Noise[coil, channel]));
                if (finder.Find(coil, readings) is { } one)
                {
                    found.Add(one);
                }
                else
                {
                    warnings.Add($"The measurements do not determine where coil {Couplings.Network.NameOf(coil)} is. "
                        + "More channels must read it.");
                }
            }
        }

        return found;
    }

    private PairResidual[] Residuals()
    {
        Matrix residuals = Couplings.NewTable(), sigmas = Couplings.NewTable();
        foreach ((int coil, int channel) in Couplings.Cells())
        {
            residuals[coil, channel] = Couplings.Field[coil, channel] - prediction.Field[coil, channel];
            sigmas[coil, channel] = residuals[coil, channel] / Noise.Sigma(channel, Couplings.Noise[coil, channel], 0);
        }

        return Array.ConvertAll(Topology.Links, link => new PairResidual(
            link.Source.Name,
            link.Sensor.Name,
            link.Source.Position.DistanceTo(link.Sensor.Position),
            Couplings.Rms(Couplings.Field, link.Source, link.Sensor),
            Couplings.Rms(residuals, link.Source, link.Sensor),
            Couplings.Rms(sigmas, link.Source, link.Sensor)));
    }
}
