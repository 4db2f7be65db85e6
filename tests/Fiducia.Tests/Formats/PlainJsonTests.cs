using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Fiducia.Formats.Json;
using Fiducia.Geometry;

namespace Fiducia.Tests.Formats;

public class PlainJsonTests
{
    private static readonly JsonSerializerOptions Serializer = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
    };

    [Fact]
    public void Random_values_are_written_as_the_serializer_writes_them()
    {
        var random = new Random(5);
        object Value(int depth) => random.Next(depth == 0 ? 9 : 14) switch
        {
            0 => null,
            1 => random.Next(2) == 0,
            2 => random.NextInt64() - long.MaxValue / 2,
            3 => (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-30, 30)),
            4 => random.NextSingle(),
            5 => new string(random.GetItems<char>("a\"\\\n<é°€+", 6)),
            6 => random.GetItems(Enum.GetValues<StringSplitOptions>(), 1)[0],
            7 => random.GetItems<byte>([0, 62, 255], 5),
            8 => JsonNode.Parse("""{"a": [1.50, null]}"""),
            9 => Enumerable.Range(0, random.Next(4)).Select(_ => Value(depth - 1)).ToList().Where(_ => true),
            10 => new Dictionary<string, object> { ["Kept As It Is"] = Value(depth - 1) },
            11 => new { TipRms = Value(depth - 1), x_mm = (int?)null, Count = random.Next() },
            12 => new Named(random.NextDouble(), Value(depth - 1)),
            _ => new[] { random.Next(), random.Next() },
        };

        Assert.All(Enumerable.Range(0, 2000).Select(_ => Value(3)).ToList(), value =>
            Assert.Equal(JsonSerializer.Serialize(value, Serializer), new PlainJson { Encoder = JavaScriptEncoder.Default }.ToText(value)));
    }

    [Fact]
    public void Geometry_is_lists_and_an_unknown_number_is_null() => Assert.Equal(
        """[{"position_mm":[1,2,3],"quaternion":[1,0,0,0]},[[1,0,0],[0,1,0],[0,0,1]],null,null]""",
        new PlainJson().ToText(
            new object[] { new Pose(new(1, 2, 3), Rotation.Identity), Mat3.Identity, double.NaN, float.PositiveInfinity }));

    [Fact]
    public void A_type_of_dotnet_that_has_no_form_is_refused_rather_than_taken_apart() =>
        Assert.Throws<InvalidOperationException>(() => new PlainJson().ToText((1, 2)));

    private sealed record Named([property: JsonPropertyName("size_mm")] double Size, object Rest);
}
