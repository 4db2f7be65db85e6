using Fiducia.Catheters;
using Fiducia.Formats.Json;
using Fiducia.Formats.Studies;
using Fiducia.Formats.Tables;
using Fiducia.Geometry;

namespace Fiducia.Tests.Studies;

public sealed class StudyReaderTests : IDisposable
{
    private const string Study = """
        {"version": 1, "impedance": "z.csv", "magnetic": "m.csv", "drives": [["a", "b"], ["b", "c"]],
         "catheters": [{"name": "e", "shape": {"straight": {"electrodes": 2, "spacing_mm": [3]}},
             "sensors": [{"name": "s"}, {"name": "t"}]}]}
        """;

    private const string Ohms = "time_s,electrode,a_b_ohm,b_c_ohm\n", Poses = "time_s,sensor,x_mm,y_mm,z_mm,qw,qx,qy,qz\n";
    private const string TwoSamples = Ohms + "0,e.1,1,2\n0,e.2,3,4\n0.01,e.1,5,6\n0.01,e.2,7,8\n";
    private const string TwoReadings = Poses + "0,s,10,0,0,1,0,0,0\n0,t,20,0,0,1,0,0,0\n";

    private readonly TempFolder temp = new();
    private readonly List<string> warnings = [];

    public void Dispose() => temp.Dispose();

    [Fact]
    public void Streams_of_different_rates_are_merged_across_gaps()
    {
        string[] samples = Read(
            Ohms + "0,e.2,3,4\n0,E.1,1,2\n0.01,e.2,7,\n0.02,e.1,5,6\n5,e.1,9,9\n",
            Poses + "-0.5,s,1,0,9,1,0,0,0\n0.004,s,2,0,9,1,0,0,0\n0.003,t,3,0,9,1,0,0,0\n0.01,s,4,0,9,1,0,0,0\n3,t,5,0,9,1,0,0,0\n6,s,6,0,9,1,0,0,0\n");

        Assert.Equal(["0: 1 2 3 4 s1", "0.01: NaN NaN 7 NaN s2 t3 s4", "0.02: 5 6 NaN NaN", "5: 9 9 NaN NaN t5"], samples);
        Assert.Empty(warnings);
    }

    [Fact]
    public void Electrodes_with_times_of_their_own_make_one_sample() => Assert.Equal(
        ["0.002: 1 2 3 4 s10 t20", "0.012: 5 6 7 8"],
        Read(Ohms + "0,e.1,1,2\n0.002,e.2,3,4\n0.01,e.1,5,6\n0.012,e.2,7,8\n", TwoReadings));

    [Fact]
    public void Rows_of_a_lost_sensor_are_no_readings() => Assert.Equal(
        ["0: 1 2 3 4 s10 t20", "0.01: 5 6 7 8"],
        Read(TwoSamples, TwoReadings + "0.002,s,,,,,,,\n0.004,s,0,0,0,0,0,0,0\n0.006,s,-3.697314E28,-3.697314E28,-3.697314E28,-3.697314E28,0,0,0\n"));

    [Fact]
    public void An_axis_serves_for_five_degrees_of_freedom()
    {
        Read(TwoSamples, "time_s,sensor,x_mm,y_mm,z_mm,nx,ny,nz\n0,s,1,2,3,0,1,0\n");
        using var study = new StudyReader(temp["study.json"]);

        Assert.True(study.Read());
        Near.Equal(Vec3.UnitY, study.Readings[0].SensorToGenerator.Rotation.AxisZ);
    }

    [Fact]
    public void Names_that_do_not_match_are_reported()
    {
        Assert.Equal(["0: 1 2 NaN NaN s10 t20"], Read(Ohms + "0,e.1,1,2\n0,e2,3,4\n", TwoReadings));
        Assert.Collection(warnings, first => Assert.Contains("line 3: the study has no electrode 'e2'", first),
            second => Assert.Contains("no rows for 'e.2'", second));
    }

    [Fact]
    public void A_drive_without_values_is_reported()
    {
        Read(Ohms + "0,e.1,1,\n0,e.2,3,\n", TwoReadings);

        Assert.Contains("no value in column 4", Assert.Single(warnings));
    }

    [Theory]
    [InlineData(Ohms, TwoReadings, "z.csv has no rows")]
    [InlineData(Ohms + "0,x,1,2\n", TwoReadings, "Make the names agree")]
    [InlineData(TwoSamples + "0.01,e.2,7,8\n", TwoReadings, "line 6: 'e.2' has the time 0.01 twice")]
    [InlineData(TwoSamples + "0.005,e.2,7,8\n", TwoReadings, "Sort the rows by time")]
    [InlineData("time_s,electrode,a_b_kohm,b_c_ohm\n0,e.1,1,2\n", TwoReadings, "a_b_ohm=a_b_kohm*1000")]
    [InlineData(TwoSamples, Poses, "no reading of any sensor")]
    [InlineData(TwoSamples, TwoReadings + "0,t,20,0,0,1,0,0,0\n", "'t' has the time 0 twice")]
    [InlineData(TwoSamples, TwoReadings + "-1,t,20,0,0,1,0,0,0\n", "Sort the rows by time")]
    [InlineData(TwoSamples, Poses + "0,s,10,0,0,0,90,0,0\n", "the quaternion has the length 90")]
    [InlineData(TwoSamples, Poses + "0,s,250000,0,0,1,0,0,0\n", "Give positions in mm")]
    [InlineData(TwoSamples, Poses + "1700000000,s,10,0,0,1,0,0,0\n", "on one clock")]
    public void Faults_in_the_tables_are_named(string impedance, string magnetic, string message) =>
        Assert.Contains(message, Assert.Throws<FiduciaException>(() => Read(impedance, magnetic)).Message);

