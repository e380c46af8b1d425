namespace RiskCbf.Expressions;

/// <summary>A node of a formula. Constants are folded as terms are made, so a derivative that vanishes is 0.</summary>
internal sealed class Term
{
    private Term(Operation operation, Term? left = null, Term? right = null)
    {
        Operation = operation;
        Left = left;
        Right = right;
        Depth = 1 + Math.Max(left?.Depth ?? 0, right?.Depth ?? 0);
    }

    public Operation Operation { get; }

    public Term? Left { get; }

    public Term? Right { get; }

    public int Depth { get; }

    /// <summary>A constant's value, and NaN for any other term.</summary>
    public double Value { get; private init; } = double.NaN;

    /// <summary>A variable's number.</summary>
    public int Index { get; private init; }

    /// <summary>The offset of the operator or function in the text, if the term was parsed.</summary>
    public int Position { get; private init; }

    public bool IsConstant => Operation == Operation.Constant;

    public static implicit operator Term(double value) => new(Operation.Constant) { Value = value };

    public static Term operator +(Term a, Term b) => Of(Operation.Add, a, b);

    public static Term operator -(Term a, Term b) => Of(Operation.Subtract, a, b);

    public static Term operator *(Term a, Term b) => Of(Operation.Multiply, a, b);

    public static Term operator /(Term a, Term b) => Of(Operation.Divide, a, b);

    public static Term operator -(Term a) => -1 * a;

    public static Term Variable(int index) => new(Operation.Variable) { Index = index };

    /// <summary><c>Σ coefficients[i] · term(i)</c></summary>
    public static Term Combination(ReadOnlySpan<double> coefficients, Func<int, Term> term)
    {
        Term sum = 0;
        for (int i = 0; i < coefficients.Length; i++)
        {
            sum += coefficients[i] * term(i);
        }

        return sum;
    }

    /// <summary>Applies an operation to one or two operands, and simplifies the result.</summary>
    public static Term Of(Operation operation, Term a, Term? b = null, int position = 0)
    {
        if (a.IsConstant && (b is null || b.IsConstant))
        {
            return operation.Apply(a.Value, b?.Value ?? 0);
        }

        return operation switch
        {
            Operation.Add when a.Value == 0 => b!,
            Operation.Add or Operation.Subtract when b!.Value == 0 => a,
            Operation.Multiply when a.Value == 0 || b!.Value == 0 => 0,
            Operation.Multiply when a.Value == 1 => b!,
            Operation.Divide when a.Value == 0 => 0,
            Operation.Multiply or Operation.Divide or Operation.Pow when b!.Value == 1 => a,
            Operation.Pow when b!.Value == 0 => 1,
            _ => new Term(operation, a, b) { Position = position },
        };
    }

    /// <summary>Whether the operation appears anywhere in the formula.</summary>
    public bool Uses(Operation operation) =>
        Fold<bool>((term, inLeft, inRight) => inLeft || inRight || term.Operation == operation);

    /// <summary>Works out a value for every term from those of its operands, once for a term that is shared.</summary>
    public T Fold<T>(Func<Term, T?, T?, T> combine, Dictionary<Term, T>? cache = null)
    {
        cache ??= [];
        if (!cache.TryGetValue(this, out T? result))
        {
            T? left = Left is null ? default : Left.Fold(combine, cache);
            T? right = Right is null ? default : Right.Fold(combine, cache);
            result = combine(this, left, right);
            cache[this] = result;
        }

        return result;
    }
}
