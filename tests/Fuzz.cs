using RiskCbf.Ros;

namespace RiskCbf.Testing;

/// <summary>Feeds a parser seeded mutations of good input. <c>RISK_CBF_FUZZ=100</c> runs 100 times as many.</summary>
internal static class Fuzz
{
    private static readonly byte[] Telling = [0, 1, 0x7F, 0x80, 0xFF, .. "\n\r\t ,;:=\"'\\[]{}()&*!|>-?#%~./<"u8];

    /// <summary>Fails unless every input is either read or refused as bad input, and some are of each kind.</summary>
    public static void ReadsOrRefuses(IReadOnlyList<byte[]> samples, int seed, int rounds, Action<byte[]> read)
    {
        rounds *= int.Parse(Environment.GetEnvironmentVariable("RISK_CBF_FUZZ") ?? "1");
        var random = new Random(seed);
        int refused = 0;
        for (int round = 0; round < rounds; round++)
        {
            byte[] input = Mutate(samples[random.Next(samples.Count)], random);
            try
            {
                read(input);
            }
            catch (InputException)
            {
                refused++;
            }
            catch (Exception error)
            {
                Assert.Fail($"Round {round}, input {Convert.ToBase64String([.. input.Take(600)])}: {error}");
            }
        }

        Assert.InRange(refused, 1, rounds - 1);
    }

    private static byte[] Mutate(byte[] sample, Random random)
    {
        List<byte> bytes = [.. sample];
        for (int edits = random.Next(1, 5); edits > 0 && bytes.Count > 0; edits--)
        {
            int at = random.Next(bytes.Count), length = random.Next(1, Math.Min(16, bytes.Count - at) + 1);
            switch (random.Next(10))
            {
                case 0:
                    bytes.RemoveRange(at, bytes.Count - at);
                    break;
                case 1:
                    bytes.RemoveRange(at, length);
                    break;
                case 2:
                    bytes.InsertRange(random.Next(bytes.Count), bytes.GetRange(at, length));
                    break;
                case 3:
                    bytes.Insert(at, Telling[random.Next(Telling.Length)]);
                    break;
                case 4 or 5 or 6:
                    bytes[at] = Telling[random.Next(Telling.Length)];
                    break;
                default:
                    bytes[at] = (byte)random.Next(256);
                    break;
            }
        }

        return [.. bytes];
    }
}
