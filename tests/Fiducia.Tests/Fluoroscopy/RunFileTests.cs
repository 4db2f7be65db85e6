using Fiducia.Fluoroscopy;
using Fiducia.Formats.Dicom;
using Fiducia.Formats.Images;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Xray;
using Fiducia.Geometry;

namespace Fiducia.Tests.Fluoroscopy;

public sealed class RunFileTests : IDisposable
{
    private const string Catheter = """
        "catheter": {"diameter_mm": 2.5, "electrodes": [{"fromTip_mm": 0, "length_mm": 4}, {"fromTip_mm": 6, "length_mm": 1}]}
        """;

    private readonly TempFolder temp = new();
    private readonly List<string> warnings = [];

    public void Dispose() => temp.Dispose();

    [Fact]
    public void Tags_give_the_geometry_with_the_row_spacing_first()
    {
        using XrayRun run = Open(Plane("0"), Plane("90"));
        Assert.Equal(0, run.Planes[0].View.Project(new Vec3(8, 0, 4)).DistanceTo(new Pixel(21.5, -19.5)), 1e-9);
        Near.Equal(new Vec3(-800, 0, 0), run.Planes[1].View.Source, 1e-6);
    }

    [Fact]
    public void Times_count_from_the_earliest_frame_across_midnight()
    {
        DicomBuilder first = Plane("0").Text(DicomTag.AcquisitionDate, "20200229").Text(DicomTag.AcquisitionTime, "235959.99");
        DicomBuilder second = Plane("90").Text(DicomTag.AcquisitionDate, "2020.03.01").Text(DicomTag.AcquisitionTime, "00:00:00.03")
            .Text(DicomTag.FrameTimeVector, @"0\10\200");
        using XrayRun run = Open(first, second);
        Assert.Equal([(0, 0), (0.04, 1), (0.05, 1), (0.1, 0), (0.2, 0), (0.25, 1)], run.ReadFrames()
            .Select(frame => (Math.Round(frame.Time, 9), frame.Plane)));
    }

