using System.Text.Json;
using Fiducia.Distortion;
using Fiducia.Formats.Poses;
using Fiducia.Geometry;
using Fiducia.Numerics;
using static Fiducia.Tests.Distortion.TrackerCommandTests;

namespace Fiducia.Tests.Distortion;

/// <summary>The commands, with their defaults, on the reference data.</summary>
public sealed class TrackerReferenceTests : IDisposable
{
    private const string Aurora =
        "x_mm=aurora_x,y_mm=aurora_y,z_mm=aurora_z,qw=aurora_quat_w,qx=aurora_quat_x,qy=aurora_quat_y,qz=aurora_quat_z," +
        "ref_x_mm=robot_x,ref_y_mm=robot_y,ref_z_mm=robot_z,ref_rotvec_x_deg=robot_rx,ref_rotvec_y_deg=robot_ry,ref_rotvec_z_deg=robot_rz";

    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void Severe_simulated_distortion_is_more_than_halved_from_twelve_directions()
    {
        JsonElement raw = Run(temp, "raw", "assess", Data("severe", "check.csv"));
        JsonElement left = FitAndCheck(Data("severe", "fixture.csv"), Data("severe", "check.csv"));
        Assert.InRange(Number(left, "rms_mm"), 0, 0.5 * Number(raw, "rms_mm"));
        Assert.InRange(Number(left, "rms_deg"), 0, 0.5 * Number(raw, "rms_deg"));
    }

    [Fact]
    public void A_real_Aurora_is_corrected_on_another_days_run() => Assert.InRange(
        Number(FitAndCheck(Data("aurora-robot", "aurora_robot_pose_log_202510281545.csv"),
            Data("aurora-robot", "transform_accuracy_20251029.csv"), "--columns", Aurora), "rms_mm"),
        0, 0.35);

    [Fact]
    public void A_small_real_set_is_not_overfitted() => Assert.InRange(
        Number(Run(temp, "fit", "fit", Data("aurora-robot", "aurora_robot_pose_log_20251024.csv"), "--columns", Aurora,
            "--register"), "held_out_mm"), 0, 0.45);

    [Fact]
    public void A_flat_real_set_ends_better_than_its_rigid_fit_on_pairs_that_took_no_part()
    {
        const int Folds = 6;
        PosePair[] pairs = [.. Means("*EMT*").Zip(Means("*OT*"), (measured, body) => new PosePair(measured, body))];
        List<double> rigid = [], corrected = [];
        for (int fold = 0; fold < Folds; fold++)
        {
            DistortionFit fit = DistortionModel.Fit(
                [.. pairs.Where((_, i) => i % Folds != fold)], Freedom.Full, new() { Register = RegistrationScope.FrameAndOffset },
                    TestContext.Current.CancellationToken);
            foreach (PosePair pair in fit.Registration!.Apply(pairs.Where((_, i) => i % Folds == fold)))
            {
                rigid.Add(pair.Measured.Position.DistanceTo(pair.Reference.Position));
                corrected.Add(fit.Model.Correct(pair.Measured).Pose.Position.DistanceTo(pair.Reference.Position));
            }
        }

        TestContext.Current.TestOutputHelper!.WriteLine(
            $"Rigid {Statistics.Rms(rigid):0.00} mm, corrected {Statistics.Rms(corrected):0.00} mm");
        Assert.InRange(Statistics.Rms(corrected), 0, Statistics.Rms(rigid));

        static IEnumerable<Pose> Means(string pattern) => PoseFolder.Files(Path.Combine(Data("ndi-track", "flat"), pattern))
            .Select(file => StaticReading.Of(PoseFile.Read(file).Select(null).Poses(), Freedom.Full).Mean);
    }

    [Fact]
    public void A_real_sensors_stated_offset_is_found()
    {
        JsonElement summary = Run(
            temp, "out", "assess", Data("ndi-track", "CalibrationForPaper"), "--measured", "EM_*", "--reference", "OT_*",
                "--select", "10", "--register");
        Near.Equal(new Vec3(7.36, 42.23, -26.74), Vector(summary, "sensor_offset_mm"), 2);
    }

    [Theory]
    [InlineData("standard_data_grid.fcsv", 2.264)]
    [InlineData("steel_shield.fcsv", 5.212)]
    public void A_real_grid_gives_its_known_error(string file, double rms) =>
        Assert.Equal(rms, Number(Run(temp, "out", "assess", Data("anser-grid", file), "--grid", "5x5+4x4", "--spacing", "31.75"),
            "rms_mm"), 0.005);

    private static string Data(string folder, string file) => Repository.Data("tracker", folder, file);

    private JsonElement FitAndCheck(string pairs, string check, params string[] options)
    {
        Run(temp, "fit", ["fit", pairs, .. options]);
        Run(temp, "corrected", ["correct", check, "--model", temp["fit/model.json"], .. options]);
        return Run(temp, "left", "assess", temp["corrected/poses.csv"]);
    }
}
