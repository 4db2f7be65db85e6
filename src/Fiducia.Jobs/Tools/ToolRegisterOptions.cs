namespace Fiducia.Jobs.Tools;

/// <summary>Choices for <see cref="ToolRegisterJob"/>.</summary>
public sealed record ToolRegisterOptions
{
    /// <summary>The path of the same points in the frame to move to. Null takes the input's ref_ columns.</summary>
    public string? Fixed { get; init; }

    /// <summary>The path of points of the fixed frame at which to predict the error.</summary>
    public string? Targets { get; init; }

    /// <summary>The RMS 3-D error of locating a pair, in mm. Null takes it from the residuals.</summary>
    public double? LocalisationError { get; init; }

    /// <summary>Maps foreign columns to ours, as <c>--columns</c> does: <c>x_mm=Tx,y_mm=4</c>.</summary>
    public string? Columns { get; init; }

    /// <summary>The same, for the fixed points and the targets.</summary>
    public string? FixedColumns { get; init; }
}
