using Fiducia.Formats.Tables;
using Fiducia.Formats.Text;
using Fiducia.Numerics;

namespace Fiducia.Formats.Waveforms;

/// <summary>Beats that were found elsewhere, in time order, on one or more named channels.</summary>
internal sealed record BeatTimes(IReadOnlyList<string> Channels, IReadOnlyList<(int Channel, double Time)> Beats)
{
    /// <summary>About three months of one channel. The beats are held in memory, since channels may follow one another.</summary>
    public const int MostBeats = 10_000_000;

    public const string SoleChannel = "beats";

    /// <summary>A table of <c>time_s</c> and, optionally, <c>channel</c>; or one bare column of seconds.</summary>
    public static BeatTimes Read(TableReader table)
    {
        Column time = WaveformTable.FindTime(table) ?? (table.Header.Count == 1 ? new Column(0) : table.Require(ColumnNames.Time));
        Column? channel = table.Find("channel");
        Dictionary<string, (int Index, double Last)> seen = [];
        List<string> names = [];
        List<(int Channel, double Time)> beats = [];
        while (table.Read())
        {
            string name = channel is { } column ? table.Name(column) : SoleChannel;
            double now = table.Number(time);
            string key = ComposedForm.Of(name).ToUpperInvariant();
            var (index, last) = seen.GetValueOrDefault(key, (seen.Count, double.NegativeInfinity));
            if (now <= last)
            {
                throw table.Error(
                    time, "the time repeats or goes back. Sort each channel's beats by time; for a waveform, give --rate HZ.");
            }

            if (index == names.Count)
            {
                names.Add(name);
            }

            seen[key] = (index, now);
            beats.Add(
                beats.Count < MostBeats ? (index, now) : throw table.Error($"there are over {MostBeats} beats. Split the table."));
        }

        return Checked(table.FileName, [.. names], beats);
    }

    public static BeatTimes Checked(string file, string[] channels, List<(int Channel, double Time)> beats)
    {
        beats.Sort((first, second) => (first.Time, first.Channel).CompareTo((second.Time, second.Channel)));
        double[] steps = [.. beats.Zip(beats.Skip(1), (first, second) => second.Time - first.Time)];
        if (steps.Length == 0)
        {
            throw new FiduciaException($"{file} has fewer than two beats.");
        }

        if (Statistics.Median(steps) is > 10 and var usual)
        {
            throw new FiduciaException(FormattableString.Invariant(
                $"{file} has beats about {usual:G4} apart, which cannot be seconds. Convert them, as with --columns \"time_s=1*0.001\"."));
        }

        return steps.Max() > Gaps.LongestSeconds
            ? throw new FiduciaException($"{file}: {Gaps.TooLong(steps.Max())}")
            : new(channels, beats);
    }
}
