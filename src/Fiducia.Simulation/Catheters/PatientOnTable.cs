using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Simulation.Catheters;

/// <summary>Where the patient lies in the field generator's frame, and where the reference sensor sits on the patient.</summary>
internal sealed class PatientOnTable
{
    // A move of 15 mm comes with a turn of 3.4°.
    private const double RadiansPerMm = 0.004;

    private readonly Pose patientAtStart, referenceAtStart;
    private readonly (PhantomFault Fault, Vec3 Shift, Vec3 Turn)[] moves;

    public PatientOnTable(PhantomOptions options)
    {
        SeededRandom random = RandomStream.Table.Of(options.Seed);
        if (options.Setup.Reference is { } reference)
        {
            patientAtStart =
                new Pose(new Vec3(0, -50, 300), Rotation.Identity).Moved(random.GaussianVector(15), random.GaussianVector(0.12));
            referenceAtStart = new Pose(-reference.OriginOffset, Rotation.Identity);
        }

        moves =
            [.. options.Faults.Where(fault => fault.Kind is FaultKind.PatientMoved or FaultKind.ReferenceBumped).Select(fault =>
            (fault, fault.SizeOrDefault * random.Direction(), RadiansPerMm * fault.SizeOrDefault * random.Direction()))];
    }

    public Pose PatientToGenerator(double time) => After(FaultKind.PatientMoved, patientAtStart, time);

    public Pose ReferenceToPatient(double time) => After(FaultKind.ReferenceBumped, referenceAtStart, time);

    private Pose After(FaultKind kind, Pose pose, double time)
    {
        foreach ((PhantomFault fault, Vec3 shift, Vec3 turn) in moves)
        {
            double share = fault.Kind == kind ? fault.MoveShare(time) : 0;
            pose = pose.Moved(share * shift, share * turn);
        }

        return pose;
    }
}
