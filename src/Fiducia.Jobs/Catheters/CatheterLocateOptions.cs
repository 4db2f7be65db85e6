using Fiducia.Catheters;

namespace Fiducia.Jobs.Catheters;

/// <summary>How impedances become positions.</summary>
public enum CatheterMethod
{
    /// <summary>The joint filter of fields and catheters.</summary>
    Fusion,

    /// <summary>Affine registration, as a baseline.</summary>
    Affine,
}

/// <summary>Choices for <see cref="CatheterLocateJob"/>.</summary>
public sealed record CatheterLocateOptions
{
    /// <summary>The method.</summary>
    public CatheterMethod Method { get; init; }

    /// <summary>Uses later samples too, which is more accurate and locates the start-up.</summary>
    public bool Smooth { get; init; }

    /// <summary>See <see cref="LocatorOptions.Order"/>. Null takes its default, or the saved field's order.</summary>
    public int? Order { get; init; }

    /// <summary>The path of a field.json from an earlier study of this patient, to start from.</summary>
    public string? Field { get; init; }

    /// <summary>The path of a table of true positions, to report the error. It is looked for beside the study first.</summary>
    public string? Truth { get; init; }

    /// <summary>Maps foreign columns to ours, as <c>--columns</c> does: <c>x_mm=Tx,y_mm=4</c>.</summary>
    public string? Columns { get; init; }
}
