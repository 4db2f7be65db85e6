using System.Globalization;
using System.Text;
using Fiducia.Formats.Json;
using Fiducia.Formats.Magnetometers;
using Fiducia.Formats.Meshes;
using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Formats.Tools;
using Fiducia.Formats.Waveforms;
using Fiducia.Geometry;
using Fiducia.Magnetometers;

namespace Fiducia.Tests.Formats;

/// <summary>Code pages, counts that disagree with their files, and rounded times.</summary>
public sealed class MisreadFileTests : IDisposable
{
    private readonly TempFolder temp = new();
    private readonly List<string> warnings = [];

    public void Dispose() => temp.Dispose();

    [Theory]
    [InlineData(1251, "Зонд Петрова", "Windows-1251")]
    [InlineData(936, "消融导管", "GBK")]
    [InlineData(936, "探针", "GBK")]
    [InlineData(932, "表示ソフト", "Shift JIS")]
    [InlineData(932, "カテーテル", "Shift JIS")]
    [InlineData(1252, "Größe, ação “µ”", null)]
    [InlineData(65001, "导管 Зонд", null)]
    public void JSON_and_tables_are_read_in_their_code_page(int page, string name, string? named)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.UTF8;
        using IDisposable watch = InputFile.Watch(warnings.Add);
        using var json = JsonFile.Parse(new MemoryStream(encoding.GetBytes($$"""{"name": "{{name}}"}""")), "a.json");
        temp.Write("a.csv", encoding.GetBytes($"name;x_mm\n{name};1\n"));

        Assert.Equal(name, json.RootElement.GetProperty("name").GetString());
        Assert.Equal(name, temp.Rows("a.csv")[0]["name"]);
        Assert.Equal(named is null ? 0 : 2, warnings.Count);
        Assert.All(warnings, warning => Assert.Contains(named, warning));
    }

    [Theory]
    [InlineData("G5", 125, 14_000)]
    [InlineData("G4", 125, 14_000)]
    [InlineData("0.00", 250, 5000)]
    [InlineData("0", 300, 6000)]
    public void Rounded_times_that_repeat_give_every_sample(string format, int rate, int count)
    {
        string file = temp.Write("ecg.csv", "time_s,II\n" + string.Concat(Enumerable.Range(0, count)
            .Select(i => $"{((double)i / rate).ToString(format, CultureInfo.InvariantCulture)},{i}\n")));

        (double[] samples, double found) = Read(file, signal: 1);

        Assert.Equal(rate, found);
        Assert.InRange(samples.Length, count - 1, count + 1);
        Assert.All(samples.Index(), sample => Assert.InRange(sample.Item - sample.Index, -1, 1));
    }

    [Theory]
    [InlineData("r 2 100 3000", 2, null)]
    [InlineData("r 2 100 1000", 2, "holds 3000 frames")]
    [InlineData("r 1 100 3000", 2, "announces 1 signals")]
    [InlineData("r 3 100 3000", 2, "announces 3 signals")]
    public void A_WFDB_record_gives_what_is_there(string record, int listed, string? warning)
    {
        Assert.Equal(Enumerable.Range(0, 3000).Select(i => 2.0 * i), Read(Record(record, listed), 0).Samples);
        Assert.Equal(warning is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, said => Assert.Contains(warning, said));
    }

    [Fact]
    public void A_lost_signal_line_does_not_mix_the_signals() =>
        Assert.Contains("cannot be told apart", Assert.Throws<FiduciaException>(() => Read(Record("r 2 100 3000", 1), 0)).Message);

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Every_listed_segment_is_read(int announced)
    {
        Record("r 2 100 3000", 2);

        Assert.Equal(6000, Read(temp.Write("m.hea", $"m/{announced} 2 100 6000\nr 3000\nr 3000\n"), 0).Samples.Length);
        Assert.Contains($"announces {announced} segments", Assert.Single(warnings));
    }

    [Fact]
    public void EDF_records_beyond_the_count_are_read()
    {
        string header = $"{"0",-184}{"512",-52}{"2",-8}{"1",-8}{"1",-4}{"II",-96}{"mV",-8}{"0",-8}{"9",-8}{"0",-8}{"9",-88}{"10",-40}";

        Assert.Equal(50, Read(temp.Write("a.edf", [.. Encoding.ASCII.GetBytes(header), .. new byte[100]]), 0).Samples.Length);
        Assert.Contains("announces 2 data records, but has 5", Assert.Single(warnings));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void A_list_of_sensors_gives_its_rows(int announced)
    {
        using IDisposable watch = InputFile.Watch(warnings.Add);
        string file = temp.Write("tool.txt", $"{announced}\n1 0 0 0 1 0 0 0\n2 30 0 0 1 0 0 0\n3 0 30 0 1 0 0 0\n");

        Assert.Equal(3, ToolFile.Read(file).Sensors.Count);
        Assert.Contains("The 3 that are there", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("SPACE=LPS", 1, -1)]
    [InlineData("SPACE=RAS", 0, 1)]
    [InlineData("", 7, 1)]
    public void A_mesh_becomes_RAS_whatever_it_counts(string space, int announced, int sign)
    {
        using IDisposable watch = InputFile.Watch(warnings.Add);
        float[] numbers = [0, 0, 1, 1, 2, 3, 4, 5, 6, 7, 8, 10];
        byte[] stl =
            [.. Encoding.ASCII.GetBytes(space.PadRight(80)), .. BitConverter.GetBytes(announced), .. numbers.SelectMany(BitConverter.GetBytes), 0, 0];

        Assert.Equal(new Vec3(sign, 2 * sign, 3), MeshFile.Read(new MemoryStream(stl), "a.stl").Vertices[0]);
        Assert.Equal(announced == 1 ? 0 : 1, warnings.Count);
    }

    // MNE takes a spread of 50 to 500 as mm, of 5 to 50 as cm, and of under 0.05 as metres.
    [Theory]
    [InlineData(5, 0.001)]
    [InlineData(30, 1)]
    public void An_array_is_written_in_the_unit_that_MNE_will_guess(double pitch, double unitsPerMm)
    {
        Vec3[] places = [.. Enumerable.Range(0, 6).Select(i => new Vec3(pitch * i, 0, 90))];
        using (var table = TableWriter.Create(temp["positions.tsv"], FilPositions.Columns))
        {
            FilPositions.Write(table, [.. places.Select((place, i) =>
                new ChannelEstimate { Sensor = $"s{i}", Axis = SensorAxis.Z, Position = place, Direction = Vec3.UnitZ, Gain = 1 })], null);
        }

        using var written = TableReader.Open(temp["positions.tsv"]);
        Assert.Equal(90 * unitsPerMm, double.Parse(temp.Rows("positions.tsv")[0]["Pz"], CultureInfo.InvariantCulture), 1e-9);
        Near.Equal(places[5], FilPositions.Read(written).Sensors[5].DesignPosition.Value, 1e-3);
    }

    private string Record(string record, int listed)
    {
        temp.Write("r.dat", [.. Enumerable.Range(0, 6000).SelectMany(i => BitConverter.GetBytes((short)i))]);
        return temp.Write("r.hea", $"{record}\n{string.Concat(Enumerable.Repeat("r.dat 16 1\n", listed))}");
    }

    private (double[] Samples, double Rate) Read(string path, int signal)
    {
        using var recording = HeartRecording.Open(path, null, new TableOptions { Warn = warnings.Add });
        List<double> samples = [];
        recording.Waveforms.Read([signal], (_, block) => samples.AddRange(block));
        return ([.. samples], recording.Waveforms.Signals[signal].Rate);
    }
}
