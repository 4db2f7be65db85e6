namespace Fiducia.Catheters;

/// <summary>The stages of a catheter's life in the filter. Each knows more than the one before.</summary>
internal enum TrackState
{
    /// <summary>Nothing has measured it lately, and the filter does not move it.</summary>
    Absent,

    /// <summary>It has a pose, from a sensor or from the past, but does not follow its impedances.</summary>
    Placed,

    /// <summary>It has just locked on to its impedances, and is finding its bend.</summary>
    Settling,

    /// <summary>It follows its impedances, and gives keyframes.</summary>
    Tracking,
}
