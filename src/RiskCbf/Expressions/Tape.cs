namespace RiskCbf.Expressions;

/// <summary>
/// Formulas as one flat list of instructions, with each repeated part computed once. Evaluation needs no generated
/// code and no heap, and is safe on several threads at once.
/// </summary>
internal sealed class Tape
{
    /// <summary>The values live on the stack, and this keeps them within 256 kB of it.</summary>
    public const int MaxInstructions = 32_768;

    private readonly Instruction[] _instructions;
    private readonly int[] _outputs;

    public Tape(IEnumerable<Term> terms, string setting)
    {
        OrderedDictionary<Instruction, int> slots = [];
        Dictionary<Term, int> known = [];
        _outputs = [.. terms.Select(term => term.Fold(Emit, known))];
        _instructions = [.. slots.Keys];

        int Emit(Term term, int left, int right)
        {
            var instruction = new Instruction(term.Operation, term.Left is null ? term.Index : left, right, term.Value);
            if (slots.TryAdd(instruction, slots.Count, out int slot) && slots.Count > MaxInstructions)
            {
                throw new FilterConfigurationException(
                    setting, $"is too large: with its derivatives it takes more than {MaxInstructions} operations");
            }

            return slot;
        }
    }

    public void Evaluate(ReadOnlySpan<double> variables, Span<double> results)
    {
        Span<double> values = stackalloc double[_instructions.Length];
        for (int i = 0; i < _instructions.Length; i++)
        {
            var (operation, left, right, constant) = _instructions[i];
            values[i] = operation switch
            {
                Operation.Constant => constant,
                Operation.Variable => variables[left],
                _ => operation.Apply(values[left], values[right]),
            };
        }

        for (int i = 0; i < _outputs.Length; i++)
        {
            results[i] = values[_outputs[i]];
        }
    }

    private readonly record struct Instruction(Operation Operation, int Left, int Right, double Constant);
}
