using RiskCbf.Recordings.Mcap;
using RiskCbf.Ros;
using RiskCbf.Ros.Parameters;

namespace RiskCbf.Recordings.Bags;

/// <summary>Reads and writes rosbag2's <c>metadata.yaml</c>.</summary>
internal static class BagMetadata
{
    private const int MaxBytes = 16 * 1024 * 1024;

    /// <summary>The names of the files that it lists, or none if it cannot be read.</summary>
    public static IEnumerable<string> ReadFileNames(string path)
    {
        YamlItem? information = Child(TryParse(path), "rosbag2_bagfile_information");
        if (Child(information, "relative_file_paths") is not YamlList paths)
        {
            return [];
        }

        // Folders are dropped, so that no name leads out of the bag.
        return paths.Items.OfType<YamlScalar>().Select(item => item.Value.Text.Split('/', '\\')[^1]);
    }

    /// <summary>The text for a bag of one MCAP file, in Humble's version 5, which later releases read too.</summary>
    public static string Describe(string fileName, McapWriter mcap)
    {
        string name = ParameterFileWriter.Format(fileName);
        long duration = mcap.EndTime - mcap.StartTime;
        string topics = string.Concat(mcap.Channels.Select(DescribeTopic).DefaultIfEmpty(" []"));
        return $$"""
            rosbag2_bagfile_information:
              version: 5
              storage_identifier: mcap
              starting_time: {nanoseconds_since_epoch: {{mcap.StartTime}}}
              duration: {nanoseconds: {{duration}}}
              message_count: {{mcap.MessageCount}}
              topics_with_message_count:{{topics}}
              compression_format: ""
              compression_mode: ""
              relative_file_paths: [{{name}}]
              files:
                - path: {{name}}
                  starting_time: {nanoseconds_since_epoch: {{mcap.StartTime}}}
                  duration: {nanoseconds: {{duration}}}
                  message_count: {{mcap.MessageCount}}

            """;
    }

    private static string DescribeTopic(McapWriter.Channel channel) => $"""

            - topic_metadata:
                name: {ParameterFileWriter.Format(channel.Topic)}
                type: {ParameterFileWriter.Format(channel.Type)}
                serialization_format: cdr
                offered_qos_profiles: ""
              message_count: {channel.MessageCount}
        """;

    private static YamlItem? TryParse(string path)
    {
        try
        {
            using FileStream file = InputFile.Open(path);
            byte[] bytes = InputFile.ReadAtMost(file, MaxBytes);
            string text = InputFile.EncodingOf(bytes).GetString(bytes).TrimStart('\uFEFF');
            return YamlTree.Parse(text, line => new(path, line, 0), _ => { }).FirstOrDefault();
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static YamlItem? Child(YamlItem? parent, string key) =>
        parent is YamlMap map ? map.Entries.Find(entry => entry.Key.Value.Text == key)?.Value : null;
}
