using Fiducia.Distortion;
using Fiducia.Formats.Distortion;
using Fiducia.Formats.Studies;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;
using Fiducia.Jobs.Catheters;
using Fiducia.Numerics;
using Fiducia.Simulation.Catheters;
using Fiducia.Simulation.Distortion;

namespace Fiducia.Tests.Live;

/// <summary>Writes a phantom's study, with a tracker near metal, biplane X-ray and an ECG as asked.</summary>
internal sealed class AidedStudy(CatheterPhantom phantom)
{
    public const int SightedElectrode = 13;

    private const double SetbackMm = 1, XrayStart = 5, XrayPeriod = 0.04;

    private static readonly Pose XrayToGenerator =
        new(new Vec3(20, -30, 280), Rotation.FromRotationVector(new Vec3(0.4, -1, 0.2)));

    // Takes the phantom's patient, who lies 300 mm above its generator, into the distorted tracker's working volume.
    private static readonly Pose Lowered = new(TrackerPhantom.Centre - new Vec3(0, 0, 300), default);

    private static readonly Lazy<DistortionModel> FittedModel = new(() => DistortionModel.Fit(
        new TrackerPhantom(2).Freehand(1500), Freedom.Axis, new() { Kind = DistortionModelKind.Smooth, Order = 3 }).Model);

    public static PhantomOptions Options => PhantomPresets.Basic with { Duration = 30, CellSizeMm = 12 };

    public bool Distorted { get; init; }

    public bool Model { get; init; }

    public bool Xray { get; init; }

    public bool Ecg { get; init; }

    private Pose Shift => Distorted ? Lowered : default;

    public string Write(string folder)
    {
        string In(string name) => Path.Combine(Directory.CreateDirectory(folder).FullName, name);
        StudyFile file = StudyFile.From(phantom.Options.Setup, "impedance.csv", "magnetic.csv") with
        {
            Distortion = Model ? WriteModel(In("model.json")) : null,
            Xray = Xray ? WriteSightings(In("tip.csv")) : null,
            Ecg = Ecg ? CatheterSimulateJob.WriteEcg(phantom, "ecg.csv", In) : null,
        };
        using var study = new StudyWriter(file, In);
        var tracker = new TrackerPhantom(1, noise: 0);
        foreach (PhantomSample sample in phantom.Samples())
        {
            study.WriteSample(sample.Time, sample.Ohms);
            foreach ((double time, string sensor, Pose pose) in sample.Readings)
            {
                study.WriteReading(time, sensor, Distorted ? Distort(tracker, Lowered * pose) : pose);
            }
        }

        return In(StudyWriter.StudyName);
    }

    private static string WriteModel(string path)
    {
        DistortionModelFile.Write(path, FittedModel.Value);
        return path;
    }

    // The tracker reads a position and an axis, and the reference keeps its roll about that axis.
    private static Pose Distort(TrackerPhantom tracker, Pose truth)
    {
        Pose read = tracker.Read(truth);
        return read with { Rotation = Rotation.Between(truth.Rotation.AxisZ, read.Rotation.AxisZ) * truth.Rotation };
    }

    // Errors of the size that biplane tracking leaves at 25 frames a second, and now and then a frame that is not to be trusted.
    private XrayEntry WriteSightings(string path)
    {
        var (random, sigma) = (new SeededRandom(3), Mat3.Diagonal(0.2, 0.2, 0.4));
        using var table = TableWriter.Create(path, [ColumnNames.Time, .. AidTables.SightingColumns, ColumnNames.Status]);
        for (int frame = 0; XrayStart + frame * XrayPeriod < phantom.Options.Duration; frame++)
        {
            double time = XrayStart + frame * XrayPeriod;
            Pose patientToXray = XrayToGenerator.Inverse() * phantom.PatientToGenerator(time);
            Vec3[] truth = [.. phantom.TruthAt(time).Select(position => patientToXray * position.Value)];
            Vec3 axis = (truth[SightedElectrode] - truth[SightedElectrode - 1]).Normalized();
            bool wrong = frame % 25 == 0;
            table.Number(frame * XrayPeriod)
                .Vector(truth[SightedElectrode] + (wrong ? 3 : SetbackMm) * axis + sigma * random.GaussianVector())
                .Axis(axis).Covariance(sigma * sigma).Text(wrong ? "inferred" : "ok").EndRow();
        }

        string electrode = phantom.Options.Setup.Electrodes.ElementAt(SightedElectrode).Name;
        return new()
        {
            Table = path,
            Electrode = electrode,
            XrayToGenerator = Shift * XrayToGenerator,
            Setback = SetbackMm,
            Start = XrayStart
        };
    }
}
