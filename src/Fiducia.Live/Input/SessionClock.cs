using System.Runtime.CompilerServices;
using Fiducia.Formats.OpenIgtLink;

namespace Fiducia.Live;

/// <summary>
/// Puts every connection's time stamps on one time line, which starts at the first input. Senders whose clocks agree keep
/// their stamps' differences exactly. Any other is lined up by the arrival of its first message, and again when its clock jumps.
/// </summary>
internal sealed class SessionClock(Action<string> warn)
{
    // In seconds: how near two clocks count as one, and how far ahead or back a stamp counts as a jump.
    private const double Agreement = 0.25, Jump = 2;

    // One wild stamp is dropped. So many in a row are the sender's new time.
    private const int JumpsBelieved = 3;

    // A sender's least delay is taken over one to two such windows, which follows the drift between its clock and ours.
    private const double WindowSeconds = 15;

    private readonly ConditionalWeakTable<object, Sender> senders = [];
    private IgtlTime? sharedOrigin;

    // The session's time less the wall's.
    private double? lead;

    /// <summary>Null for a stamp that cannot be believed.</summary>
    public Moment? Place(object connection, IgtlTime stamp, double arrival)
    {
        double now = arrival + (lead ??= -arrival);
        if (!stamp.IsGiven)
        {
            return new Moment(Rounded(now), arrival, IgtlTime.Now.Plus(arrival - Wall.Now));
        }

        if (!senders.TryGetValue(connection, out Sender? sender)
            || (sender.IsJump(stamp, arrival) && ++sender.Jumps == JumpsBelieved))
        {
            bool agrees = sharedOrigin is { } origin && Math.Abs(stamp.SecondsSince(origin) - now) <= Agreement;
            sharedOrigin = agrees ? sharedOrigin : stamp.Plus(-now);
            senders.AddOrUpdate(connection, sender = new Sender(sharedOrigin!.Value));
        }
        else if (sender.IsJump(stamp, arrival))
        {
            warn("A sender's time stamps jumped, and readings were skipped. If its devices use different clocks, "
                + "set 'ignoreTimestamps'.");
            return null;
        }

        double time = sender.Take(stamp, arrival);
        lead = sender.Lead;
        return new Moment(Rounded(time), time - sender.Lead, stamp);
    }

    public static double Rounded(double time) => Math.Round(time, 6);

    private sealed class Sender(IgtlTime origin)
    {
        private double latest = double.NegativeInfinity, windowEnd = double.NegativeInfinity;
        private double thisWindow = double.NegativeInfinity, lastWindow;

        public int Jumps { get; set; }

        /// <summary>The most by which its time has lately led the wall's, which is when it was least delayed.</summary>
        public double Lead => Math.Max(thisWindow, lastWindow);

        public bool IsJump(IgtlTime stamp, double arrival) =>
            stamp.SecondsSince(origin) is var time && (time > arrival + Lead + Jump || time < latest - Jump);

        public double Take(IgtlTime stamp, double arrival)
        {
            double time = stamp.SecondsSince(origin);
            if (arrival >= windowEnd)
            {
                (lastWindow, thisWindow, windowEnd) = (thisWindow, double.NegativeInfinity, arrival + WindowSeconds);
            }

            (thisWindow, latest, Jumps) = (Math.Max(thisWindow, time - arrival), Math.Max(latest, time), 0);
            return time;
        }
    }
}
