#include "io/fields.hpp"

#include <fmt/format.h>

namespace shardscan {
namespace {

constexpr std::string_view kEscaped = "\t\n\r\\", kEscapes = "tnr\\";

/// A name that already has apostrophes before such a start gets one more, so that the two differ.
bool needs_apostrophe(std::string_view name) {
  const size_t start = name.find_first_not_of('\'');
  return start != std::string_view::npos &&
         std::string_view("=+-@\t\r").find(name[start]) != std::string_view::npos;
}

void append_quoted(std::string& text, std::string_view prefix, std::string_view name) {
  text += '"';
  text += prefix;
  for (const char c : name) text.append(c == '"' ? 2 : 1, c);
  text += '"';
}

}  // namespace

void append_number(std::string& text, u64 number) {
  const fmt::format_int digits(number);
  text.append(digits.data(), digits.size());
}

void append_name(std::string& text, std::string_view name, Dress dress) {
  const auto has_any_of = [&](const char* characters) {
    return name.find_first_of(characters) != std::string_view::npos;
  };
  if (dress == Dress::tsv) {
    for (const char c : name) {
      const size_t escape = kEscaped.find(c);
      if (escape != std::string_view::npos) text += '\\';
      text += escape != std::string_view::npos ? kEscapes[escape] : c;
    }
    return;
  }
  const std::string_view prefix = dress == Dress::csv && needs_apostrophe(name) ? "'" : "";
  const bool padded = name.starts_with(' ') || name.ends_with(' ');
  if (padded || has_any_of(dress == Dress::csv ? ",\"\t\r\n" : ",;|\"\t\r\n #%{")) {
    append_quoted(text, prefix, name);
  } else {
    text += prefix;
    text += name;
  }
}

void append_name(std::string& text, const NameList& names, size_t index, Dress dress) {
  if (names.numeric) {
    append_number(text, names.numbers[index]);
  } else {
    append_name(text, names.texts[index], dress);
  }
}

std::string undress(std::string_view field, Dress dress) {
  if (dress != Dress::tsv) {
    const bool guarded = dress == Dress::csv && field.starts_with('\'') && needs_apostrophe(field);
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
