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
    private readonly string _path;

    /// <exception cref="InputException">
    /// The page could not be saved there, which is better known before the work.
    /// </exception>
    public HtmlReport(string path, string title)
    {
        _path = Path.GetFullPath(path.Length > 0 ? path : ".");
        if (Directory.Exists(_path) || !Directory.Exists(Path.GetDirectoryName(_path)))
        {
            throw new InputException($"{path}: a report needs a file name in a folder that exists");
        }

        // An earlier report may be replaced, but a slip of the hand must not cost a log or a parameter file.
        if (File.Exists(path) && new FileInfo(path).Length > 0 && Path.GetExtension(path) is not (".html" or ".htm"))
        {
            throw new InputException(
                $"{path}: this file exists and is not an .html page, so the report will not replace it");
        }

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

    public void Save()
    {
        string partial = $"{_path}.{Environment.ProcessId}.partial";
        try
        {
            File.WriteAllText(partial, _html + "</html>\n");
            File.Move(partial, _path, overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }
    }

    private void Element(string tag, string text) => _html.Append($"<{tag}>{WebUtility.HtmlEncode(text)}</{tag}>\n");
}
