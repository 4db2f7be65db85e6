using Fiducia.Formats.Json;
using Fiducia.Formats.Tables;
using Fiducia.Magnetometers;

namespace Fiducia.Formats.Magnetometers;

/// <summary>An array file with the tables that it names, as a stream of amplitudes.</summary>
internal sealed class ArrayInput
{
    private readonly string path;
    private readonly ArrayJson file;
    private readonly TableOptions options;

    public ArrayInput(string path, TableOptions options)
    {
        (this.path, this.options, file) = (path, options, JsonFile.Read<ArrayJson>(path));
        string? fault = file switch
        {
            { Sensors: null, Positions: null } or { Sensors: not null, Positions: not null } =>
                "give either \"sensors\" or \"positions\"",
            { Positions: not null, Axes: not null } => "remove \"axes\", since \"positions\" gives each sensor's",
            { Mains: < 0 } or { Settle: < 0 } => "\"mains_hz\" and \"settle_s\" cannot be negative",
            { Amplitudes: not null, Recording: null, Schedule: null }
                or { Amplitudes: null, Recording: not null, Schedule: not null } => null,
            _ => "give either \"amplitudes\", or \"recording\" and \"schedule\"",
        };
        if (fault is not null)
        {
            throw new FiduciaException($"{path}: {fault}.");
        }

        using TableReader? layout = file.Positions is null ? null : Open(file.Positions);
        Layout = layout is null ? null : FilPositions.Read(layout);
        try
        {
            Setup = file.ToSetup(Layout?.Sensors);
        }
        catch (FiduciaException error)
        {
            throw new FiduciaException($"{path}: {error.Message}", error);
        }
    }

    public ArraySetup Setup { get; }

    /// <summary>The FIL file that gave the sensors, if one did.</summary>
    public FilPositions? Layout { get; }

    /// <summary>The channels that sat at the end of their range in a recording, once it has been read.</summary>
    public IReadOnlyCollection<ChannelName> Clipped { get; private set; } = [];

    /// <summary>Reads the measurements in time order.</summary>
    /// <param name="windowSeconds">
    /// The length of a frame of a recording, when tracking. Null reads for one still pose, and ignores times.
    /// </param>
    /// <param name="progress">Receives the share read.</param>
    public IEnumerable<AmplitudeFrame> Frames(double? windowSeconds, Action<double> progress)
    {
        var tables = new ArrayTables(Setup);
        using TableReader table = Open(file.Amplitudes ?? file.Recording!);
        Demodulator? demodulator = null;
        IEnumerable<AmplitudeFrame> frames;
        if (file.Schedule is null)
        {
            frames = tables.ReadAmplitudes(table, timed: windowSeconds is not null);
        }
        else
        {
            using TableReader schedule = Open(file.Schedule);
            (ChannelName[] channels, var samples) = tables.ReadRecording(table, options.Warn);
            var settings = new DemodulatorOptions { MainsHz = file.Mains };
            settings = settings with
            {
                SettleSeconds = file.Settle ?? settings.SettleSeconds,
                WindowSeconds = windowSeconds ?? settings.WindowSeconds,
            };
            demodulator = new Demodulator(channels, tables.ReadSchedule(schedule), settings);
            (frames, Clipped) = (demodulator.Run(samples), demodulator.Clipped);
        }

        foreach (AmplitudeFrame frame in frames)
        {
            progress(table.Progress);
            demodulator?.Warnings.ToList().ForEach(warning => options.Warn?.Invoke(warning));
            yield return frame;
        }
    }

    private TableReader Open(string relative) => TableReader.Open(JsonFile.Resolve(path, relative), options);
}
