using System.Runtime.InteropServices;

namespace RiskCbf.Benchmarks.Measuring;

/// <summary>
/// DAQP 0.9 on a list of problems of one size, used as its fastest caller would: one workspace, a Hessian that is
/// factored once, rows that already lie in its memory, no multipliers asked for, and its default tolerances.
/// </summary>
internal sealed unsafe class Daqp : IDisposable
{
    // DAQP_UPDATE_M, _v, _d and _sense: new rows, target and bounds, and no row active.
    private const int NewProblem = 2 | 4 | 8 | 16;
    private const int Optimal = 1;
    private const double NoBound = -1e30;

    // More than sizeof(DAQPWorkspace), whose fields only DAQP reads.
    private const int WorkspaceBytes = 4096;

    private readonly List<nint> _blocks = [];
    private readonly nint _library;

    // Without the transition a call costs what it would from C.
    private readonly delegate* unmanaged[SuppressGCTransition]<int, byte*, NativeProblem*, int> _update;
    private readonly delegate* unmanaged[SuppressGCTransition]<NativeResult*, byte*, void> _solve;
    private readonly NativeProblem* _problems;
    private readonly NativeResult* _result;
    private readonly byte* _workspace;

    public Daqp(string path, Problem[] list)
    {
        BenchmarkException.ThrowUnless(
            NativeLibrary.TryLoad(path, out _library), $"RISK_CBF_DAQP is {path}, which is no library that loads");
        _update = (delegate* unmanaged[SuppressGCTransition]<int, byte*, NativeProblem*, int>)Find("daqp_update_ldp");
        _solve = (delegate* unmanaged[SuppressGCTransition]<NativeResult*, byte*, void>)Find("daqp_solve");
        var setup = (delegate* unmanaged<NativeProblem*, byte*, double*, int>)Find("setup_daqp");

        int n = list[0].Dimension, m = list[0].B.Length;
        double* identity = Copy(Numerics.Dense.Identity(n)), lower = Copy(Enumerable.Repeat(NoBound, m).ToArray());
        _problems = Copy(Array.ConvertAll(list, each => new NativeProblem
        {
            N = n,
            M = m,
            H = identity,
            F = Copy(Array.ConvertAll(each.Target, value => -value)),
            A = Copy(each.A),
            Upper = Copy(each.B),
            Lower = lower,
        }));
        _result = Copy([new NativeResult { X = Copy(new double[n]) }]);
        _workspace = Copy(new byte[WorkspaceBytes]);
        BenchmarkException.ThrowUnless(setup(_problems, _workspace, null) > 0, "DAQP refused a problem");
    }

    /// <summary>The last answer.</summary>
    public ReadOnlySpan<double> Point => new(_result->X, _problems->N);

    public bool Solve(int problem)
    {
        int updated = _update(NewProblem, _workspace, _problems + problem);
        _solve(_result, _workspace);
        return updated >= 0 && _result->ExitFlag == Optimal;
    }

    public void Dispose()
    {
        ((delegate* unmanaged<byte*, void>)Find("free_daqp_workspace"))(_workspace);
        ((delegate* unmanaged<byte*, void>)Find("free_daqp_ldp"))(_workspace);
        _blocks.ForEach(Marshal.FreeHGlobal);
    }

    private nint Find(string name) => NativeLibrary.TryGetExport(_library, name, out nint address)
        ? address
        : throw new BenchmarkException($"RISK_CBF_DAQP has no {name}, so it is not DAQP 0.9");

    private T* Copy<T>(T[] values)
        where T : unmanaged
    {
        _blocks.Add(Marshal.AllocHGlobal(values.Length * sizeof(T)));
        values.CopyTo(new Span<T>((T*)_blocks[^1], values.Length));
        return (T*)_blocks[^1];
    }

    /// <summary><c>DAQPProblem</c></summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct NativeProblem
    {
        public int N, M, SimpleBounds;
        public double* H, F, A, Upper, Lower;
        public int* Sense, BreakPoints;
        public int Hierarchies, ProblemType;
    }

    /// <summary><c>DAQPResult</c></summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct NativeResult
    {
        public double* X, Multipliers;
        public double Value, SoftSlack;
        public int ExitFlag, Iterations, Nodes;
        public double SolveTime, SetupTime;
    }
}
