using Fiducia.Fluoroscopy;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Fluoroscopy;

/// <summary>
/// A biplane run with a known truth: an ablation catheter, and a ten-pole catheter parked where it will be crossed.
/// </summary>
internal sealed class XrayPhantom
{
    // In pixels: the scatter of a user's clicks, and of another detector's points.
    private const double ClickSigma = 1.5, DetectionSigma = 1;

    // What that detector gets wrong: the share of points missed, and how often a frame has a false tip.
    private const double MissedShare = 0.05, FalseTipShare = 0.3;

    // Independent streams of random numbers. Each frame has its own after these.
    private const int LayoutStream = 1, AnatomyStream = 2, FrameStreams = 3;

    private static readonly XrayCatheter TenPole = new(
        2, Enumerable.Range(0, 10).Select(k => new ElectrodeBand(k / 2 * 9 + k % 2 * 3, 1)));

    private readonly XrayPhantomOptions options;
    private readonly CatheterPath parked;
    private readonly Lazy<XrayRenderer>[] renderers;

    public XrayPhantom(XrayPhantomOptions options)
    {
        this.options = options;
        var random = new SeededRandom(options.Seed, LayoutStream);
        Path = new CatheterPath(
            options.Seed, default, new Vec3(0.5, 0, 0.8) + random.GaussianVector(0.2), Vec3.UnitZ, isSteered: true);
        parked = new CatheterPath(options.Seed, new Vec3(20, 14, 2) + random.GaussianVector(4), new(0.8, 0.1, 0.55),
            new(0.1, 0.6, -0.8), isSteered: false);
        Arms = [Arm(-30), Arm(45)];
        renderers = [.. Arms.Select(arm =>
            new Lazy<XrayRenderer>(() => new(arm, options.Size, new SeededRandom(options.Seed, AnatomyStream))))];
        Planes = [.. Arms.Select(arm => arm.ToView()).Select((view, plane) =>
        {
            Pixel[] clicks = [.. Landmarks(Catheter, Path, TimeOf(plane))
                .Select(point => Scatter(view.Project(point), ClickSigma, random))];
            return new XrayPlane { View = view, TipClick = clicks[0], ElectrodeClick = clicks[1] };
        })];

        CArm Arm(double primaryDegrees) => new()
        {
            PrimaryAngle = double.DegreesToRadians(Math.Round(primaryDegrees + random.Uniform(-5, 5), 1)),
            SecondaryAngle = double.DegreesToRadians(Math.Round(random.Uniform(-10, 10), 1)),
            SourceToDetector = 1050,
            SourceToIsocentre = 750,
            ColumnSpacing = 0.4,
            RowSpacing = 0.4,
            Centre = 0.5 * new Pixel(options.Size - 1, options.Size - 1),
        };
    }

    /// <summary>A 7 French catheter with a 3.5 mm tip and three rings.</summary>
    public XrayCatheter Catheter { get; } = new(2.33, [new(0, 3.5), new(5.5, 1.3), new(11.8, 1.3), new(15.1, 1.3)]);

    public CatheterPath Path { get; }

    public IReadOnlyList<CArm> Arms { get; }

    public IReadOnlyList<XrayPlane> Planes { get; }

    /// <summary>The frames of both planes, which fire in turn.</summary>
    public int FrameCount => Math.Max(2, (int)Math.Round(options.Rate * options.Seconds));

    public double TimeOf(int frame) => frame / options.Rate;

    public XrayFrame Image(int frame)
    {
        double time = TimeOf(frame);
        XrayImage image = renderers[frame % 2].Value.Render(time, Present(time), Path.Breath(time), options.Photons, Random(frame));
        return new XrayFrame { Time = time, Plane = frame % 2, Image = image };
    }

    /// <summary>What a detector that cannot tell the catheters' rings apart might find.</summary>
    public XrayFrame Detections(int frame)
    {
        SeededRandom random = Random(frame);
        double time = TimeOf(frame);
        XrayView view = Planes[frame % 2].View;
        var found = Present(time)
            .SelectMany(catheter => Landmarks(catheter.Shape, catheter.Path, time)
                .Select((point, k) => (Point: point, IsTip: k == 0 && catheter.Path == Path)))
            .Where(_ => random.Uniform() > MissedShare)
            .Concat(random.Uniform() < FalseTipShare ? [(Point: random.GaussianVector(20), IsTip: true)] : [])
            .Select(seen => new XrayDetection { Position = Scatter(view.Project(seen.Point), DetectionSigma, random), IsTip = seen.IsTip })
            .OrderBy(detection => detection.Position.Row);
        return new XrayFrame { Time = time, Plane = frame % 2, Detections = [.. found] };
    }

    private static Pixel Scatter(Pixel pixel, double sigma, SeededRandom random) =>
        pixel + new Pixel(random.Gaussian(sigma), random.Gaussian(sigma));

    private static IEnumerable<Vec3> Landmarks(XrayCatheter shape, CatheterPath path, double time)
    {
        const double Step = 0.1;
        var slices = path.Slices(time, Step, shape.Electrodes[^1].End).ToList();
        return shape.Electrodes.Select((band, k) => k == 0 ? 0 : band.Centre).Select(fromTip =>
        {
            var slice = slices[(int)(fromTip / Step)];
            return slice.Centre + (slice.FromTip - fromTip) * slice.Axis;
        });
    }

    private SeededRandom Random(int frame) => new(options.Seed, FrameStreams + frame);

    private (XrayCatheter Shape, CatheterPath Path)[] Present(double time) =>
        time >= options.Absent.From && time < options.Absent.To ? [(TenPole, parked)] : [(Catheter, Path), (TenPole, parked)];
}
