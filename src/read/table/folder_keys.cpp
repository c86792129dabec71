#include "read/table/folder_keys.hpp"

#include <charconv>

#include "read/stream/lines.hpp"

namespace shardscan {
namespace {

std::string percent_decoded(std::string_view text) {
  std::string plain;
  for (size_t at = 0; at < text.size(); ++at) {
    const std::string_view digits = text.substr(at + 1, 2);
    u8 byte = 0;
    const bool is_code =
        text[at] == '%' && digits.size() == 2 &&
        std::from_chars(digits.begin(), digits.end(), byte, 16).ptr == digits.end();
    plain += is_code ? static_cast<char>(byte) : text[at];
    at += is_code ? 2 : 0;
  }
  return plain;
}

}  // namespace

bool take_source_from_folder(const Source& source, const Columns& columns, Layout& layout) {
  const auto names_end = [](std::string_view word) {
    return names_source(word) || names_target(word);
  };
  if (columns.rows.empty() ||
      std::ranges::any_of(find_named_pairs(columns.header), &NamedPair::is_plain))
    return false;
  const std::vector<std::string_view> steps = split(source.inner_path, "/");
  std::vector<std::pair<std::string_view, std::string_view>> keys;
  for (const std::string_view step : std::span(steps).first(steps.size() - 1)) {
    const size_t sign = step.find('=');
    if (sign != std::string_view::npos)
      keys.emplace_back(step.substr(0, sign), step.substr(sign + 1));
  }
  const auto named = std::ranges::find_if(columns.header, names_end);
  const auto fits = [&](const auto& key) {
    const std::vector<std::string> pair{std::string(key.first),
                                        columns.header.empty() ? "" : columns.header[0]};
    // "source=twitter" may also say where a table of two ends came from.
    const bool has_two_ends =
        columns.profiles.size() > 1 && named == columns.header.end() &&
        columns[0].kind == columns[1].kind && kinship(columns[0], columns[1]) > Kinship::none &&
        parse_real(key.second).has_value() != (columns[0].kind == ColumnProfile::Kind::whole);
    const bool has_one_name =
        columns.profiles.size() == 1 ||
        (columns.profiles.size() == 2 && columns[1].kind == ColumnProfile::Kind::fraction);
    const auto names_vertex = [](std::string_view word) {
      return is_column_word(word) && !names_attribute(word);
    };
    if (names_vertex(key.first) && !names_end(key.first) &&
        std::ranges::count_if(columns.header, names_vertex) == 1 && names_vertex(columns.header[0]))
      return true;
    return (names_end(key.first) && !has_two_ends) || !find_named_pairs(pair).empty() ||
           (has_one_name && keys.size() == 1);
  };
  const auto key = std::ranges::find_if(keys, fits);
  if (key == keys.end()) return false;
  if (key->second.empty() || key->second == "__HIVE_DEFAULT_PARTITION__")
    bad_line(0, "its folder's {} is missing: leave the folder out with --member",
             excerpt(key->first));
  Dialect& dialect = layout.dialect;
  dialect.fixed_source = percent_decoded(key->second);
  dialect.source = dialect.target =
      named == columns.header.end() ? 0 : static_cast<u32>(named - columns.header.begin());
  // A lone heading is all that stands above the names.
  if (columns.header.empty() &&
      (names_end(columns.rows[0].field(0)) || is_column_word(columns.rows[0].field(0))))
    dialect.header = columns.rows[0].fields;
  dialect.weight = columns.header.empty() && columns.profiles.size() > 1
                       ? 1
                       : find_weight_column(columns.header).value_or(kNoColumn);
  layout.description = fmt::format("one end in the folder's {} and the other in column {}",
                                   excerpt(key->first), columns.describe(dialect.target));
  return true;
}

}  // namespace shardscan
