using System.Runtime.InteropServices;

namespace RiskCbf.Speed;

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

    private readonly List<nint> blocks = [];
    private readonly nint library;

    // Without the transition a call costs what it would from C.
    private readonly delegate* unmanaged[SuppressGCTransition]<int, byte*, NativeProblem*, int> update;
    private readonly delegate* unmanaged[SuppressGCTransition]<NativeResult*, byte*, void> solve;
    private readonly NativeProblem* problems;
    private readonly NativeResult* result;
    private readonly byte* workspace;

    public Daqp(string path, Problem[] list)
    {
        BenchmarkException.ThrowUnless(
            NativeLibrary.TryLoad(path, out library), $"RISK_CBF_DAQP is {path}, which is no library that loads");
        update = (delegate* unmanaged[SuppressGCTransition]<int, byte*, NativeProblem*, int>)Find("daqp_update_ldp");
        solve = (delegate* unmanaged[SuppressGCTransition]<NativeResult*, byte*, void>)Find("daqp_solve");
        var setup = (delegate* unmanaged<NativeProblem*, byte*, double*, int>)Find("setup_daqp");

        int n = list[0].Dimension, m = list[0].B.Length;
        double* identity = Copy(Numerics.Dense.Identity(n)), lower = Copy(Enumerable.Repeat(NoBound, m).ToArray());
        problems = Copy(Array.ConvertAll(list, each => new NativeProblem
        {
            N = n,
            M = m,
            H = identity,
            F = Copy(Array.ConvertAll(each.Target, value => -value)),
            A = Copy(each.A),
            Upper = Copy(each.B),
            Lower = lower,
        }));
        result = Copy([new NativeResult { X = Copy(new double[n]) }]);
        workspace = Copy(new byte[WorkspaceBytes]);
        BenchmarkException.ThrowUnless(setup(problems, workspace, null) > 0, "DAQP refused a problem");
    }

    /// <summary>The last answer.</summary>
    public ReadOnlySpan<double> Point => new(result->X, problems->N);

    public bool Solve(int problem)
    {
        int updated = update(NewProblem, workspace, problems + problem);
        solve(result, workspace);
        return updated >= 0 && result->ExitFlag == Optimal;
    }

    public void Dispose()
    {
        ((delegate* unmanaged<byte*, void>)Find("free_daqp_workspace"))(workspace);
        ((delegate* unmanaged<byte*, void>)Find("free_daqp_ldp"))(workspace);
        blocks.ForEach(Marshal.FreeHGlobal);
    }

    private nint Find(string name) => NativeLibrary.TryGetExport(library, name, out nint address)
        ? address
        : throw new BenchmarkException($"RISK_CBF_DAQP has no {name}, so it is not DAQP 0.9");

    private T* Copy<T>(T[] values)
        where T : unmanaged
    {
        blocks.Add(Marshal.AllocHGlobal(values.Length * sizeof(T)));
        values.CopyTo(new Span<T>((T*)blocks[^1], values.Length));
        return (T*)blocks[^1];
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
