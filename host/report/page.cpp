#include "host/report/page.hpp"

#include <fmt/format.h>

namespace svpf::detail {
namespace {

constexpr std::string_view kStyle = R"(
body { font: 14px/1.45 system-ui, sans-serif; color: #1c2127; background: #fff;
       max-width: 980px; margin: 24px auto; padding: 0 16px; }
h1 { font-size: 22px; margin: 0 0 12px; overflow-wrap: anywhere; }
h2 { font-size: 17px; margin: 24px 0 4px; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin-bottom: 12px; }
th, td { text-align: left; padding: 1px 18px 1px 0; vertical-align: top; }
th { font-weight: 500; color: #5a636e; white-space: pre; }
.warning { background: #fff6e5; border-left: 3px solid #e69f00; padding: 6px 10px; margin: 6px 0; }
.charts { display: flex; flex-wrap: wrap; gap: 0 10px; }
.charts table { margin-top: 12px; }
figure { margin: 10px 0 0; }
figcaption span { margin-left: 12px; color: #5a636e; font-size: 12px; white-space: nowrap; }
figcaption i { display: inline-block; width: 10px; height: 10px; margin-right: 4px; }
svg { width: 100%; display: block; }
svg text { font-size: 11px; fill: #5a636e; }
.grid { stroke: #e6e9ed; }
td { overflow-wrap: break-word; }
svg.narrow { display: none; }
svg.small { width: 168px; height: 26px; }
.lead { font-size: 18px; }
.tiles { display: flex; flex-wrap: wrap; gap: 8px; margin: 10px 0; }
.tiles div { flex: 1 1 140px; max-width: 320px; background: #f4f6f8; padding: 8px 12px; }
.tiles span { display: block; color: #5a636e; font-size: 12px; }
.tiles b { font-size: 20px; white-space: nowrap; }
.scroll { overflow-x: auto; }
.figures th, .figures td { vertical-align: middle; white-space: nowrap; text-align: right; }
.figures th:first-child { text-align: left; max-width: 240px; overflow: hidden; text-overflow: ellipsis; }
.figures tr { border-bottom: 1px solid #e6e9ed; }
.figures b { color: #d55e00; }
@media (max-width: 600px) {
  svg.narrow { display: block; }
  svg.wide { display: none; }
  th { white-space: normal; }
  th, td { padding-right: 10px; }
  body > table td { overflow-wrap: anywhere; }
}
)";

}  // namespace

std::string escape(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else {
      escaped += c;
    }
  }
  return escaped;
}

std::string text_table(const TableRows& rows) {
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      text += k == 0 ? fmt::format("{:<12}", row[k]) : fmt::format("{:>10}", row[k]);
    }
    text += "\n";
  }
  return text;
}

std::string html_table(const TableRows& rows) {
  std::string html = "<table>\n";
  for (const std::vector<std::string>& row : rows) {
    html += "<tr>";
    for (std::size_t k = 0; k < row.size(); ++k) {
      html += fmt::format("<{0}>{1}</{0}>", k == 0 ? "th" : "td", escape(row[k]));
    }
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

std::string html_warnings(const std::vector<std::string>& warnings) {
  std::string html;
  for (const std::string& warning : warnings) {
    html += fmt::format("<p class=\"warning\">{}</p>\n", escape(warning));
  }
  return html;
}

std::string html_page(std::string_view title, std::string_view body) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title>
<style>{1}</style>
</head>
<body>
<h1>{0}</h1>
{2}</body>
</html>
)",
                     escape(title), kStyle, body);
}

}  // namespace svpf::detail
