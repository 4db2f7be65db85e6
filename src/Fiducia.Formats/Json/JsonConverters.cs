using System.Text.Json;
using System.Text.Json.Serialization;
using Fiducia.Geometry;

namespace Fiducia.Formats.Json;

/// <summary>Tells the checker and the schema which plain type stands for a converted one.</summary>
internal interface IShapedConverter
{
    Type Shape { get; }

    /// <summary>The length, when the shape is a list of fixed length.</summary>
    int? Count { get; }
}

/// <summary>Reads a type that is stored as a plainer one.</summary>
internal abstract class ShapedConverter<T, TShape> : JsonConverter<T>, IShapedConverter
{
    public Type Shape => typeof(TShape);

    public virtual int? Count => null;

    public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        try
        {
            return FromShape(JsonSerializer.Deserialize<TShape>(ref reader, options)!);
        }
        catch (JsonException inner) when (inner.Path is not null)
        {
            // Thrown anew, it gets the path from the file's root.
            throw new JsonException(inner.Message, inner);
        }
    }

    public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
        throw new NotSupportedException($"{nameof(PlainJson)} does the writing.");

    protected abstract T FromShape(TShape shape);
}

internal sealed class Vec3Converter : ShapedConverter<Vec3, double[]>
{
    public override int? Count => 3;

    protected override Vec3 FromShape(double[] shape) =>
        shape.Length == Count
            ? Vec3.From(shape)
            : throw new JsonException($"expected three numbers [x, y, z], but found {shape.Length}.");
}

internal sealed class RotationConverter : ShapedConverter<Rotation, double[]>
{
    public override int? Count => 4;

    protected override Rotation FromShape(double[] shape) =>
        shape is [var w, var x, var y, var z] && Math.Abs(w * w + x * x + y * y + z * z - 1) < 0.05
            ? Rotation.FromQuaternion(w, x, y, z)
            : throw new JsonException("expected a quaternion [qw, qx, qy, qz] of length 1.");
}

internal sealed class Mat3Converter : ShapedConverter<Mat3, Vec3[]>
{
    public override int? Count => 3;

    protected override Mat3 FromShape(Vec3[] shape) =>
        shape is [var x, var y, var z] ? new Mat3(x, y, z) : throw new JsonException("expected three rows of three numbers.");
}

internal sealed class PoseConverter : ShapedConverter<Pose, PoseConverter.Entry>
{
    protected override Pose FromShape(Entry shape) => new(shape.Position, shape.Quaternion);

    internal sealed record Entry
    {
        [JsonPropertyName("position_mm")]
        public required Vec3 Position { get; init; }

        public Rotation Quaternion { get; init; }
    }
}

/// <summary>Takes 5.0 for 5, as JSON Schema does and as numerical programs write it.</summary>
internal sealed class WholeNumberConverter : JsonConverter<int>
{
    public override int Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        (int)reader.GetDouble();

    public override void Write(Utf8JsonWriter writer, int value, JsonSerializerOptions options) => writer.WriteNumberValue(value);
}
