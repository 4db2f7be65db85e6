using System.Runtime.CompilerServices;

namespace Fiducia.Numerics;

/// <summary>
/// C += scale · A B, a tile of C at a time held in registers. Each step along the inner dimension loads a row of B
/// as vectors and broadcasts single values of A, so A may be read transposed at no cost and nothing is packed.
/// </summary>
internal static class ProductKernel<TLanes, T>
    where TLanes : ILanes<T>
    where T : struct
{
    /// <summary>C must be at least one vector wide, and no dimension empty.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Accumulate(in Matrix c, double scale, in Matrix a, bool transposeA, in Matrix b)
    {
        var layout = new Layout(transposeA ? 1 : a.Stride, transposeA ? a.Stride : 1, b.Stride, c.Stride, b.Rows, scale);
        int width = TLanes.Count, wholeRows = c.Rows & ~3;
        ref double a0 = ref a[0, 0];
        for (int column = 0; column < c.Columns;)
        {
            // The last vector is moved back to end with the row; the lanes that it repeats are left as they are.
            int left = c.Columns - column;
            int vectors = left >= 3 * width && left / width != 4 ? 3 : left >= 2 * width ? 2 : 1;
            int repeated = Math.Max(0, width - left);
            ref double b0 = ref b[0, column - repeated];
            for (int row = 0; row < c.Rows; row += row < wholeRows ? 4 : 1)
            {
                ref double ai = ref Unsafe.Add(ref a0, row * layout.ARow);
                ref double ci = ref c[row, column - repeated];
                switch (vectors)
                {
                    case 3 when row < wholeRows: FourRows<Three>(ref ci, ref ai, ref b0, layout, 0); break;
                    case 2 when row < wholeRows: FourRows<Two>(ref ci, ref ai, ref b0, layout, 0); break;
                    case 1 when row < wholeRows: FourRows<One>(ref ci, ref ai, ref b0, layout, repeated); break;
                    case 3: OneRow<Three>(ref ci, ref ai, ref b0, layout, 0); break;
                    case 2: OneRow<Two>(ref ci, ref ai, ref b0, layout, 0); break;
                    default: OneRow<One>(ref ci, ref ai, ref b0, layout, repeated); break;
                }
            }

            column += vectors * width;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void FourRows<TVectors>(ref double c, ref double a, ref double b, in Layout layout, int repeated)
        where TVectors : struct, ICount
    {
        T c00 = default, c01 = default, c02 = default, c10 = default, c11 = default, c12 = default;
        T c20 = default, c21 = default, c22 = default, c30 = default, c31 = default, c32 = default;
        nint aRow = layout.ARow, aStep = layout.AStep, bStep = layout.BStep, ak = 0, bk = 0;
        for (int k = layout.Depth; k > 0; k--, ak += aStep, bk += bStep)
        {
            T b0 = TLanes.Load(ref b, bk);
            T b1 = TVectors.Value > 1 ? TLanes.Load(ref b, bk + TLanes.Count) : default;
            T b2 = TVectors.Value > 2 ? TLanes.Load(ref b, bk + 2 * TLanes.Count) : default;
            ref double column = ref Unsafe.Add(ref a, ak);
            Step<TVectors>(column, b0, b1, b2, ref c00, ref c01, ref c02);
            Step<TVectors>(Unsafe.Add(ref column, aRow), b0, b1, b2, ref c10, ref c11, ref c12);
            Step<TVectors>(Unsafe.Add(ref column, 2 * aRow), b0, b1, b2, ref c20, ref c21, ref c22);
            Step<TVectors>(Unsafe.Add(ref column, 3 * aRow), b0, b1, b2, ref c30, ref c31, ref c32);
        }

        T scale = TLanes.Broadcast(layout.Scale);
        Add<TVectors>(ref c, scale, c00, c01, c02, repeated);
        Add<TVectors>(ref Unsafe.Add(ref c, layout.CRow), scale, c10, c11, c12, repeated);
        Add<TVectors>(ref Unsafe.Add(ref c, 2 * layout.CRow), scale, c20, c21, c22, repeated);
        Add<TVectors>(ref Unsafe.Add(ref c, 3 * layout.CRow), scale, c30, c31, c32, repeated);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void OneRow<TVectors>(ref double c, ref double a, ref double b, in Layout layout, int repeated)
        where TVectors : struct, ICount
    {
        T c0 = default, c1 = default, c2 = default;
        nint aStep = layout.AStep, bStep = layout.BStep, ak = 0, bk = 0;
        for (int k = layout.Depth; k > 0; k--, ak += aStep, bk += bStep)
        {
            T b0 = TLanes.Load(ref b, bk);
            T b1 = TVectors.Value > 1 ? TLanes.Load(ref b, bk + TLanes.Count) : default;
            T b2 = TVectors.Value > 2 ? TLanes.Load(ref b, bk + 2 * TLanes.Count) : default;
            Step<TVectors>(Unsafe.Add(ref a, ak), b0, b1, b2, ref c0, ref c1, ref c2);
        }

        Add<TVectors>(ref c, TLanes.Broadcast(layout.Scale), c0, c1, c2, repeated);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Step<TVectors>(double a, T b0, T b1, T b2, ref T c0, ref T c1, ref T c2)
        where TVectors : struct, ICount
    {
        T factor = TLanes.Broadcast(a);
        c0 = TLanes.MultiplyAdd(factor, b0, c0);
        if (TVectors.Value > 1)
        {
            c1 = TLanes.MultiplyAdd(factor, b1, c1);
        }

        if (TVectors.Value > 2)
        {
            c2 = TLanes.MultiplyAdd(factor, b2, c2);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add<TVectors>(ref double c, T scale, T sum0, T sum1, T sum2, int repeated)
        where TVectors : struct, ICount
    {
        T before = TLanes.Load(ref c, 0), after = TLanes.MultiplyAdd(scale, sum0, before);
        TLanes.Store(TVectors.Value > 1 ? after : TLanes.Splice(before, after, repeated), ref c, 0);
        if (TVectors.Value > 1)
        {
            TLanes.Store(TLanes.MultiplyAdd(scale, sum1, TLanes.Load(ref c, TLanes.Count)), ref c, TLanes.Count);
        }

        if (TVectors.Value > 2)
        {
            TLanes.Store(TLanes.MultiplyAdd(scale, sum2, TLanes.Load(ref c, 2 * TLanes.Count)), ref c, 2 * TLanes.Count);
        }
    }

    private readonly record struct Layout(nint ARow, nint AStep, nint BStep, nint CRow, int Depth, double Scale);

    // Tile widths as types, so that the compiler drops the unused accumulators.
    private interface ICount
    {
        static abstract int Value { get; }
    }

    private readonly struct One : ICount
    {
        public static int Value => 1;
    }

    private readonly struct Two : ICount
    {
        public static int Value => 2;
    }

    private readonly struct Three : ICount
    {
        public static int Value => 3;
    }
}
