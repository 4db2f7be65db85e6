using System.Text.RegularExpressions;
using Fiducia.HeartRate;

namespace Fiducia.Formats.Waveforms;

/// <summary>Tells a signal's kind from the names that monitors, sleep recorders and databases give it.</summary>
internal static partial class HeartChannelNames
{
    public static HeartChannelKind? KindOf(string name, string? unit = null)
    {
        string words = Separators().Replace(name, " ").Trim();
        bool inMmHg = $"{words} {unit}".Contains("mmHg", StringComparison.OrdinalIgnoreCase);
        return Derived().IsMatch(words) ? null
            : Ecg().IsMatch(words) ? HeartChannelKind.Ecg
            : Pleth().IsMatch(words) ? HeartChannelKind.Pleth
            : Arterial().IsMatch(words) || (inMmHg && AnyPressure().IsMatch(words)) ? HeartChannelKind.Pressure
            : null;
    }

    // A pattern that began with words instead of ^.* would make every run build a searcher for them.
    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex Separators();

    /// <summary>Figures and labels worked out from a waveform, such as "ECG HR" or "ABP mean".</summary>
    [GeneratedRegex(
        @"(?i)^.*\b(hr|rate|bpm|rr|st|peaks?|beats?|time|quality|status|artif\w*|resp\w*|sys\w*|dia\w*|mean)\b",
        RegexOptions.CultureInvariant)]
    private static partial Regex Derived();

    [GeneratedRegex(
        @"(?i)e[ck]g|^(lead ?)?(i{1,3}|av[rlf]|v[1-9]?r?|v[xyz]|ml ?(i{1,3}|[1-5])|mcl\d?|mv\d|c[cms]\d|d(i{1,3}|[1-4]))( [mu]?v)?$"
            + @"|^lead ?\d+\b",
        RegexOptions.CultureInvariant)]
    private static partial Regex Ecg();

    [GeneratedRegex(@"(?i)^.*(ple?th|ppg|\bbvp\b|spo2 ?wave)|^pulse( ?wave\w*| ?ox\w*)?$", RegexOptions.CultureInvariant)]
    private static partial Regex Pleth();

    [GeneratedRegex(
        @"(?i)\b(a|i|ao|f|re)?bp\d?\b|\b(art|aop|fap|uap)\d?\b|arterial|blood ?pressure|^pressure$",
        RegexOptions.CultureInvariant)]
    private static partial Regex Arterial();

    /// <summary>In a sleep study these mean the airway, in cmH2O.</summary>
    [GeneratedRegex(@"(?i)^(pap|ap|pressure)\b", RegexOptions.CultureInvariant)]
    private static partial Regex AnyPressure();
}
