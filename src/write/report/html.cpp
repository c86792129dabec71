#include "write/report/html.hpp"

#include <fmt/format.h>

#include <array>

#include "read/io/encoding.hpp"

namespace shardscan {
namespace {

constexpr std::string_view kStyle = R"(
body { margin: 0 auto; padding: 24px; max-width: 1140px; background: #f5f6f8; color: #1d2430;
  font: 15px/1.45 system-ui, sans-serif; }
h1 { margin: 0; font-size: 24px; overflow-wrap: anywhere; }
h2 { margin: 0; font-size: 16px; }
p { margin: 4px 0 10px; color: #566072; }
section p { font-size: 13px; }
main { display: grid; gap: 16px; grid-template-columns: repeat(auto-fit, minmax(min(460px, 100%), 1fr)); }
section { min-width: 0; padding: 16px; background: #fff; border: 1px solid #dfe3ea; border-radius: 8px; }
.wide { grid-column: 1 / -1; }
.row { display: flex; flex-wrap: wrap; gap: 8px 16px; }
.row > * { flex: 1 1 300px; min-width: 0; }
.narrow > * { flex-basis: 230px; max-width: 360px; }
.tiles > * { flex: 1 1 100px; color: #566072; }
.tiles b { display: block; font-size: 21px; color: #1d2430; }
.warning { padding: 8px 12px; border-radius: 6px; background: #fff3d6; color: #6b4a00; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 8px; border-bottom: 1px solid #eceef3; text-align: right; }
.l { min-width: 6em; text-align: left; overflow-wrap: anywhere; }
pre { margin: 8px 0 0; padding: 10px; background: #f0f2f6; border-radius: 6px; font-size: 13px;
  white-space: pre-wrap; overflow-wrap: anywhere; }
svg { display: block; width: 100%; height: auto; font-size: 12px; }
svg text { fill: #394253; }
.halo { paint-order: stroke; stroke: #fff; stroke-width: 3px; }
.key { display: inline-block; margin-right: 14px; font-size: 13px; }
.key i { display: inline-block; width: 10px; height: 10px; margin-right: 5px; border-radius: 2px; }
)";

}  // namespace

std::string escape(std::string_view text, size_t longest) {
  const std::string valid = is_utf8(text) ? std::string(text) : from_windows_1252(text);
  std::string safe;
  size_t characters = 0;
  for (const char c : valid) {
    const auto byte = static_cast<u8>(c);
    if ((byte & 0xC0) != 0x80 && ++characters > longest) return safe + "…";
    switch (c) {
      case '&': safe += "&amp;"; break;
      case '<': safe += "&lt;"; break;
      case '>': safe += "&gt;"; break;
      case '"': safe += "&quot;"; break;
      case '\'': safe += "&#39;"; break;
      default: safe += byte < ' ' ? ' ' : c;
    }
  }
  return safe;
}

std::string colour(size_t n) {
  constexpr std::array kFirst{"#3b74b8", "#ee8a2b", "#43a05a", "#d9504e", "#9168bd",
                              "#36aeb5", "#d9b62c", "#e07cb5", "#94663f", "#8fb33b"};
  if (n < kFirst.size()) return kFirst.at(n);
  return fmt::format("hsl({},55%,{}%)", n * 137 % 360, n % 2 == 0 ? 72 : 38);
}

std::string table(const std::vector<std::string>& headings,
                  const std::vector<std::vector<std::string>>& rows, std::string_view alignment) {
  std::string markup = "<div class=\"scroll\"><table>";
  const auto add_row = [&](const std::vector<std::string>& cells, const char* tag) {
    markup += "<tr>";
    for (size_t column = 0; column < cells.size(); ++column) {
      const bool left = column < alignment.size() && alignment[column] == 'l';
      markup += fmt::format("<{0}{1}>{2}</{0}>", tag, left ? " class=\"l\"" : "", cells[column]);
    }
    markup += "</tr>\n";
  };
  add_row(headings, "th");
  for (const auto& row : rows) add_row(row, "td");
  return markup + "</table></div>";
}

std::string card(std::string_view title, std::string_view explanation, std::string_view body,
                 bool wide) {
  return fmt::format("<section{}><h2>{}</h2><p>{}</p>\n{}</section>\n",
                     wide ? " class=\"wide\"" : "", title, explanation, body);
}

std::string svg(double width, double height, std::string_view label, std::string_view body) {
  return fmt::format("<svg viewBox=\"0 0 {} {}\" role=\"img\" aria-label=\"{}\">\n{}</svg>\n",
                     width, height, label, body);
}

std::string legend_entry(std::string_view fill, std::string_view text) {
  return fmt::format(R"(<span class="key"><i style="background:{}"></i>{}</span>)", fill, text);
}

std::string page(std::string_view title, std::string_view body) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
      "'unsafe-inline'\">\n"
      "<title>{}</title><style>{}</style></head>\n<body>\n{}</body></html>\n",
      title, kStyle, body);
}

}  // namespace shardscan
