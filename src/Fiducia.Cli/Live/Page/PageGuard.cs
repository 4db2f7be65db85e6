using System.Security.Cryptography;
using System.Text;

namespace Fiducia.Cli.Live;

/// <summary>
/// Decides who may use the page. Another site in the user's browser must not read the study: its requests have a foreign
/// Origin or, after DNS rebinding, a foreign Host. Other computers need the token.
/// </summary>
internal sealed class PageGuard(bool allowRemote)
{
    public string? Token { get; } = allowRemote ? RandomNumberGenerator.GetHexString(32, lowercase: true) : null;

    /// <summary>Why a request is refused; null when it is not.</summary>
    public string? Objection(string host, string? origin, string? token)
    {
        if (!Uri.TryCreate($"http://{host}", UriKind.Absolute, out Uri? address) || (Token is null && !address.IsLoopback))
        {
            return "Open this page as localhost.";
        }

        if (origin is not null && !origin.Equals($"http://{host}", StringComparison.OrdinalIgnoreCase))
        {
            return "Other sites may not use this page.";
        }

        return Token is null
            || CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(Token), Encoding.UTF8.GetBytes(token ?? ""))
            ? null
            : "Open the address that the server printed, with its token.";
    }
}
