using System.Runtime.CompilerServices;

namespace Fiducia;

/// <summary>Checks a C# caller's options. The command checks its flags as it parses them.</summary>
internal static class Require
{
    /// <summary>Null passes, and NaN does not.</summary>
    public static void Within(double? value, double min, double max, [CallerArgumentExpression(nameof(value))] string name = "")
    {
        if (value is { } given && !(given >= min && given <= max))
        {
            throw new UsageException(FormattableString.Invariant($"{name} must be from {min:G6} to {max:G6}, not {given}."));
        }
    }

    public static void That(bool condition, string otherwise)
    {
        if (!condition)
        {
            throw new UsageException(otherwise);
        }
    }
}