    [Fact]
    public void Milliseconds_and_metres_are_named_and_the_cure_works()
    {
        string slow = Ohms + string.Concat(Enumerable.Range(0, 20).Select(i => $"{10 * i},e.1,1,2\n"));
        string near = Poses + string.Concat(Enumerable.Range(0, 200).Select(i => $"{i - 200},s,0.1,0,0.3,1,0,0,0\n"));

        Assert.Contains("time_s=time_s*0.001", Assert.Throws<FiduciaException>(() => Read(slow, TwoReadings)).Message);
        Assert.Contains("in metres", Assert.Throws<FiduciaException>(() => Read(TwoSamples, near)).Message);
        Assert.Equal(20, Read(slow, near, map: "time_s=time_s*0.001,x_mm=x_mm*1000,y_mm=y_mm*1000,z_mm=z_mm*1000").Length);
    }

    [Theory]
    [InlineData("\"magnetic\": \"m.csv\",", "", "needs the key 'magnetic'")]
    [InlineData("[\"b\", \"c\"]", "[\"b\"]", "a pair of patches")]
    [InlineData("spacing_mm", "spacing_cm", "wrong unit")]
    [InlineData("[3]", "[0.003]", "0.1 to 500 mm")]
    [InlineData("\"electrodes\": 2", "\"electrodes\": 2000000000", "1 to 512 electrodes")]
    [InlineData("straight", "strait", "Did you mean 'straight'?")]
    [InlineData("{\"name\": \"t\"}", "{\"name\": \"s\"}", "study.json: The sensor 's' appears twice")]
    public void Faults_in_the_study_are_named(string right, string wrong, string message) =>
        Assert.Contains(
            message, Assert.Throws<FiduciaException>(() => Read(TwoSamples, TwoReadings, Study.Replace(right, wrong))).Message);

    [Fact]
    public void What_is_written_is_read_back()
    {
        string example = Repository.PathOf("examples", "catheter", "study.json");
        StudySetup setup = JsonFile.Read<StudyFile>(example).ToSetup(example);
        double[] ohms = [double.NaN, .. Enumerable.Range(1, 6 * setup.Electrodes.Count() - 1).Select(i => i / 64.0)];
        var pose = new Pose(new Vec3(1, 2, 300), Rotation.FromRotationVector(new(1, 2, 0.5)));
        using (var writer = new StudyWriter(StudyFile.From(setup, "z.csv.gz", "m.tsv"), name => temp[name]))
        {
            writer.WriteReading(0.5, "ref", pose);
            writer.WriteSample(0.5, ohms);
        }

        using var study = new StudyReader(temp["study.json"]);
        Assert.True(study.Read());
        Assert.Equivalent(
            setup.Catheters.Select(catheter => catheter.Arms), study.Setup.Catheters.Select(catheter => catheter.Arms));
        Assert.Equal(setup.Electrodes, study.Setup.Electrodes);
        Assert.Equal(setup.Sensors, study.Setup.Sensors);
        Assert.Equal(ohms, study.Ohms.ToArray());
        Near.Equal(pose, study.Readings[0].SensorToGenerator, radians: 1e-6);
    }

    [Fact]
    public void The_version_1_sample_opens()
    {
        using var study = new StudyReader(Repository.PathOf("tests", "Fiducia.Tests", "Samples", "v1", "study", "study.json"));
        using var truth = new TruthReader(
            Repository.PathOf("tests", "Fiducia.Tests", "Samples", "v1", "study", "truth.csv.gz"), study.Setup, null);

        Assert.True(study.Read());
        Assert.Equal((14 * 6, 2, 14), (study.Ohms.Length, study.Readings.Length, truth.At(study.Time).Length));
        Assert.DoesNotContain(double.NaN, study.Ohms.ToArray());
    }

    [Fact]
    public void Mutated_studies_are_read_or_refused()
    {
        Fuzz.Run(File.ReadAllBytes(Repository.PathOf("examples", "catheter", "study.json")),
            bytes => JsonFile.Read<StudyFile>(new MemoryStream(bytes), "study.json").ToSetup("study.json"), rounds: 600);
        Fuzz.Run(TwoSamples, bytes => Read(System.Text.Encoding.Latin1.GetString(bytes), TwoReadings));
        Fuzz.Run(TwoReadings, bytes => Read(TwoSamples, System.Text.Encoding.Latin1.GetString(bytes)));
    }

    /// <summary>Each sample as its time, its ohms, and each reading's sensor with its x.</summary>
    private string[] Read(string impedance, string magnetic, string json = Study, string map = "")
    {
        temp.Write("z.csv", impedance);
        temp.Write("m.csv", magnetic);
        using var study =
            new StudyReader(temp.Write("study.json", json), new() { Warn = warnings.Add, Columns = ColumnMap.Parse(map) });
        List<string> samples = [];
        while (study.Read())
        {
            var readings = study.Readings.ToArray().Select(reading => $" {reading.Sensor}{reading.SensorToGenerator.Position.X}");
            samples.Add(
                FormattableString.Invariant($"{study.Time}: {string.Join(' ', study.Ohms.ToArray())}{string.Concat(readings)}"));
        }

        return [.. samples];
    }
}
