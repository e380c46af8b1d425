using RiskCbf.Ros;
using RiskCbf.Stage.ModelErrors;

namespace RiskCbf.Cli.Calibrate;

/// <summary>A first look at a recording, which settles how its times are read.</summary>
/// <param name="Jitter">The reading that suits it.</param>
/// <param name="Spread">The errors under that reading.</param>
/// <param name="Tally">What that reading had to leave out.</param>
internal sealed record Survey(Jitter Jitter, Spread Spread, OneStepErrors Tally)
{
    // The plain reading, one state to a step, is given up only for errors that are clearly smaller.
    private const double ClearGain = 0.1;

    /// <exception cref="InputException">The recording has too few errors for a variance.</exception>
    public static Survey Of(Recording recording, double delay)
    {
        CommandHistory commands = recording.NewHistory();
        Survey plain = Begin(Jitter.InStamps), timed = Begin(Jitter.InPlant);
        foreach (var (time, state) in recording.Play(commands, "surveying"))
        {
            plain.Add(time, state);
            timed.Add(time, state);
        }

        Survey best = timed.Spread.Count >= 10 && timed.Spread.GainOver(plain.Spread) > ClearGain ? timed : plain;
        return best.Spread.Count >= 2 ? best : throw best.TooFew(recording);

        Survey Begin(Jitter jitter) => new(
            jitter, new Spread(recording.Setup.Model.StateCount), recording.NewErrors(commands, jitter, delay));
    }

    /// <summary>A sentence on what was left out, or nothing.</summary>
    public string Losses(Recording recording)
    {
        string[] losses = [.. new (long Count, string What)[]
        {
            (Tally.Gaps, "gaps between states"),
            (Tally.OutOfOrder, "states no later than the one before"),
            (Tally.NotFinite, "states that are not finite"),
            (Tally.WithoutCommand, $"steps with no command in the {recording.Hold / 1e9} s of nominal.timeout"),
        }.Where(loss => loss.Count > 0).Select(loss => $"{loss.What} ({loss.Count:N0})")];
        return losses.Length == 0 ? "" : $"Left out: {string.Join(", ", losses)}.";
    }

    private InputException TooFew(Recording recording)
    {
        bool farApart = Tally.UsualInterval > OneStepErrors.MostSteps * recording.Setup.Topics.Period;
        string message = $"{recording.Path}: its {recording.States:N0} states and {recording.Commands:N0} commands "
            + $"give {Spread.Count} one-step errors, and a covariance needs at least 2. The states are "
            + $"{Tally.UsualInterval / 1e9:G3} s apart, and dt is {recording.Setup.Dt} s. "
            + (farApart ? "Are the times in seconds?" : Losses(recording));
        return new InputException(message.TrimEnd());
    }

    private void Add(long time, double[] state)
    {
        if (Tally.Add(time, state))
        {
            Spread.Add(Tally.Error);
        }
    }
}