    [Fact]
    public void Frame_delay_sets_the_planes_apart_and_its_lack_is_told()
    {
        DicomBuilder Delayed(string angle, string delay) =>
            Plane(angle).Text(DicomTag.ContentTime, "120000").Text(DicomTag.FrameDelay, delay);
        using XrayRun delayed = Open(Delayed("0", "0"), Delayed("90", "50"));
        Assert.Equal(0.05, delayed.ReadFrames().ElementAt(1).Time, 1e-9);
        Assert.Empty(warnings);

        using XrayRun together = Open(Plane("0"), Plane("90"));
        Assert.Contains("same instant", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("15")]
    [InlineData(@"0\10\30")]
    public void A_turning_arm_has_a_view_for_each_frame(string increments)
    {
        DicomBuilder turning = Plane("60").Text(DicomTag.PositionerMotion, "DYNAMIC").Text(DicomTag.PrimaryIncrement, increments)
            .Text(DicomTag.SecondaryIncrement, "0");
        using XrayRun run = Open(Plane("0"), turning);
        Near.Equal(new Vec3(-800, 0, 0), run.ReadFrames().Last().View.Source, 1e-6);
    }

    [Fact]
    public void An_enhanced_file_is_read_from_its_functional_groups()
    {
        static DicomBuilder Group(DicomBuilder into, DicomTag tag, DicomBuilder item) => into.Sequence(tag.Code, true, item);
        DicomBuilder Enhanced(string angle, int milliseconds)
        {
            var shared = Group(new(), DicomTag.PositionerPosition, new DicomBuilder().Text(DicomTag.PrimaryAngle, angle)
                .Text(DicomTag.SecondaryAngle, "0"));
            Group(shared, DicomTag.PixelDataProperties, new DicomBuilder().Text(DicomTag.ImagerPixelSpacing, @"0.3\0.3"));
            Group(shared, DicomTag.XrayGeometry, new DicomBuilder().Text(DicomTag.SourceToDetector, "1000")
                .Bytes(0x0018_9402, "FL", BitConverter.GetBytes(700f)));
            DicomBuilder[] frames = [.. Enumerable.Range(1, 2).Select(i =>
                Group(new(), DicomTag.FrameContent, new DicomBuilder()
                    .Text(DicomTag.FrameAcquisitionDateTime, $"20200101120000.{100 * i + milliseconds}+0100")))];
            return Group(new DicomBuilder().Image(2, 2, 2).Pixels(new byte[8]), DicomTag.SharedGroups, shared)
                .Sequence(DicomTag.PerFrameGroups.Code, false, frames);
        }

        using XrayRun run = Open(Enhanced("0", 0), Enhanced("90", 30));
        Near.Equal(new Vec3(-700, 0, 0), run.Planes[1].View.Source, 1e-6);
        Assert.Equal([0, 0.03, 0.1, 0.13], run.ReadFrames().Select(frame => Math.Round(frame.Time, 9)));
    }

    [Theory]
    [InlineData(@"L\F", 20, -20)]
    [InlineData(@"R\F", -20, -20)]
    [InlineData(@"H\LA", 10, 40)]
    public void A_mirrored_or_turned_image_follows_the_patient_orientation(string letters, double right, double down)
    {
        using XrayRun run = Open(Plane("0").Text(DicomTag.PatientOrientation, letters), Plane("90"));
        Assert.Equal(0, run.Planes[0].View.Project(new Vec3(8, 0, 4)).DistanceTo(new Pixel(1.5 + right, 0.5 + down)), 1e-9);
    }

    [Fact]
    public void A_missing_tag_is_named_with_the_key_that_supplies_it()
    {
        DicomBuilder lacking = Plane("90").Text(DicomTag.SourceToDetector, "");
        Assert.Contains(
            "\"sourceToDetector_mm\" for Distance Source to Detector (0018,1110)", Refusal(() => Open(Plane("0"), lacking)));
        using XrayRun run = Open(Plane("0"), lacking, """, "sourceToDetector_mm": 1600""");
        Assert.Equal(4, run.Planes[1].View.MagnificationAt(default).Column, 1e-9);
    }

    [Theory]
    [InlineData(""" "sourceToIsocentre_mm": 80""", "in millimetres")]
    [InlineData(""" "pixelSpacing_mm": 300""", "pixelSpacing_mm")]
    [InlineData(""" "frameInterval_s": 66""", "in seconds")]
    [InlineData(""" "times_s": [0, 2, 1]""", "frame 3 is not later")]
    [InlineData(""" "times_s": [0, 1]""", "3 frames but 2 times")]
    [InlineData(""" "start_s": 1""", "every plane \"start_s\"")]
    [InlineData(""" "tip_px": [9, 1]""", "outside the image")]
    [InlineData(""" "tip_px": [1]""", "two numbers")]
    [InlineData(""" "electrode_px": [1, 1]""", "without \"tip_px\"")]
    [InlineData(""" "orientation": "L,F" """, "does not fit")]
    [InlineData(""" "projection": [[1, 2, 3]]""", "three rows of four")]
    [InlineData(""" "detections": "b.csv" """, "either")]
    public void A_wrong_key_is_explained(string key, string part) =>
        Assert.Contains(part, Refusal(() => Open(Plane("0"), Plane("90"), "," + key)));

    [Fact]
    public void Runs_taken_at_different_times_are_refused() =>
        Assert.Contains("not one run", Refusal(() => Open(Plane("0"), Plane("90").Text(DicomTag.AcquisitionTime, "120100"))));

    [Fact]
    public void A_folders_frames_go_by_their_numbers_and_must_be_of_one_size()
    {
        foreach (byte number in (byte[])[10, 9, 100])
        {
            temp.Write($"frames/f{number}.PNG", ImageCodecs.EncodePng([number], 1, 1));
        }

        temp.Write("frames/f101.jpg", ImageCodecs.EncodeJpeg([1, 2], 2, 1, 90));
        temp.Write("frames/._f1.png", "left by a Mac");
        using var folder = new ImageFolder(temp["frames"]);
        Assert.Equal([9, 10, 100], Enumerable.Range(0, 3).Select(i => folder.Read(i).Samples.Span[0] >> 8));
        Assert.Contains("f101.jpg is 2 × 1", Assert.Throws<FiduciaException>(() => folder.Read(3)).Message);
    }

    [Fact]
    public void Detections_are_grouped_by_time_and_survive_damage()
    {
        const string Table = "time_s,kind,column_px,row_px,sigma_px\n0,Tip,1,2,0.5\n0,electrode,3,4,\n0.1,,,,\n0.2,tip,5,6,2\n";
        static List<(double Time, List<XrayDetection> Found)> Read(byte[] bytes)
        {
            using var table = new TableReader(new MemoryStream(bytes), "a.csv");
            return [.. XrayTables.ReadDetections(table)];
        }

        var frames = Read(System.Text.Encoding.UTF8.GetBytes(Table));
        Assert.Equal([2, 0, 1], frames.Select(frame => frame.Found.Count));
        Assert.Equal(new XrayDetection { Position = new(1, 2), IsTip = true, Sigma = 0.5 }, frames[0].Found[0]);
        Fuzz.Run(Table, bytes => Read(bytes));
    }

    [Fact]
    public void Damaged_tags_and_run_files_are_read_or_refused()
    {
        void ReadAll()
        {
            using XrayRun run = XrayRun.Open(temp["run.json"]);
            var tracker = new TipTracker(run.Catheter, run.Planes);
            Assert.All(run.ReadFrames().Select(frame => tracker.Track(frame with { Image = null })).ToList(), e =>
                Assert.True(e.Position?.IsFinite ?? true));
        }

        DicomBuilder second = Plane("90").Text(DicomTag.PatientOrientation, @"P\F").Text(DicomTag.FrameTimeVector, @"0\1\2");
        Open(Plane("0"), second, """, "tip_px": [1, 1], "electrode_px": [3, 1], "sourceToDetector_mm": 1100, "centre_px": [2, 1]""").Dispose();
        string json = temp.Read("run.json");
        Fuzz.Run(json, bytes => { temp.Write("run.json", bytes); ReadAll(); });
        temp.Write("run.json", json);
        Fuzz.Run(second.ToFile(), bytes => { temp.Write("b.dcm", bytes); ReadAll(); });
    }

    private static string Refusal(Func<XrayRun> open) => Assert.Throws<FiduciaException>(open).Message;

    private static DicomBuilder Plane(string primaryAngle) => new DicomBuilder().Image(4, 2, 3).Pixels(new byte[24])
        .Text(DicomTag.PrimaryAngle, primaryAngle).Text(DicomTag.SecondaryAngle, "0").Text(DicomTag.ImagerPixelSpacing, @"0.25\0.5")
        .Text(DicomTag.SourceToDetector, "1000").Text(DicomTag.SourceToPatient, "800")
        .Text(DicomTag.FrameTime, "100").Text(DicomTag.AcquisitionTime, "120000");

    private XrayRun Open(DicomBuilder first, DicomBuilder second, string secondKeys = "")
    {
        temp.Write("a.dcm", first.ToFile());
        temp.Write("b.dcm", second.ToFile());
        string json = $$"""{"version": 1, {{Catheter}}, "planes": [{"images": "a.dcm"}, {"images": "b.dcm" {{secondKeys}} }]}""";
        return XrayRun.Open(temp.Write("run.json", json), warnings.Add);
    }
}
