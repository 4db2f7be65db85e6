namespace Fiducia.Geometry;

/// <summary>How much of a <see cref="Pose"/> a sensor measures. Each value is its number of degrees of freedom.</summary>
public enum Freedom
{
    /// <summary>The position alone; the rotation means nothing.</summary>
    Position = 3,

    /// <summary>The position and the rotation's z axis; the roll about that axis means nothing.</summary>
    Axis = 5,

    /// <summary>The position and the whole rotation.</summary>
    Full = 6,
}
