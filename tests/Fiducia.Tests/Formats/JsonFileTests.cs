using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Fiducia.Catheters;
using Fiducia.Formats.Json;
using Fiducia.Geometry;

namespace Fiducia.Tests.Formats;

public class JsonFileTests
{
    private static readonly Sample Full = new()
    {
        Name = "ä <b>",
        Tip = new Vec3(0.1, 2, 1.0 / 3),
        Pose = new Pose(Vec3.UnitX, Rotation.FromRotationVector(new(0.1, 0.2, 0.3))),
        Kind = StudyEventKind.PatchOff,
        Parts = [new Part(3, [Vec3.UnitY])],
    };

    [Fact]
    public void What_is_written_is_read_back()
    {
        string text = JsonFile.ToText(Full);
        Sample read = Read(Encoding.Unicode.GetBytes(text));

        Assert.StartsWith("{\n  \"version\": 2,", text);
        Assert.Contains("\"patch-off\"", text);
        Assert.Equal((Full.Name, Full.Tip, Full.Kind, Vec3.UnitY), (read.Name, read.Tip, read.Kind, read.Parts[0].Points[0]));
        Near.Equal(Full.Pose, read.Pose, radians: 1e-14);
    }

    [Fact]
    public void Comments_case_and_trailing_commas_are_forgiven() =>
        Assert.Equal("a", Read("\uFEFF// note\n{\"$schema\": \"x\", \"Version\": 1, \"NAME\": \"a\", \"tip_mm\": null,}").Name);

    [Fact]
    public void A_whole_number_may_have_a_decimal_point() =>
        Assert.Equal(5, Read("""{"version": 1.0, "name": "a", "parts": [{"count": 5.0, "points": []}]}""").Parts[0].Count);

    [Theory]
    [InlineData("", "s.json is empty")]
    [InlineData("[]", "starts with {")]
    [InlineData("{}", "the key 'name' is missing")]
    [InlineData("{'version': 3, 'new': 1}", "Update Fiducia")]
    [InlineData("{'nmae': 'a'}", "Did you mean 'name'?")]
    [InlineData("{'name': 'a', 'Name': 'b'}", "given twice")]
    [InlineData("{'name': null}", "at name: expected text")]
    [InlineData("{'name': '\\ud800'}", "half a character")]
    [InlineData("{'name': 'C:\\data'}", "Write paths with /")]
    [InlineData("{'name': 'a', 'tip_cm': [0, 0, 1]}", "wrong unit")]
    [InlineData("{'name': 'a', 'tip_mm': [0, 1]}", "at tip_mm: expected three numbers")]
    [InlineData("{'name': 'a', 'tip_mm': [0, 1, 1e999]}", "at tip_mm[2]: expected a finite number")]
    [InlineData("{'name': 'a', 'kind': 'patch'}", "'patch-off'")]
    [InlineData("{'name': 'a', 'pose': {'position_mm': [0, 0, 0], 'quaternion': [0, 0, 0, 0]}}", "at pose: expected a quaternion")]
    [InlineData("{'name': 'a', 'parts': [null]}", "at parts[0]: expected keys")]
    [InlineData("{'name': 'a', 'parts': [{'count': 1.5, 'points': []}]}", "at parts[0].count: expected a whole number")]
    [InlineData("{'name': 'a',\n 'parts': [{'cou", "line 2")]
    [InlineData("{'name': 'a', 'parts': [", "cut short")]
    public void Faults_are_named(string text, string message) =>
        Assert.Contains(message, Assert.Throws<FiduciaException>(() => Read(text.Replace('\'', '"'))).Message);

    [Fact]
    public void The_schema_describes_converted_types()
    {
        JsonElement keys = JsonElement.Parse(JsonSchemas.For(typeof(Sample))).GetProperty("properties");
        JsonElement points = keys.GetProperty("parts").GetProperty("items").GetProperty("properties").GetProperty("points");

        Assert.Equal(3, keys.GetProperty("tip_mm").GetProperty("maxItems").GetInt32());
        Assert.Equal(3, points.GetProperty("items").GetProperty("maxItems").GetInt32());
        Assert.False(keys.GetProperty("pose").GetProperty("additionalProperties").GetBoolean());
    }

    [Fact]
    public void Paths_are_relative_to_the_file() =>
        Assert.Equal(Path.GetFullPath("a/b/c.csv"), Path.GetFullPath(JsonFile.Resolve("a/s.json", "b\\c.csv")));

    [Fact]
    public void Mutated_files_are_read_or_refused() => Fuzz.Run(JsonFile.ToText(Full), bytes => Read(bytes), rounds: 1500);

    private static Sample Read(string text) => Read(Encoding.UTF8.GetBytes(text));

    private static Sample Read(byte[] bytes) => JsonFile.Read<Sample>(new MemoryStream(bytes), "s.json");

    [JsonFile("sample", Version = 2)]
    private sealed record Sample
    {
        public required string Name { get; init; }

        [JsonPropertyName("tip_mm")]
        public Vec3? Tip { get; init; }

        public Pose Pose { get; init; }

        public StudyEventKind Kind { get; init; }

        public IReadOnlyList<Part> Parts { get; init; } = [];
    }

    private sealed record Part(int Count, Vec3[] Points);
}
