using System.Text;
using Fiducia.Formats.Itk;
using Fiducia.Formats.Plus;
using Fiducia.Formats.Poses;
using Fiducia.Formats.Slicer;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tests.Poses;

public class PoseFileTests
{
    private const string Ndi =
        "Tools\tPort 1: Probe s/n:1\tFrame\tTime [sec]\tFace\tState\tQ0\tQx\tQy\tQz\tTx\tTy\tTz\tError\tMarkers\tPort 2: Base\tFrame\n" +
        "2\tPort 1: Probe s/n:1\t8\t0.5\t1\tOK\t0.7071068\t0\t0\t0.7071068\t1\t2\t3\t0.1\t1\tOK\t9\t9\t9\t" +
        "Port 2: Base\t8\t0.5\t1\tToo Few Markers\t-3.697314E28\t-3.697314E28\t-3.697314E28\t-3.697314E28\t-3.697314E28\t-3.697314E28\t-3.697314E28\t0\t0\n";

    private const string Itk = "#Insight Transform File V1.0\n";

    // A quarter turn about z, at (1, 2, 3).
    private static readonly Pose Quarter = new(new Vec3(1, 2, 3), Rotation.FromRotationVector(Math.PI / 2 * Vec3.UnitZ));

    private readonly List<string> warnings = [];

    public static TheoryData<string, string?> OnePose => new()
    {
        { "x_mm,y_mm,z_mm,qw,qx,qy,qz\n1,2,3,0.7071068,0,0,0.7071068\n", null },
        { "X (mm);Y (mm);Z (mm);Q0;Qx;Qy;Qz\r\n1;2;3;0,7071068;0;0;0,7071068\r\n", null },
        { " 1.0e+000\t 2\t 3\t 0\t 0\t 0.7071068\t 0.7071068\t\n", "x_mm,y_mm,z_mm,qx,qy,qz,qw" },
        { "a,b,c,rx,ry,rz\n0.001,2,3,0,0,90\n", "x_mm=a*1000,y_mm=b,z_mm=c,rotvec_x_deg=rx,rotvec_y_deg=ry,rotvec_z_deg=rz" },
        { "x_mm,y_mm,z_mm,rotvec_x_rad,rotvec_y_rad,rotvec_z_rad\n1,2,3,0,0,1.5707963\n", null },
        { "m00,m01,m02,m03,m10,m11,m12,m13,m20,m21,m22,m23\n0,-1,0,1,1,0,0,2,0,0,1,3\n", null },
        { "0 -1 0 1\n1 0 0 2\n0 0 1 3\n0 0 0 1\n", null },
        { "0,-1,0,1,1,0,0,2,0,0,1,3,0,0,0,1\n", null },
        { Ndi, null },
        { Ndi.Replace('\t', ','), null },
        { "NRRD0004\nsizes: 0 0 1\nSeq_Frame0000_AToBTransform:=0 -1 0 1 1 0 0 2 0 0 1 3 0 0 0 1\n", null },
        { Itk + "Transform: AffineTransform_float_3_3\nParameters: 0 1 0 -1 0 0 0 0 1 2 -1 -3\nFixedParameters: 0 0 0\n", null },
        { Itk + "Transform: Euler3DTransform_double_3_3\nParameters: 0 0 -1.5707963 1 -2 -3\nFixedParameters: 1 0 0 0\n", null },
        {
            Itk + "Transform: CompositeTransform_double_3_3\nTransform: TranslationTransform_double_3_3\nParameters: 2 -1 -3\nFixedParameters:\n" +
            "Transform: VersorRigid3DTransform_double_3_3\nParameters: 0 0 -0.7071068 0 0 0\nFixedParameters: 0 0 0\n", null
        },
    };

