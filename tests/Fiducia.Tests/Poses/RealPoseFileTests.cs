using Fiducia.Formats.Itk;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tests.Poses;

public class RealPoseFileTests
{
    [Fact]
    public void Every_PLUS_file_opens_and_only_two_are_doubted()
    {
        List<string> warnings = [];
        Assert.All(PoseFolder.Files(Repository.Data("tracker", "plus")), file =>
            Assert.Contains(PoseFile.Read(file, new() { Warn = warnings.Add }).Tracks, track => track.Poses().Length > 0));
        Assert.Collection(warnings,
            warning => Assert.Contains("FcsvReaderTest1.fcsv states no coordinate system", warning),
            warning => Assert.Contains("TransformInterpolationTest.igs.mha: 'ReferenceToTracker' has poses that are exactly", warning));
    }

    [Fact]
    public void A_PLUS_stylus_pivots_about_its_known_tip_and_an_invalid_one_is_lost()
    {
        PoseRecording landmarks = Read("plus", "EightLandmarkPointsTrackedForPhantomRegistration.igs.mha");
        Vec3[] tips = [.. landmarks.Select("Stylus").RelativeTo(landmarks.Select("Reference")).Readings
            .Where(reading => reading.Frame is >= 726 and <= 819)
            .Select(reading => reading.Pose!.Value * new Vec3(109.405, 6.999, 3.029))];
        Assert.Equal(0.446, Statistics.Rms(tips.Select(Vec3.Mean(tips).DistanceTo)), 0.01);
        Assert.Equal(20, Read("plus", "NwirePhantomFreehandCropped.igs.mha").Select("Stylus").Lost);
    }

    [Fact]
    public void Slicers_two_formats_agree()
    {
        IReadOnlyList<PoseReading> old = Read("slicer", "Gorilla_template_LM1.fcsv").Select(null).Readings;
        Assert.Equal(41, old.Count);
        Assert.Equal(old, Read("slicer", "Gorilla_template_LM1.json").Select(null).Readings);
    }

    [Fact]
    public void An_affine_transform_turns_about_its_centre_and_is_no_pose()
    {
        string path = Repository.Data("tracker", "slicer", "3D_NonZeroCenter.tfm");
        Near.Equal(new Vec3(24, 26, 0), ItkTransformFile.Read(File.OpenRead(path), path).Single() * new Vec3(13, 14, 0));
        Assert.Contains("scales", Assert.Throws<FiduciaException>(() => PoseFile.Read(path)).Message);
    }

    [Fact]
    public void An_untidy_log_and_a_lost_tool_are_read_for_what_they_are()
    {
        List<string> warnings = [];
        var options = new TableOptions
        {
            Columns = ColumnMap.Parse("x_mm=Xa,y_mm=Ya,z_mm=Za,qw=qoa,qx=qxa,qy=qya,qz=qza"),
            Warn = warnings.Add
        };
        PoseTrack track = PoseFile.Read(Repository.Data("tracker", "untidy", "NDIdata_snakeravenTest_2_2_21.csv"), options)
            .Select(null);
        Assert.Equal((158, 2), (track.Readings.Count, track.Lost));
        Assert.Contains("cut short", Assert.Single(warnings));
        Assert.Equal(200, Read("ndi-track", "bad_measurements").Select("1").Lost);
    }

    private static PoseRecording Read(string folder, string name) => PoseFile.Read(Repository.Data("tracker", folder, name));
}
