using Fiducia.Distortion;
using Fiducia.Geometry;
using Fiducia.HeartRate;

namespace Fiducia.Catheters;

/// <summary>What a study may have besides its impedances and sensors.</summary>
internal sealed record StudyAids(DistortionModel? Distortion, XrayLink? Xray, EcgSetup? Ecg);

/// <summary>Waveform channels that are sampled together, and the cardiac phase to which positions are gated.</summary>
internal sealed record EcgSetup(IReadOnlyList<HeartChannel> Channels, double Rate, double Phase);

/// <summary>How X-ray sightings of a tip bear on a catheter.</summary>
/// <param name="Electrode">The electrode at the tip.</param>
/// <param name="XrayToGenerator">The C-arm's frame in the field generator's.</param>
/// <param name="Setback">How far the electrode's centre lies behind the tip's end, in mm.</param>
internal sealed record XrayLink(string Electrode, Pose XrayToGenerator, double Setback)
{
    /// <summary>A sighting is a position, an axis and the six distinct entries of the position's covariance.</summary>
    public const int ValueCount = 12;

    /// <summary>The electrode in the patient frame; null when a number that is needed is missing.</summary>
    public (Vec3 Position, Mat3 Covariance)? InPatient(ReadOnlySpan<double> sighting, in Pose patientToGenerator)
    {
        Vec3 centre = Vec3.From(sighting) - (Setback == 0 ? Vec3.Zero : Setback * Vec3.From(sighting[3..]).Normalized());
        ReadOnlySpan<double> c = sighting[6..];
        Pose xrayToPatient = patientToGenerator.Inverse() * XrayToGenerator;
        Mat3 covariance =
            xrayToPatient.Rotation.ToMatrix().Propagate(new(new(c[0], c[1], c[2]), new(c[1], c[3], c[4]), new(c[2], c[4], c[5])));
        return centre.IsFinite && covariance.Determinant > 0 ? (xrayToPatient * centre, covariance) : null;
    }
}
