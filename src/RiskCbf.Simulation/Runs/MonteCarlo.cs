namespace RiskCbf.Simulation.Runs;

/// <summary>Many runs on several threads, with a result that does not depend on how many.</summary>
internal static class MonteCarlo
{
    private const int MostBatches = 1024;

    /// <param name="scenario">What is simulated.</param>
    /// <param name="options">The filter's options, or null for no filter.</param>
    /// <param name="runs">How many runs to make.</param>
    /// <param name="threads">How many threads to use at most.</param>
    /// <param name="progress">Is told the share that is done, from any thread.</param>
    /// <param name="firstRun">The number of the first run. Runs with other numbers have other noise.</param>
    public static Tally Run(
        Scenario scenario, FilterOptions? options, int runs, int threads, Action<double> progress, long firstRun = 0)
    {
        // The batches are fixed and are added in order, since the rounding of a sum depends on its order.
        var batches = new Tally[Math.Min(runs, MostBatches)];
        int done = 0;
        Parallel.For(
            0,
            batches.Length,
            new ParallelOptions { MaxDegreeOfParallelism = threads },
            localInit: () => scenario.CreateLoop(options),
            body: (batch, _, loop) => RunBatch(batch, loop),
            localFinally: _ => { });

        var total = new Tally();
        Array.ForEach(batches, total.Add);
        return total;

        ClosedLoop RunBatch(int batch, ClosedLoop loop)
        {
            var tally = new Tally();
            for (long run = batch; run < runs; run += batches.Length)
            {
                loop(firstRun + run, tally);
            }

            batches[batch] = tally;
            progress(Interlocked.Increment(ref done) / (double)batches.Length);
            return loop;
        }
    }
}
