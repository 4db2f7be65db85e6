using System.Globalization;

namespace Fiducia;

internal static class Invariant
{
    /// <summary>Runs work that formats numbers alike in every locale. The culture flows to the threads that it starts.</summary>
    public static T Run<T>(Func<T> work)
    {
        CultureInfo callers = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            return work();
        }
        finally
        {
            CultureInfo.CurrentCulture = callers;
        }
    }
}
