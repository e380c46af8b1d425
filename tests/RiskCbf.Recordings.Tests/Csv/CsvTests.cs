using System.Text;
using RiskCbf.Recordings.Csv;
using RiskCbf.Ros;
using RiskCbf.Testing;

namespace RiskCbf.Recordings.Tests.Csv;

public sealed class CsvTests : IDisposable
{
    private static readonly CsvColumn[] Columns = [new("x0", "theta"), new("u_nom0", "torque")];
    private static readonly double[][] Expected = [[0.5, -1], [0.001, 2]];

    private readonly TemporaryFolder _folder = new();
    private readonly List<string> _warnings = [];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("x0,u_nom0\n0.5,-1\n1e-3,2")]
    [InlineData("note,Torque,THETA\r\n\"a,\nb\",-1,0.5\r\n5\" wheel,2,0.001\r\n")]
    [InlineData("x0;u_nom0\r0,5;\u22121\r0,001;2\r")]
    [InlineData("\"x0\",\"u_nom0\"\n\"0,5\", \"-1\"\n\"0,001\",\"2\"\n")]
    [InlineData("x0;u_nom0\n0,5;-1\n0.001;2\n")]
    [InlineData("X_0 \tU Nom0\n0.5\t-1\n\n   \n0.001\t2\n\t\n")]
    [InlineData("sep=;\nA \"run with x0 u_nom0\n\nx0;u_nom0;\n0.5;-1;\n;;\n0.001;2;\n")]
    [InlineData("# x0  u_nom0\n  0.5   -1\n# a remark\n0.001 2\n")]
    public void A_log_reads_the_same_however_it_was_saved(string text)
    {
        Assert.Equal(Expected, Read(text));
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData("utf-8", "\uFEFF")]
    [InlineData("utf-16", "\uFEFF")]
    [InlineData("utf-16", "")]
    [InlineData("utf-16BE", "\uFEFF")]
    [InlineData("iso-8859-1", "")]
    public void Every_usual_encoding_is_read(string name, string mark) =>
        Assert.Equal(Expected, Read(Encoding.GetEncoding(name).GetBytes(mark + "x0,u_nom0,é\n0.5,-1,°\n0.001,2,\n")));

    [Theory]
    [InlineData("x0,u_nom0\nrad,N m\n0.5,-1\n0.001,2\n", ":2: skipped the row 'rad, N m'")]
    [InlineData("x0,u_nom0\n0.5,-1\n0.001,2\n0.", ":4: the row has 1 cells, but the header has 2; skipped")]
    public void A_row_of_units_or_a_cut_off_end_is_skipped_with_a_warning(string text, string warning)
    {
        Assert.Equal(Expected, Read(text));
        Assert.Contains(warning, Assert.Single(_warnings));
    }

    [Theory]
    [InlineData("", ": the file is empty")]
    [InlineData("x0,u_nom0\n", ": there are no rows")]
    [InlineData("Run 1\nx0,u\n1,2\n", ":2: the header has no column 'u_nom0' or 'torque'; it has 'x0', 'u'")]
    [InlineData("x0,u_nom0,x0\n1,2,3\n", ":1: more than one column is 'x0'")]
    [InlineData("x0,u_nom0\n1,2\n\n1,n/a\n", ":4: 'n/a' in the column 'u_nom0' is not a number")]
    [InlineData("x0,u_nom0\n0,5,1,5\n", ":2: the row has 4 cells, but the header has 2. Decimal commas")]
    [InlineData("x0,u_nom0\n1,2\n1\n1,2\n", ":3: the row has 1 cells")]
    [InlineData("x0;u_nom0\n1.234,5;1\n", ":2: '1.234,5' in the column 'x0' has a thousands separator")]
    [InlineData("x0;u_nom0\n0,5;1\n1.234;1\n", ":3: '1.234' in the column 'x0' shows that the file mixes points")]
    [InlineData("x0;u_nom0\n1,234;1\n0.5;1\n", ":3: '0.5' in the column 'x0' shows that the file mixes points")]
    [InlineData("x0,u_nom0,note\n1,2,\"a\n3,4,b\n", ":2: a quote opens here and never closes")]
    [InlineData("PK\u0003\u0004\0\0", ": not a text file, so not a CSV log; save the workbook as CSV")]
    public void A_malformed_or_ambiguous_file_is_refused_with_the_line_and_the_cause(string text, string message) =>
        Assert.StartsWith(_folder.PathOf("log.csv") + message, Assert.Throws<InputException>(() => Read(text)).Message);

    [Fact]
    public void Commas_that_could_all_be_separating_thousands_get_a_warning()
    {
        Assert.Equal([[1.234, 5]], Read("x0;u_nom0\n1,234;5\n"));
        Assert.Contains("read with a decimal comma", Assert.Single(_warnings));
    }

    [Fact]
    public void An_endless_row_is_refused() => Assert.Contains(
        ":2: the row is longer than the limit",
        Assert.Throws<InputException>(() => Read("x0,u_nom0\n" + new string(',', 3_000_000))).Message);

    [Fact]
    public void Empty_cells_and_absent_optional_columns_are_not_zeros()
    {
        Assert.Equal(
            [[double.NaN, double.NegativeInfinity, double.NaN]],
            Read("x0,u_nom0\n,-inf\n", [.. Columns, new("t") { Optional = true }]));
        Assert.Contains(":2: an empty cell was read as NaN", Assert.Single(_warnings));
    }

    [Theory]
    [InlineData("x1,x2\n1,2\n")]
    [InlineData("x0,x1\n1,2\n")]
    public void States_named_x1_and_x2_are_not_confused_with_numbered_ones(string text) =>
        Assert.Equal([[1.0, 2.0]], Read(text, [new("x0", "x1"), new("x1", "x2")]));

    [Fact]
    public void A_long_log_that_we_wrote_reads_back_exactly()
    {
        var random = new Random(1);
        double[][] rows = [.. Enumerable.Range(0, 20_000).Select(i => new[] { random.NextDouble() - 0.5, 1e-9 * i })];
        using var text = new StringWriter();
        using (var csv = new CsvOutput(text))
        {
            csv.WriteRow("x0", "u_nom0");
            foreach (double[] row in rows)
            {
                csv.Write(row);
                csv.EndRow();
            }
        }

        Assert.Equal(rows, Read(Encoding.Unicode.GetBytes(text.ToString())));
    }

    [Fact]
    public void Written_text_stays_text_and_numbers_stay_numbers()
    {
        using var text = new StringWriter();
        using (var csv = new CsvOutput(text))
        {
            csv.Write(-1.5);
            csv.WriteRow("=1+1", " @a", "a;=b", "say \"x\"\r", "wedge");
        }

        Assert.Equal("-1.5,'=1+1,' @a,\"a;=b\",\"say \"\"x\"\"\r\",wedge\n", text.ToString());
    }

    [Fact]
    public void A_damaged_file_is_read_or_refused_and_nothing_else()
    {
        byte[] sample = "Title\r\nt;x0;u_nom0;note\r\ns;rad;Nm;\r\n0;0,5;-1;\"a;b\"\r\n1;1e-3;inf;c\r\n"u8.ToArray();
        Fuzz.ReadsOrRefuses([sample], seed: 1, rounds: 800, bytes => Read(bytes));
    }

    private List<double[]> Read(string text, CsvColumn[]? columns = null) =>
        Read(Encoding.UTF8.GetBytes(text), columns);

    private List<double[]> Read(byte[] bytes, CsvColumn[]? columns = null)
    {
        using var log = CsvLog.Open(_folder.Write("log.csv", bytes), columns ?? Columns, _warnings.Add);
        List<double[]> rows = [];
        while (log.Read())
        {
            rows.Add(log.Values.ToArray());
        }

        return rows;
    }
}
