using System.Runtime.CompilerServices;

namespace Fiducia.Numerics;

/// <summary>A row-major window onto an array of doubles. Copies and slices share the storage and allocate nothing.</summary>
internal readonly struct Matrix
{
    private const int CacheLine = 8;

    private readonly double[] storage;
    private readonly int offset;

    /// <summary>A matrix of zeros.</summary>
    public Matrix(int rows, int columns)
        : this(new double[rows * columns], 0, rows, columns, columns)
    {
    }

    /// <summary>Views an array as a matrix, row after row.</summary>
    public Matrix(double[] values, int rows, int columns)
        : this(values, 0, rows, columns, columns) => ArgumentOutOfRangeException.ThrowIfLessThan(values.Length, rows * columns);

    private Matrix(double[] storage, int offset, int rows, int columns, int stride) =>
        (this.storage, this.offset, Rows, Columns, Stride) = (storage, offset, rows, columns, stride);

    public int Rows { get; }

    public int Columns { get; }

    public int Stride { get; }

    public bool IsEmpty => Rows == 0 || Columns == 0;

    public ref double this[int row, int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref storage[offset + row * Stride + column];
    }

    /// <summary>A matrix of zeros whose rows start on cache lines: for long-lived operands of the kernels.</summary>
    public static unsafe Matrix Aligned(int rows, int columns)
    {
        // An odd number of lines a row spreads each column over all the cache's sets.
        int stride = (((columns + CacheLine - 1) / CacheLine) | 1) * CacheLine;
        double[] storage = GC.AllocateArray<double>(rows * stride + CacheLine, pinned: true);
        int skip = (int)(-(nint)Unsafe.AsPointer(ref storage[0]) / sizeof(double) & (CacheLine - 1));
        return new Matrix(storage, skip, rows, columns, stride);
    }

    public static Matrix Identity(int size)
    {
        var identity = new Matrix(size, size);
        identity.AddToDiagonal(1);
        return identity;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Row(int row) => storage.AsSpan(offset + row * Stride, Columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Matrix Slice(int row, int column, int rows, int columns)
    {
        if ((row | column | rows | columns) < 0 || row + rows > Rows || column + columns > Columns)
        {
            ThrowOutside();
        }

        return new Matrix(storage, offset + row * Stride + column, rows, columns, Stride);
    }

    public Matrix RowRange(int row, int rows) => Slice(row, 0, rows, Columns);

    public Matrix ColumnRange(int column, int columns) => Slice(0, column, Rows, columns);

    public void Clear()
    {
        for (int i = 0; i < Rows; i++)
        {
            Row(i).Clear();
        }
    }

    public void CopyTo(Matrix destination)
    {
        for (int i = 0; i < Rows; i++)
        {
            Row(i).CopyTo(destination.Row(i));
        }
    }

    public Matrix Clone()
    {
        var clone = new Matrix(Rows, Columns);
        CopyTo(clone);
        return clone;
    }

    public void AddToDiagonal(double value)
    {
        for (int i = 0; i < Math.Min(Rows, Columns); i++)
        {
            this[i, i] += value;
        }
    }

    private static void ThrowOutside() => throw new ArgumentException("The slice reaches outside the matrix.");
}
