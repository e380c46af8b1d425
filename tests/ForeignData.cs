namespace RiskCbf.Testing;

/// <summary>Other people's recordings, which the project does not hold.</summary>
internal static class ForeignData
{
    /// <summary>The folder that holds them. A test that asks for it is skipped if it is missing.</summary>
    public static string Root
    {
        get
        {
            string path = Repository.PathOf("../shared/data");
            Assert.SkipUnless(Directory.Exists(path), "There are no recordings in ../shared/data.");
            return path;
        }
    }
}
