using System.ComponentModel;
using System.Text.Json.Serialization;
using Fiducia.Catheters;
using Fiducia.Formats.Text;
using Fiducia.Geometry;
using Fiducia.HeartRate;

namespace Fiducia.Formats.Studies;

internal sealed record XrayEntry
{
    [Description("The tip.csv that `xray track` wrote, relative to this file. Live, the sightings come as messages instead.")]
    public string? Table { get; init; }

    [Description("The electrode at the tip that was tracked.")]
    public required string Electrode { get; init; }

    [Description("The C-arm's frame in the field generator's.")]
    public required Pose XrayToGenerator { get; init; }

    [Description("How far the electrode's centre lies behind the tip's end. The default is 0.")]
    [JsonPropertyName("setback_mm")]
    public double Setback { get; init; }

    [Description("The study's time at time 0 of the table. The default is 0.")]
    [JsonPropertyName("start_s")]
    public double Start { get; init; }

    public XrayLink ToLink(StudySetup setup, string path) =>
        !setup.Electrodes.Any(electrode => electrode.Name == Electrode)
            ? throw new FiduciaException($"{path}: xray names the electrode {Spelling.Quote(Electrode)}, which the study lacks."
                + Spelling.Suggest(Electrode, setup.Electrodes.Select(electrode => electrode.Name)))
        : Setback is >= 0 and <= 20 ? new XrayLink(Electrode, XrayToGenerator, Setback)
        : throw new FiduciaException($"{path}: the setback_mm of xray must be from 0 to 20.");
}

internal sealed record EcgEntry
{
    [Description(
        "A table with time_s and a column for each channel, relative to this file. Live, they come as messages instead.")]
    public string? Table { get; init; }

    [Description("Samples a second.")]
    [JsonPropertyName("rate_hz")]
    public required double Rate { get; init; }

    [Description("The channels, in the order of a live message's columns.")]
    public required IReadOnlyList<WaveformEntry> Channels { get; init; }

    [Description("Positions are gated to this share of the time from one beat to the next. The default, 0.85, is late diastole.")]
    public double Phase { get; init; } = 0.85;

    public EcgSetup ToSetup(string path)
    {
        HeartChannel[] channels = [.. Channels.Select(c => new HeartChannel { Name = c.Name, Kind = c.Kind, SampleRate = Rate })];
        string? problem = Phase is not (>= 0 and < 1) ? "its phase must be from 0 up to 1"
            : channels.Length is 0 or > ChannelSetup.MostChannels ? $"it needs 1 to {ChannelSetup.MostChannels} channels"
            : channels.DistinctBy(channel => Spelling.Key(channel.Name)).Count() < channels.Length ? "two channels share a name"
            : channels.Select(ChannelSetup.Objection).FirstOrDefault(objection => objection is not null);
        return problem is null
            ? new EcgSetup(channels, Rate, Phase) : throw new FiduciaException($"{path}: ecg cannot be used: {problem}.");
    }
}

internal sealed record WaveformEntry
{
    [Description("Its column in the table.")]
    public required string Name { get; init; }

    [Description("What it measures. The default is ecg.")]
    public HeartChannelKind Kind { get; init; }
}
