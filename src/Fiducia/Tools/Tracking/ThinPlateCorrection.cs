using Fiducia.Distortion;
using Fiducia.Geometry;
using Fiducia.Numerics;

namespace Fiducia.Tools;

/// <summary>
/// Fischer's local distortion model: the residuals of a reference's fit, carried to other sensors by a thin-plate spline.
/// A reading s errs by Σ βₖ residualₖ with β = L⁺ u, Lⱼₖ = U(d(j, k)), uₖ = U(d(k, s)) and U(d) = d² ln d. The distance
/// d adds the angle between two axes to the distance between two places. The rigid fit stands in for the affine term.
/// </summary>
internal sealed class ThinPlateCorrection
{
    // Millimetres of distance for a radian between axes: the best value in Fischer's trials.
    private const double AngleLever = 250;

    // Two sensors with like axes make L nearly singular, and their noise would be magnified tenfold. So modes below this share
    // of L's typical entry are left out.
    private const double WeakestMode = 0.1;

    private readonly Matrix inverse;

    public ThinPlateCorrection(SensorLayout reference)
    {
        Reference = reference;
        int count = reference.Sensors.Length;
        double[] kernel = new double[count * count], values = new double[count], vectors = new double[count * count];
        for (int j = 0; j < count; j++)
        {
            KernelAt(reference.Sensors[j], reference.Sensors[j].SensorToTool, kernel.AsSpan(j * count, count));
        }

        SymmetricEigen.Decompose(kernel, values, vectors);
        double least = WeakestMode * values.Max(Math.Abs) / count;
        var modes = new Matrix(vectors, count, count);
        inverse = new Matrix(count, count);
        for (int k = 0; k < count; k++)
        {
            if (Math.Abs(values[k]) > least)
            {
                Dense.AddTransposedProduct(inverse, modes.RowRange(k, 1), modes.RowRange(k, 1), 1 / values[k]);
            }
        }
    }

    public SensorLayout Reference { get; }

    /// <summary>Corrects a tool's readings in place. All poses are in the tracker's frame.</summary>
    public void Apply(ReadOnlySpan<Pose> referenceReadings, in Pose referenceToTracker, SensorLayout tool, Span<Pose> toolReadings)
    {
        Span<double> kernel =
            referenceReadings.Length <= 64 ? stackalloc double[referenceReadings.Length] : new double[referenceReadings.Length];
        Pose trackerToReference = referenceToTracker.Inverse();
        for (int i = 0; i < toolReadings.Length; i++)
        {
            KernelAt(tool.Sensors[i], trackerToReference * toolReadings[i], kernel);
            PoseError error = default;
            for (int k = 0; k < referenceReadings.Length; k++)
            {
                ToolSensor node = Reference.Sensors[k];
                var residual = PoseError.Between(referenceReadings[k], referenceToTracker * node.SensorToTool, node.Freedom);
                error += Dense.Dot(inverse.Row(k), kernel) * residual;
            }

            toolReadings[i] = error.RemoveFrom(toolReadings[i]);
        }
    }

    // The nodes are the sensors' defined places rather than their readings, so L is inverted once.
    private void KernelAt(ToolSensor sensor, in Pose sensorToReference, Span<double> kernel)
    {
        for (int k = 0; k < kernel.Length; k++)
        {
            ToolSensor node = Reference.Sensors[k];
            double angle = node.Angles > 0 && sensor.Angles > 0 ? node.Axis.AngleTo(sensorToReference.Rotation.AxisZ) : 0;
            double distance = node.Position.DistanceTo(sensorToReference.Position) + AngleLever * angle;
            kernel[k] = distance > 0 ? distance * distance * Math.Log(distance) : 0;
        }
    }
}
