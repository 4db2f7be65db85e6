namespace Fiducia.Numerics;

/// <summary><see cref="Cholesky"/> for matrices that outgrow the cache: finished rows are read once a panel, not once a band.</summary>
internal static class BlockedCholesky
{
    private const int Panel = 64;

    /// <summary>Turns A into U in place. False when A is not positive definite.</summary>
    public static bool TryFactor(in Matrix square) => TryFactorPanels(square);

    /// <summary>Turns [A | anything], twice as wide as high, into [U | W] with W = U⁻ᵀ lower triangular, so A⁻¹ = WᵀW.</summary>
    public static bool TryFactorAndInvert(in Matrix wide)
    {
        Matrix root = wide.ColumnRange(wide.Rows, wide.Rows);
        root.Clear();
        root.AddToDiagonal(1);
        return TryFactorPanels(wide);
    }

    // Whatever stands beside A is lower triangular, so a panel ends where its zeros begin.
    private static bool TryFactorPanels(in Matrix matrix)
    {
        for (int start = 0; start < matrix.Rows; start += Panel)
        {
            int size = Math.Min(Panel, matrix.Rows - start), width = Math.Min(matrix.Columns - start, matrix.Rows + size);
            Matrix panel = matrix.Slice(start, start, size, width);
            Dense.AddTransposedProduct(panel, matrix.Slice(0, start, start, size), matrix.Slice(0, start, start, width), -1);
            if (!Cholesky.TryFactor(panel))
            {
                return false;
            }
        }

        return true;
    }
}
