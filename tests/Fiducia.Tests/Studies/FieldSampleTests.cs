using Fiducia.Catheters;
using Fiducia.Formats.Json;
using Fiducia.Formats.Studies;

namespace Fiducia.Tests.Studies;

public class FieldSampleTests
{
    private static readonly string Sample = Repository.PathOf("tests", "Fiducia.Tests", "Samples", "v1", "field.json");

    [Fact]
    public void The_version_1_sample_opens_and_is_written_back_to_the_last_digit()
    {
        using var temp = new TempFolder();
        LearnedField field = FieldFile.Read(Sample);
        FieldFile.Write(temp["field.json"], field);
        LearnedField again = FieldFile.Read(temp["field.json"]);

        Assert.Equal((1, 6), (field.Order, field.Drives.Count));
        Assert.InRange(field.UncertaintyAt(field.Centre), 0.01, 10);
        Assert.Equal(field.ImpedanceAt(2, field.Centre), again.ImpedanceAt(2, field.Centre));
        Assert.Equal(field.UncertaintyAt(field.Centre), again.UncertaintyAt(field.Centre));
    }

    [Fact]
    public void Mutated_fields_are_read_or_refused() => Fuzz.Run(
        File.ReadAllBytes(Sample), bytes => JsonFile.Read<FieldJson>(new MemoryStream(bytes), "f.json").ToField("f.json"));
}
