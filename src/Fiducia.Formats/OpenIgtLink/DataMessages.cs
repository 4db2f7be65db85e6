namespace Fiducia.Formats.OpenIgtLink;

/// <summary>An array of any real type, last index fastest. It is sent as doubles.</summary>
internal sealed record ArrayMessage(IReadOnlyList<int> Sizes, double[] Values) : IgtlMessage
{
    private const byte Int8 = 2, UInt8 = 3, Int16 = 4, UInt16 = 5, Int32 = 6, UInt32 = 7, Float32 = 10, Float64 = 11;
    private const byte LittleEndian = 2;

    public override string Type => "NDARRAY";

    public static ArrayMessage Read(ref IgtlFields fields)
    {
        byte scalar = fields.Byte();
        return ReadValues(ref fields, scalar, ReadSizes(ref fields, fields.Byte()));
    }

    /// <summary>
    /// An IMAGE as slices × rows × columns × components, without the sizes that are 1, and without its geometry.
    /// </summary>
    public static ArrayMessage ReadImage(ref IgtlFields fields)
    {
        // The version comes first, and the coordinate system last.
        (_, int components, byte scalar, byte order, _) =
            (fields.UInt16(), fields.Byte(), fields.Byte(), fields.Byte(), fields.Byte());
        int[] sizes = ReadSizes(ref fields, 3);
        fields.Bytes(12 * sizeof(float));
        if (!ReadSizes(ref fields, 6).SequenceEqual([0, 0, 0, .. sizes]))
        {
            throw new FiduciaException("it is only a part of an image");
        }

        byte[] voxels = fields.Bytes(fields.Remaining).ToArray();
        int width = scalar switch { Int8 or UInt8 => 1, Int16 or UInt16 => 2, Float64 => 8, _ => 4 };
        for (int start = 0; order == LittleEndian && start + width <= voxels.Length; start += width)
        {
            voxels.AsSpan(start, width).Reverse();
        }

        var values = new IgtlFields(voxels);
        return ReadValues(ref values, scalar, [.. new[] { sizes[2], sizes[1], sizes[0], components }.Where(size => size != 1)]);
    }

    private static int[] ReadSizes(ref IgtlFields fields, int count)
    {
        var sizes = new int[count];
        foreach (ref int size in sizes.AsSpan())
        {
            size = fields.UInt16();
        }

        return sizes;
    }

    private static ArrayMessage ReadValues(ref IgtlFields fields, byte scalar, int[] sizes)
    {
        double count = sizes.Aggregate(1.0, (product, size) => product * size);
        double[] values = count <= fields.Remaining
            ? new double[(int)count] : throw new FiduciaException("it has fewer values than its sizes say");
        foreach (ref double value in values.AsSpan())
        {
            value = scalar switch
            {
                Int8 => (sbyte)fields.Byte(),
                UInt8 => fields.Byte(),
                Int16 => (short)fields.UInt16(),
                UInt16 => fields.UInt16(),
                Int32 => (int)fields.UInt32(),
                UInt32 => fields.UInt32(),
                Float32 => fields.Float32(),
                Float64 => fields.Float64(),
                _ => throw new FiduciaException($"its scalar type {scalar} is not a real number"),
            };
        }

        return new(sizes, values);
    }

    protected override void WriteContent(IgtlWriter content)
    {
        content.Bytes(Float64, (byte)Sizes.Count);
        foreach (int size in Sizes)
        {
            content.UInt16(size);
        }

        Array.ForEach(Values, value => content.Float64(value));
    }
}

/// <summary>One sample of up to 255 channels.</summary>
internal sealed record SensorMessage(double[] Values, ulong Unit = 0, byte Status = 0) : IgtlMessage
{
    public override string Type => "SENSOR";

    public static SensorMessage Read(ref IgtlFields fields)
    {
        (double[] values, byte status, ulong unit) = (new double[fields.Byte()], fields.Byte(), fields.UInt64());
        foreach (ref double value in values.AsSpan())
        {
            value = fields.Float64();
        }

        return new(values, unit, status);
    }

    protected override void WriteContent(IgtlWriter content)
    {
        content.Bytes(checked((byte)Values.Length), Status).UInt64(Unit);
        Array.ForEach(Values, value => content.Float64(value));
    }
}

/// <summary>The codes that Fiducia sends. Others are passed on by number.</summary>
internal enum IgtlStatus : ushort
{
    Ok = 1,
    UnknownError = 2,
    TimedOut = 7,
    NotReady = 13,
    NotPresent = 16,
}

internal sealed record StatusMessage(IgtlStatus Code, string Name = "", string Text = "", long Subcode = 0) : IgtlMessage
{
    public override string Type => "STATUS";

    public static StatusMessage Read(ref IgtlFields fields) =>
        new((IgtlStatus)fields.UInt16(), Subcode: (long)fields.UInt64(), Name: fields.Text(NameLength),
            Text: fields.Text(fields.Remaining));

    protected override void WriteContent(IgtlWriter content) =>
        content.UInt16((int)Code).UInt64((ulong)Subcode).Text(Name, NameLength).Text(Text).Bytes(0);
}

/// <param name="Text">The string.</param>
/// <param name="Encoding">The IANA number of the character set. US-ASCII (3) and UTF-8 (106) are read.</param>
internal sealed record StringMessage(string Text, int Encoding = 3) : IgtlMessage
{
    public const int Utf8 = 106;

    public override string Type => "STRING";

    public static StringMessage Read(ref IgtlFields fields) => new(Encoding: fields.UInt16(), Text: fields.Text(fields.UInt16()));

    protected override void WriteContent(IgtlWriter content) =>
        content.UInt16(Encoding).UInt16(IgtlWriter.SizeOf(Text)).Text(Text);
}

/// <summary>The message types that a device understands.</summary>
internal sealed record CapabilityMessage(IReadOnlyList<string> Types) : IgtlMessage
{
    public override string Type => "CAPABILITY";

    public static CapabilityMessage Read(ref IgtlFields fields)
    {
        List<string> types = [];
        while (fields.Remaining > 0)
        {
            types.Add(fields.Text(TypeLength));
        }

        return new(types);
    }

    protected override void WriteContent(IgtlWriter content)
    {
        foreach (string type in Types)
        {
            content.Text(type, TypeLength);
        }
    }
}

/// <summary>A request that its type says all of.</summary>
internal sealed record QueryMessage(string Query) : IgtlMessage
{
    public const string StopTracking = "STP_TDATA", GetTracking = "GET_TDATA", GetStatus = "GET_STATUS",
        GetCapability = "GET_CAPABIL";

    public override string Type => Query;

    protected override void WriteContent(IgtlWriter content)
    {
    }
}
