using System.Numerics;

namespace Fiducia.Numerics;

/// <summary>xoshiro256** seeded by SplitMix64. Unlike System.Random, a seed gives the same numbers in every .NET version.</summary>
internal sealed class SeededRandom
{
    private ulong s0, s1, s2, s3;

    /// <summary>Streams of one seed are independent, for parallel work or for parts that must not disturb each other.</summary>
    public SeededRandom(long seed, long stream = 0)
    {
        ulong state = (ulong)seed;
        state = SplitMix(ref state) ^ (ulong)stream;
        (s0, s1, s2, s3) = (SplitMix(ref state), SplitMix(ref state), SplitMix(ref state), SplitMix(ref state));
    }

    /// <summary>Uniform on [0, 1).</summary>
    public double Uniform() => (NextBits() >> 11) * (1.0 / (1UL << 53));

    public double Uniform(double low, double high) => low + (high - low) * Uniform();

    /// <summary>Uniform on 0 … count − 1.</summary>
    public int Index(int count) => (int)(Uniform() * count);

    /// <summary>Normal with mean zero, by Marsaglia's polar method.</summary>
    public double Gaussian(double sigma = 1)
    {
        while (true)
        {
            double u = Uniform(-1, 1), v = Uniform(-1, 1), s = u * u + v * v;
            if (s is > 0 and < 1)
            {
                return sigma * u * Math.Sqrt(-2 * Math.Log(s) / s);
            }
        }
    }

    public void Shuffle<T>(Span<T> items)
    {
        for (int i = items.Length - 1; i > 0; i--)
        {
            int j = Index(i + 1);
            (items[i], items[j]) = (items[j], items[i]);
        }
    }

    private static ulong SplitMix(ref ulong state)
    {
        ulong z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    private ulong NextBits()
    {
        ulong result = BitOperations.RotateLeft(s1 * 5, 7) * 9, shifted = s1 << 17;
        s2 ^= s0;
        s3 ^= s1;
        s1 ^= s2;
        s0 ^= s3;
        s2 ^= shifted;
        s3 = BitOperations.RotateLeft(s3, 45);
        return result;
    }
}
