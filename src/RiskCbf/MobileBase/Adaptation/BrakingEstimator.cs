namespace RiskCbf.MobileBase;

/// <summary>
/// Finds the latency and the deceleration that explain how a base has slowed down, for its speed or for its turn rate,
/// by multiple-model estimation. Each hypothesis on a grid predicts an envelope of the speed from the commands, and
/// is charged the distance that the base covers above it. Of those that are hardly charged, the one with the shortest
/// stopping distance is in force. The first is the configured one, so the result is never better than that.
/// </summary>
/// <param name="speedOf">The part of a velocity that is watched, as a magnitude.</param>
/// <param name="unit">What counts as much as one metre does: 1 for the speed, or an angle for the turn rate.</param>
internal sealed class BrakingEstimator(Func<Velocity2, double> speedOf, double unit)
{
    // Odometry may be above the envelope by this many m/s, and this share of the speed, without any charge.
    private const double SpeedNoise = 0.01;
    private const double RelativeSpeedNoise = 0.02;

    // In metres. A hypothesis is refuted by the first of these. No charge exceeds the second, so each is forgotten.
    private const double RefutingCharge = 0.01;
    private const double GreatestCharge = 0.1;

    // Charges fade by the factor e in this many stops from top speed. Cruising and standing show nothing of braking.
    private const double StopsRemembered = 10;
    private const double LeastTopSpeed = 0.1;

    // In seconds. Samples that are further apart say too little about what lay between them.
    private const double LongestInterval = 0.5;

    private static readonly double[] ExtraDelays = [0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1.2];
    private static readonly double[] DecelerationShares = [1, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.22, 0.15];

    // One for each hypothesis: for each delay, each deceleration.
    private readonly double[] _envelopes = new double[ExtraDelays.Length * DecelerationShares.Length];
    private readonly double[] _charges = new double[ExtraDelays.Length * DecelerationShares.Length];

    // The last two samples. A median of three takes out a single wrong one, and is one sample late.
    private Sample _older;
    private Sample _newer;
    private int _samples;
    private double _lastMedian;
    private double _topSpeed;

    /// <summary>By how many seconds the latency is longer than configured.</summary>
    public double ExtraDelay { get; private set; }

    /// <summary>The share of the configured deceleration that the base has.</summary>
    public double DecelerationShare { get; private set; } = 1;

    /// <summary>Forgets the samples, but not what they have shown.</summary>
    public void Interrupt() => _samples = 0;

    public void Clear()
    {
        Interrupt();
        Array.Clear(_charges);
        _topSpeed = 0;
        ExtraDelay = 0;
        DecelerationShare = 1;
    }

    /// <param name="time">The stamp of a sample of odometry.</param>
    /// <param name="velocity">Its velocity.</param>
    /// <param name="sent">The commands.</param>
    /// <param name="delay">The configured latency.</param>
    /// <param name="deceleration">The configured deceleration.</param>
    public void Add(double time, Velocity2 velocity, CommandHistory sent, double delay, double deceleration)
    {
        double speed = speedOf(velocity);
        if (_samples >= 2)
        {
            double median = Math.Clamp(
                speed, Math.Min(_older.Speed, _newer.Speed), Math.Max(_older.Speed, _newer.Speed));
            double interval = _newer.Time - _older.Time;
            bool commandsAreKnown = sent.IndexAt(_older.Time - delay - ExtraDelays[^1]) >= 0;
            if (_samples > 2 && commandsAreKnown && interval is > 0 and <= LongestInterval)
            {
                Predict(sent, delay, deceleration);
                Charge(median, interval);
                Choose(delay, deceleration);
            }
            else
            {
                Array.Fill(_envelopes, double.PositiveInfinity);
            }

            // A base that is slower than it is told brakes from the speed that it has.
            double fastest = Math.Max(speed, Math.Max(_older.Speed, _newer.Speed));
            foreach (ref double envelope in _envelopes.AsSpan())
            {
                envelope = Math.Min(envelope, fastest + Noise(fastest));
            }

            _lastMedian = median;
        }

        _older = _newer;
        _newer = new Sample(time, speed);
        _samples = Math.Min(_samples + 1, 3);
    }

    private double Noise(double speed) => unit * SpeedNoise + RelativeSpeedNoise * speed;

    /// <summary>Moves each envelope on to the newer sample. It rises at once, and falls at its rate.</summary>
    private void Predict(CommandHistory sent, double delay, double deceleration)
    {
        for (int row = 0; row < ExtraDelays.Length; row++)
        {
            Span<double> envelopes = _envelopes.AsSpan(row * DecelerationShares.Length, DecelerationShares.Length);

            // These times are those of sending.
            double from = _older.Time - delay - ExtraDelays[row];
            double end = _newer.Time - delay - ExtraDelays[row];
            for (int i = sent.IndexAt(from); from < end; i++)
            {
                double until = i + 1 < sent.Count ? Math.Min(sent[i + 1].Time, end) : end;
                double commanded = speedOf(sent[i].Value);
                for (int column = 0; column < envelopes.Length; column++)
                {
                    double slowing = DecelerationShares[column] * deceleration * (until - from);
                    envelopes[column] = Math.Max(envelopes[column] - slowing, commanded);
                }

                from = until;
            }
        }
    }

    private void Charge(double speed, double interval)
    {
        _topSpeed = Math.Max(_topSpeed, Math.Max(speed, unit * LeastTopSpeed));

        // The envelopes differ only while some hypothesis has the base braking.
        double slowing = Math.Max(_lastMedian - speed, 0);
        bool wasToldToSlow = _envelopes[0] < _envelopes[^1];
        double fading = wasToldToSlow ? Math.Exp(-slowing / (StopsRemembered * _topSpeed)) : 1;
        double noise = Noise(speed);
        double leastCharge = double.PositiveInfinity;
        for (int k = 0; k < _charges.Length; k++)
        {
            _charges[k] = fading * _charges[k] + Math.Max(speed - noise - _envelopes[k], 0) * interval;
            leastCharge = Math.Min(leastCharge, _charges[k]);
        }

        // What no hypothesis explains, such as a push, counts against none.
        for (int k = 0; k < _charges.Length; k++)
        {
            _charges[k] = Math.Min(_charges[k] - leastCharge, unit * GreatestCharge);
        }
    }

    private void Choose(double delay, double deceleration)
    {
        double shortest = double.PositiveInfinity;
        for (int k = 0; k < _charges.Length; k++)
        {
            double extraDelay = ExtraDelays[k / DecelerationShares.Length];
            double share = DecelerationShares[k % DecelerationShares.Length];
            double distance = _topSpeed * (delay + extraDelay) + _topSpeed * _topSpeed / (2 * share * deceleration);
            if (_charges[k] < unit * RefutingCharge && distance < shortest)
            {
                shortest = distance;
                ExtraDelay = extraDelay;
                DecelerationShare = share;
            }
        }
    }

    private readonly record struct Sample(double Time, double Speed);
}