    [Theory]
    [MemberData(nameof(OnePose))]
    public void Every_form_gives_the_same_pose_and_survives_fuzzing(string text, string? columns)
    {
        Near.Equal(Quarter, Read(Encoding.UTF8.GetBytes(text), columns)[0].Pose!.Value, 1e-6, 1e-6);
        Near.Equal(Quarter, Read([.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)], columns)[0].Pose!.Value, 1e-6,
            1e-6);
        Assert.Empty(warnings);
        Fuzz.Run(text, bytes => Read(bytes, columns), rounds: 150);
    }

    [Theory]
    [InlineData("1 2 3 0 0 0 1\n", "scalar comes first")]
    [InlineData("x_mm,y_mm,z_mm,qw,qx,qy,qz\n1,2,3,5,0,0,0\n", "line 2, column 'qw': qw,qx,qy,qz are not a unit quaternion")]
    [InlineData("x_mm,y_mm,z_mm,qx,qy,qz\n1,2,3,0,0,0\n", "no column 'qw'")]
    [InlineData("x_m,y_m,z_m\n1,2,3\n", "another unit")]
    [InlineData("x_mm,y_mm,z_mm\n", "has no poses")]
    [InlineData("1 0 0 0\n0 1 0 0\n0 0 -1 0\n0 0 0 1\n", "not a rigid")]
    [InlineData("1 0 0 0\n0 1 0 0\n0 0 1 0\n5 6 7 1\n", "last row is 0 0 0 1")]
    [InlineData("1 0 0 0\n0 1 0 0\n", "cut short")]
    [InlineData("# Markups fiducial file version = 4.8\n# CoordinateSystem = 2\n1,2,3,4\n", "neither RAS nor LPS")]
    [InlineData("{\"version\": 1}", "no \"markups\"")]
    [InlineData(Itk + "Transform: BSplineTransform_double_3_3\nParameters: 1\n", "linear transform")]
    [InlineData("NDims = 3\nSeq_Frame0_AToBTransform = 1 2\nElementDataFile = LOCAL\n",
        "line 2: 'AToBTransform' should be 16 numbers")]
    public void Doubt_gets_a_message(string text, string message) =>
        Assert.Contains(message, Assert.Throws<FiduciaException>(() => Read(text)).Message);

    [Theory]
    [InlineData("x_mm,y_mm,z_mm,q1,q2,q3,q4\n1,2,3,0,0,0,1\n", null, "where its scalar is")]
    [InlineData("x_mm,y_mm,z_mm,rx,ry,rz\n1,2,3,0,0,1\n", null, "Euler angles")]
    [InlineData("x_mm,y_mm,z_mm,t\n1,2,3,4\n", "tme_s=t", "Did you mean 'time_s'")]
    [InlineData("time_s,x_mm,y_mm,z_mm\n2,1,2,3\n1,1,2,3\n", null, "go back")]
    [InlineData("x_mm,y_mm,z_mm\n0,0,0\n0,0,0\n", null, "exactly 0,0,0")]
    public void What_is_not_understood_gets_a_warning(string text, string? columns, string warning)
    {
        Assert.Equal(Freedom.Position, Read(Encoding.UTF8.GetBytes(text), columns)[0].Freedom);
        Assert.Contains(warning, Assert.Single(warnings));
    }

    [Fact]
    public void Lost_rows_stay_in_their_place()
    {
        PoseReading[] rows =
            Read("x_mm,y_mm,z_mm,nx,ny,nz,status\n0,0,0,0,0,0,\n,,,,,,ok\n-3.697314E28,0,0,0,0,1,\n1,2,3,0,0,1,MISSING\n1,2,3,1,0,0,ok\n");
        Assert.Equal([true, true, true, true, false], rows.Select(row => row.Pose is null));
        Near.Equal(Vec3.UnitX, rows[4].Pose!.Value.Rotation.AxisZ);
        Assert.Equal([("Port 1", true, 0.5), ("Port 2", false, 0.5)], Read(Ndi)
            .Select(row => (row.Tool, row.Pose is not null, row.Time!.Value)));
    }

    [Theory]
    [InlineData("poses.igs.mha")]
    [InlineData("poses.igs.nrrd")]
    public void A_sequence_comes_back_as_it_was_written(string name)
    {
        var random = new SeededRandom(1);
        PoseReading[] written = [.. Enumerable.Range(0, 24).Select(i => new PoseReading(
            i % 2 == 0 ? "StylusToTracker" : "ReferenceToTracker", i / 2, i == 5 ? null
                : new Pose(random.GaussianVector(300), random.AnyRotation()), Freedom.Full)
        { Time = 1000.25 + i / 2 })];
        using var temp = new TempFolder();
        using (var writer = new PlusSequenceWriter(temp[name]))
        {
            Array.ForEach(written, reading => writer.Write(reading));
        }

        string text = temp.Read(name);
        Assert.Equal(written.Select(r => (r.Tool, r.Frame, r.Time, r.Pose is null)), Read(text)
            .Select(r => (r.Tool, r.Frame, r.Time, r.Pose is null)));
        PoseRecording recording = PoseFile.Read(temp[name]);
        PoseTrack relative = recording.Select("stylus").RelativeTo(recording.Select("Reference"));
        Near.Equal(written[1].Pose!.Value.Inverse() * written[0].Pose!.Value, relative.Poses()[0], 1e-5, 1e-8);
        Assert.Equal(1, relative.Lost);
        Assert.Empty(warnings);

        Assert.Equal(22, Read(text[..^60]).Length);
        Assert.Contains("cut short", Assert.Single(warnings));
    }

    [Fact]
    public void Slicer_points_are_saved_as_LPS_and_come_back_as_RAS()
    {
        using var temp = new TempFolder();
        (string, Vec3?)[] points = [("a, \"b\"", new Vec3(1, 2, 3)), ("gone", null)];
        Fcsv.Write(temp["p.fcsv"], points);
        MarkupsJson.Write(temp["p.mrk.json"], points);
        Assert.Contains("1,-1,-2,3,", temp.Read("p.fcsv"));
        Assert.Contains("[-1, -2, 3]", temp.Read("p.mrk.json"));
        Assert.Equal(points[..1], Read(temp.Read("p.fcsv")).Select(row => (row.Label!, row.Pose?.Position)));
        Assert.Equal(points, Read(temp.Read("p.mrk.json")).Select(row => (row.Label!, row.Pose?.Position)));
    }

    [Theory]
    [InlineData("poses.csv")]
    [InlineData("poses.igs.mha")]
    [InlineData("poses.igs.nrrd")]
    [InlineData("poses.fcsv")]
    [InlineData("poses.mrk.json")]
    [InlineData("pose.tfm")]
    public void First_version_files_open_and_survive_fuzzing(string name)
    {
        byte[] sample = File.ReadAllBytes(Repository.PathOf("tests", "Fiducia.Tests", "Samples", "v1", "poses", name));
        Near.Equal(Quarter.Position, Read(sample, null).Single().Pose!.Value.Position, 1e-6);
        Fuzz.Run(sample, bytes => Read(bytes, null));
    }

    [Fact]
    public void A_folder_is_read_in_natural_order()
    {
        using var temp = new TempFolder();
        temp.Write("LICENSE.txt", "Not a pose.");
        Array.ForEach([10, 9], n => ItkTransformFile.Write(temp[$"pose{n}.tfm"], Quarter with { Position = n * Vec3.UnitX }));
        Assert.Equal([(0, 9.0), (1, 10.0)], PoseFile.Stream(temp.Root)
            .Select(row => (row.Frame, Math.Round(row.Pose!.Value.Position.X, 6))));
    }

    private PoseReading[] Read(string text) => Read(Encoding.UTF8.GetBytes(text), null);

    private PoseReading[] Read(byte[] bytes, string? columns) => [.. PoseFile.Stream(
        new MemoryStream(bytes), "file",
            new TableOptions { Columns = columns is null ? null : ColumnMap.Parse(columns), Warn = warnings.Add })];
}
