using Fiducia.HeartRate.Detection;
using Fiducia.HeartRate.Fusion;

namespace Fiducia.HeartRate;

/// <summary>Chooses each channel's detector and the range of its delay.</summary>
internal static class ChannelSetup
{
    public const int MostChannels = 64;
    public const double HighestRate = 100_000;

    /// <summary>Why a channel cannot be used, or null if it can.</summary>
    public static string? Objection(HeartChannel channel)
    {
        double lowest = channel.Kind == HeartChannelKind.Ecg ? EcgDetector.LowestRate : PulseDetector.LowestRate;
        return channel.SampleRate is not { } rate || (rate >= lowest && rate <= HighestRate)
            ? null
            : FormattableString.Invariant($"its sample rate is {rate:G6} Hz, and beats need {lowest} to {HighestRate} Hz");
    }

    public static ChannelTrack[] Tracks(IReadOnlyList<HeartChannel> channels, HeartRateOptions options)
    {
        if (channels.Count is 0 or > MostChannels)
        {
            throw new FiduciaException($"The heart rate needs 1 to {MostChannels} channels, not {channels.Count}.");
        }

        // A rate is due a longest interval after its second, and its interval may have begun as long before.
        double secondsKept = 2 * options.LongestInterval + 8;
        var sharpest = channels.MinBy(channel => channel.Kind)!;
        int reference = channels.ToList().IndexOf(sharpest);
        return [.. channels.Select((channel, i) => new ChannelTrack(
            channel, SourceFor(channel), i == reference ? new(0, 0, 0) : DelayBehind(sharpest, channel), secondsKept))];
    }

    private static BeatSource SourceFor(HeartChannel channel)
    {
        if (Objection(channel) is { } objection)
        {
            throw new FiduciaException($"Channel {channel.Name} cannot be used: {objection}.");
        }

        return channel.SampleRate is not { } rate ? new BeatTimeSource()
            : channel.Kind == HeartChannelKind.Ecg ? new EcgDetector(rate, channel.Unit)
            : new PulseDetector(rate, channel.Unit);
    }

    /// <summary>A pulse reaches the wrist about 0.2 s after the R wave and the finger 0.3 s; monitors add up to 0.7 s.</summary>
    private static DelayEstimator DelayBehind(HeartChannel reference, HeartChannel channel) => (reference.Kind, channel.Kind) switch
    {
        (_, HeartChannelKind.Ecg) when channel.SampleRate is not null => new(-0.1, 0, 0.1),
        (HeartChannelKind.Ecg, HeartChannelKind.Pressure) => new(-0.1, 0.2, 1),
        (HeartChannelKind.Ecg, HeartChannelKind.Pleth) => new(-0.1, 0.3, 1),
        _ => new(-0.5, 0, 1),
    };
}
