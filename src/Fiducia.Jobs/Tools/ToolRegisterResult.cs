using Fiducia.Geometry;
using Fiducia.Tools;

namespace Fiducia.Jobs.Tools;

/// <summary>A registration, and the error to expect of it.</summary>
public sealed class ToolRegisterResult : JobResult
{
    internal ToolRegisterResult(PointRegistration registration, PointPair[] pairs, RegistrationTarget[] targets) =>
        (Registration, Pairs, Targets) = (registration, pairs, targets);

    /// <summary>The transform and its residuals.</summary>
    public PointRegistration Registration { get; }

    /// <summary>In the order of their file.</summary>
    public IReadOnlyList<RegistrationTarget> Targets { get; }

    internal double? WorstTargetMm => Targets.Max(target => (double?)target.RmsMm);

    internal PointPair[] Pairs { get; }
}

/// <summary>A point of the fixed frame, and the registration's predicted error there.</summary>
public sealed class RegistrationTarget
{
    internal RegistrationTarget(string label, Vec3 place, Mat3 covariance) => (Label, Place, Covariance) = (label, place, covariance);

    /// <summary>Its label, or its number from 1.</summary>
    public string Label { get; }

    /// <summary>In mm.</summary>
    public Vec3 Place { get; }

    /// <summary>In mm².</summary>
    public Mat3 Covariance { get; }

    /// <summary>The predicted target registration error.</summary>
    public double RmsMm => Math.Sqrt(Covariance.Trace);
}
