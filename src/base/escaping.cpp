#include "base/escaping.hpp"

#include <array>

#include <fmt/format.h>

#include "base/bytes.hpp"
#include "base/decimal.hpp"
#include "base/text.hpp"

namespace shardscan {
namespace {

constexpr std::string_view kEscaped = "\t\n\r\\", kEscapes = "tnr\\";

void append_quoted(std::string& text, std::string_view prefix, std::string_view name) {
  text += '"';
  text += prefix;
  for (const char c : name) text.append(c == '"' ? 2 : 1, c);
  text += '"';
}

}  // namespace

bool needs_apostrophe(std::string_view name) {
  const size_t start = name.find_first_not_of('\'');
  return start != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(name[start]) != std::string_view::npos;
}

bool is_missing_sign(std::string_view cell) { return cell == "-" || cell == "." || cell == "?"; }

bool is_missing_marker(std::string_view cell) {
  if (is_missing_sign(cell)) return true;
  return cell.size() <= 4 && cell.find_first_of("Nn") != std::string_view::npos &&
         is_among(cell, kMissingWords);
}

void append_number(std::string& text, u64 number) {
  std::array<char, kMostDecimalBytes> digits;
  text.append(digits.data(), put_decimal(digits.data(), number) - digits.data());
}

void append_name(std::string& text, std::string_view name, Escaping escaping) {
  // Most names have no blank, control character or sign at all that could need a closer look.
  const auto may_mislead = [](u64 word) {
    return bytes_below(word, '#' + 1) | bytes_equal(word, ',') | bytes_equal(word, '\\');
  };
  if ((escaping == Escaping::tsv || (escaping == Escaping::csv && !needs_apostrophe(name))) &&
      find_marked(name, may_mislead) == name.size()) {
    text += name;
    return;
  }
  const auto has_any_of = [&](const char* characters) {
    return name.find_first_of(characters) != std::string_view::npos;
  };
  if (escaping == Escaping::tsv) {
    for (const char c : name) {
      const size_t escape = kEscaped.find(c);
      if (escape != std::string_view::npos) text += '\\';
      text += escape != std::string_view::npos ? kEscapes[escape] : c;
    }
    return;
  }
  const std::string_view prefix =
      escaping != Escaping::edge_list && needs_apostrophe(name) ? "'" : "";
  const bool padded = name.starts_with(' ') || name.ends_with(' ');
  const bool misleads = escaping == Escaping::csv
                            ? has_any_of(",\"\t\r\n")
                            : has_any_of(",;|\"\t\r\n\x01 #%{") || is_missing_marker(name);
  if (padded || misleads) {
    append_quoted(text, prefix, name);
  } else {
    text += prefix;
    text += name;
  }
}

std::string unescape(std::string_view field, Escaping escaping) {
  if (escaping != Escaping::tsv) {
    const bool guarded =
        escaping == Escaping::csv && field.starts_with('\'') && needs_apostrophe(field);
    return std::string(field.substr(guarded ? 1 : 0));
  }
  std::string name;
  for (size_t at = 0; at < field.size(); ++at) {
    const bool escape = field[at] == '\\' && at + 1 < field.size() &&
                        kEscapes.find(field[at + 1]) != std::string_view::npos;
    name += escape ? kEscaped[kEscapes.find(field[++at])] : field[at];
  }
  return name;
}

}  // namespace shardscan
