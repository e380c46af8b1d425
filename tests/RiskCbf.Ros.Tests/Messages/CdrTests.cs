using RiskCbf.Ros.Messages;

namespace RiskCbf.Ros.Tests.Messages;

public sealed class CdrTests
{
    public static TheoryData<string> Vectors => [.. CdrVector.Generated.Select(vector => vector.Name)];

    [Theory]
    [MemberData(nameof(Vectors))]
    public void Encoding_gives_the_bytes_that_ROS_gives(string name)
    {
        var vector = CdrVector.All[name];
        Assert.Equal(vector.Bytes, Encode(vector.Build()));
    }

    [Theory]
    [MemberData(nameof(Vectors))]
    public void Decoding_ignores_padding_and_trailing_bytes(string name)
    {
        var vector = CdrVector.All[name];
        byte[] dirty = [.. vector.Bytes, 0xAA, 0xBB, 0xCC];
        Array.ForEach(vector.Padding, offset => dirty[offset] = 0xEE);
        var message = vector.NewMessage();

        Assert.True(CdrReader.TryDecode(dirty, message));
        Assert.Equal(vector.Bytes, Encode(message));
    }

    [Theory]
    [MemberData(nameof(Vectors))]
    public void A_payload_cut_anywhere_is_refused(string name)
    {
        var vector = CdrVector.All[name];
        var message = vector.NewMessage();
        Assert.All(
            Enumerable.Range(0, vector.Bytes.Length),
            length => Assert.False(CdrReader.TryDecode(vector.Bytes.AsSpan(0, length), message)));
    }

    [Fact]
    public void Big_endian_payloads_are_read()
    {
        var bytes = Convert.FromHexString(
            "00000000" + "0000000100000002" + "00000002" + "61000000" + "0000000200000000"
            + "3FF0000000000000C004000000000000");
        var state = new State();

        Assert.True(CdrReader.TryDecode(bytes, state));
        Assert.Equal((1_000_000_002, "a"), (state.Header.Stamp.Nanoseconds, state.Header.FrameId));
        Assert.Equal([1.0, -2.5], state.Values);
    }

    [Fact]
    public void A_big_endian_payload_under_a_little_endian_header_is_told_by_its_lengths()
    {
        var bytes = Convert.FromHexString(
            "00010000" + "0000000100000002" + "00000001" + "00000000" + "0000000100000000" + "C004000000000000");
        var state = new State();

        Assert.False(CdrReader.TryDecode(bytes, state));
        Assert.True(CdrReader.TryDecodeEitherOrder(bytes, state));
        Assert.Equal((1_000_000_002, -2.5), (state.Header.Stamp.Nanoseconds, state.Values[0]));
    }

    [Theory]
    [InlineData("", 0f)]
    [InlineData("0000803E", 0.25f)]
    public void A_range_is_read_with_or_without_its_variance(string tail, float variance)
    {
        var bytes = Convert.FromHexString(
            "00010000" + "0100000000000000" + "020000006100" + "0100" + "0000003F" + "00000000" + "00008040"
            + "0000C03F" + tail);
        var range = new RangeMessage { Variance = 9 };

        Assert.True(CdrReader.TryDecode(bytes, range));
        Assert.Equal((0.5f, 4f, 1.5f, variance), (range.FieldOfView, range.MaxRange, range.Range, range.Variance));
        Assert.False(CdrReader.TryDecode(bytes.AsSpan(0, 35), range));
    }

    [Theory]
    [InlineData("00030000" + "0100000000")]
    [InlineData("00070000" + "0100000000")]
    [InlineData("00010000" + "0100000061")]
    public void Other_encodings_and_unterminated_strings_are_refused(string hex) =>
        Assert.False(CdrReader.TryDecode(Convert.FromHexString(hex), new StringMessage()));

    [Fact]
    public void A_sequence_over_its_bound_is_refused()
    {
        var bytes = Encode(new ParameterDescriptor { IntegerRange = { new(), new() } });
        Assert.False(CdrReader.TryDecode(bytes, new ParameterDescriptor()));
    }

    [Fact]
    public void Reused_messages_allocate_nothing_even_when_names_alternate()
    {
        byte[][] payloads =
        [
            Encode(new JointState { Name = { "shoulder", "Ellbogen-ü" }, Position = { 1, 2 } }),
            Encode(new JointState { Name = { "gripper" }, Position = { 3 } }),
        ];
        var (message, copy, writer) = (new JointState(), new JointState(), new CdrWriter());
        long AllocatedByRound()
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            foreach (var payload in payloads)
            {
                Assert.True(CdrReader.TryDecode(payload, message));
                copy.CopyFrom(message);
                Assert.True(writer.Encode(copy).SequenceEqual(payload));
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.NotEqual(0, AllocatedByRound());
        Assert.Equal(0, AllocatedByRound());
    }

    [Fact]
    public void Mutated_payloads_never_throw_or_allocate_what_a_length_claims()
    {
        var random = new Random(6);
        uint[] lengths = [0, 1, 1000, 1 << 20, 1 << 29, int.MaxValue, 1u << 31, uint.MaxValue];
        var (accepted, refused) = (0, 0);
        for (var round = 0; round < 100_000; round++)
        {
            var vector = CdrVector.Generated[random.Next(CdrVector.Generated.Length)];
            var bytes = vector.Bytes.ToArray();
            bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            if (bytes.Length >= 8 && random.Next(2) == 0)
            {
                var word = bytes.AsSpan(4 * random.Next(1, bytes.Length / 4));
                BitConverter.TryWriteBytes(word, lengths[random.Next(lengths.Length)]);
            }

            var message = vector.NewMessage();
            var before = GC.GetAllocatedBytesForCurrentThread();
            var decoded = CdrReader.TryDecode(bytes, message);

            // The allowance is for the string pool's table.
            Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 65_536);
            if (decoded)
            {
                accepted++;
                var again = vector.NewMessage();
                Assert.True(CdrReader.TryDecode(Encode(message), again));
                Assert.True(Encode(message).AsSpan().SequenceEqual(Encode(again)));
            }
            else
            {
                refused++;
            }
        }

        Assert.True(accepted > 10_000 && refused > 10_000, $"{accepted} accepted, {refused} refused");
    }

    [Fact]
    public void An_added_element_has_default_values_even_when_it_is_reused()
    {
        var markers = new MarkerArray().Markers;
        markers.Add(new Marker { Ns = "old", Pose = { Orientation = { W = 0 } }, Points = { new() } });
        markers.Clear();

        Assert.Equal(Encode(new Marker()), Encode(markers.Add()));
        Assert.Equal(1, markers[0].Pose.Orientation.W);
    }

    [Fact]
    public void A_time_before_the_epoch_keeps_its_nanoseconds_positive()
    {
        var time = new Time { Nanoseconds = -1 };
        Assert.Equal((-1, 999_999_999u, -1L), (time.Sec, time.Nanosec, time.Nanoseconds));
    }

    private static byte[] Encode(IMessage message) => new CdrWriter().Encode(message).ToArray();
}
