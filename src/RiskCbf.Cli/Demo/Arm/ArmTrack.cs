namespace RiskCbf.Cli.Demo.Arm;

/// <param name="Time">In seconds from the start.</param>
/// <param name="Position">The joints.</param>
/// <param name="Distance">The least distance of any pair of bodies. It is negative in contact.</param>
internal sealed record ArmSample(double Time, double[] Position, double Distance);

/// <summary>The course of one run of the demo.</summary>
internal sealed class ArmTrack : List<ArmSample>
{
    public int Contacts => this.Zip(this.Skip(1)).Count(pair => pair.First.Distance > 0 && pair.Second.Distance <= 0);

    public string Outcome => $"{Contacts} contacts, least distance {1000 * this.Min(sample => sample.Distance):F1} mm";

    public ArmSample At(double time) => FindLast(sample => sample.Time <= time) ?? this[0];
}
