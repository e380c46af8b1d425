namespace RiskCbf.Expressions;

/// <summary>
/// Formulas as one flat list of instructions, with each repeated part computed once. Evaluation needs no generated
/// code and no heap, and is safe on several threads at once.
/// </summary>
internal sealed class CompiledFormulas
{
    /// <summary>The values live on the stack, and this keeps them within 256 kB of it.</summary>
    public const int MaxInstructions = 32_768;

    private readonly Instruction[] _instructions;
    private readonly int[] _outputs;

    public CompiledFormulas(IEnumerable<Term> terms, string setting)
    {
        // An instruction's slot is its place in the list, and the place of its value during an evaluation.
        OrderedDictionary<Instruction, int> slots = [];
        Dictionary<Term, int> slotOfTerm = [];
        _outputs = [.. terms.Select(term => term.Fold(Emit, slotOfTerm))];
        _instructions = [.. slots.Keys];

        int Emit(Term term, int leftSlot, int rightSlot)
        {
            int left = term.Operation == Operation.Variable ? term.Index : leftSlot;
            var instruction = new Instruction(term.Operation, left, rightSlot, term.Value);
            slots.TryAdd(instruction, slots.Count, out int slot);
            if (slots.Count > MaxInstructions)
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

    /// <summary>Left and Right are the slots of the operands. For a variable, Left is its number.</summary>
    private readonly record struct Instruction(Operation Operation, int Left, int Right, double Constant);
}
