namespace Fiducia.Jobs.Distortion;

/// <summary>The other programs' formats in which poses can be written.</summary>
public enum PoseFormat
{
    /// <summary>A PLUS sequence, as poses.igs.mha.</summary>
    Mha,

    /// <summary>A PLUS sequence, as poses.igs.nrrd.</summary>
    Nrrd,

    /// <summary>Slicer points, as poses.fcsv.</summary>
    Fcsv,

    /// <summary>Slicer points, as poses.mrk.json.</summary>
    MrkJson,

    /// <summary>One pose as an ITK transform, pose.tfm.</summary>
    Tfm,
}
