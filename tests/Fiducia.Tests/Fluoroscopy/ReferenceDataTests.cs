using System.Globalization;
using System.IO.Compression;
using Fiducia.Fluoroscopy;
using Fiducia.Formats.Dicom;
using Fiducia.Formats.Images;
using Fiducia.Formats.Xray;
using Fiducia.Geometry;

namespace Fiducia.Tests.Fluoroscopy;

public class ReferenceDataTests(ITestOutputHelper output)
{
    [Fact]
    public void One_angiogram_is_the_same_in_each_lossless_encoding_and_close_in_the_lossy_one()
    {
        static ushort[] Samples(string encoding)
        {
            using DicomImage image = DicomImage.Open(Repository.Data("xray", "codecs", $"XA1_{encoding}"));
            return image.Read(0).Samples.ToArray();
        }

        ushort[] plain = Samples("RLE");
        Assert.Equal(504, plain.Max());
        Assert.True(plain.SequenceEqual(Samples("JPLL")));
        Assert.True(plain.SequenceEqual(Samples("J2KR")));
        Assert.InRange(plain.Zip(Samples("JPLY"), (a, b) => Math.Abs(a - b)).Average(), 0, 3);
        Assert.Contains("JPEG-LS", Assert.Throws<FiduciaException>(() =>
            DicomImage.Open(Repository.Data("xray", "codecs", "XA1_JLSL"))).Message);
    }

    // The means of the last frames are those of DCMTK's and libjpeg's decoders.
    [Theory]
    [InlineData("chest.dcm", 1, 521.14)]
    [InlineData("coronary-cine.dcm", 96, 67.25)]
    [InlineData("ge-phantom/IM4", 10, 102.50)]
    [InlineData("ge-phantom/IM6", 9, 101.98)]
    [InlineData("ge-phantom/IM7", 9, 103.43)]
    [InlineData("ge-phantom", 3, 103.52)]
    [InlineData("biplane-calibration", 2, 109.41)]
    public void Every_real_file_decodes(string name, int frames, double mean)
    {
        using IFrameSource images = PlaneReader.OpenImages(Repository.Data("xray", name), "The run", null);
        XrayImage[] all = [.. Enumerable.Range(0, images.Count).Select(images.Read)];
        Assert.Equal(frames, all.Length);
        Assert.Equal(mean, all[^1].Samples.ToArray().Average(sample => sample), 0.05);
    }

    [Fact]
    public void The_bead_cube_triangulates_once_the_distortion_is_undone()
    {
        string folder = Repository.Data("xray", "biplane-calibration");
        using ZipArchive project = ZipFile.OpenRead(Path.Combine(folder, "2024.xma"));
        double[][] Table(string prefix, string ending)
        {
            using var reader = new StreamReader(project.Entries.Single(entry =>
                entry.FullName.StartsWith(prefix, StringComparison.Ordinal)
                    && entry.Name.EndsWith(ending + ".csv", StringComparison.Ordinal)).Open());
            return [.. reader.ReadToEnd().Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
                .Where(line => !char.IsLetter(line[0]))
                .Select(line => line.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                    .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)).ToArray())];
        }

        (XrayView View, Pixel?[] Beads) Camera(string name)
        {
            Mat3 Square(string ending) =>
                Table(name, ending).Select(row => Vec3.From(row)).ToArray() is [var a, var b, var c] ? new(a, b, c) : default;
            Pixel[] Pixels(string ending) => [.. Table(name, ending).Select(row => new Pixel(row[0], row[1]))];
            var distortion = new ImageDistortion([.. Pixels("GridPointsDistorted").Zip(Pixels("GridPointsReferences"))]);
            Vec3 shift = 10 * Vec3.From([.. Table(name, "TranslationVector").Select(row => row[0])]);
            Pixel[] beads = [.. Table(name + "/data/Calibration", "PointsDetected").Select(row => new Pixel(row[0], row[1]))];
            return (new XrayView(Square("CameraMatrix") * Square("RotationMatrix"), Square("CameraMatrix") * shift, distortion),
                [.. beads.Zip(Table(name + "/data/Calibration", "PointsInlier"), (bead, flag) =>
                    flag[0] == 1 ? bead : (Pixel?)null)]);
        }

        var (first, second) = (Camera("Camera 1"), Camera("Camera 2"));
        Vec3[] cube = [.. Table("CalibrationObject", "framespec_cm").Select(row => 10 * Vec3.From(row))];
        double[] Errors(XrayView a, XrayView b) =>
            [.. Enumerable.Range(0, cube.Length).Where(i => first.Beads[i] is not null && second.Beads[i] is not null)
            .Select(i => XrayView.Triangulate((a, first.Beads[i].Value), (b, second.Beads[i].Value)).DistanceTo(cube[i]))];

        double[] undone = Errors(first.View, second.View), raw = Errors(first.View.With(null), second.View.With(null));
        output.WriteLine($"{undone.Length} beads: mean {undone.Average():0.000} mm, worst {undone.Max():0.000}; " +
            $"without the grid {raw.Average():0.00} mm");
        Assert.Equal(20, undone.Length);
        Assert.InRange(undone.Average(), 0, 0.25);
        Assert.InRange(raw.Average(), 2, 3);
    }
}
