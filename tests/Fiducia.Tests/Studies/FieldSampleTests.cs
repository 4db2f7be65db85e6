using Fiducia.Catheters;
using Fiducia.Formats.Json;
using Fiducia.Formats.Studies;

namespace Fiducia.Tests.Studies;

public class FieldSampleTests
{
    private static string SampleOf(string version) => Repository.PathOf("tests", "Fiducia.Tests", "Samples", version, "field.json");

    [Fact]
    public void The_version_1_sample_opens_and_is_written_back_to_the_last_digit()
    {
        using var temp = new TempFolder();
        LearnedField field = FieldFile.Read(SampleOf("v1"));
        FieldFile.Write(temp["field.json"], field);
        LearnedField again = FieldFile.Read(temp["field.json"]);

        Assert.Equal((1, 6), (field.Order, field.Drives.Count));
        Assert.InRange(field.UncertaintyAt(field.Centre), 0.01, 10);
        Assert.Equal(field.ImpedanceAt(2, field.Centre), again.ImpedanceAt(2, field.Centre));
        Assert.Equal(field.UncertaintyAt(field.Centre), again.UncertaintyAt(field.Centre));
    }

    [Fact]
    public void The_version_2_sample_opens_with_its_local_detail_and_is_written_back_unchanged()
    {
        using var temp = new TempFolder();
        LearnedField field = FieldFile.Read(SampleOf("v2"));
        FieldFile.Write(temp["field.json"], field);
        LearnedField again = FieldFile.Read(temp["field.json"]);

        Assert.NotEmpty(field.Centres);
        Assert.NotEmpty(field.Blood);
        Assert.Equal(field.Values, again.Values);
        Assert.InRange(field.UncertaintyAt(field.Centre), 0.01, 10);
        Assert.Equal(field.UncertaintyAt(field.Centre), again.UncertaintyAt(field.Centre));
    }

    [Theory]
    [InlineData("v1")]
    [InlineData("v2")]
    public void Mutated_fields_are_read_or_refused(string version) => Fuzz.Run(
        File.ReadAllBytes(SampleOf(version)), bytes => JsonFile.Read<FieldJson>(new MemoryStream(bytes), "f.json").ToField("f.json"));
}
