using System.Text;
using Fiducia.Numerics;

namespace Fiducia.Tests;

/// <summary>
/// Feeds a parser seeded mutations of a valid file. It must read or refuse each: no crash, hang or huge allocation.
/// </summary>
internal static class Fuzz
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private static readonly byte[][] Fragments =
    [
        [0], [0xFF], [0x80], [0, 0, 0, 0], [0xFF, 0xFF], [0xFF, 0xFF, 0xFF, 0xFF], [0xFF, 0xFF, 0xFF, 0x7F], [0x7F, 0xFF, 0xFF, 0xFF],
        .. "0|-1|-|1e308|1e999|NaN|2147483647|99999999999999999999|null|[]|{}|\"|\n|\r|,|;|.| |\t|#|=|\\|\\ud800".Split('|')
        .Select(Encoding.ASCII.GetBytes),
    ];

    public static void Run(string valid, Action<byte[]> parse, int rounds = 300, int seed = 1) =>
        Run(Encoding.UTF8.GetBytes(valid), parse, rounds, seed);

    public static void Run(byte[] valid, Action<byte[]> parse, int rounds = 300, int seed = 1, long maxAllocatedBytes = 256 << 20)
    {
        parse(valid);
        int round = 0;
        Task work = Task.Factory.StartNew(
            () =>
            {
                for (; round < rounds; round++)
                {
                    long allocated = Attempt(Mutate(valid, new SeededRandom(seed, round)), parse, round);
                    Assert.True(allocated <= maxAllocatedBytes, $"Round {round} allocated {allocated >> 20} MB.");
                }
            },
            TaskCreationOptions.LongRunning);
        Assert.True(Task.WaitAny([work], Patience) == 0, $"Round {round} hangs.");
        work.GetAwaiter().GetResult();
    }

    public static byte[] Mutate(byte[] valid, SeededRandom random)
    {
        List<byte> bytes = [.. valid];
        for (int edits = 1 + random.Index(3); edits > 0 && bytes.Count > 0; edits--)
        {
            // Headers hold the sizes and counts, so half the edits fall near the start.
            int at = random.Index(random.Index(2) == 0 ? Math.Min(bytes.Count, 512) : bytes.Count);
            int length = Math.Min(1 + random.Index(24), bytes.Count - at);
            byte[] fragment = Fragments[random.Index(Fragments.Length)];
            (int removed, byte[] inserted) = random.Index(8) switch
            {
                0 => (1, [(byte)(bytes[at] ^ 1 << random.Index(8))]),
                1 => (1, [(byte)random.Index(256)]),
                2 => (length, []),
                3 => (0, [.. bytes.GetRange(at, length)]),
                4 => (bytes.Count - at, []),
                5 => (0, fragment),
                6 => (bytes.Skip(at).TakeWhile(b => b is >= (byte)'-' and <= (byte)'9').Count(), fragment),
                _ => (Math.Min(fragment.Length, bytes.Count - at), fragment),
            };
            bytes.RemoveRange(at, removed);
            bytes.InsertRange(at, inserted);
        }

        return [.. bytes];
    }

    private static long Attempt(byte[] input, Action<byte[]> parse, int round)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        if (Record.Exception(() => parse(input)) is { } error and not FiduciaException)
        {
            Assert.Fail($"Round {round} crashed: {error}");
        }

        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
