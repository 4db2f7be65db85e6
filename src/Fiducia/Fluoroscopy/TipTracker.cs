using Fiducia.Estimation;
using Fiducia.Geometry;

namespace Fiducia.Fluoroscopy;

/// <summary>
/// Follows a catheter's tip in space through two X-ray planes that fire at any times. Each frame updates the estimate on its
/// own, so no stereo pair is needed and nothing is delayed. An instance is for one run and one thread.
/// </summary>
public sealed class TipTracker
{
    // In seconds. After a longer pause the tip could be anywhere.
    internal const double LongestGap = 3;

    // A best sighting with less evidence than this sends the search over the whole image.
    private const double Convincing = 2;

    private readonly XrayCatheter shape;
    private readonly XrayPlane[] planes;
    private readonly CatheterDetector?[] detectors;
    private readonly bool[] hasFired;
    private readonly Lazy<CatheterFitter> fitter;
    private readonly Association association;
    private readonly TrackOrigin field, clicked;
    private List<Hypothesis> hypotheses = [];
    private double time = double.NegativeInfinity;

    /// <summary>Prepares to track one catheter in two planes.</summary>
    /// <exception cref="FiduciaException">The planes cannot give depth.</exception>
    public TipTracker(XrayCatheter catheter, IEnumerable<XrayPlane> planes)
    {
        (shape, this.planes) = (catheter, [.. planes]);
        CheckPlaneCount(this.planes.Length);
        (field, clicked) = (Clicks.Field(this.planes), Clicks.Origin(this.planes));
        (detectors, hasFired) = (new CatheterDetector?[this.planes.Length], new bool[this.planes.Length]);
        fitter = new(() => new CatheterFitter(shape), LazyThreadSafetyMode.None);
        Vec3 normal = this.planes[0].View.Beam.Cross(this.planes[1].View.Beam).Normalized();
        var model = new TipModel();
        association = new Association(shape, model, new UnscentedKalmanFilter(model.State), normal);
    }

    /// <summary>Takes the next frame and estimates the tip at its time, from it and the frames before it.</summary>
    /// <exception cref="FiduciaException">The frame is earlier than the last, or does not fit its plane.</exception>
    public TipEstimate Track(XrayFrame frame)
    {
        Check(frame);
        XrayPlane plane = planes[frame.Plane];
        XrayView view = frame.View ?? plane.View;
        Prediction[] predictions = frame.Time - time > LongestGap ? [] : association.Predict(hypotheses, frame.Time - time);
        Hypothesis[] confirmed = [.. predictions.Select(prediction => prediction.Usual)
            .Where(hypothesis => hypothesis.IsConfirmed)];
        ImagePose? expected = confirmed.FirstOrDefault()?.Belief.PoseIn(view, shape);
        Pixel scale = expected?.Scale ?? view.MagnificationAt(clicked.Near);
        Func<Window?, List<Sighting>> find = Finder(frame, scale, expected);
        List<Hypothesis> Extend(List<Sighting> sightings, TrackOrigin? origin) =>
            association.Extend(predictions, frame.Plane, view, sightings, origin);

        if (!hasFired[frame.Plane] && plane.TipClick is { } click)
        {
            List<Sighting> atClick = find(Clicks.Surroundings(click, scale, shape));
            hypotheses = Extend([Clicks.Choose(atClick, click, plane.ElectrodeClick, scale)], clicked);
        }
        else
        {
            List<Sighting> nearby = confirmed.Length == 0 ? [] : find(SearchWindow(confirmed, view));
            hypotheses = Extend(nearby, null);
            if (hypotheses is not [{ IsConfirmed: true, Sighting.Evidence: >= Convincing }, ..])
            {
                hypotheses = Extend([.. nearby, .. find(null).Where(far => !nearby.Exists(far.Repeats))], field);
            }
        }

        (time, hasFired[frame.Plane]) = (frame.Time, true);
        TipEstimate estimate = Verdict.Of(hypotheses, frame.Time, frame.Plane);
        if (estimate is { Status: TipStatus.Ok, Sighting: { Evidence: >= Convincing, Match: { } match } })
        {
            detectors[frame.Plane]!.Appearance.Learn(match.Contrast);
        }

        return estimate;
    }

    /// <summary>
    /// Tracks through the frames and gives an estimate for each that also uses the frames of at least the next two seconds.
    /// Frames are read as the estimates are asked for, so memory does not grow with the run.
    /// </summary>
    public IEnumerable<TipEstimate> Smooth(IEnumerable<XrayFrame> frames)
    {
        var smoother = new TipSmoother();
        foreach (TipEstimate estimate in frames.SelectMany(frame => smoother.Add(Track(frame), hypotheses)))
        {
            yield return estimate;
        }

        foreach (TipEstimate estimate in smoother.Finish())
        {
            yield return estimate;
        }
    }

    internal static void CheckPlaneCount(int count)
    {
        if (count != 2)
        {
            throw new FiduciaException($"Tracking in 3-D needs two planes; the run has {count}.");
        }
    }

    private Window SearchWindow(IEnumerable<Hypothesis> predicted, XrayView view) => predicted
        .Select(hypothesis => hypothesis.Belief.WindowIn(view, Association.GateSigmas, shape.Used[0].Length))
        .Aggregate((all, one) => all.Union(one));

    private Func<Window?, List<Sighting>> Finder(XrayFrame frame, Pixel scale, ImagePose? expected)
    {
        if (frame.Image is null)
        {
            List<Sighting> all = DetectionAssembly.Assemble(shape, frame.Detections, scale);
            return _ => all;
        }

        CatheterDetector detector = detectors[frame.Plane] ??= new CatheterDetector(shape, fitter.Value);
        detector.Load(frame.Image, scale);
        return window => detector.Find(window, expected);
    }

    private void Check(XrayFrame frame)
    {
        ArgumentNullException.ThrowIfNull(frame);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)frame.Plane, (uint)planes.Length, nameof(frame));
        if (!(double.IsFinite(frame.Time) && frame.Time >= time))
        {
            throw new FiduciaException(
                FormattableString.Invariant($"A frame at {frame.Time} s follows one at {time} s. Give the frames in time order."));
        }
    }
}
