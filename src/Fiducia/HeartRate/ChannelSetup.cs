using Fiducia.HeartRate.Detection;
using Fiducia.HeartRate.Fusion;

namespace Fiducia.HeartRate;

/// <summary>Chooses each channel's detector and the range of its delay.</summary>
internal static class ChannelSetup
{
    public const int MostChannels = 64;
    public const double HighestRate = 100_000;

    /// <summary>Why a channel cannot be used, or null if it can.</summary>
    public static string? Objection(HeartChannel channel) => ObjectionAt(channel, 1);

    /// <summary>The same on a working clock of some pace.</summary>
    public static string? ObjectionAt(HeartChannel channel, double pace)
    {
        double lowest = pace * (channel.Kind == HeartChannelKind.Ecg ? EcgDetector.LowestRate : PulseDetector.LowestRate);
        return channel.SampleRate is not { } rate || (rate >= lowest && rate <= HighestRate)
            ? null
            : FormattableString.Invariant($"its sample rate is {rate:G6} Hz, and beats need {lowest:G4} to {HighestRate} Hz");
    }

    public static ChannelTrack[] Tracks(IReadOnlyList<HeartChannel> channels, WorkingClock clock)
    {
        if (channels.Count is 0 or > MostChannels)
        {
            throw new FiduciaException($"The heart rate needs 1 to {MostChannels} channels, not {channels.Count}.");
        }

        // A rate is due a longest interval after its second, and its interval may have begun as long before.
        double secondsKept = 2 * clock.LongestInterval + 10;
        var sharpest = channels.MinBy(channel => channel.Kind)!;
        int reference = channels.ToList().IndexOf(sharpest);
        return [.. channels.Select((channel, i) => new ChannelTrack(
            channel, SourceFor(channel, clock.Pace),
            i == reference ? FixedDelay(channel) : LearntDelay(sharpest, channel), secondsKept))];
    }

    private static BeatSource SourceFor(HeartChannel channel, double pace)
    {
        if (ObjectionAt(channel, pace) is { } objection)
        {
            throw new FiduciaException($"Channel {channel.Name} cannot be used: {objection}.");
        }

        return channel.SampleRate is not { } rate ? new BeatTimeSource()
            : channel.Kind == HeartChannelKind.Ecg ? new EcgDetector(rate, channel.Unit, pace)
            : new PulseDetector(rate, channel.Unit, pace);
    }

    /// <summary>The sharpest channel has nothing to learn from, and keeps the usual delay. A list of beats keeps its own times.</summary>
    private static DelayEstimator FixedDelay(HeartChannel reference)
    {
        double delay = reference.SampleRate is null ? 0 : Physiology.UsualDelay(reference.Kind);
        return new(delay, delay, delay);
    }

    /// <summary>
    /// Leads differ by less than a QRS complex lasts. Monitors delay a pressure by up to 0.7 s, and a pleth by 1.2.
    /// </summary>
    private static DelayEstimator LearntDelay(HeartChannel reference, HeartChannel channel)
    {
        double usual = Physiology.UsualDelay(channel.Kind) - Physiology.UsualDelay(reference.Kind) + FixedDelay(reference).Delay;
        return channel is { Kind: HeartChannelKind.Ecg, SampleRate: not null }
            ? new(-0.1, 0, 0.1)
            : new(channel.Kind == reference.Kind ? -0.5 : -0.1, usual, channel.Kind == HeartChannelKind.Pleth ? 1.5 : 1);
    }
}
