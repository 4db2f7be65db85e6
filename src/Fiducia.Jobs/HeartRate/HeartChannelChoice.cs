using System.Globalization;
using Fiducia.Formats.Text;
using Fiducia.Formats.Waveforms;
using Fiducia.HeartRate;

namespace Fiducia.Jobs.HeartRate;

/// <summary>The value of --channels: which signals to use, and of what kind. With no entries, their names decide.</summary>
internal sealed record HeartChannelChoice(IReadOnlyList<(string Name, HeartChannelKind? Kind)> Entries)
{
    private const string Cure = "Say what the channels are, as in --channels \"NAME=ecg,2=pleth,NAME=pressure\".";

    public static HeartChannelChoice Parse(string text) => new([.. text.Split(',').Select(ParseEntry)]);

    private static (string, HeartChannelKind?) ParseEntry(string entry) => entry.Split('=', StringSplitOptions.TrimEntries) switch
    {
        [{ Length: > 0 } name] => (name, null),
        [{ Length: > 0 } name, var kind] => (name, Spelling.Parse<HeartChannelKind>(kind)),
        _ => throw new FiduciaException($"{Spelling.Quote(entry)} should be NAME or NAME=KIND."),
    };

    /// <summary>The usable channels, each with its place among the signals. Those that cannot be used get a warning.</summary>
    public List<(int Signal, HeartChannel Channel)> From(IReadOnlyList<SignalInfo> signals, double pace, JobContext job)
    {
        List<(int, HeartChannel)> chosen = [];
        List<string> refusals = [];
        string[] names = [.. signals.Select(signal => signal.Name)];
        foreach (var (index, kind) in Kinds(names, i => HeartChannelNames.KindOf(names[i], signals[i].Unit), job.Input))
        {
            var signal = signals[index];
            var channel = new HeartChannel { Name = signal.Name, Kind = kind, SampleRate = signal.Rate, Unit = signal.Unit };
            if ((signal.Problem ?? ChannelSetup.ObjectionAt(channel, pace)) is { } problem)
            {
                refusals.Add($"Channel {Spelling.Quote(signal.Name)} cannot be used: {problem}.");
            }
            else
            {
                chosen.Add((index, channel));
            }
        }

        if (chosen.Count > 0)
        {
            refusals.ForEach(job.Warn);
            return chosen;
        }

        // A file that cannot be read at all should say so, whatever its channels are called.
        throw new FiduciaException(
            refusals.Count > 0 ? $"{job.Input} has no usable channel. {string.Join(' ', refusals.Take(3))}"
            : signals.Count == 0 ? $"{job.Input} holds no signals."
            : signals.All(signal => signal.Problem is not null) ? $"{job.Input} cannot be read: {signals[0].Problem}."
            : $"{job.Input} has no channel that is named like an ECG, a pleth or an arterial pressure: "
                + $"it has {Spelling.List(names)}. {Cure} For beat times, keep only the time_s column.");
    }

    /// <summary>A list of beats whose name says nothing is taken for R waves.</summary>
    public List<(int Signal, HeartChannel Channel)> From(BeatTimes beats, JobContext job) =>
        [.. Kinds(beats.Channels, i => HeartChannelNames.KindOf(beats.Channels[i]) ?? HeartChannelKind.Ecg, job.Input)
            .Select(each =>
                (each.Index, new HeartChannel { Name = beats.Channels[each.Index], Kind = each.Kind, SampleRate = null }))];

    private IEnumerable<(int Index, HeartChannelKind Kind)> Kinds(
        IReadOnlyList<string> names, Func<int, HeartChannelKind?> guess, string file)
    {
        if (Entries.Count == 0)
        {
            return Enumerable.Range(0, names.Count).Where(i => guess(i) is not null).Select(i => (i, guess(i)!.Value));
        }

        return Entries.Select(entry =>
        {
            int index = IndexOf(entry.Name, names, file);
            return (index, entry.Kind ?? guess(index)
                ?? throw new FiduciaException($"The kind of {Spelling.Quote(entry.Name)} is not known. {Cure}"));
        }).DistinctBy(each => each.index);
    }

    private static int IndexOf(string wanted, IReadOnlyList<string> names, string file)
    {
        int index = names.ToList().FindIndex(name => Spelling.Key(name) == Spelling.Key(wanted));
        return index >= 0 ? index
            : int.TryParse(wanted, CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= names.Count ? number - 1
            : throw new FiduciaException(
                $"{file} has no channel {Spelling.Quote(wanted)}.{Spelling.Suggest(wanted, names)} Its channels are {Spelling.List(names)}.");
    }
}
