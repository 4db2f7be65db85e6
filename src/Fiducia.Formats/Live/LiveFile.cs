using System.ComponentModel;
using System.Text.Json.Serialization;
using Fiducia.Formats.Json;
using Fiducia.Formats.Studies;
using Fiducia.Geometry;

namespace Fiducia.Formats.Live;

[JsonFile("live")]
[Description("What `fiducia serve` listens to and works out. Paths are relative to this file.")]
internal sealed record LiveFile
{
    public const double DefaultStale = 0.5;

    [Description("Where the input comes from, besides any client of the publishing port that sends some.")]
    public IReadOnlyList<SourceEntry> Sources { get; init; } = [];

    [Description("A study.json with the catheters to locate. Its tables are not read.")]
    public string? Study { get; init; }

    [Description("A field.json of this patient, to start from.")]
    public string? Field { get; init; }

    [Description("The tools to track.")]
    public IReadOnlyList<BodyEntry> Tools { get; init; } = [];

    [Description("The body in whose frame tools are given. With a study, its patient frame is used instead.")]
    public BodyEntry? Reference { get; init; }

    [Description("A model.json from `tracker fit`, which corrects every sensor. It replaces the study's.")]
    public string? Distortion { get; init; }

    [Description("Waveforms for the heart rate and for gating. They replace the study's.")]
    public EcgEntry? Ecg { get; init; }

    [Description("The device name of each sensor or stream whose messages do not carry its own name.")]
    public IReadOnlyDictionary<string, string> Devices { get; init; } = new Dictionary<string, string>();

    [Description("An anatomy surface for the page.")]
    public MeshEntry? Mesh { get; init; }

    [Description("What a static group of samples holds.")]
    public CaptureEntry? Capture { get; init; }

    [Description("A result older than this is withdrawn. The default is 0.5.")]
    [JsonPropertyName("stale_s")]
    public double Stale { get; init; } = DefaultStale;
}

internal sealed record SourceEntry
{
    [Description("An OpenIGTLink server to connect to, as localhost:18944.")]
    public string? Connect { get; init; }

    [Description("A port on which to wait for OpenIGTLink clients.")]
    public int? Listen { get; init; }

    [Description("Asks the peer to start TDATA, and to stop it at the end.")]
    public bool Tdata { get; init; }

    [Description("Times each message by its arrival, for a sender whose clock is wrong.")]
    public bool IgnoreTimestamps { get; init; }
}

internal sealed record BodyEntry
{
    [Description("A tool file.")]
    public string? File { get; init; }

    [Description("In place of a file: the name of the body's one sensor.")]
    public string? Sensor { get; init; }

    [Description("That sensor's degrees of freedom: 3, 5 or 6 (the default).")]
    public int Dof { get; init; } = 6;

    [Description("The tip in that sensor's frame, as `tool pivot` gives it.")]
    [JsonPropertyName("tip_mm")]
    public Vec3 Tip { get; init; }
}

internal sealed record MeshEntry
{
    [Description("An STL, legacy VTK or CARTO .mesh file, in mm.")]
    public required string File { get; init; }

    [Description("Places the mesh in the frame of the results. The default leaves its coordinates as they are.")]
    public Pose MeshToReference { get; init; }
}

internal sealed record CaptureEntry
{
    [Description("The sensor whose raw readings are averaged.")]
    public required string Sensor { get; init; }

    [Description("Its degrees of freedom: 3, 5 or 6 (the default).")]
    public int Dof { get; init; } = 6;

    [Description("The same pose by a better instrument, which fills the ref_ columns for `tracker fit`.")]
    public string? Truth { get; init; }

    [Description("Readings in a group. The default is 50.")]
    public int Samples { get; init; } = 50;

    [Description("A group whose readings spread more than this (RMS) is refused, because the sensor moved. The default is 1.")]
    [JsonPropertyName("still_mm")]
    public double Still { get; init; } = 1;
}
