namespace Fiducia.Formats.Dicom;

/// <summary>An attribute's number and its name in the standard (PS3.6).</summary>
/// <remarks>Only the attributes listed here are ever read into memory. None of them names a person, a place or a device.</remarks>
internal sealed record DicomTag(uint Code, string Name, string Representation)
{
    private static readonly Dictionary<uint, DicomTag> Known = [];

    public static readonly DicomTag
        TransferSyntax = Add(0x0002_0010, "Transfer Syntax UID", "UI"),
        AcquisitionDate = Add(0x0008_0022, "Acquisition Date", "DA"),
        ContentDate = Add(0x0008_0023, "Content Date", "DA"),
        AcquisitionDateTime = Add(0x0008_002A, "Acquisition DateTime", "DT"),
        AcquisitionTime = Add(0x0008_0032, "Acquisition Time", "TM"),
        ContentTime = Add(0x0008_0033, "Content Time", "TM"),
        FrameTime = Add(0x0018_1063, "Frame Time", "DS"),
        FrameTimeVector = Add(0x0018_1065, "Frame Time Vector", "DS"),
        FrameDelay = Add(0x0018_1066, "Frame Delay", "DS"),
        SourceToDetector = Add(0x0018_1110, "Distance Source to Detector", "DS"),
        SourceToPatient = Add(0x0018_1111, "Distance Source to Patient", "DS"),
        Magnification = Add(0x0018_1114, "Estimated Radiographic Magnification Factor", "DS"),
        TableMotion = Add(0x0018_1134, "Table Motion", "CS"),
        FieldOfView = Add(0x0018_1149, "Field of View Dimension(s)", "IS"),
        ImagerPixelSpacing = Add(0x0018_1164, "Imager Pixel Spacing", "DS"),
        PositionerMotion = Add(0x0018_1500, "Positioner Motion", "CS"),
        PrimaryAngle = Add(0x0018_1510, "Positioner Primary Angle", "DS"),
        SecondaryAngle = Add(0x0018_1511, "Positioner Secondary Angle", "DS"),
        PrimaryIncrement = Add(0x0018_1520, "Positioner Primary Angle Increment", "DS"),
        SecondaryIncrement = Add(0x0018_1521, "Positioner Secondary Angle Increment", "DS"),
        DetectorPrimaryAngle = Add(0x0018_1530, "Detector Primary Angle", "DS"),
        DetectorSecondaryAngle = Add(0x0018_1531, "Detector Secondary Angle", "DS"),
        DetectorElementSpacing = Add(0x0018_7022, "Detector Element Spacing", "DS"),
        FieldOfViewOrigin = Add(0x0018_7030, "Field of View Origin", "DS"),
        FieldOfViewRotation = Add(0x0018_7032, "Field of View Rotation", "DS"),
        FieldOfViewFlip = Add(0x0018_7034, "Field of View Horizontal Flip", "CS"),
        PixelAreaOrigin = Add(0x0018_7036, "Pixel Data Area Origin Relative To FOV", "FL"),
        PixelAreaRotation = Add(0x0018_7038, "Pixel Data Area Rotation Angle Relative To FOV", "FL"),
        FrameAcquisitionDateTime = Add(0x0018_9074, "Frame Acquisition DateTime", "DT"),
        SourceToIsocenter = Add(0x0018_9402, "Distance Source to Isocenter", "FL"),
        PositionerPosition = Add(0x0018_9405, "Positioner Position Sequence", "SQ"),
        TablePosition = Add(0x0018_9406, "Table Position Sequence", "SQ"),
        IsocenterProjection = Add(0x0018_9430, "Position of Isocenter Projection", "FL"),
        FieldOfViewSequence = Add(0x0018_9432, "Field of View Sequence", "SQ"),
        FieldOfViewInFloat = Add(0x0018_9461, "Field of View Dimension(s) in Float", "FL"),
        IsocenterSystem = Add(0x0018_9462, "Isocenter Reference System Sequence", "SQ"),
        DetectorRotation = Add(0x0018_9465, "Positioner Isocenter Detector Rotation Angle", "FL"),
        TableX = Add(0x0018_9466, "Table X Position to Isocenter", "FL"),
        TableY = Add(0x0018_9467, "Table Y Position to Isocenter", "FL"),
        TableZ = Add(0x0018_9468, "Table Z Position to Isocenter", "FL"),
        TableRotation = Add(0x0018_9469, "Table Horizontal Rotation Angle", "FL"),
        TableHeadTilt = Add(0x0018_9470, "Table Head Tilt Angle", "FL"),
        TableCradleTilt = Add(0x0018_9471, "Table Cradle Tilt Angle", "FL"),
        XrayGeometry = Add(0x0018_9476, "X-Ray Geometry Sequence", "SQ"),
        PatientOrientation = Add(0x0020_0020, "Patient Orientation", "CS"),
        FrameContent = Add(0x0020_9111, "Frame Content Sequence", "SQ"),
        OrientationInFrame = Add(0x0020_9450, "Patient Orientation in Frame Sequence", "SQ"),
        SamplesPerPixel = Add(0x0028_0002, "Samples per Pixel", "US"),
        Photometric = Add(0x0028_0004, "Photometric Interpretation", "CS"),
        NumberOfFrames = Add(0x0028_0008, "Number of Frames", "IS"),
        FrameIncrementPointer = Add(0x0028_0009, "Frame Increment Pointer", "AT"),
        Rows = Add(0x0028_0010, "Rows", "US"),
        Columns = Add(0x0028_0011, "Columns", "US"),
        BitsAllocated = Add(0x0028_0100, "Bits Allocated", "US"),
        BitsStored = Add(0x0028_0101, "Bits Stored", "US"),
        HighBit = Add(0x0028_0102, "High Bit", "US"),
        PixelRepresentation = Add(0x0028_0103, "Pixel Representation", "US"),
        BurnedInAnnotation = Add(0x0028_0301, "Burned In Annotation", "CS"),
        PixelDataProperties = Add(0x0028_9443, "Frame Pixel Data Properties Sequence", "SQ"),
        GeometricalProperties = Add(0x0028_9444, "Geometrical Properties", "CS"),
        TableVertical = Add(0x300A_0128, "Table Top Vertical Position", "DS"),
        TableLongitudinal = Add(0x300A_0129, "Table Top Longitudinal Position", "DS"),
        TableLateral = Add(0x300A_012A, "Table Top Lateral Position", "DS"),
        SharedGroups = Add(0x5200_9229, "Shared Functional Groups Sequence", "SQ"),
        PerFrameGroups = Add(0x5200_9230, "Per-Frame Functional Groups Sequence", "SQ"),
        PixelData = Add(0x7FE0_0010, "Pixel Data", "OW");

    public static DicomTag? Find(uint code) => Known.GetValueOrDefault(code);

    public override string ToString() => $"{Name} ({Code >> 16:X4},{Code & 0xFFFF:X4})";

    private static DicomTag Add(uint code, string name, string representation) => Known[code] = new(code, name, representation);
}
