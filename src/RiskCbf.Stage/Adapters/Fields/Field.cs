namespace RiskCbf.Stage.Adapters.Fields;

/// <summary>One number in a message.</summary>
/// <param name="Get">Reads it. The result is NaN if the message lacks it.</param>
/// <param name="Set">Writes it.</param>
internal sealed record Field<T>(Func<T, double> Get, Action<T, double> Set)
{
    /// <summary>The covariance matrix that covers it, if the message has one.</summary>
    public CovarianceBlock<T>? Covariance { get; init; }

    /// <summary>Its row in that matrix.</summary>
    public int Row { get; init; }
}

/// <summary>An element of one of a message's covariance matrices.</summary>
internal delegate double CovarianceBlock<in T>(T message, int row, int column);
