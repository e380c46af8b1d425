using System.Text.Json.Nodes;
using RiskCbf.Recordings.Bags;
using RiskCbf.Recordings.Csv;
using RiskCbf.Testing;
using YamlDotNet.RepresentationModel;

namespace RiskCbf.Recordings.Tests;

/// <summary>Other people's recordings, which the project does not hold. These tests are skipped without them.</summary>
public sealed class ForeignRecordingTests
{
    [Fact]
    public void Every_bag_has_the_counts_that_its_recorder_wrote_down()
    {
        var bags = Directory.GetFiles(ForeignData.Root, "metadata.yaml", SearchOption.AllDirectories);
        Assert.NotEmpty(bags);
        Assert.All(bags, path =>
        {
            var yaml = new YamlStream();
            yaml.Load(new StringReader(File.ReadAllText(path)));
            var listed = yaml.Documents[0].RootNode["rosbag2_bagfile_information"]["topics_with_message_count"];
            var expected = ((YamlSequenceNode)listed)
                .Select(topic => (Name: $"{topic["topic_metadata"]["name"]}", long.Parse($"{topic["message_count"]}")))
                .Where(topic => topic.Item2 > 0)
                .Order();

            using var bag = Bag.Open(Path.GetDirectoryName(path)!, Assert.Fail);
            var messages = bag.Read(bag.Topics).ToList();

            Assert.Equal(expected, messages.CountBy(m => m.Topic.Name).Select(c => (c.Key, (long)c.Value)).Order());
            Assert.Equal(expected, bag.ReadableTopics().Select(topic => (topic.Name, bag.CountOf(topic))).Order());
            Assert.True(messages.Select(m => m.Time).Order().SequenceEqual(messages.Select(m => m.Time)));
            Assert.DoesNotContain(messages, message => message.Data is not [0, 1, ..]);
        });
    }

    [Fact]
    public void The_77_ways_to_write_an_mcap_file_give_their_expected_records()
    {
        var files = Directory.GetFiles(
            Path.Combine(ForeignData.Root, "mcap-conformance"), "*.mcap", SearchOption.AllDirectories);
        Assert.Equal(77, files.Length);
        Assert.All(files, path =>
        {
            var records = JsonNode.Parse(File.ReadAllText(Path.ChangeExtension(path, "json")))!["records"]!.AsArray()
                .ToLookup(
                    record => $"{record!["type"]}",
                    record => record!["fields"]!.AsArray().ToDictionary(field => $"{field![0]}", field => field![1]!));
            var (channel, schema) = (records["Channel"].First(), records["Schema"].First());
            var topic = new BagTopic($"{channel["topic"]}", $"{schema["name"]}", $"{channel["message_encoding"]}");
            var expected = records["Message"]
                .Select(m => (topic, Time: long.Parse($"{m["log_time"]}"), string.Join(',', m["data"].AsArray())))
                .OrderBy(message => message.Time);

            using var bag = Bag.Open(path, Assert.Fail);

            Assert.Equal(expected, bag.Read(bag.Topics).Select(m => (m.Topic, m.Time, string.Join(',', m.Data))));
            Assert.Equal(10, bag.CountOf(topic));
        });
    }

    [Fact]
    public void The_real_pendulums_log_has_a_row_for_each_line()
    {
        var path = Path.Combine(ForeignData.Root, "pendulum-dfki/energy_shaping/data_measured.csv");
        using var log = CsvLog.Open(path, [new("x0", "position")], Assert.Fail);
        foreach (var line in File.ReadLines(path).Skip(1))
        {
            Assert.True(log.Read());
            Assert.Equal(double.Parse(line.Split(',')[1]), log.Values[0]);
        }

        Assert.False(log.Read());
    }
}
