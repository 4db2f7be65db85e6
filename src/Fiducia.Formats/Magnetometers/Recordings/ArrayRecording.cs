using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Magnetometers;

namespace Fiducia.Formats.Magnetometers;

/// <summary>A recording in any format that is read, open for one pass, as samples of an array's channels in pT.</summary>
internal sealed class ArrayRecording(
    IDisposable file, ChannelName[] channels, IEnumerable<(double Time, double[] Values)> samples, Func<double> progress)
    : IDisposable
{
    private static readonly string[] MneFormats = [".fif", ".fif.gz", ".ds", ".meg4", ".con", ".sqd", ".mrk", ".kdf", ".bin"];

    public ChannelName[] Channels => channels;

    public IEnumerable<(double Time, double[] Values)> Samples => samples;

    public double Progress => progress();

    /// <param name="path">Its ending tells its format.</param>
    /// <param name="setup">Names the channels that are wanted.</param>
    /// <param name="layout">The names that a FIL layout gave them, if one did.</param>
    /// <param name="voltsPerNanotesla">Overrides what the file says.</param>
    /// <param name="options">For a table, and for warnings.</param>
    public static ArrayRecording Open(
        string path, ArraySetup setup, FilPositions? layout, double? voltsPerNanotesla, TableOptions options)
    {
        IDeviceRecording? device = OpenDevice(path);
        IDisposable file = device ?? (IDisposable)TableReader.Open(path, options);
        try
        {
            if (file is TableReader table)
            {
                (ChannelName[] found, var rows) = new ArrayTables(setup).ReadRecording(table, options.Warn, layout);
                return new ArrayRecording(file, found, rows, () => table.Progress);
            }

            var matches = ChannelMatcher.Match(path, device!.Channels, setup, layout, options.Warn);
            var picks = matches.ConvertAll(
                match => (match.Index, Scale: ToPicotesla(path, device.Channels[match.Index], voltsPerNanotesla)));
            return new ArrayRecording(
                file,
                [.. matches.Select(match => match.Channel)],
                device.Samples().Select(sample => (sample.Time, Pick(sample.Values, picks))),
                () => device.Progress);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Refuses a format that only MNE reads, and says how to open it.</summary>
    public static void RequireReadable(string path)
    {
        bool isBin = path.EndsWith(".bin", StringComparison.OrdinalIgnoreCase);
        string list = Sidecars.Beside(path, "_channels.tsv"), name = Path.TrimEndingDirectorySeparator(path);
        if (Array.Exists(MneFormats, ending => name.EndsWith(ending, StringComparison.OrdinalIgnoreCase))
            && Path.Exists(path) && !(isBin && File.Exists(list)))
        {
            string cause = isBin
                ? $"has no {Path.GetFileName(list)} beside it, which a FIL recording needs. If it is from another system, open"
                : "is in a format that MNE reads. Open";
            throw new FiduciaException($"{path} {cause} it with MNE, and give it to Fiducia's Python package: "
                + "fiducia.array.locate(mne.io.read_raw(\"run.fif\"), setup=\"array.json\").");
        }
    }

    /// <summary>Null for a table.</summary>
    public static IDeviceRecording? OpenDevice(string path)
    {
        RequireReadable(path);
        return Path.GetExtension(path).ToUpperInvariant() switch
        {
            ".BIN" when File.Exists(path) => new FilRecording(path),
            ".CMEG" => new CercaRecording(path),
            ".LVM" => new LvmRecording(InputFile.Open(path), path),
            _ => null,
        };
    }

    public void Dispose() => file.Dispose();

    private static double[] Pick(double[] values, List<(int Index, double Scale)> picks)
    {
        double[] picked = new double[picks.Count];
        for (int i = 0; i < picked.Length; i++)
        {
            picked[i] = picks[i].Scale * values[picks[i].Index] is var field && double.IsFinite(field) ? field : double.NaN;
        }

        return picked;
    }

    private static double ToPicotesla(string path, DeviceChannel channel, double? voltsPerNanotesla)
    {
        string unit =
            Spelling.Key(channel.Unit) switch { "volt" or "volts" or "voltage" => "V", "tesla" => "T", _ => channel.Unit };
        double? toVolts = unit == "" && voltsPerNanotesla is not null ? 1 : Units.Factor($"x_{unit}", "x_V");
        return Units.Factor($"x_{unit}", "x_pT") ?? 1000 * toVolts / (voltsPerNanotesla ?? channel.VoltsPerNanotesla)
            ?? throw new FiduciaException(
                $"{path}: the unit of channel {Spelling.Quote(channel.Name)} is {Spelling.Quote(channel.Unit)}, "
                + "which gives no field. If it is in volts, state \"voltsPerNanotesla\" in array.json.");
    }
}
