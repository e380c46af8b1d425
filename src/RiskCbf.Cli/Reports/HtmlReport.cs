using System.Net;
using System.Text;
using OxyPlot;
using RiskCbf.Cli.Plots;
using RiskCbf.Ros;

namespace RiskCbf.Cli.Reports;

/// <summary>One page that needs no other file and runs no script. Whatever is added to it stays text.</summary>
internal sealed class HtmlReport
{
    private const string Style = """
        body { font: 16px/1.5 system-ui, sans-serif; color: #222; max-width: 1150px; margin: 2em auto; padding: 0 1em }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums }
        th, td { text-align: left; padding: .3em 1.4em .3em 0; border-bottom: 1px solid #ddd }
        img { width: 560px; max-width: 100%; margin-top: 1em }
        """;

    private readonly StringBuilder _html = new();
    private readonly OutputFile _file;

    /// <exception cref="InputException">
    /// The page could not be saved there, which is better known before the work.
    /// </exception>
    public HtmlReport(string path, string title)
    {
        _file = new OutputFile(path, ".html", ".htm");
        _html.Append("<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n")
            .Append("<meta name=\"viewport\" content=\"width=device-width\">\n")
            .Append($"<style>\n{Style}\n</style>\n");
        Element("title", title);
        Element("h1", title);
    }

    public void Heading(string text) => Element("h2", text);

    public void Paragraph(string text) => Element("p", text);

    /// <summary>The first row is the header.</summary>
    public void Table(IEnumerable<string[]> rows)
    {
        _html.Append("<table>\n");
        foreach (var (index, row) in rows.Index())
        {
            _html.Append("<tr>");
            Array.ForEach(row, cell => Element(index == 0 ? "th" : "td", cell));
            _html.Append("</tr>\n");
        }

        _html.Append("</table>\n");
    }

    /// <summary>Each picture is an image of its own, since their clipping paths have the same ids.</summary>
    public void Figures(params IEnumerable<PlotModel> plots)
    {
        foreach (PlotModel plot in plots)
        {
            string data = Convert.ToBase64String(Encoding.UTF8.GetBytes(plot.ToSvg(640, 440)));
            _html.Append(
                $"<img alt=\"{WebUtility.HtmlEncode(plot.Title)}\" src=\"data:image/svg+xml;base64,{data}\">\n");
        }
    }

    public void Save() => _file.Write(_html + "</html>\n");

    private void Element(string tag, string text) => _html.Append($"<{tag}>{WebUtility.HtmlEncode(text)}</{tag}>\n");
}
