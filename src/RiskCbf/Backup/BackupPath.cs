using RiskCbf.Expressions;
using RiskCbf.Numerics;
using RiskCbf.Solvers;

namespace RiskCbf.Backup;

/// <summary>
/// The plant's path if it takes one command and then follows the clipped backup policy π, with the derivatives along
/// it. Point 0 is the present state, point 1 the mean of the next, and <c>xⱼ₊₁ = f(xⱼ, π(xⱼ))</c> from there on.
/// </summary>
internal sealed class BackupPath
{
    // The groups of formulas in the table.
    private const int PolicyGroup = 0;
    private const int ModelGroup = 1;
    private const int DerivativeGroup = 2;

    private readonly FormulaTable _table;
    private readonly InputRange _range;
    private readonly double _dt;

    // Columns of the table. An input "follows" with the value 1 where the policy sets it and is not clipped.
    private readonly int[] _states;
    private readonly int[] _inputs;
    private readonly int[] _follows;
    private readonly int _time;
    private readonly int[] _policy;
    private readonly int[] _next;
    private readonly int[] _gain;
    private readonly int[] _limits;
    private readonly Partial[][] _limitGradients;

    // The elements of the Jacobians that vary along the path. Each index is the place in a padded matrix.
    private readonly Partial[] _varyingJacobian;

    public BackupPath(BackupProblem problem)
    {
        int n = problem.Model.StateCount;
        int m = problem.Model.InputCount;
        Points = problem.Points;
        _range = problem.Range;
        _dt = problem.Dt;

        // The table's variables are the states, the inputs, whether each input follows, and the time.
        int time = n + 2 * m;
        Term[] policy = [.. problem.Policy.Select(term => Calculus.Renumber(term, n, time))];
        Term[] limits = [.. problem.Limits.Select(limit => Calculus.Renumber(limit.H, n, time))];
        Term[] next = problem.Model.NextState(problem.Disturbance.Mean);
        Term[] gain = [.. next.SelectMany(term => Calculus.Gradient(term, n, m))];
        Term[] jacobian = ClosedLoopJacobian(next, gain, policy, _range);
        Term[][] gradients = [.. limits.Select(term => Calculus.Gradient(term, 0, n))];
        Term[] derivatives = [.. gain, .. jacobian, .. limits, .. gradients.SelectMany(gradient => gradient)];
        _table = new FormulaTable(time + 1, Points, [policy, next, derivatives], BackupPolicy.HorizonSetting);

        _states = [.. Enumerable.Range(0, n).Select(_table.VariableColumn)];
        _inputs = [.. Enumerable.Range(n, m).Select(_table.VariableColumn)];
        _follows = [.. Enumerable.Range(n + m, m).Select(_table.VariableColumn)];
        _time = _table.VariableColumn(time);
        _policy = _table.Outputs(PolicyGroup);
        _next = _table.Outputs(ModelGroup);

        var columns = new Queue<int>(_table.Outputs(DerivativeGroup));
        _gain = [.. gain.Select(_ => columns.Dequeue())];
        Partial[] elements = [.. jacobian.Select((_, k) => new Partial(k, columns.Dequeue()))];
        _limits = [.. limits.Select(_ => columns.Dequeue())];
        _limitGradients = [.. gradients.Select(gradient => NonzeroPartials(gradient, columns))];

        TransposedJacobians = new TiledMatrices(n, Points);
        int stride = TransposedJacobians.Stride;
        Partial[] transposed = [.. elements.Select(e => e with { Index = e.Index % n * stride + e.Index / n })];
        _varyingJacobian = [.. transposed.Where((_, k) => !jacobian[k].IsConstant)];
        CopyToJacobians(transposed);
    }

    public int Points { get; }

    /// <summary>For each point, the transpose of <c>A = ∂xⱼ₊₁/∂xⱼ</c>.</summary>
    public TiledMatrices TransposedJacobians { get; }

    public double State(int point, int state) => _table.Cells[_states[state] + point];

    public double Input(int point, int input) => _table.Cells[_inputs[input] + point];

    /// <summary>An element of <c>∂x₁/∂u</c>: how the command moves the next state.</summary>
    public double Gain(int state, int input) => _table.Cells[_gain[state * _inputs.Length + input]];

