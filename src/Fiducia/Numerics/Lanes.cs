using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Fiducia.Numerics;

/// <summary>The few vector operations that the kernels need, so that each kernel is written once for every width.</summary>
internal interface ILanes<T>
    where T : struct
{
    static abstract int Count { get; }

    static abstract T Load(ref double source, nint offset);

    static abstract void Store(T value, ref double destination, nint offset);

    static abstract T Broadcast(double value);

    /// <summary>a·b + c, fused where the processor can.</summary>
    static abstract T MultiplyAdd(T a, T b, T c);

    /// <summary>The lanes of <paramref name="low"/> below <paramref name="split"/>, then those of <paramref name="high"/>.</summary>
    static abstract T Splice(T low, T high, int split);
}

internal readonly struct Lanes512 : ILanes<Vector512<double>>
{
    public static int Count => 8;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Load(ref double source, nint offset) => Vector512.LoadUnsafe(ref source, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector512<double> value, ref double destination, nint offset) =>
        value.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Broadcast(double value) => Vector512.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> MultiplyAdd(Vector512<double> a, Vector512<double> b, Vector512<double> c) =>
        Vector512.MultiplyAddEstimate(a, b, c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<double> Splice(Vector512<double> low, Vector512<double> high, int split) =>
        Vector512.ConditionalSelect(Vector512.LessThan(Vector512<double>.Indices, Broadcast(split)), low, high);
}

internal readonly struct Lanes256 : ILanes<Vector256<double>>
{
    public static int Count => 4;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Load(ref double source, nint offset) => Vector256.LoadUnsafe(ref source, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector256<double> value, ref double destination, nint offset) =>
        value.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Broadcast(double value) => Vector256.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> MultiplyAdd(Vector256<double> a, Vector256<double> b, Vector256<double> c) =>
        Vector256.MultiplyAddEstimate(a, b, c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Splice(Vector256<double> low, Vector256<double> high, int split) =>
        Vector256.ConditionalSelect(Vector256.LessThan(Vector256<double>.Indices, Broadcast(split)), low, high);
}

internal readonly struct Lanes128 : ILanes<Vector128<double>>
{
    public static int Count => 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Load(ref double source, nint offset) => Vector128.LoadUnsafe(ref source, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Vector128<double> value, ref double destination, nint offset) =>
        value.StoreUnsafe(ref destination, (nuint)offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Broadcast(double value) => Vector128.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> MultiplyAdd(Vector128<double> a, Vector128<double> b, Vector128<double> c) =>
        Vector128.MultiplyAddEstimate(a, b, c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<double> Splice(Vector128<double> low, Vector128<double> high, int split) =>
        Vector128.ConditionalSelect(Vector128.LessThan(Vector128<double>.Indices, Broadcast(split)), low, high);
}

internal readonly struct OneLane : ILanes<double>
{
    public static int Count => 1;

    public static double Load(ref double source, nint offset) => Unsafe.Add(ref source, offset);

    public static void Store(double value, ref double destination, nint offset) => Unsafe.Add(ref destination, offset) = value;

    public static double Broadcast(double value) => value;

    public static double MultiplyAdd(double a, double b, double c) => a * b + c;

    public static double Splice(double low, double high, int split) => split > 0 ? low : high;
}
