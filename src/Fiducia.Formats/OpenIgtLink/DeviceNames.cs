using Fiducia.Formats.Text;

namespace Fiducia.Formats.OpenIgtLink;

internal static class DeviceNames
{
    /// <summary>Warns of each name that the protocol cuts short, and refuses two that it would make one.</summary>
    public static void Check(IEnumerable<string> names, Action<string> warn)
    {
        Dictionary<string, string> shortened = new(StringComparer.OrdinalIgnoreCase);
        foreach (string name in names)
        {
            string sent = IgtlMessage.Shorten(name);
            if (!shortened.TryAdd(sent, name))
            {
                throw new FiduciaException($"{Spelling.Quote(shortened[sent])} and {Spelling.Quote(name)} are one device name to "
                    + $"OpenIGTLink, which keeps {IgtlMessage.NameLength} characters. Rename one.");
            }

            if (sent != name)
            {
                warn($"{Spelling.Quote(name)} is longer than OpenIGTLink's {IgtlMessage.NameLength} characters, "
                    + $"and travels as {Spelling.Quote(sent)}.");
            }
        }
    }
}