    /// <summary>A limit's h at each point.</summary>
    public ReadOnlySpan<double> Values(int limit) => Along(_limits[limit]);

    /// <summary>The states on which a limit's h depends, each with the column of its derivative.</summary>
    public ReadOnlySpan<Partial> Gradient(int limit) => _limitGradients[limit];

    public double At(int column, int point) => _table.Cells[column + point];

    /// <summary>A column's value at each point.</summary>
    public ReadOnlySpan<double> Along(int column) => _table.Cells.Slice(column, Points);

    /// <summary>Works out the states and the inputs, and nothing else.</summary>
    /// <param name="state">The present state.</param>
    /// <param name="time">The present time.</param>
    /// <param name="command">The first input, or empty to take the policy's.</param>
    public void RollOut(ReadOnlySpan<double> state, double time, ReadOnlySpan<double> command)
    {
        Span<double> cells = _table.Cells;
        for (int i = 0; i < _states.Length; i++)
        {
            cells[_states[i]] = state[i];
        }

        for (int point = 0; point < Points; point++)
        {
            cells[_time + point] = time + point * _dt;
            _table.EvaluateRow(PolicyGroup, point);
            for (int j = 0; j < _inputs.Length; j++)
            {
                double wanted = point == 0 && !command.IsEmpty ? command[j] : cells[_policy[j] + point];
                double clipped = _range.Clamp(j, wanted);
                cells[_inputs[j] + point] = clipped;
                cells[_follows[j] + point] = point > 0 && clipped == wanted ? 1 : 0;
            }

            // The last point has no successor, but its limits may share parts with the model.
            _table.EvaluateRow(ModelGroup, point);
            for (int i = 0; i < _states.Length && point + 1 < Points; i++)
            {
                cells[_states[i] + point + 1] = cells[_next[i] + point];
            }
        }
    }

    /// <summary>After <see cref="RollOut"/>: works out the limits and every derivative.</summary>
    public void Linearise()
    {
        _table.EvaluateColumns(DerivativeGroup);
        CopyToJacobians(_varyingJacobian);
    }

    /// <summary><c>∂f/∂x + ∂f/∂u · ∂π/∂x</c>, without the inputs that do not follow the policy.</summary>
    private static Term[] ClosedLoopJacobian(Term[] next, Term[] gain, Term[] policy, InputRange range)
    {
        int n = next.Length;
        int m = policy.Length;
        Term[] jacobian = [.. next.SelectMany(term => Calculus.Gradient(term, 0, n))];
        for (int j = 0; j < m; j++)
        {
            Term follows = Term.Variable(n + m + j);
            Term[] slopes = Calculus.Gradient(policy[j], 0, n);
            if (double.IsFinite(range.Max[j] - range.Min[j]))
            {
                // Below a loop gain of −2, each step overshoots more than the last, until the input chatters between
                // its limits. That counts as clipped: the linear growth would go on for ever.
                Term loopGain = slopes.Select((slope, i) => slope * gain[i * m + j]).Aggregate((a, b) => a + b);
                follows *= Term.Of(Operation.Max, Term.Of(Operation.Sign, loopGain + 2), 0);
            }

            Term[] feedback = [.. slopes.Select(slope => follows * slope)];
            for (int k = 0; k < jacobian.Length; k++)
            {
                jacobian[k] += gain[k / n * m + j] * feedback[k % n];
            }
        }

        return jacobian;
    }

    private static Partial[] NonzeroPartials(Term[] gradient, Queue<int> columns)
    {
        Partial[] all = [.. gradient.Select((_, state) => new Partial(state, columns.Dequeue()))];
        return [.. all.Where(partial => gradient[partial.Index].Value != 0)];
    }

    private void CopyToJacobians(Partial[] elements)
    {
        Span<double> jacobians = TransposedJacobians.Values;
        int length = TransposedJacobians[0].Length;
        foreach (var (index, column) in elements)
        {
            ReadOnlySpan<double> values = Along(column);
            for (int point = 0; point < values.Length; point++)
            {
                jacobians[point * length + index] = values[point];
            }
        }
    }

    /// <summary>One element of a derivative, and the column that holds it.</summary>
    public readonly record struct Partial(int Index, int Column);
}
