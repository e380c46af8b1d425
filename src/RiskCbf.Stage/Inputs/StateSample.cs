namespace RiskCbf.Stage.Inputs;

/// <summary>A state that the stage has accepted.</summary>
internal sealed class StateSample(int length, int covarianceLength = 0)
{
    /// <summary>The model's states, and after them whatever else its adapter supplies.</summary>
    public double[] Values { get; } = new double[length];

    /// <summary>The covariance that came with the message, or empty. See <see cref="Reading.Covariance"/>.</summary>
    public double[] Covariance { get; } = new double[covarianceLength];

    /// <summary>The message's stamp, or zero if it had none.</summary>
    public long Stamp { get; set; }

    /// <summary>When the state held, by the stage's clock. It is never in the future.</summary>
    public long Time { get; set; }

    /// <summary>The time by which to order states: the stamp if there is one, even where it is in the future.</summary>
    public long StampOrTime => Stamp == 0 ? Time : Stamp;

    /// <inheritdoc cref="Reading.Frame"/>
    public string Frame { get; set; } = "";

    /// <inheritdoc cref="Reading.ParentFrame"/>
    public string ParentFrame { get; set; } = "";

    /// <summary>Whether a command has been sent for it.</summary>
    public bool Answered { get; set; }
}
