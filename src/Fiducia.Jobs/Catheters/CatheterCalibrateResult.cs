using Fiducia.Catheters;

namespace Fiducia.Jobs.Catheters;

/// <summary>Choices for <see cref="CatheterCalibrateJob"/>.</summary>
public sealed record CatheterCalibrateOptions
{
    /// <summary>The path of a table of further readings in the same channels, to locate.</summary>
    public string? Locate { get; init; }

    /// <summary>The columns that are channels. Null takes those in ohms, or else every other column of numbers.</summary>
    public IReadOnlyList<string>? Channels { get; init; }

    /// <summary>Maps the pairs' foreign columns to ours, as <c>--columns</c> does: <c>x_mm=robot_x</c>.</summary>
    public string? Columns { get; init; }
}

/// <summary>A calibrated field.</summary>
public sealed class CatheterCalibrateResult : JobResult
{
    internal CatheterCalibrateResult(LearnedField field, string[] channels, (CalibrationPair Pair, ElectrodeEstimate Estimate)[] pairs)
    {
        var tally = new Tally();
        Array.ForEach(pairs, each => tally.Add(each.Estimate, each.Pair.Place));
        (Field, Channels, Pairs, HeldOut) = (field, channels, pairs, new LocationFigures(tally, double.NaN));
    }

    /// <summary>The field, for <see cref="LocatorOptions.Field"/>.</summary>
    public LearnedField Field { get; }

    /// <summary>How well each pair was located by a fit that had not seen it or its neighbours in the table.</summary>
    public LocationFigures HeldOut { get; }

    /// <summary>Of the further readings; null without any.</summary>
    public LocationFigures? Readings { get; internal set; }

    internal string[] Channels { get; }

    internal (CalibrationPair Pair, ElectrodeEstimate Estimate)[] Pairs { get; }
}
