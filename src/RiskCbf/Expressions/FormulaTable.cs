using System.Numerics;
using System.Runtime.InteropServices;

namespace RiskCbf.Expressions;

/// <summary>
/// Evaluates formulas at many points, like a spreadsheet: a row for each point, and a column for each variable and
/// each distinct part of a formula. A recursion is worked out row by row. What only depends on its results, such as
/// derivatives, is then filled in column by column with SIMD, and reuses the recursion's parts. For one thread.
/// </summary>
internal sealed class FormulaTable
{
    /// <summary>This keeps a table within 64 MB.</summary>
    private const int MaxCells = 8_000_000;

    private readonly int _stride;
    private readonly double[] _cells;
    private readonly Instruction[][] _instructions;
    private readonly int[][] _outputs;

    /// <param name="variables">How many variables the formulas have.</param>
    /// <param name="rows">The number of points.</param>
    /// <param name="groups">The formulas, in the order in which the groups will be evaluated.</param>
    /// <param name="setting">The setting to blame if the table is too large.</param>
    public FormulaTable(int variables, int rows, IReadOnlyList<Term[]> groups, string setting)
    {
        // Whole cache lines, and an odd number of them, so that the columns do not all compete for one cache set.
        _stride = 8 * ((rows + 7) / 8 | 1);
        int end = variables * _stride;
        Dictionary<(Operation, int, int, double), int> columns = [];
        Dictionary<Term, int> columnOfTerm = [];
        List<(int Column, double Value)> constants = [];
        List<Instruction> instructions = [];
        _instructions = new Instruction[groups.Count][];
        _outputs = new int[groups.Count][];
        foreach (var (group, terms) in groups.Index())
        {
            instructions.Clear();
            _outputs[group] = [.. terms.Select(term => term.Fold(Emit, columnOfTerm))];
            _instructions[group] = [.. instructions];
        }

        _cells = new double[end];
        foreach (var (column, value) in constants)
        {
            Column(column).Fill(value);
        }

        int Emit(Term term, int left, int right)
        {
            if (term.Operation == Operation.Variable)
            {
                return VariableColumn(term.Index);
            }

            var key = (term.Operation, left, right, term.Value);
            if (columns.TryAdd(key, end))
            {
                if (term.IsConstant)
                {
                    constants.Add((end, term.Value));
                }
                else
                {
                    instructions.Add(new Instruction(term.Operation, left, right, end));
                }

                end += _stride;
                Require.That(end <= MaxCells, setting, $"is too long for these formulas: {rows} steps of them "
                    + $"and their derivatives take more than {MaxCells} numbers");
            }

            return columns[key];
        }
    }

    /// <summary>The cell of a column and a row is at their sum.</summary>
    public Span<double> Cells => _cells;

    public int VariableColumn(int variable) => variable * _stride;

    /// <summary>The column of each formula of a group.</summary>
    public int[] Outputs(int group) => _outputs[group];

    /// <summary>A column's rows, and some padding after them.</summary>
    public Span<double> Column(int column) => _cells.AsSpan(column, _stride);

    public void EvaluateRow(int group, int row)
    {
        Span<double> cells = _cells.AsSpan(row);
        foreach (ref readonly Instruction instruction in _instructions[group].AsSpan())
        {
            double a = cells[instruction.Left];
            double b = cells[instruction.Right];
            cells[instruction.Result] = instruction.Operation switch
            {
                Operation.Add => a + b,
                Operation.Multiply => a * b,
                _ => instruction.Operation.Apply(a, b),
            };
        }
    }

    /// <summary>
    /// Zero times or over anything is zero here, as it is in <see cref="Term.Of"/>. So a drag of <c>v·sqrt(v²)</c>
    /// has the slope 0 at rest, and not 0·∞.
    /// </summary>
    public void EvaluateColumns(int group)
    {
        foreach (var (operation, left, right, result) in _instructions[group])
        {
            if (HasSimdForm(operation))
            {
                ApplySimd(operation, Vectors(left), Vectors(right), Vectors(result));
                continue;
            }

            for (int row = 0; row < _stride; row++)
            {
                _cells[result + row] = operation.Apply(_cells[left + row], _cells[right + row]);
            }
        }
    }

    private static bool HasSimdForm(Operation operation) =>
        operation is <= Operation.Divide or Operation.Min or Operation.Max or Operation.Sqrt or Operation.Sign;

    private static void ApplySimd(
        Operation operation, Span<Vector<double>> a, Span<Vector<double>> b, Span<Vector<double>> result)
    {
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = operation switch
            {
                Operation.Add => a[i] + b[i],
                Operation.Subtract => a[i] - b[i],
                Operation.Multiply => Vector.AndNot(a[i] * b[i], Vector.IsZero(a[i]) | Vector.IsZero(b[i])),
                Operation.Divide => Vector.AndNot(a[i] / b[i], Vector.IsZero(a[i])),
                Operation.Min => Vector.Min(a[i], b[i]),
                Operation.Max => Vector.Max(a[i], b[i]),
                Operation.Sqrt => Vector.SquareRoot(a[i]),
                _ => Vector.AndNot(a[i] / Vector.Abs(a[i]), Vector.IsZero(a[i])),
            };
        }
    }

    private Span<Vector<double>> Vectors(int column) => MemoryMarshal.Cast<double, Vector<double>>(Column(column));

    /// <summary>The operands and the result are columns.</summary>
    private readonly record struct Instruction(Operation Operation, int Left, int Right, int Result);
}
