namespace RiskCbf.Expressions;

/// <summary>A node of a formula. Constants are folded as terms are made, so a derivative that vanishes is 0.</summary>
internal sealed class Term
{
    private Term(Operation operation, Term? left = null, Term? right = null)
    {
        (Operation, Left, Right) = (operation, left, right);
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

    public static Term Of(Operation operation, Term a, Term? b = null, int position = 0) =>
        a.IsConstant && b is not { IsConstant: false }
            ? operation.Apply(a.Value, b?.Value ?? 0)
            : (operation, a.Value, b?.Value) switch
            {
                (Operation.Multiply or Operation.Divide, 0, _) or (Operation.Multiply, _, 0) => 0,
                (Operation.Add, 0, _) or (Operation.Multiply, 1, _) => b!,
                (Operation.Add or Operation.Subtract, _, 0) => a,
                (Operation.Multiply or Operation.Divide or Operation.Pow, _, 1) => a,
                (Operation.Pow, _, 0) => 1,
                _ => new Term(operation, a, b) { Position = position },
            };

    /// <summary>Works out a value for every term from those of its operands, once for a term that is shared.</summary>
    public T Fold<T>(Func<Term, T?, T?, T> combine, Dictionary<Term, T>? known = null)
    {
        known ??= [];
        if (!known.TryGetValue(this, out T? result))
        {
            T? left = Left is null ? default : Left.Fold(combine, known);
            T? right = Right is null ? default : Right.Fold(combine, known);
            known[this] = result = combine(this, left, right);
        }

        return result;
    }
}
