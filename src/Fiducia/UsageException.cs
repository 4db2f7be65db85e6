namespace Fiducia;

/// <summary>The options are wrong, such as two that clash. A C# caller sees an <see cref="ArgumentException"/>.</summary>
internal sealed class UsageException(string message) : ArgumentException(message);
