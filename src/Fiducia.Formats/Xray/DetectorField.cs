using Fiducia.Fluoroscopy;
using Fiducia.Formats.Dicom;
using Fiducia.Formats.Images;

namespace Fiducia.Formats.Xray;

/// <summary>Where an Enhanced XA frame lies on its detector (PS3.3, C.8.19.5 and C.8.19.6; PS3.17, FFF.2.5).</summary>
internal static class DetectorField
{
    /// <summary>
    /// The pixel on which the isocentre projects; null if the tags do not say. They give the row before the column, in the
    /// detector's own elements, and the field is then binned, turned clockwise and mirrored, in that order.
    /// </summary>
    public static Pixel? Centre(
        DicomDataSet tags, IFrameSource images, int frame, (double Row, double Column) spacing, Action<string> warn)
    {
        if (tags.Numbers(DicomTag.IsocenterProjection) is not [var isocentreRow, var isocentreColumn])
        {
            return null;
        }

        double turn = tags.NumbersAt(frame, DicomTag.FieldOfViewRotation).FirstOrDefault();
        if (tags.NumbersAt(frame, DicomTag.FieldOfViewOrigin) is not [var top, var left] || turn is not (0 or 90 or 180 or 270))
        {
            warn($"has {DicomTag.IsocenterProjection}, but does not place its field of view on the detector. "
                + "The isocentre is taken to be in the image's middle; if it is not, give \"centre_px\".");
            return null;
        }

        spacing = turn is 90 or 270 ? (spacing.Column, spacing.Row) : spacing;
        double[] element = tags.Numbers(DicomTag.DetectorElementSpacing);
        if (element is not [> 0, > 0])
        {
            warn($"lacks {DicomTag.DetectorElementSpacing}, so a pixel is taken to be one element. "
                + "If they are binned, give \"centre_px\".");
            element = [spacing.Row, spacing.Column];
        }

        double row = InField(isocentreRow - top, spacing.Row / element[0]);
        double column = InField(isocentreColumn - left, spacing.Column / element[1]);

        // The stored pixels may be only part of the field, which is what turns.
        double[] inset = tags.NumbersAt(frame, DicomTag.PixelAreaOrigin) is [_, _] stated ? stated : [0, 0];
        bool mirrored = tags.ForFrame(frame, DicomTag.FieldOfViewFlip).Text(DicomTag.FieldOfViewFlip) == "YES";
        if (inset is not [0, 0] && (turn != 0 || mirrored))
        {
            warn("stores only part of a field of view that is turned or mirrored, so its centre is unsure. Give \"centre_px\".");
        }

        (int lastColumn, int lastRow) = (images.Columns - 1, images.Rows - 1);
        (column, row) = turn switch
        {
            90 => (lastColumn - row, column),
            180 => (lastColumn - column, lastRow - row),
            270 => (row, lastRow - column),
            _ => (column, row),
        };
        return new Pixel((mirrored ? lastColumn - column : column) - inset[1], row - inset[0]);

        // The first pixel's centre lies in the middle of the elements that it bins.
        static double InField(double elements, double binning) => (elements - (binning - 1) / 2) / binning;
    }
}
